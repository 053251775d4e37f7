"""Calls to large kernels, by address.

numba copies a kernel into each of its callers, and optimises and assembles it there again. That lets small kernels be
inlined; for large ones it only slows compiling and loading. A caller without a copy needs the kernel loaded first.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from . import internals

LARGE_BYTES = 25_000
"""Of bitcode. A lower limit compiles little sooner, and gives a warm start more kernels to load."""

_owners: dict[str, tuple[Any, Any]] = {}
"""For each symbol that can be called by address, its kernel and the types of its arguments."""


def publish(dispatcher: Any, compiled: Any) -> None:
    """Let a kernel be called by address, and if it is large, leave its callers nothing to copy."""
    symbol, arguments, size = internals.describe(compiled)
    _owners[symbol] = dispatcher, arguments
    if size > LARGE_BYTES:
        internals.withhold_code(compiled)


def loaders(compiled: Any) -> list[Callable[[], None]]:
    """Functions that load the kernels which this one calls by address."""
    called = internals.symbols_called(compiled)
    return [partial(_load, symbol, *_owners[symbol]) for symbol in called if symbol in _owners]


def _load(symbol: str, dispatcher: Any, arguments: Any) -> None:
    if symbol not in _owners:
        dispatcher.compile(arguments)
    if symbol not in _owners:  # it holds a serial number, so it changes if a kernel is lost from the cache
        internals.alias(symbol, dispatcher.overloads[arguments])
        _owners[symbol] = dispatcher, arguments
