"""Choosing a tour's start and the places of its breaks.

Estimates say which choices to time, and the timing decides among those. A thorough look, for small problems and the
last plans of a search, also times the choices that the estimates think little of.
"""

from typing import NamedTuple

from voltwing import TOLERANCE
from voltwing.kernels import NONE, SLACK, Records

from ...rules.compiled import Record, compiled, inline
from ...rules.shift import break_window, owed_min
from ...rules.vehicle import VehicleTables
from .breaks import best_host, may_go_without, may_host, may_start_after
from .dues import look_back_at_dues
from .resting import host_of, toggle_break
from .slack import look_back, put_off, sum_up
from .starts import Leeway, measure_leeway
from .timing import time_tasks

FEW_STARTS = 4
MANY_STARTS = 64
"""The most starts that are timed for one choice of breaks: usually, and in a thorough look."""
PAST_CLOSING_MIN = 10 * TOLERANCE
"""Whoever is so much too late for a window is sure to be served in the next."""
TIE = 1e-8
START_GRID = 6
"""Under rules, a thorough look cuts the time in which a tour may start into so many parts."""


class Merit(NamedTuple):
    """How good a timed tour is. Each figure counts only between tours that are equal in those before it."""

    faults: int
    late: float
    rule_excess: float
    cost: float
    duration: float


@compiled
def time_shift(vehicle: VehicleTables, tasks: Records, summary: Record, is_thorough: bool) -> None:
    """Give a listed tour its breaks and its start, time it so, and fill in its slack and its summary."""
    leeway = _from_the_earliest_start(vehicle, tasks, summary)
    host = 0
    for number in range(len(vehicle.breaks)):
        if not may_go_without(vehicle, vehicle.breaks[number], summary, leeway, _last_start(vehicle, tasks)):
            found = best_host(vehicle, tasks, summary, leeway, number, host)
            if found != NONE:
                host = found
                toggle_break(vehicle, tasks[host], number)
                leeway = _from_the_earliest_start(vehicle, tasks, summary)
    merit = _choose_start(vehicle, tasks, summary, leeway, is_thorough)
    if is_thorough and summary.is_driven:
        for number in range(len(vehicle.breaks)):
            merit = _try_other_hosts(vehicle, tasks, summary, number, merit)


@compiled
def time_like(
    vehicle: VehicleTables, tasks: Records, summary: Record, old_tasks: Records, old: Record, inserted: int
) -> bool:
    """As `time_shift`, but in half the time: keep the breaks where the tour had them before a place was `inserted`.

    Return False, with no breaks placed, if the tour then keeps the rules less well than it did.
    """
    at = 0
    for number in range(len(vehicle.breaks)):
        host = host_of(old_tasks, old.count, number)
        if host == NONE:
            continue
        place = old_tasks[host].place + (old_tasks[host].place >= inserted)
        while tasks[at].place != place or tasks[at].verb != old_tasks[host].verb:
            at += 1
        toggle_break(vehicle, tasks[at], number)
    merit = _choose_start(vehicle, tasks, summary, _from_the_earliest_start(vehicle, tasks, summary), False)
    is_no_worse = summary.faults <= old.faults and merit.late <= old.late + SLACK
    if is_no_worse or not len(vehicle.breaks):
        return True
    for number in range(len(vehicle.breaks)):
        host = host_of(tasks, summary.count, number)
        if host != NONE:
            toggle_break(vehicle, tasks[host], number)
    return False


@compiled
def _from_the_earliest_start(vehicle: VehicleTables, tasks: Records, summary: Record) -> Leeway:
    """Time the tour from its earliest start, which is what all estimates go by."""
    time_tasks(vehicle, tasks, summary, vehicle.start_min)
    sum_up(vehicle, tasks, summary)
    look_back(vehicle, tasks, summary)
    if vehicle.has_dues:
        look_back_at_dues(vehicle, tasks, summary.count)
    leeway = measure_leeway(vehicle, tasks, summary)
    summary.waiting = leeway.waiting
    summary.start_room = leeway.room
    return leeway


@compiled
def _choose_start(vehicle: VehicleTables, tasks: Records, summary: Record, leeway: Leeway, is_thorough: bool) -> Merit:
    """Put the start off from one change to the next, and leave the tour timed at the best."""
    best = _merit_of(summary)
    best_start = summary.start
    last_start = _last_start(vehicle, tasks)
    for _ in range(MANY_STARTS if is_thorough else FEW_STARTS):
        step = min(leeway.waiting, leeway.room, leeway.until_due)
        is_last = step == leeway.waiting or summary.start + step >= last_start - SLACK
        escape = _past_owed_breaks(vehicle, tasks, summary, last_start) if summary.late else 0.0
        if escape:
            step = escape
            is_last = False
        elif summary.late > best.late + SLACK:  # the estimate was too hopeful, so go back by what it missed
            step = max(best.late - summary.late, (best_start - summary.start) / 2)
            is_last = True
        elif step <= SLACK and not is_last and vehicle.earlier_windows.shape[1]:
            step = PAST_CLOSING_MIN if is_thorough else last_start - summary.start  # on to later windows
        elif is_last and summary.start == best_start and _moves_as_a_whole(vehicle, tasks, summary):
            put_off(vehicle, summary, step if step > SLACK else 0.0)
            return _merit_of(summary)
        if abs(step) <= SLACK:
            break
        time_tasks(vehicle, tasks, summary, summary.start + step)
        sum_up(vehicle, tasks, summary)
        is_better = _is_better(_merit_of(summary), best)
        if is_better:
            best = _merit_of(summary)
            best_start = summary.start
        if summary.late <= best.late + SLACK and (step < 0 or not (is_thorough or (is_better and not is_last))):
            break
        leeway = measure_leeway(vehicle, tasks, summary)
    if summary.start != best_start:
        time_tasks(vehicle, tasks, summary, best_start)
        sum_up(vehicle, tasks, summary)
    return best


