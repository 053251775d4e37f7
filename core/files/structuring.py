"""Between tables and attrs classes, strictly: a wrong field is refused by name, and nothing is coerced."""

import difflib
import math
import reprlib
import sys
from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any, TypeVar, get_origin

import attrs
import cattrs
import numpy as np

from ..base.errors import InputError
from ..base.fields import as_whole
from ..registry import name_of
from .documents import Document

T = TypeVar("T")


def _refusal(wanted: str, value: Any) -> InputError:
    shown = {None: "null", True: "true", False: "false"}[value] if value is None or isinstance(value, bool) else None
    return InputError(f"must be {wanted}, not {shown or reprlib.repr(value)}")


def _text(value: Any, _type: Any) -> str:
    if not isinstance(value, str):
        raise _refusal("text in quotes", value)
    return value


def _flag(value: Any, _type: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise _refusal("true or false", value)
    return bool(value)


def _real(value: Any, _type: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0 and value.dtype.kind in "fiu":
        value = None if np.ma.is_masked(value) else value.item()
    elif isinstance(value, Decimal):
        value = float(value)
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        raise _refusal("a number", value)
    if isinstance(value, int) and value.bit_length() >= sys.float_info.max_exp:
        raise _refusal("a number of ordinary size", value)
    return value


def _whole(value: Any, _type: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, Real | Decimal | np.ndarray) or _real(value, float) % 1 != 0:
        raise _refusal("a whole number", value)
    return int(_real(value, float))


_converter = cattrs.Converter(
    forbid_extra_keys=True,
    detailed_validation=False,
    structure_fallback_factory=lambda _type: lambda value, _: value,  # what only Python can give, such as a function
)
for _type, _hook in (str, _text), (bool, _flag), (float, _real), (int, _whole):
    _converter.register_structure_hook(_type, _hook)


def typed(value: Any, kind: Any, where: str) -> Any:
    """`value` as the type `kind`."""
    try:
        if get_origin(kind) in (tuple, list) and isinstance(value, str | Mapping):
            raise _refusal("a list", value)
        return _converter.structure(value, kind)
    except InputError as error:
        raise InputError(f"{where} {error}") from None
    except (TypeError, ValueError, KeyError, AttributeError, cattrs.ForbiddenExtraKeysError) as error:
        raise InputError(f"{where} cannot be {reprlib.repr(value)}: {error}") from None


def table(value: Any, where: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{where} {_refusal('a table of fields', value)}")
    return value


def rows(value: Any, where: str) -> list[Any] | tuple[Any, ...]:
    if not isinstance(value, Iterable) or isinstance(value, str | bytes | Mapping) or hasattr(value, "columns"):
        raise InputError(f"{where} {_refusal('a list', value)}")
    return value if isinstance(value, list | tuple) else list(value)


def refuse_unknown(given: Iterable[str], known: Collection[str], prefix: str = "") -> None:
    for key in given:
        if key not in known:
            cure = suggestion(key, known) or f"; the fields here are: {', '.join(known) or 'none'}"
            raise InputError(f"{prefix}{key} is an unknown field{cure}")


def suggestion(wrong: object, known: Iterable[str]) -> str:
    """The end of a message about a misspelt name, or nothing if no known one is like it."""
    spellings = {name.lower(): name for name in known}
    close = difflib.get_close_matches(str(wrong)[:100].lower(), spellings, n=1)
    return f"; did you mean {spellings[close[0]]}?" if close else ""


def structure(cls: type[T], given: Any, where: str, joint: str = ".") -> T:
    """An instance of `cls` from a table of its fields, where a null counts as left out."""
    if isinstance(given, cls):
        return given
    fields = {str(field.alias): field for field in init_fields(cls)}
    prefix = where + joint
    refuse_unknown(table(given, where), fields, prefix)
    values = {}
    for key, field in fields.items():
        if (value := given.get(key)) is not None:
            plain = field.converter in (None, as_whole) and field.type is not None
            values[key] = typed(value, field.type, prefix + key) if plain else _no_flags(value, prefix + key)
        elif field.default is attrs.NOTHING:
            raise InputError(f"{prefix}{key} is missing")
    try:
        return cls(**values)
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(f"{prefix if isinstance(error, InputError) else where + ': '}{error}") from None


def _no_flags(value: Any, where: str) -> Any:
    """In a curve, true would pass for 1."""
    for place, row in enumerate(value if isinstance(value, list) else ()):
        if isinstance(row, list) and bool in (types := list(map(type, row))):
            raise InputError(f"{where}[{place}][{types.index(bool)}] cannot be true or false")
    return value


def init_fields(cls: type) -> list["attrs.Attribute[Any]"]:
    if not attrs.has(cls):
        return []
    try:
        attrs.resolve_types(cls)
    except NameError:  # an annotation for type checkers only; the class's validators must do
        return [field.evolve(type=None) for field in attrs.fields(cls) if field.init]
    return [field for field in attrs.fields(cls) if field.init]


def unstructure(instance: Any, *, defaults: bool = True) -> Document:
    """The fields of an attrs instance as JSON holds them. What is unset or unlimited is left out."""
    values = [(field, getattr(instance, field.name)) for field in init_fields(type(instance))]
    kept = {str(f.alias): plain(value) for f, value in values if defaults or value != f.default}
    return {key: value for key, value in kept.items() if value is not None}


def plain(value: Any) -> Any:
    """A value as JSON holds it: infinity is null, and a plugin is its name."""
    if isinstance(value, np.ndarray) and value.dtype.kind == "f":
        endless = np.isinf(value)
        return (np.where(endless, None, value) if endless.any() else value).tolist()  # type: ignore[call-overload]
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | set | frozenset):
        return [plain(item) for item in value]
    if callable(value):
        return name_of(value)
    if attrs.has(type(value)):
        return unstructure(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value
