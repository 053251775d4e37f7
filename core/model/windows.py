"""A customer's several windows."""

import math
import reprlib
from collections.abc import Iterable
from itertools import pairwise
from types import SimpleNamespace
from typing import Any

from ..base.errors import InputError
from ..base.fields import clock_time, minutes_of_day, number

Window = tuple[float, float]
"""The earliest and the latest time at which a service may start."""

_EXAMPLE = 'a list of [earliest, latest] pairs, such as [["10:00", "12:00"], ["14:00", "18:00"]]'


def as_windows(given: Iterable[Iterable[Any]]) -> tuple[Window, ...]:
    """The pairs in minutes, if they rise."""
    pairs: list[Any] = list(given) if _is_list(given) else [None]
    if not all(map(_is_list, pairs)):
        raise InputError(f"windows must be {_EXAMPLE}, not {reprlib.repr(given)}")
    windows = tuple(_window(list(pair), f"windows[{place}]") for place, pair in enumerate(pairs))
    for place, (before, window) in enumerate(pairwise(windows), start=1):
        if not (before[0] <= window[0] and before[1] <= window[1]):
            raise InputError(
                f"windows[{place}], {_written(window)}, does not come after {_written(before)};"
                " list the windows in the order of the day"
            )
    return windows


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | dict)


def _window(pair: list[Any], where: str) -> Window:
    if len(pair) != 2:
        raise InputError(f"{where} must be a pair, [earliest, latest], not {reprlib.repr(pair)}")
    field = SimpleNamespace(name=where, default=math.nan, type=float)
    opens, closes = (minutes_of_day(time, field) for time in pair)
    for time in opens, closes:
        number()(None, field, time)
    if closes < opens:
        raise InputError(
            f"{where}, {_written((opens, closes))}, ends before it begins; swap the two or, if it ends on the next"
            f" day, count on past 24:00, as in {clock_time(closes + 24 * 60)}"
        )
    return float(opens), float(closes)


def _written(window: Window) -> str:
    return "-".join(map(clock_time, window))
