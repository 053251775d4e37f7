"""Doubts about times of day: a wrong unit, or a time that is meant for the next day."""

import math
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING

from ...base.fields import clock_time
from .wording import Doubt, of_each_kind

if TYPE_CHECKING:
    import voltwing as vw

_DAY_HOURS = 24
_DAY_MIN = 60 * _DAY_HOURS
_DAWN_HOURS = 4
_PACKED_MIDNIGHT = 2400
"""24:00, written without its colon."""
_WEEK_MIN = 7 * _DAY_MIN
"""No plan is made for longer. Taken as seconds, this is before 03:00, so any working hour in seconds lies beyond it."""
_TWO_DAYS_S = 2 * 60 * _DAY_MIN
"""Seconds after midnight stay below this, even on a night shift."""
_LONG_SHIFT_MIN = 12 * 60
"""How long a shift without an end is taken to last."""


def clock_doubts(problem: "vw.Problem") -> Iterator[Doubt]:
    """Every doubt of this module."""
    yield from _windows(problem)
    yield from _after_midnight(problem)
    yield from _idle_night(problem)
    yield from of_each_kind(problem, _shift)


def _named_windows(node: "vw.Node") -> Iterator[tuple[tuple[str, float], tuple[str, float]]]:
    """The two ends of each of a customer's windows, each as its field and its time."""
    for place, (opens, closes) in enumerate(node.all_windows):
        fields = (f"windows[{place}][0]", f"windows[{place}][1]") if node.windows else ("earliest_min", "latest_min")
        yield (fields[0], opens), (fields[1], closes)


def _windows(problem: "vw.Problem") -> Iterator[Doubt]:
    given = [
        (time, f"nodes.{node.id}.{field}")
        for node in (problem.nodes[customer] for customer in problem.customers)
        for field, time in chain(*_named_windows(node), [("due_min", node.due_min), ("ready_min", node.ready_min)])
        if 0 < time < math.inf
    ]
    if not given:
        return
    last, where = max(given, key=lambda pair: pair[0])
    # Benchmarks count minutes from 0 to a horizon, which shows the unit however few or round the windows are.
    trucks = [vehicle.truck for vehicle in problem.vehicles]
    horizons = [truck.end_min for truck in trucks if truck.start_min == 0 and truck.end_min < math.inf]
    times = [*(time for time, _ in given), *horizons]
    cure = "times of day are minutes after midnight, so write them as 09:30"
    if last > _WEEK_MIN:
        yield ("nodes",), _too_late(where, last)
    elif max(times) <= _DAY_HOURS and where.endswith(".ready_min"):
        yield ("nodes",), f"{where} is read as {clock_time(last)}; {cure}"
    elif max(times) <= _DAY_HOURS:
        yield ("nodes",), f"every window's times lie before {clock_time(_DAY_HOURS + 1)}; {cure}"
    elif last > _DAY_MIN and all(map(_may_be_packed, times)):
        what = where if where.endswith(".ready_min") else "a window's time"
        yield ("nodes",), f"{what} of {last:g} is read as {clock_time(last)}; {cure}"


def _may_be_packed(time: float) -> bool:
    """Whether a number looks like 1730 for 17:30."""
    return time <= _PACKED_MIDNIGHT and time % 100 in (0, 15, 30, 45)


def _too_late(where: str, time: float) -> str:
    read = f"{where} is {time:.15g} minutes, which is {time / _DAY_MIN:,.0f} days after midnight"
    if time <= _TWO_DAYS_S:
        return f"{read}; if these are seconds, divide all times by 60, or write this one as {clock_time(time / 60)}"
    return f"{read}; for a Unix time write its time of day, such as 09:30, and for no limit leave it out"


def _after_midnight(problem: "vw.Problem") -> Iterator[Doubt]:
    """One doubt, however many customers share it."""
    found = []
    for customer in problem.customers:
        node = problem.nodes[customer]
        trucks = [vehicle.truck for vehicle in problem.vehicles if vehicle.admitted[customer]]
        ready = ("ready_min", node.ready_min), ("", math.inf)
        for opening, closing in (*_named_windows(node), ready):
            closes_within_a_day = closing[1] - opening[1] < _DAY_MIN
            field, time = closing if closes_within_a_day else opening
            is_given = time > 0 or closes_within_a_day
            is_past = all(time < truck.start_min for truck in trucks)
            if is_given and is_past and any(_works_tomorrow(truck, opening[1], time) for truck in trucks):
                found.append((f"nodes.{node.id}.{field}", time))
                break
    if found:
        where, time = found[0]
        message = (
            f"{where} is {clock_time(time)}, before the shift starts; for the next day, count on past 24:00,"
            f" as in {clock_time(time + _DAY_MIN)}"
        )
        if len(found) > 1:
            message += f" ({len(found)} customers have such a time)"
        yield ("nodes",), message


def _works_tomorrow(truck: "vw.Truck", first: float, last: float) -> bool:
    """Whether a shift that passes midnight meets the period from `first` to `last` on the next day."""
    end_min = truck.end_min if truck.end_min < math.inf else truck.start_min + _LONG_SHIFT_MIN
    is_one_night = end_min - truck.start_min < _DAY_MIN
    return is_one_night and first + _DAY_MIN <= end_min and last + _DAY_MIN >= truck.start_min


def _idle_night(problem: "vw.Problem") -> Iterator[Doubt]:
    nodes = [problem.nodes[customer] for customer in problem.customers]
    openings = [max(node.all_windows[0][0], node.ready_min) for node in nodes]
    opens = min(filter(None, openings), default=0)
    at_midnight = [v for v in problem.vehicles if not (v.truck.start_min or v.truck.chooses_start)]
    is_waiting_paid = any(vehicle.weights.duration_min for vehicle in at_midnight)
    if 60 * _DAWN_HOURS <= opens <= _WEEK_MIN and is_waiting_paid:
        message = f"trucks leave at midnight, and their wait until {clock_time(opens)} counts; give truck.start_min"
        yield ("truck", "start_min"), message


def _shift(vehicle: "vw.Vehicle") -> Iterator[Doubt]:
    truck = vehicle.truck
    cure = "give minutes after midnight, or a time such as 08:00"
    if truck.start_min > _WEEK_MIN:
        yield ("truck", "start_min"), _too_late("truck.start_min", truck.start_min)
    elif truck.latest_start_min > _WEEK_MIN:
        yield ("truck", "latest_start_min"), _too_late("truck.latest_start_min", truck.latest_start_min)
    elif _WEEK_MIN < truck.end_min < math.inf:
        yield ("truck", "end_min"), _too_late("truck.end_min", truck.end_min)
    elif truck.end_min <= _DAY_HOURS:
        yield ("truck", "end_min"), f"truck.end_min is read as {clock_time(truck.end_min)}; {cure}"
    elif _DAWN_HOURS <= truck.start_min <= _DAY_HOURS / 2:
        yield ("truck", "start_min"), f"truck.start_min is read as {clock_time(truck.start_min)}; {cure}"
