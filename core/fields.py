"""attrs fields that validate numbers, for problems and for plugins' settings."""

import math
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any

import attrs

from .errors import InputError

TOLERANCE = 1e-6
"""The slack that every comparison of the model allows."""

Validator = Callable[[Any, Any, Any], None]


def number(
    minimum: float = 0.0, maximum: float = math.inf, *, above: bool = False, whole: bool = False, infinite: bool = False
) -> Validator:
    """A validator for a number from `minimum` (or `above` it) to `maximum`. It is finite unless `infinite` is true."""
    wanted = "a whole number" if whole else "a number"
    if minimum > -math.inf:
        wanted += f" above {minimum:g}" if above else f" of at least {minimum:g}"
    if maximum < math.inf:
        wanted += f" and at most {maximum:g}"

    def validate(_owner: Any, field: "attrs.Attribute[Any]", value: Any) -> None:
        if value is None:
            return
        typed = isinstance(value, Integral if whole else Real) and not isinstance(value, bool)
        in_range = typed and minimum <= value <= maximum and not (above and value == minimum)
        if not in_range or not (infinite or math.isfinite(value)):
            raise InputError(f"{field.name} must be {wanted}, not {value!r}")

    return validate


def one_of(*choices: str) -> Validator:
    """A validator for one of a few words."""

    def validate(_owner: Any, field: "attrs.Attribute[Any]", value: Any) -> None:
        if value not in choices:
            raise InputError(f"{field.name} must be one of {', '.join(choices)}, not {value!r}")

    return validate