@compiled
def search_start(vehicle: VehicleTables, tasks: Records, summary: Record, former: float, halvings: int) -> None:
    """No estimate knows which start suits a rule. Try the tour's `former` one, the last, and perhaps a refined grid."""
    first = vehicle.start_min
    last = vehicle.latest_start_min
    if first == last or not summary.is_driven:
        return
    best = _merit_of(summary), summary.start
    best = _with_start(vehicle, tasks, summary, former, best)
    guess = min(_last_start(vehicle, tasks), first + summary.start_room)
    best = _with_start(vehicle, tasks, summary, guess, best)
    if summary.late > best[0].late + SLACK:
        best = _with_start(vehicle, tasks, summary, summary.start - summary.late + best[0].late, best)
    if halvings:
        step = (last - first) / START_GRID
        for point in range(1, START_GRID + 1):
            best = _with_start(vehicle, tasks, summary, first + point * step, best)
        for _ in range(halvings):
            step /= 2
            for start_min in best[1] + step, best[1] - step:
                best = _with_start(vehicle, tasks, summary, start_min, best)
    if summary.start != best[1]:
        time_tasks(vehicle, tasks, summary, best[1])
        sum_up(vehicle, tasks, summary)


@compiled
def _with_start(
    vehicle: VehicleTables, tasks: Records, summary: Record, start_min: float, best: tuple[Merit, float]
) -> tuple[Merit, float]:
    """Time a tour from a start, and return the better of that and the `best`."""
    start_min = min(start_min, vehicle.latest_start_min)
    if start_min <= vehicle.start_min or start_min == best[1]:
        return best
    time_tasks(vehicle, tasks, summary, start_min)
    sum_up(vehicle, tasks, summary)
    return (_merit_of(summary), start_min) if _is_better(_merit_of(summary), best[0]) else best


@inline
def _last_start(vehicle: VehicleTables, tasks: Records) -> float:
    """The latest start that is in time for some window of every customer."""
    return min(vehicle.latest_start_min, tasks[1].latest - tasks[0].minutes)


@inline
def _moves_as_a_whole(vehicle: VehicleTables, tasks: Records, summary: Record) -> bool:
    """Whether a later start only takes the waiting out of a tour, so that it need not be timed again."""
    is_plain = not (
        vehicle.has_dues or vehicle.per_latency_min or vehicle.rules.has_outside_rules or summary.uses_waiting
    )
    return is_plain and summary.late <= tasks[summary.count - 1].warp


@compiled
def _past_owed_breaks(vehicle: VehicleTables, tasks: Records, summary: Record, last_start: float) -> float:
    """How much later a tour must start to be owed none of the breaks that it goes without; 0 if that is no cure."""
    start_min = summary.start
    for number, rest in enumerate(vehicle.breaks):
        is_owed = owed_min(rest, summary.start, summary.start + summary.duration) > 0
        if is_owed and may_start_after(rest, last_start) and host_of(tasks, summary.count, number) == NONE:
            start_min = max(start_min, rest.latest_min)
    return start_min - summary.start


@compiled
def _try_other_hosts(vehicle: VehicleTables, tasks: Records, summary: Record, number: int, best: Merit) -> Merit:
    """Time a break at each task between those of its neighbours, and not at all; leave it where that is best."""
    count = summary.count
    first = 0
    last = count - 2
    for other in range(len(vehicle.breaks)):
        host = host_of(tasks, count, other)
        if host != NONE and other < number:
            first = max(first, host)
        elif host != NONE and other > number:
            last = min(last, host)
    own = best_at = host_of(tasks, count, number)
    if own == NONE and not (best.late or summary.start > vehicle.start_min):  # going without has cost nothing
        return best
    closes = break_window(vehicle.breaks[number], vehicle.start_min)[1] + vehicle.breaks[number].duration_min
    for at in range(first - 1, last + 1):
        host = at if at >= first else NONE
        if host == own or (host != NONE and not may_host(vehicle, tasks[host], tasks[count - 1].place)):
            continue
        if host > 0 and vehicle.start_min + tasks[host - 1].since > closes:  # no later task can begin in time either
            break
        merit = _with_host(vehicle, tasks, summary, number, host)
        if _is_better(merit, best):
            best = merit
            best_at = host
    return _with_host(vehicle, tasks, summary, number, best_at)


@compiled
def _with_host(vehicle: VehicleTables, tasks: Records, summary: Record, number: int, host: int) -> Merit:
    """Move a break to a task, or with NONE leave it out, and choose the start for that."""
    for at in host_of(tasks, summary.count, number), host:
        if at != NONE:
            toggle_break(vehicle, tasks[at], number)
    return _choose_start(vehicle, tasks, summary, _from_the_earliest_start(vehicle, tasks, summary), True)


@inline
def _merit_of(summary: Record) -> Merit:
    return Merit(
        summary.faults + (summary.stranded != NONE), summary.late, summary.rule_excess, summary.gross, summary.duration
    )


@compiled
def _is_better(ours: Merit, theirs: Merit) -> bool:
    if ours.faults != theirs.faults:
        return ours.faults < theirs.faults
    for lead in theirs.late - ours.late, theirs.rule_excess - ours.rule_excess, theirs.cost - ours.cost:
        if abs(lead) > TIE:
            return lead > 0
    return ours.duration < theirs.duration - TIE
