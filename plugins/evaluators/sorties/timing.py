"""Plays a list of tasks through; the compiled counterpart of the replay.

A task that breaks a rule is marked, and the tour goes on as if it had not, so that the rest can still be judged.
"""

from math import inf

from voltwing import TOLERANCE
from voltwing.kernels import NONE, SLACK, Records

from ...rules.clock import serve
from ...rules.compiled import Record, compiled, inline
from ...rules.energy import charge_min, top_of
from ...rules.following import DRIVE, RETRIEVE, SEND, SERVE, begin, rewind
from ...rules.shift import window_at
from ...rules.vehicle import VehicleTables
from .amounts import better_target, free_target, least_target
from .resting import overrun_min, rest_and_load
from .ruling import rule_on_drive, rule_on_stop

MOST_DELAYS = 3
"""Putting one launch off can put others off in turn; if so many tries do not settle that, nothing will."""
MOST_PASSES = 5
"""Where the energy of a leg depends on the charges and these on it, a tour is timed at most so often."""


@inline
def time_tasks(vehicle: VehicleTables, tasks: Records, summary: Record, start_min: float) -> None:
    """Fill in the times and levels of a tour's tasks, choosing charges and delays on the way."""
    if len(vehicle.rules.entries):
        _time_by_the_rules(vehicle, tasks, summary, start_min)
    else:
        summary.breach = NONE
        summary.rule_excess = 0.0
        _play(vehicle, tasks, summary, start_min, 0.0)


@compiled
def _time_by_the_rules(vehicle: VehicleTables, tasks: Records, summary: Record, start_min: float) -> None:
    """Charges go by the energy that the legs took last time. If that keeps changing, they get a margin."""
    margin_kwh = 0.0
    for number in range(MOST_PASSES):
        begin(vehicle.rules, start_min)
        drift_kwh = _play(vehicle, tasks, summary, start_min, margin_kwh)
        is_settled = drift_kwh <= margin_kwh + SLACK / 100 or vehicle.start_kwh == inf
        if is_settled:
            break
        margin_kwh = 2 * drift_kwh if number > 1 else 0.0
    tasks[1].is_faulty |= not is_settled
    book = vehicle.rules
    summary.breach = NONE
    summary.rule_excess = 0.0
    for at in range(summary.count - 1, 0, -1):
        summary.rule_excess = max(summary.rule_excess, tasks[at].rule_excess)
        if tasks[at].rule_excess and not book.is_relaxed:
            tasks[at].is_faulty = True
            summary.breach = at
    if summary.rule_excess and not (book.is_relaxed and book.breaches):
        book.breaches += 1
        book.mean_excess += (summary.rule_excess - book.mean_excess) / book.breaches


