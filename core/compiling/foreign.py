"""Compiling a plain function of someone else's, which knows nothing of kernels and structs."""

import dis
import linecache
import re
from collections.abc import Iterable, Mapping
from functools import cache
from types import CellType, FunctionType, SimpleNamespace
from typing import Any

import numpy as np

from ..base.errors import PluginError
from . import internals
from .compiler import kernel
from .struct import Struct

_LOCATION = re.compile(r'^File "(.+)", line (\d+):$|Raised from (.+) \((\d+)\)', re.MULTILINE)
_PREAMBLES = "Failed in", "- Resolution failure"
_STYLE = re.compile(r"\x1b\[\d+m")
_STRUCT = re.compile(r"\b(state|ahead|self|task)_[0-9a-f]{12}\b")


def struct_of(values: Mapping[str, Any]) -> Struct:
    """A struct with these flags, numbers and arrays as its fields."""
    fields: Any = tuple((name, type(value)) for name, value in values.items())
    return _struct_class(fields)(**values)


@cache
def _struct_class(fields: tuple[tuple[str, type], ...]) -> type[Struct]:
    kinds = {name: kind if kind in internals.SCALARS else np.ndarray for name, kind in fields}
    return type("self", (Struct,), {"__annotations__": kinds, "__module__": __name__})


def floats_named(role: str, names: Iterable[str]) -> Any:
    """Stands, as an argument of `entry_of_plain`, for the address of some floats in a row."""
    layout = tuple((name, word, internals.SCALARS[float]) for word, name in enumerate(names))
    return SimpleNamespace(_numba_type_=internals.StructType(type(role, (), {}), layout))


def entry_of_plain(owner: str, function: Any, *arguments: Any) -> int:
    """As `entry_of`. A failure is a PluginError that names the function's `owner` and the line."""
    try:
        entry = internals.entry_of(_as_kernel(function), *arguments)
    except (*internals.CompileError, TypeError) as error:
        raise PluginError(f"{owner} cannot be compiled: {_explained(function, error)}") from None
    if not entry:
        raise PluginError(f"{owner} cannot be compiled: {_place(function)}: it may return only a float, or nothing")
    return entry


@cache
def _as_kernel(function: Any, callers: tuple[Any, ...] = ()) -> Any:
    """A kernel of a function, in which the plain functions that it calls are kernels too."""
    if not isinstance(function, FunctionType) or function in callers or function.__module__.startswith("numpy"):
        return function

    def known(value: Any) -> Any:
        return _as_kernel(value, (*callers, function)) if isinstance(value, FunctionType) else value

    named = {
        name: known(function.__globals__[name]) for name in function.__code__.co_names if name in function.__globals__
    }
    cells = tuple(CellType(known(cell.cell_contents)) for cell in function.__closure__ or ())
    copy = FunctionType(function.__code__, function.__globals__ | named, None, function.__defaults__, cells)
    # A bad index must not crash the search. It ends the call, and the replay then raises Python's own error.
    return kernel(allocates=False, boundscheck=True)(copy)


def _place(function: Any, text: str = "") -> str:
    """The first line outside numba that the `text` of an error names; failing that, the function's first."""
    code = internals.source_of(function).__code__
    named = [(found[1] or found[3], int(found[2] or found[4])) for found in _LOCATION.finditer(text)]
    places = [(path, line) for path, line in named if not re.search(r"(^|[/\\])numba[/\\]", path)]
    if "context manager" in text:  # numba names no line for a `with`
        steps = (step.positions for step in dis.get_instructions(code) if "WITH" in step.opname)
        places += [(code.co_filename, step.lineno) for step in steps if step and step.lineno]
    path, line = places[0] if places else (code.co_filename, code.co_firstlineno)
    source = linecache.getline(path, line).strip()
    return f"{path}, line {line}" + f", `{source}`" * bool(source)


def _explained(function: Any, error: Exception) -> str:
    """The author's line and numba's first reason, without its pipeline and its candidates."""
    text = _STRUCT.sub(r"\1", _STYLE.sub("", str(error)))
    reasons = (line.strip() for line in text.splitlines() if line.strip() and not line.startswith(_PREAMBLES))
    reason = next(reasons, type(error).__name__).partition("Raised from")[0].rstrip(".: ")
    if reason.startswith("No implementation of function"):  # what follows names numba's own insides
        reason = "compiled code cannot do this, or not with values of these types"
    return (
        f"{_place(function, text)}: {reason}. Use only numbers, `math`, and the fields of self, state and task; "
        "prepare lists, texts and dictionaries as arrays in `data`"
    )
