"""How much later a timed tour could start, and what that would gain.

Each minute that a tour starts later takes a minute off its waiting, until none is left or a window closes. After
Savelsbergh, "The Vehicle Routing Problem with Time Windows: Minimizing Route Duration".
"""

from math import inf
from typing import NamedTuple

from voltwing.kernels import NONE, SLACK, Records

from ...rules.compiled import Record, compiled, inline
from ...rules.following import RETRIEVE, SEND, SERVE
from ...rules.shift import window_at
from ...rules.vehicle import VehicleTables
from .resting import has_break


class Leeway(NamedTuple):
    """By how many minutes a tour's start can be put off before something changes."""

    waiting: float
    """Before its end moves."""
    room: float
    """Before it misses a window that it keeps now, or starts later than it may."""
    until_due: float
    """Before a customer is paid for the delay too, or the tour is so short that no more delay may be worth that."""


@compiled
def measure_leeway(vehicle: VehicleTables, tasks: Records, summary: Record) -> Leeway:
    """Fill in each task's `since`, and return what follows from that."""
    start_min = summary.start
    room = vehicle.latest_start_min - start_min
    until_due = inf
    since = 0.0
    for at in range(summary.count):
        task = tasks[at]
        begun = since
        if task.verb == RETRIEVE:
            since = max(since, tasks[task.partner].since_back)
        since += task.minutes
        if task.breaks:
            since, own_room = _with_breaks(vehicle, task, start_min, begun, since)
            room = min(room, own_room)
        elif task.verb == SEND or (task.verb == SERVE and task.stop != NONE):
            if task.verb == SEND:
                outbound = vehicle.drone_min[task.stop, task.node]
                starts = task.back - task.flight + outbound
                ready = start_min + since + outbound - task.late
                task.since_back = since + task.flight - task.late
            else:
                since -= task.warp - tasks[max(0, at - 1)].warp
                starts = task.done - task.minutes
                ready = start_min + since - task.minutes
            room = min(room, window_at(vehicle, task.node, starts)[1] - ready)
            if vehicle.has_dues and vehicle.late_price[task.node]:
                left = max(vehicle.due_min[task.node], starts) - ready
                until_due = min(until_due, left) if left > SLACK else until_due
        task.since = since
    if vehicle.has_dues:
        until_due = min(until_due, _until_short_enough(vehicle, summary))
    return Leeway(tasks[summary.count - 1].done - start_min - since, max(0.0, room), until_due)


@inline
def _with_breaks(
    vehicle: VehicleTables, task: Record, start_min: float, begun: float, since: float
) -> tuple[float, float]:
    """A task's `since` and room. A relative window moves with the start, so its wait stays and it takes no room."""
    room = inf
    to_rest = task.rest_min + vehicle.reload_min * task.is_reload
    for number in range(len(vehicle.breaks)):
        if has_break(task, number):
            rest = vehicle.breaks[number]
            if rest.relative:
                since = max(since, rest.earliest_min + to_rest)
                begun = max(begun, rest.earliest_min)
            else:
                room = min(room, rest.latest_min - start_min - begun)
            begun += rest.duration_min
            to_rest -= rest.duration_min
    return since, room


@inline
def _until_short_enough(vehicle: VehicleTables, summary: Record) -> float:
    """The least shortening that brings a tour within its limit, out of overtime, or clear of a break."""
    least = inf
    for mark_min in vehicle.longest_min, vehicle.overtime_after_min:
        if summary.duration > mark_min + SLACK:
            least = min(least, summary.duration - mark_min)
    for rest in vehicle.breaks:
        if rest.relative and summary.duration > rest.latest_min + SLACK:
            least = min(least, summary.duration - rest.latest_min)
    return least
