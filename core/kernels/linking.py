"""Calls to core's large kernels, by address.

numba copies a kernel into each of its callers, and optimises and assembles it there again. That lets small kernels be
inlined; for large ones it only slows compiling and loading. A caller without a copy needs the kernel loaded first.
"""

from functools import partial
from typing import Any

from llvmlite import binding

LARGE_BYTES = 25_000
"""Of bitcode. A lower limit compiles little sooner, and gives a warm start more kernels to load."""

_owners: dict[str, tuple[Any, Any]] = {}
"""For each symbol that can be called by address, its kernel and the types of its arguments."""


def publish(dispatcher: Any, compiled: Any) -> None:
    """Let a kernel be called by address, and if it is large, leave its callers nothing to copy."""
    _owners[compiled.fndesc.mangled_name] = dispatcher, compiled.signature.args
    library = compiled.library
    if len(library._final_module.as_bitcode()) > LARGE_BYTES:
        # This module is cached too, and numba finds the entry from Python only if the module has its name.
        entry = compiled.fndesc.llvm_cpython_wrapper_name
        library._shared_module = binding.parse_assembly(f'@"{entry}" = linkonce_odr global i8 0')


def with_callees(compiled: Any) -> Any:
    """A compiled kernel that, when it is read from the cache, first loads those that it calls by address."""
    called = [function.name for function in compiled.library._final_module.functions if function.is_declaration]
    loaders = [partial(_load, symbol, *_owners[symbol]) for symbol in called if symbol in _owners]
    return compiled._replace(reload_init=[*compiled.reload_init, *loaders])


def _load(symbol: str, dispatcher: Any, arguments: Any) -> None:
    if symbol not in _owners:
        dispatcher.compile(arguments)
    if symbol not in _owners:  # it holds a serial number, so it changes if a kernel is lost from the cache
        compiled = dispatcher.overloads[arguments]
        binding.add_symbol(symbol, compiled.library.codegen._engine.get_function_address(compiled.fndesc.mangled_name))
        _owners[symbol] = dispatcher, arguments
