"""A driver's breaks: those that a truck asks for, and where a tour takes them."""

import math
from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import Any

import attrs
import numpy as np

from ..base.errors import InputError
from ..base.fields import as_whole, clock_time, from_table, instance_of, minutes_of_day, number, tuple_of

_FLAG = instance_of("true or false", bool, np.bool_)


def _minutes() -> Any:
    converter: Any = attrs.Converter(minutes_of_day, takes_field=True)
    return attrs.field(converter=converter, validator=number())


@attrs.frozen
class Break:
    """A break that a driver is owed. Its minutes may also be given as a time, such as `"12:30"`.

    Parameters
    ----------
    duration_min
        How long it lasts.
    earliest_min, latest_min
        The window in which it begins. It is owed if a tour starts before the window's end and ends after that.
    relative
        Whether the window counts from the tour's start, and not from midnight.
    always
        Whether every tour owes it, however short.
    """

    duration_min: float = _minutes()
    earliest_min: float = _minutes()
    latest_min: float = _minutes()
    relative: bool = attrs.field(default=False, kw_only=True, validator=_FLAG)
    always: bool = attrs.field(default=False, kw_only=True, validator=_FLAG)

    def __attrs_post_init__(self) -> None:
        if self.latest_min < self.earliest_min:
            raise InputError(
                f"latest_min is {self.latest_min:g}, before earliest_min {self.earliest_min:g}; swap the two,"
                " as they are the window in which the break begins"
            )

    def window(self, start_min: float) -> tuple[float, float]:
        """Say when the break may begin.

        Parameters
        ----------
        start_min
            When the tour starts.

        Returns
        -------
        tuple
            The earliest and the latest time of day.
        """
        zero = start_min if self.relative else 0.0
        return zero + self.earliest_min, zero + self.latest_min


@attrs.frozen(kw_only=True)
class Rest:
    """Where a tour takes one of its truck's breaks. Give one of the two.

    Parameters
    ----------
    after
        On the way from this stop to the next. The truck drives on until the break's window opens.
    during
        At this stop, a station or a depot. Charging runs alongside.
    """

    after: int | None = attrs.field(default=None, converter=as_whole, validator=number(-math.inf, whole=True))
    during: int | None = attrs.field(default=None, converter=as_whole, validator=number(-math.inf, whole=True))

    def __attrs_post_init__(self) -> None:
        if (self.after is None) == (self.during is None):
            raise InputError("after or during must give the index of a stop, but not both")

    @property
    def stop(self) -> int:
        """The index of the stop, whichever field gives it."""
        return self.after or self.during or 0


def as_breaks(given: Iterable[Break | Mapping[str, Any]]) -> tuple[Break, ...]:
    """A truck's breaks, each of which may be a table of its fields."""
    wanted = 'a table such as {"duration_min": 30, "earliest_min": "11:30", "latest_min": "13:00"}'
    if isinstance(given, Mapping | Break):
        raise InputError(f"breaks must be a list, of which each is {wanted}")
    listed = tuple_of(given, (Break, Mapping), "breaks", wanted)
    return tuple(from_table(Break, each, f"breaks[{place}]") for place, each in enumerate(listed))


def check_breaks_fit(breaks: tuple[Break, ...], start_min: float, end_min: float, longest_min: float) -> None:
    """Refuse a break that a tour of this shift could owe, and could never take."""
    for place, rest in enumerate(breaks):
        opens, closes = rest.window(start_min)
        if rest.always and closes < start_min:
            raise InputError(
                f"breaks[{place}] must begin by {clock_time(closes)}, before the shift starts at"
                f" {clock_time(start_min)}; give a later latest_min, or set relative to count from the tour's start"
            )
        if max(opens, start_min) + rest.duration_min > end_min and (rest.always or start_min < closes < end_min):
            raise InputError(
                f"breaks[{place}] cannot end before the shift does, at {clock_time(end_min)};"
                " shorten its duration_min, give an earlier earliest_min, or give a later end_min"
            )
        is_owed = rest.always or rest.latest_min < (longest_min if rest.relative else -math.inf)
        if is_owed and rest.earliest_min * rest.relative + rest.duration_min > longest_min:
            raise InputError(
                f"breaks[{place}] cannot end within max_duration_min, {longest_min:g};"
                " shorten its duration_min, give an earlier earliest_min, or allow a longer tour"
            )
    for (place, first), (later, second) in combinations(enumerate(breaks), 2):
        if first.relative == second.relative and first.earliest_min + first.duration_min > second.latest_min:
            raise InputError(
                f"breaks[{later}] must begin before breaks[{place}] can end; list the breaks in the order of the day,"
                " and leave room between their windows"
            )
