"""Compiling with numba: the `kernel` decorator, its disk cache, and `Struct`."""

from .compiler import generic, implements, kernel
from .internals import call_at, copy_records, entry_of, struct_at
from .struct import Struct, address_of

__all__ = [
    "Struct",
    "address_of",
    "call_at",
    "copy_records",
    "entry_of",
    "generic",
    "implements",
    "kernel",
    "struct_at",
]