@compiled
def _play(vehicle: VehicleTables, tasks: Records, summary: Record, start_min: float, margin_kwh: float) -> float:
    """Time the tasks once, and return by how much rules have changed their energy in all.

    A choice of a charge or a delay concerns an earlier task, so the clock is then wound back to it. Only
    the earliest start sets `early`.
    """
    count = summary.count
    summary.start = start_min
    summary.uses_waiting = False
    is_earliest = start_min == vehicle.start_min
    has_rules = len(vehicle.rules.entries) > 0
    drift_kwh = 0.0
    _begin(vehicle, tasks, count, start_min, margin_kwh)
    if is_earliest:
        tasks[0].early = tasks[0].done
    at = 1
    reached = 1  # tasks from here on have not been timed yet
    reconsidered = 0
    while at < count:
        task = tasks[at]
        is_charge = task.is_charge
        earlier = tasks[at - 1].station
        if is_charge and at > reconsidered and earlier and not vehicle.fill[tasks[earlier].node]:
            reconsidered = at
            target = better_target(vehicle, tasks, count, at)
            arrived = tasks[earlier].level - tasks[earlier].charge_kwh
            if target > tasks[earlier].level + TOLERANCE and target - arrived >= vehicle.least_kwh[tasks[earlier].node]:
                tasks[earlier].target = target
                summary.uses_waiting = True
                at = earlier
                continue
        _carry_over(tasks[at - 1], task)
        if has_rules:
            rewind(vehicle.rules, at - 1)
            task.rule_cost = task.rule_excess = 0.0
            if task.verb == DRIVE:
                expected_kwh = task.kwh
                rule_on_drive(vehicle, tasks, at, start_min)
                drift_kwh += abs(task.kwh - expected_kwh)
        if is_charge:
            _charge(vehicle, tasks, summary, at, at == reached)
        elif task.breaks or task.is_reload:
            task.done = rest_and_load(vehicle, task, start_min) - task.minutes
        elif task.verb == SERVE and task.stop != NONE:
            _serve(vehicle, task)
        elif task.verb == SEND:
            _launch(vehicle, task, at == reached)
        elif task.verb == RETRIEVE and not _retrieve(vehicle, tasks, at):
            summary.uses_waiting = True
            at = task.partner
            continue
        if not is_charge:
            task.done += task.minutes
            task.unhindered += task.minutes
            task.level -= task.kwh
        task.busy += task.minutes
        if has_rules and task.verb != DRIVE:
            rule_on_stop(vehicle, tasks, at)
        if at == reached and is_earliest:
            task.early = task.done
            task.early_back = task.back
        at += 1
        reached = max(reached, at)
    last = tasks[count - 1]
    last.late = max(last.late, serve(last.done, -inf, vehicle.end_min)[1])
    if vehicle.has_shift_rules:
        last.late += overrun_min(vehicle, tasks, count, start_min)
    return drift_kwh


@inline
def _begin(vehicle: VehicleTables, tasks: Records, count: int, start_min: float, margin_kwh: float) -> None:
    need = margin_kwh
    if vehicle.start_kwh < inf:
        for at in range(count - 1, 0, -1):
            tasks[at].need = need
            need = margin_kwh if tasks[at].is_charge else need + tasks[at].kwh
    first = tasks[0]
    first.done = first.unhindered = start_min
    first.level = vehicle.start_kwh
    first.need = need
    first.spare = vehicle.start_kwh - need - vehicle.reserve_kwh
    first.busy = first.late = first.warp = 0.0
    first.room = inf
    first.aloft = first.passed = first.station = 0
    first.is_faulty = False
    if first.breaks or first.not_before:
        first.done = first.unhindered = rest_and_load(vehicle, first, start_min)


@inline
def _carry_over(before: Record, task: Record) -> None:
    task.done = before.done
    task.unhindered = before.unhindered
    task.level = before.level
    task.spare = before.spare
    task.busy = before.busy
    task.warp = before.warp
    task.late = 0.0
    task.room = before.room
    task.aloft = before.aloft
    task.passed = before.passed
    task.station = before.station
    task.is_faulty = task.is_misplaced


@inline
def _serve(vehicle: VehicleTables, task: Record) -> None:
    opens, closes = window_at(vehicle, task.node, task.done)
    task.done, task.late = serve(task.done, opens, closes)
    task.warp += task.late
    task.room = min(task.room, closes - task.unhindered)
    task.passed += vehicle.is_customer[task.node]


