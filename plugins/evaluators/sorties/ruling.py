"""What further rules make of a tour's tasks, and are likely to make of a detour."""

from math import inf

from voltwing.kernels import NONE, Records

from ...rules.compiled import Record, compiled, inline, signed
from ...rules.following import (
    DRIVE,
    RELOAD,
    SEND,
    SERVE,
    STAY,
    Step,
    begin,
    begin_at_the_end,
    carry,
    carry_back,
    note,
    note_future,
    rewind,
    share_within,
    tell,
    try_detour,
)
from ...rules.legs import drive
from ...rules.shift import break_window, start_at
from ...rules.vehicle import VehicleTables
from .resting import has_break
from .state import SortiesState, customer_cost

BREACH = 100.0
"""A place that seems to break a rule is taken to cost so many customers more, so that it is tried last."""
USUAL_BREACH = 4.0
"""In a relaxed search, the mean excess of the tours that were turned away is fined as being so many legs late."""


@inline
def _is_told(vehicle: VehicleTables, before: Record, task: Record) -> bool:
    """Rules hear neither of a drive that goes nowhere, nor of the tour's end."""
    if task.verb == DRIVE:
        return task.stop != NONE and task.stop != before.stop and task.partner == NONE
    is_at_the_end = task.stop == NONE or not (
        vehicle.is_customer[task.stop] or vehicle.is_station[task.stop] or task.is_reload
    )
    return task.verb != SERVE or not is_at_the_end


@inline
def _leg(before: Record, task: Record, clock: float, level: float) -> Step:
    origin = signed(before.stop)
    return Step(DRIVE, origin, signed(task.node), clock, level, task.aboard[0], task.plain_min, task.plain_kwh, task.km)


@inline
def _step(vehicle: VehicleTables, before: Record, task: Record) -> Step:
    """A task that has been timed."""
    if task.verb == DRIVE:
        return _leg(before, task, before.done, before.level)
    verb = signed(task.verb)
    start = task.done - task.minutes
    if verb == SERVE and not vehicle.is_customer[task.node]:
        verb = RELOAD if task.is_reload else STAY
        start = before.done
    node = signed(task.node)
    return Step(verb, signed(task.stop), node, start, before.level, before.aboard[0], task.done - start, 0.0, 0.0)


@compiled
def rule_on_drive(vehicle: VehicleTables, tasks: Records, at: int, start_min: float) -> None:
    """Work out what a drive takes that begins at its `done`, piece by piece between its breaks."""
    before = tasks[at - 1]
    task = tasks[at]
    clock = task.done
    left = 1.0 if _is_told(vehicle, before, task) else 0.0
    driven_min = task.kwh = 0.0
    for number in range(len(vehicle.breaks) if task.breaks else 0):
        if has_break(task, number):
            opens = break_window(vehicle.breaks[number], start_min)[0]
            if left and opens > clock:
                step = _leg(before, task, clock, task.level - task.kwh)
                share = share_within(vehicle.rules, step, left, opens - clock, at)
                minutes = _take(task, tell(vehicle.rules, step, share, share == left))
                driven_min += minutes
                clock += minutes
                left -= share
            clock = max(clock, opens) + vehicle.breaks[number].duration_min
    if left:
        driven_min += _take(task, carry(vehicle.rules, _leg(before, task, clock, task.level - task.kwh), left))
    task.minutes = driven_min + task.rest_min
    task.pace = driven_min / task.plain_min if task.plain_min else 1.0
    task.thirst = task.kwh / task.plain_kwh if task.plain_kwh else 1.0
    if start_min == vehicle.start_min:
        task.early_min = task.minutes
    note(vehicle.rules, at)


@inline
def _take(task: Record, outcome: Record) -> float:
    if task.verb == DRIVE:
        task.kwh += outcome.kwh
    task.rule_cost += outcome.cost
    task.rule_excess = max(task.rule_excess, outcome.excess)
    return outcome.minutes


@compiled
def rule_on_stop(vehicle: VehicleTables, tasks: Records, at: int) -> None:
    """Tell the rules of any other task, once it is timed."""
    if _is_told(vehicle, tasks[at - 1], tasks[at]):
        _take(tasks[at], carry(vehicle.rules, _step(vehicle, tasks[at - 1], tasks[at])))
    note(vehicle.rules, at)


