"""A hash of all that goes into a kernel's compiled code, so that the cache is never stale.

numba freezes the globals that a kernel names into its code, and copies the kernels that it calls. So the hash covers
the kernel's bytecode, the values of those globals, and the same for every kernel that it reaches.
"""

import dis
import hashlib
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from . import internals

_STEADY_MODULES = frozenset({"math", "numpy"})
"""Nobody edits these, and looking for what a kernel takes from a module would slow every start."""


def fingerprint(kernels: Iterable[Any], owners: Collection[str]) -> str:
    """The hash of some functions or kernels. Of a `generic` one, only the code for the classes `owners` counts."""
    digests = {}
    waiting = list(kernels)
    while waiting:
        reached = waiting.pop()
        implementations = getattr(reached, "implementations", {})
        function = internals.source_of(reached)
        if function not in digests:
            digests[function], called = _read(function)
            waiting += called
            waiting += [implementations[owner] for owner in owners if owner in implementations]
    return hashlib.sha256(b"".join(sorted(digests.values()))).hexdigest()


@cache
def _read(function: FunctionType) -> tuple[bytes, list[Any]]:
    """The hash of one function with its constants, and the functions that it names."""
    called: list[Any] = []
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    own = function.__module__, function.__qualname__, function.__code__, function.__defaults__, enclosed
    digest = hashlib.sha256()
    for part in _spelled_out([*own, *_globals(function.__code__, function.__globals__)], called):
        digest.update(part + b"\0")
    return digest.digest(), called


def _globals(code: CodeType, namespace: dict[str, Any]) -> Iterator[Any]:
    """The values that some code takes from its module, and from the modules that it names."""
    values = [namespace[name] for name in code.co_names if name in namespace]
    yield from values
    if any(isinstance(value, ModuleType) and value.__name__ not in _STEADY_MODULES for value in values):
        yield from _attributes_of_modules(code, namespace)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _globals(inner, namespace)


def _attributes_of_modules(code: CodeType, namespace: dict[str, Any]) -> Iterator[Any]:
    value = None
    for instruction in dis.get_instructions(code):
        if instruction.opname == "LOAD_GLOBAL":
            value = namespace.get(instruction.argval)
        elif instruction.opname in ("LOAD_ATTR", "LOAD_METHOD") and isinstance(value, ModuleType):
            value = getattr(value, instruction.argval, None)
            yield value
        elif instruction.opname != "EXTENDED_ARG":
            value = None


def _spelled_out(value: Any, called: list[Any]) -> Iterator[bytes]:
    """A value as bytes that are the same in every process. Functions within it are added to `called`."""
    if isinstance(value, internals.Compiled | internals.Intrinsic | FunctionType):
        called.append(value)
        yield repr(getattr(value, "targetoptions", None)).encode()
        yield f"{value.__module__}.{internals.source_of(value).__qualname__}".encode()
    elif isinstance(value, CodeType):
        yield value.co_code
        yield from _spelled_out([value.co_names, value.co_consts], called)
    elif isinstance(value, tuple | list):
        yield repr((len(value), getattr(value, "_fields", None))).encode()
        for item in value:
            yield from _spelled_out(item, called)
    elif isinstance(value, frozenset):
        yield repr(sorted(map(repr, value))).encode()
    elif isinstance(value, np.ndarray):
        yield repr((value.dtype, value.shape)).encode() + value.tobytes()
    elif isinstance(value, type):  # numba can use the fields of a named tuple, and the members of an enum
        members = dict(getattr(value, "__members__", {}))
        yield repr((value, getattr(value, "_fields", None), getattr(value, "_field_defaults", None), members)).encode()
    elif isinstance(value, int | float | complex | str | bytes | np.generic | np.dtype | None):
        yield repr(value).encode()
    else:
        yield str(getattr(value, "__name__", type(value).__name__)).encode()
