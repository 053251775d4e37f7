"""Validators, for the fields of problems and for plugins' settings."""

import datetime
import math
import re
import reprlib
import sys
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from typing import Any, TypeVar

import attrs

from .errors import InputError

TOLERANCE = 1e-6
"""The slack that every comparison of the model allows."""

Item = TypeVar("Item")
Validator = Callable[[Any, Any, Any], None]


def _is_left_out(field: "attrs.Attribute[Any]", value: Any) -> bool:
    """Whether the value is None, in a field whose default or annotation allows that."""
    return value is None and (field.default is None or bool(re.search(r"\b(None|Optional)\b", str(field.type))))


def number(
    minimum: float = 0.0, maximum: float = math.inf, *, above: bool = False, whole: bool = False, infinite: bool = False
) -> Validator:
    """Make a validator for an attrs field that holds a number. None passes if the default or the annotation allows it.

    Parameters
    ----------
    minimum, maximum
        The range, with both ends.
    above
        Whether `minimum` itself is refused.
    whole
        Whether only whole numbers pass.
    infinite
        Whether infinity passes.

    Returns
    -------
    Callable
        The validator, which raises an `InputError` that names the field.
    """
    wanted = "a whole number" if whole else "a number"
    if minimum > -math.inf:
        wanted += f" above {minimum:g}" if above else f" of at least {minimum:g}"
    if maximum < math.inf:
        wanted += f" and at most {maximum:g}"

    def validate(_owner: Any, field: "attrs.Attribute[Any]", value: Any) -> None:
        if _is_left_out(field, value):
            return
        typed = isinstance(value, Integral if whole else Real) and not isinstance(value, bool)
        in_range = typed and minimum <= value <= maximum and not (above and value == minimum)
        if in_range and isinstance(value, int) and value.bit_length() >= sys.float_info.max_exp:
            raise InputError(f"{field.name} must be a number of ordinary size")
        if not in_range or not (infinite or math.isfinite(value)):
            raise InputError(f"{field.name} must be {wanted}, not {reprlib.repr(value)}{_cure(value, typed, whole)}")

    return validate


def _cure(value: Any, typed: bool, whole: bool) -> str:
    """For a value that looks like what is wanted."""
    if typed:
        return "; it must be finite" if value == math.inf else ""
    is_numeric = hasattr(value, "__float__") and not isinstance(value, bool) and not getattr(value, "ndim", 0)
    return f"; give it as {'an int' if whole else 'a float'}, not a {type(value).__name__}" if is_numeric else ""


def as_whole(value: Any) -> Any:
    """A converter that makes an int of 3.0, as a table of mixed numbers holds it. A validator judges the rest."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return int(value) if is_number and abs(value) < math.inf and value % 1 == 0 else value


def minutes_of_day(value: Any, field: Any) -> Any:
    """A converter that makes minutes of a `value` such as `"09:30"`, or refuses it by the `name` of its `field`."""
    if not isinstance(value, str | datetime.time):
        return value
    if (found := re.fullmatch(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", str(value).strip())) is None:
        raise InputError(
            f"{field.name} must be minutes after midnight or a time such as 09:30, not {reprlib.repr(value)}"
        )
    return 60 * int(found[1]) + int(found[2]) + float(found[3] or 0) / 60


def time_of_day(default: float) -> Any:
    """A keyword field for minutes after midnight, which also takes `"09:30"`. It may be infinite if `default` is."""
    converter: Any = attrs.Converter(minutes_of_day, takes_field=True)
    return attrs.field(default=default, kw_only=True, converter=converter, validator=number(infinite=default > 0))


def clock_time(minutes: float) -> str:
    """Write a time of day.

    Parameters
    ----------
    minutes
        Since midnight.

    Returns
    -------
    str
        Such as `09:30`; past the next midnight, `25:30`.
    """
    hours, rest = divmod(round(minutes), 60)
    return f"{hours:02d}:{rest:02d}"


def one_of(*choices: str) -> Validator:
    """A validator for one of a few words."""

    def validate(_owner: Any, field: "attrs.Attribute[Any]", value: Any) -> None:
        if not isinstance(value, str) or value not in choices:
            raise InputError(f"{field.name} must be one of {', '.join(choices)}, not {reprlib.repr(value)}")

    return validate


def instance_of(wanted: str, *kinds: type) -> Validator:
    """A validator for a value of one of some types, which `wanted` puts in words."""

    def validate(_owner: Any, field: "attrs.Attribute[Any]", value: Any) -> None:
        if not _is_left_out(field, value):
            require(value, kinds, field.name, wanted)

    return validate


def require(value: Any, kind: type | tuple[type, ...], where: str, wanted: str) -> None:
    """Refuse a value of the wrong type where it is given, rather than deep in a search."""
    if isinstance(value, kind):
        return
    if isinstance(value, type) and issubclass(value, kind):
        raise InputError(f"{where} must be {wanted}, not the class itself; write {value.__name__}(...)")
    shown = f"a {type(value).__name__}" if attrs.has(type(value)) else reprlib.repr(value)
    raise InputError(f"{where} must be {wanted}, not {shown}")


def tuple_of(values: Iterable[Item], kind: type | tuple[type, ...], where: str, wanted: str) -> tuple[Item, ...]:
    """The values as a tuple, if they are a collection and each is of this type."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        require(values, list, where, "a list")
    if hasattr(values, "columns"):  # it would yield its headings
        raise InputError(f"each of {where} must be {wanted}, not a table's row; problem_from_dict takes nodes so")
    items = tuple(values)
    for item in items:
        if not isinstance(item, kind):
            require(item, kind, f"each of {where}", wanted)
    return items


def from_table(cls: type[Item], given: Any, where: str) -> Item:
    """An instance of an attrs class, or one made from a table of its fields, in which a null counts as left out."""
    if isinstance(given, cls):
        return given
    require(given, Mapping, where, "a table of fields")
    known = attrs.fields_dict(cls)  # type: ignore[arg-type]
    values = {key: value for key, value in given.items() if value is not None}
    for key in (key for key in given if key not in known):
        raise InputError(f"{where}.{key} is an unknown field; the fields here are: {', '.join(known)}")
    for key in (key for key, field in known.items() if field.default is attrs.NOTHING and key not in values):
        raise InputError(f"{where}.{key} is missing")
    try:
        return cls(**values)
    except InputError as error:
        raise InputError(f"{where}.{error}") from None
