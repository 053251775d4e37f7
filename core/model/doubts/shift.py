"""Doubts about a driver's shift: a field that lacks its partner, or that another field overrules."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ...base.fields import clock_time
from .wording import Doubt, idle, of_each_kind

if TYPE_CHECKING:
    import voltwing as vw

_LIKE_HOURS = 4, 12
"""A length of a working day between these is more likely in hours than in minutes."""
_LONGEST_BREAK_MIN = 12 * 60
"""Even a night's rest is shorter, while a quarter of an hour in seconds is longer."""


def shift_doubts(problem: "vw.Problem") -> Iterator[Doubt]:
    """Every doubt of this module."""
    yield from of_each_kind(problem, _truck)
    yield from of_each_kind(problem, _breaks)
    first: dict[str, str] = {}
    for customer in problem.customers:
        for keys, message in _customer(problem.nodes[customer]):
            first.setdefault(keys[-1], message)  # one doubt for each field, however many customers share it
    yield from ((("nodes",), message) for message in first.values())


def _truck(vehicle: "vw.Vehicle") -> Iterator[Doubt]:
    truck = vehicle.truck
    if 0 < truck.latest_start_min < truck.start_min:
        reason = f"as it lies before start_min, {clock_time(truck.start_min)}; give a time of day, not a delay"
        yield idle(("truck", "latest_start_min"), reason)
    if truck.overtime_after_min < math.inf and not truck.overtime_cost_per_min:
        yield idle(("truck", "overtime_after_min"), "without truck.overtime_cost_per_min")
    if truck.overtime_cost_per_min and math.isinf(truck.overtime_after_min):
        yield idle(("truck", "overtime_cost_per_min"), "without truck.overtime_after_min")
    for field in "max_duration_min", "overtime_after_min":
        if _LIKE_HOURS[0] <= (minutes := getattr(truck, field)) <= _LIKE_HOURS[1]:
            cure = f"for so many hours, write {clock_time(60 * minutes)}"
            yield ("truck", field), f"truck.{field} is read as {minutes:g} minutes; {cure}"


def _breaks(vehicle: "vw.Vehicle") -> Iterator[Doubt]:
    keys = "truck", "breaks"
    start_min = vehicle.truck.start_min
    for place, owed in enumerate(vehicle.truck.breaks):
        where = f"truck.breaks[{place}]"
        if owed.duration_min > _LONGEST_BREAK_MIN:
            yield keys, f"{where}.duration_min is {owed.duration_min:g}, which is hard to believe; give minutes"
        if not owed.relative and owed.latest_min < start_min:
            reason = (
                f"as its window closes at {clock_time(owed.latest_min)}, before the shift starts;"
                " give times of day, or set relative to count from the tour's start"
            )
            yield keys, idle((where,), reason)[1]


def _customer(node: "vw.Node") -> Iterator[Doubt]:
    if node.due_min < math.inf and not node.late_cost_per_min:
        yield idle(("nodes", node.id, "due_min"), "without late_cost_per_min; a hard limit is latest_min")
    if node.late_cost_per_min and math.isinf(node.due_min):
        yield idle(("nodes", node.id, "late_cost_per_min"), "without due_min")
    if node.windows and (node.earliest_min or node.latest_min < math.inf):
        field = "earliest_min" if node.earliest_min else "latest_min"
        yield idle(("nodes", node.id, field), "beside windows; list every window there")
