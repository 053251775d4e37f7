"""Draws the fields of a charger or a constraint from their annotations, so that a class alone can be tested."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import accumulate
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

import attrs
from hypothesis import strategies as st

from voltwing.base.errors import InputError
from voltwing.files.structuring import init_fields
from voltwing.model.charging import CurveCharger
from voltwing.model.node_fields import NodeField
from voltwing.registry import plugins

_NUMBERS: dict[Any, tuple[Sequence[float], Sequence[float]]] = {
    int: ((0, 1, 2, 3, 4), (10, 100, 1000, -1)),
    float: ((1.0, 2.0, 0.0, 0.5, 0.8, 5.0, 12.0, 30.0, -3.0), (0.1, 0.01, 50.0, 100.0, 350.0, 1000.0)),
}
"""The usual values, and those for a field whose validator takes none of them."""
_SCALARS: dict[Any, st.SearchStrategy[Any]] = {
    bool: st.booleans(),
    **{kind: st.sampled_from(usual) for kind, (usual, _) in _NUMBERS.items()},
    NoneType: st.none(),
}


@st.composite
def charging_curves(draw: st.DrawFn, segments: int = 4, *, concave: bool = False) -> list[tuple[float, float]]:
    """Draw charging curves; some stop short of full.

    Parameters
    ----------
    segments
        The most segments.
    concave
        Whether charging only slows down.

    Returns
    -------
    SearchStrategy
        Of rising (minutes, state of charge) points from (0, 0).
    """
    tenths = sorted(draw(st.sets(st.integers(1, 9), max_size=segments - 1)))
    top = draw(st.sampled_from([10, 10, 8]))
    tenths = [*(tenth for tenth in tenths if tenth < top), top]
    paces = [draw(st.sampled_from([1.0, 2.0, 0.5, 6.0])) for _ in tenths]
    widths = [tenth - before for before, tenth in zip([0, *tenths], tenths, strict=False)]
    minutes = accumulate(width * pace for width, pace in zip(widths, sorted(paces) if concave else paces, strict=True))
    return [(0.0, 0.0), *((time, tenth / 10) for time, tenth in zip(minutes, tenths, strict=True))]


@st.composite
def slowdowns(draw: st.DrawFn, start_min: float = 0.0) -> list[tuple[float, float]]:
    """Settings for `traffic`, slower and quicker, that change within the hour or two that a small tour takes."""
    delays = sorted(draw(st.sets(st.sampled_from([0, 5, 12, 20, 35, 60, 100]), min_size=1, max_size=3)))
    return [(start_min + delay, draw(st.sampled_from([2.0, 0.5, 1.0, 1.25, 0.8, 3.0]))) for delay in delays]


@st.composite
def instances(draw: st.DrawFn, kind: str, given: Any, ids: Sequence[str] = ()) -> Any:
    """An instance for a name, a class, a strategy or an instance; None if the class refuses the fields drawn."""
    given = plugins().get(kind, given) if isinstance(given, str) else given
    if isinstance(given, st.SearchStrategy):
        return draw(given)
    if not isinstance(given, type):
        return given
    fields = {}
    for field in init_fields(given):
        if field.name == "least_kwh" and issubclass(given, CurveCharger):  # a feature, so drawn only if asked for
            continue
        values = slowdowns() if field.name == "slowdown" else _field_values(field, ids)
        required = field.default is attrs.NOTHING
        if values is None and required:
            raise InputError(f"cannot draw {given.__name__}.{field.name}; give an instance, or a strategy of instances")
        if values is not None and (required or draw(st.integers(0, 3))):
            fields[str(field.alias)] = draw(values)
    try:
        return given(**fields)
    except ValueError:
        return None


def node_field_values(field: NodeField) -> st.SearchStrategy[Any]:
    """Values that a node may give. They shrink to the default, and include the ends of the range."""
    if isinstance(field.default, bool | str):
        others = [not field.default] if isinstance(field.default, bool) else ["a", "b"]
        return st.sampled_from([field.default, *others])
    numbers = [1, 2, 3, 0.5, 0.2, 0, -1, field.minimum, field.maximum, (field.minimum + field.maximum) / 2]
    fitting = [number for number in numbers if math.isfinite(number) and field.minimum <= number <= field.maximum]
    if field.whole:
        fitting = [int(number) for number in fitting if number == int(number)]
    return st.sampled_from([field.default, *fitting])


def _field_values(field: "attrs.Attribute[Any]", ids: Sequence[str]) -> st.SearchStrategy[Any] | None:
    if field.type in _NUMBERS:
        usual, rare = ([value for value in pool if _passes(field, value)] for pool in _NUMBERS[field.type])
        return st.sampled_from(usual or rare) if usual or rare else None
    if field.type is str and field.validator:  # one of a few words, which only the validator knows
        return None
    values = _values(field.type, ids)
    return None if values is None else values.filter(partial(_passes, field))


def _passes(field: "attrs.Attribute[Any]", value: Any) -> bool:
    try:
        if field.validator and not field.converter:
            field.validator(None, field, value)
    except ValueError:
        return False
    except AttributeError:  # the validator reads other fields, so only the whole class can judge
        pass
    return True


def _values(annotation: Any, ids: Sequence[str]) -> st.SearchStrategy[Any] | None:
    """Text stands for a customer's id, and a list of pairs of numbers for a charging curve."""
    origin = get_origin(annotation)
    arguments = get_args(annotation)
    if annotation is str:
        return st.sampled_from(ids or ["depot"])
    if origin is Literal:
        return st.sampled_from(arguments)
    is_list = origin in (list, Sequence) or arguments[1:] == (...,)
    if is_list and arguments[:1] == (tuple[float, float],):
        return charging_curves()
    parts = [part for argument in arguments if (part := _values(argument, ids)) is not None]
    if len(parts) < len(arguments) - (... in arguments):
        return None
    if origin in (Union, UnionType):
        return st.one_of(parts)
    if is_list and parts:
        return st.lists(parts[0], max_size=2).map(list if origin is list else tuple)
    return st.tuples(*parts) if origin is tuple else _SCALARS.get(annotation)
