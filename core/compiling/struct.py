"""`Struct`: named arrays and scalars that reach a kernel as one pointer.

numba's own structures count references at each use of an array field, which costs more than the work in our inner
loops, and need a compiled getter for each field that Python reads. Here Python owns the arrays and kernels borrow them.
"""

import ctypes
import inspect
from typing import Any, ClassVar

import numpy as np

from .internals import SCALARS, StructType, typeof

_WORDS_PER_FIELD = 4  # an array's address and up to three extents
_read_word = ctypes.c_ssize_t.from_address
_known_types: dict[tuple[Any, ...], Any] = {}


class Struct:
    """Subclass it and annotate the fields: `float`, `int`, `bool`, another Struct, or a C-contiguous array.

    Kernels read all fields, and write scalars and array cells. Only Python can replace an array; it must keep its
    dtype. Scalars that are left out start at zero. A kernel must not return a field's array.
    """

    is_shared: ClassVar[bool] = False
    """Whether nothing in it lasts from one call to the next but constants, so that copies of a draft can share it."""
    scratch: ClassVar[tuple[str, ...]] = ()
    """The arrays whose content a copy does not need."""
    _fields: ClassVar[dict[str, tuple[int, Any]]] = {}
    _parts: ClassVar[tuple[str, ...]] = ()  # the fields that are not scalars

    def __init_subclass__(cls) -> None:
        cls._fields = dict(cls._fields)
        for name, kind in inspect.get_annotations(cls, eval_str=True).items():
            word = len(cls._fields) * _WORDS_PER_FIELD
            if kind in SCALARS:
                cls._fields[name] = word, kind
                setattr(cls, name, _scalar_property(word, kind))
            else:
                cls._fields[name] = (word, None)
                cls._parts = (*cls._parts, name)

    def __init__(self, **values: Any) -> None:
        own = self.__dict__
        memory = np.zeros(len(self._fields) * _WORDS_PER_FIELD, np.int64)
        own.update(_ints=memory.data, _floats=memory.view(np.float64).data, _address=_data_of(memory))
        self._write(values)
        key = type(self), *[_kind_of(own[name]) for name in self._parts]
        if key not in _known_types:
            layout = tuple(
                (name, word, SCALARS[kind] if kind else typeof(own[name]))
                for name, (word, kind) in self._fields.items()
            )
            _known_types[key] = StructType(type(self), layout)
        own["_numba_type_"] = _known_types[key]

    def _write(self, values: dict[str, Any]) -> None:
        own = self.__dict__
        fields = self._fields
        ints = own["_ints"]
        floats = own["_floats"]
        for name, value in values.items():
            word, kind = fields[name]
            if kind is float:
                floats[word] = float(value)
            elif kind:
                ints[word] = int(value)
            elif isinstance(value, Struct):
                ints[word] = value.__dict__["_address"]
                own[name] = value
            elif value.flags.c_contiguous and value.ndim < _WORDS_PER_FIELD:
                ints[word] = _data_of(value)
                own[name] = value
                for extent in value.shape:
                    ints[word := word + 1] = extent
            else:
                raise TypeError(f"{name} must be C-contiguous and of at most three dimensions")

    def _store(self, name: str, value: Any) -> None:
        if name in self._parts and _kind_of(value) != _kind_of(self.__dict__[name]):
            raise TypeError(f"{name} must keep its type")
        self._write({name: value})

    locals()["__setattr__"] = _store  # hidden from type checkers, which would then accept any field name

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (type(self), {name: getattr(self, name) for name in self._fields})


def address_of(struct: Struct) -> int:
    """Where kernels find a struct, for `struct_at`."""
    return int(vars(struct)["_address"])


def _data_of(array: np.ndarray) -> int:
    """`array.ctypes.data` in a tenth of the time: in numpy's C interface it is the first field after the header."""
    return _read_word(id(array) + object.__basicsize__).value


def _kind_of(part: Any) -> object:
    return (part.dtype, part.ndim, part.flags.writeable) if isinstance(part, np.ndarray) else id(part._numba_type_)


def _rebuild(kind: type[Struct], values: dict[str, Any]) -> Struct:
    struct = kind.__new__(kind)
    Struct.__init__(struct, **values)
    return struct


def _scalar_property(word: int, kind: type) -> property:
    if kind is bool:
        return property(lambda self: self._ints[word] != 0)
    return property((lambda self: self._floats[word]) if kind is float else (lambda self: self._ints[word]))