@compiled
def _charge(vehicle: VehicleTables, tasks: Records, summary: Record, at: int, is_first_try: bool) -> None:
    task = tasks[at]
    level = max(task.level, vehicle.reserve_kwh)  # a lack shows in the `spare` of the station before
    top = top_of(vehicle, task.node)
    is_busy = task.breaks != 0 or task.is_reload
    rested = rest_and_load(vehicle, task, summary.start) if is_busy else task.done
    if is_first_try:
        task.target = least_target(vehicle, task)
        if is_busy and not vehicle.fill[task.node]:
            summary.uses_waiting = True
            task.target = max(task.target, free_target(vehicle, tasks, summary.count, at, level, rested - task.done))
    task.charge_kwh = max(0.0, task.target - level)
    if TOLERANCE / 4 < task.charge_kwh < vehicle.least_kwh[task.node]:
        task.is_faulty |= level + vehicle.least_kwh[task.node] > top + SLACK
        task.charge_kwh = min(vehicle.least_kwh[task.node], top - level)
    task.level = level + task.charge_kwh
    minutes = charge_min(vehicle, task.node, level, task.level)
    if is_first_try:
        task.minutes = max(minutes, task.rest_min + vehicle.reload_min * task.is_reload)
    task.done = max(task.done + minutes, rested)
    task.unhindered = task.done
    task.room = inf
    task.station = at
    task.spare = max(level, top) - task.need - vehicle.reserve_kwh


@inline
def _launch(vehicle: VehicleTables, task: Record, is_first_try: bool) -> None:
    if is_first_try:
        task.not_before = 0.0
        task.delays = 0
    task.done = max(task.done, task.not_before)
    task.aloft += 1
    task.is_faulty |= task.aloft > vehicle.drones
    left = task.done + task.minutes
    outbound = vehicle.drone_min[task.stop, task.node]
    opens, closes = window_at(vehicle, task.node, left + outbound)
    start, task.late = serve(left + outbound, opens, closes)
    task.back = left + task.flight + (start - (left + outbound))
    task.unhindered_back = task.unhindered + task.minutes + task.flight
    task.room = min(task.room, closes - (task.unhindered + task.minutes + outbound))


@compiled
def _retrieve(vehicle: VehicleTables, tasks: Records, at: int) -> bool:
    """Wait for a drone. False if it would be away too long, and its launch has now been put off."""
    task = tasks[at]
    if not (vehicle.free_order or task.is_loop):
        _take_first_to_arrive(tasks, at)
    launch = tasks[task.partner]
    task.done = max(task.done, launch.back)
    task.aloft -= 1
    if task.partner > task.station:
        task.unhindered = max(task.unhindered, launch.unhindered_back)
    else:
        task.room = min(task.room, launch.done + launch.most_aloft - task.unhindered)
    excess = task.done - launch.done - launch.most_aloft
    if excess > SLACK / 100:  # the drone's battery is judged in kWh, where the tolerance may be the smaller
        if launch.delays < MOST_DELAYS and task.busy - launch.busy <= launch.most_aloft + SLACK / 100:
            launch.delays += 1
            launch.not_before = launch.done - launch.minutes + excess
            return False
        task.is_faulty = True
    if task.passed - launch.passed > vehicle.leg_customers:
        task.is_faulty |= _served_between(vehicle, tasks, task.partner, at) > vehicle.leg_customers
    return True


@compiled
def _take_first_to_arrive(tasks: Records, at: int) -> None:
    """Of the drones that land at this stop, bring the one that arrives first to the front."""
    task = tasks[at]
    other = at + 1
    while tasks[other].verb == RETRIEVE and not tasks[other].is_loop:
        rival = tasks[other]
        lead = tasks[task.partner].back - tasks[rival.partner].back
        if lead > 0 or (lead == 0 and rival.partner < task.partner):
            task.node, rival.node = rival.node, task.node
            task.partner, rival.partner = rival.partner, task.partner
            task.kwh, rival.kwh = rival.kwh, task.kwh
            tasks[task.partner].partner = at
            tasks[rival.partner].partner = other
        other += 1


@compiled
def _served_between(vehicle: VehicleTables, tasks: Records, launch: int, retrieve: int) -> int:
    """The customers served at the stops strictly between those of a launch and its retrieve."""
    served = 0
    for task in tasks[launch:retrieve]:
        if task.verb == DRIVE and task.place != tasks[retrieve].place:
            served += vehicle.is_customer[task.stop]
    return served