@compiled
def weigh(vehicle: VehicleTables, tasks: Records, count: int) -> None:
    """Fill in the weight aboard a truck that loads everything at its start."""
    aboard = 0.0
    for at in range(count - 1, -1, -1):
        task = tasks[at]
        task.aboard[0] = aboard
        if task.verb == SERVE and task.stop != NONE:
            aboard += vehicle.weight_kg[task.node]
        elif task.verb == DRIVE:
            earlier = at - 1
            while earlier >= 0 and tasks[earlier].verb != DRIVE:
                aboard += vehicle.weight_kg[tasks[earlier].node] * (tasks[earlier].verb == SEND)
                earlier -= 1


@compiled
def ready_for_estimates(tasks: Records, count: int) -> None:
    """The slack is that of the earliest start, so the drives' minutes must be too."""
    for task in tasks[1:count]:
        if task.verb == DRIVE:
            task.early_excess_min = task.early_min - task.minutes
            task.minutes = task.early_min


@inline
def drive_like(vehicle: VehicleTables, task: Record, origin: int, target: int) -> tuple[float, float, float]:
    """As `drive`, for a part of a detour from the drive `task`."""
    minutes, kwh, km = drive(vehicle, origin, target)
    return (minutes * task.pace if minutes < inf else inf), kwh * task.thirst, km


@compiled
def _follow_again(vehicle: VehicleTables, tasks: Records, summary: Record) -> None:
    """Fill in the rules' history and future for a timed tour, roughly: breaks do not cut its legs."""
    book = vehicle.rules
    begin(book, summary.start)
    for at in range(1, summary.count):
        if _is_told(vehicle, tasks[at - 1], tasks[at]):
            tell(book, _step(vehicle, tasks[at - 1], tasks[at]), 1.0, True)
        note(book, at)
    begin_at_the_end(book, summary.count)
    for at in range(summary.count - 1 if book.looks_ahead else 0, 0, -1):
        if _is_told(vehicle, tasks[at - 1], tasks[at]):
            carry_back(book, _step(vehicle, tasks[at - 1], tasks[at]))
        note_future(book, at)


@compiled
def rules_on_detour(
    state: SortiesState,
    vehicle: VehicleTables,
    tasks: Records,
    summary: Record,
    at: int,
    customer: int,
    is_strict: bool,
) -> float:
    """About what the rules add for a stop on the drive `at`. Its effect on later tasks shows only when it is tried."""
    if not state.is_followed:
        _follow_again(vehicle, tasks, summary)
        state.is_followed = True
    before = tasks[at - 1]
    task = tasks[at]
    origin = signed(before.stop)
    target = signed(task.stop)
    loaded_kg = task.aboard[0] + vehicle.weight_kg[customer]
    into = Step(DRIVE, origin, customer, before.done, before.level, loaded_kg, *drive(vehicle, origin, customer))
    service = Step(SERVE, customer, customer, 0.0, 0.0, loaded_kg, vehicle.service_min[customer], 0.0, 0.0)
    out = Step(DRIVE, customer, target, 0.0, 0.0, task.aboard[0], *drive(vehicle, customer, target))
    opens = start_at(vehicle, customer, before.done + into.minutes)[0]
    rewind(vehicle.rules, at - 1)
    cost, excess = try_detour(
        vehicle.rules, into, opens if opens > before.done + into.minutes else 0.0, service, out, at + 1
    )
    if vehicle.rules.is_relaxed:
        fine = state.fines.rate * in_fine_units(state, vehicle, max(0.0, excess - summary.rule_excess))
        return cost - task.rule_cost + fine / state.tour_weight
    return cost - task.rule_cost + BREACH * customer_cost(state) * (excess > 0 and is_strict)


@inline
def in_fine_units(state: SortiesState, vehicle: VehicleTables, excess: float) -> float:
    """An excess, in what `Fines.rate` is paid on."""
    if not (excess and vehicle.rules.mean_excess):
        return 0.0
    return USUAL_BREACH * state.mean_leg_min * state.fines.late_unit * excess / vehicle.rules.mean_excess
