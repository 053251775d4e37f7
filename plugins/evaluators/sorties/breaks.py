"""Where a break is best taken, estimated for each task from what lies before and ahead of it."""

from math import inf

from voltwing.kernels import NONE, SLACK, Records

from ...rules.clock import join
from ...rules.compiled import Record, compiled, inline
from ...rules.following import DRIVE, SERVE
from ...rules.shift import break_window, cost_of_overtime, owed_min
from ...rules.vehicle import VehicleTables
from .dues import cost_of_pushing
from .starts import Leeway

LATE_MINUTE = 1e6
"""A place that keeps the rules beats any that does not."""
TIE_BREAK = 1e-4
"""Of equally cheap places, take that of the shortest tour, and then the one that holds the truck up least."""


@inline
def may_host(vehicle: VehicleTables, task: Record, last_place: int) -> bool:
    """Whether a break may be taken on this drive, or at this stop."""
    if task.verb == DRIVE:
        return task.stop != NONE
    return task.verb == SERVE and task.place < last_place and not vehicle.is_customer[task.node]


@inline
def may_start_after(rest: Record, last_start: float) -> bool:
    """Whether a tour can do without a break by starting once its window has closed."""
    return not (rest.relative or rest.always) and rest.latest_min <= last_start


@inline
def may_go_without(vehicle: VehicleTables, rest: Record, summary: Record, leeway: Leeway, last_start: float) -> bool:
    """Whether a tour that is timed from its earliest start need not take a break, if it starts later at no cost."""
    if may_start_after(rest, last_start) and not (
        vehicle.per_start_delay_min or vehicle.per_latency_min or vehicle.has_dues
    ):
        return True
    put_off = min(leeway.waiting, leeway.room, leeway.until_due)
    return not owed_min(rest, summary.start + put_off, summary.start + summary.duration)


@compiled
def best_host(vehicle: VehicleTables, tasks: Records, summary: Record, leeway: Leeway, number: int, first: int) -> int:
    """The task, from `first` on, that takes a break at the least cost. The tour is timed from its earliest start."""
    rest = vehicle.breaks[number]
    last_place = tasks[summary.count - 1].place
    closes = break_window(rest, summary.start)[1]
    best = inf, NONE
    for at in range(max(1, first), summary.count - 1):
        before = tasks[at - 1]
        earliest = summary.start + before.since if rest.relative else before.early
        if earliest > closes + SLACK and best[1] != NONE:
            break
        if may_host(vehicle, tasks[at], last_place):
            cost = _cost_of_break(vehicle, tasks, summary, leeway, rest, at)
            if cost < best[0]:
                best = cost, at
    return best[1]


@inline
def _cost_of_break(
    vehicle: VehicleTables, tasks: Records, summary: Record, leeway: Leeway, rest: Record, at: int
) -> float:
    before = tasks[at - 1]
    task = tasks[at]
    after = tasks[at + 1]
    last = tasks[summary.count - 1]
    start_min = summary.start
    opens, closes = break_window(rest, start_min)
    opens_since = rest.earliest_min if rest.relative else 0.0
    free = before.early + task.rest_min
    free_since = before.since + task.rest_min

    # On a drive the break adds to it, and at a station it runs alongside the charge.
    saved = 0.0
    if task.verb == DRIVE:
        done = max(task.early, opens) + rest.duration_min
        since = max(task.since, opens_since) + rest.duration_min
        stretch = task.stretch
    else:
        busy_min = rest.duration_min + vehicle.reload_min * task.is_reload
        done = max(task.early, max(free, opens) + busy_min)
        since = max(task.since, max(free_since, opens_since) + busy_min)
        stretch = before.stretch if before.verb == DRIVE else inf
        if task.station == at and not vehicle.fill[task.node]:
            saved = min(done - task.early, _charging_after(tasks, summary.count, at))

    # The start is then put off for as long as that shortens the tour.
    end, late = join(done - saved, after)
    end = max(end + task.warp, summary.least_end)
    unwaited_end = start_min + max(last.since + last.warp, since - saved + after.tail + task.warp)
    room = min(leeway.room, after.latest - start_min - since + saved)
    if not rest.relative:
        room = min(room, closes - start_min - free_since)
    later = max(0.0, min(room, end - unwaited_end))
    duration = end - start_min - later

    begins = max(free - later * rest.relative, start_min + free_since)
    late = max(0.0, late - SLACK) + max(0.0, begins - closes - SLACK) + max(0.0, duration - vehicle.longest_min)
    late += max(0.0, since - task.since - stretch)
    cost = vehicle.per_min * duration + vehicle.per_start_delay_min * later + cost_of_overtime(vehicle, duration)
    if vehicle.has_dues:
        cost += cost_of_pushing(after, task.early, done)
    return LATE_MINUTE * late + cost + TIE_BREAK * (duration + TIE_BREAK * (done - task.early))


@compiled
def _charging_after(tasks: Records, count: int, at: int) -> float:
    """The minutes of the next charge, which a longer one here would shorten."""
    for later in range(at + 1, count):
        if tasks[later].station == later:
            return tasks[later].minutes - tasks[later].rest_min
    return 0.0


@inline
def rest_alongside_min(vehicle: VehicleTables, summary: Record, arrival_min: float) -> float:
    """How long a truck that reaches a station then could charge for nothing, by moving a break there."""
    minutes = 0.0
    for number in range(len(vehicle.breaks)):
        opens, closes = break_window(vehicle.breaks[number], summary.start)
        if summary.floating_breaks >> number & 1 and arrival_min <= closes:
            minutes = max(minutes, vehicle.breaks[number].duration_min - max(0.0, opens - arrival_min))
    return minutes
