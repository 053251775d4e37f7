"""Finding the reload that a tour lacks, and dropping those that load nothing."""

from math import inf

from voltwing.kernels import NONE, SLACK, Records
from voltwing.kernels.editing import splice

from ...rules.compiled import Record, compiled, inline
from ...rules.following import DRIVE
from ...rules.kinds import vehicle_of
from ...rules.vehicle import VehicleTables
from .leanings import steady_chance
from .room import survey_room
from .ruling import drive_like
from .state import SortiesState, customer_cost

UNFIT = 1e3
"""A reload that makes the tour late, or after which it needs yet another, is taken to cost so many customers more."""


@compiled
def best_reload(state: SortiesState, tour: int) -> tuple[int, int]:
    """The depot and the place of the reload that best helps a tour's first overload or lacking parcel; else NONE."""
    vehicle = vehicle_of(state, tour)
    tasks = state.tasks[tour]
    summary = state.summaries[tour]
    if summary.reloads >= vehicle.most_reloads:
        return NONE, 0
    survey_room(state, vehicle, tasks, summary.count, vehicle.start)
    culprit = tasks[summary.overloaded]
    source = vehicle.source[culprit.node] if culprit.is_misplaced else NONE
    first, last = trip_of(tasks, summary.count, summary.overloaded)
    if source != NONE:
        first = 0
        last = summary.overloaded
    excess = state.room[first].excess
    best = inf, NONE, 0
    for at in range(first + 1, last):
        left = state.room[at].excess_reloading_first
        if tasks[at].verb != DRIVE or tasks[at].stop == NONE or (source == NONE and 0 < excess <= left + SLACK):
            continue
        for depot in vehicle.reloads:
            if source in (NONE, depot):
                cost = _cost_of_reload(state, vehicle, tasks, at, depot)
                if left > SLACK:
                    cost += UNFIT * customer_cost(state) * (1 + left / max(excess, left))
                if cost < best[0]:
                    best = cost, depot, int(tasks[at].place)
    return best[1], best[2]


@compiled
def trip_of(tasks: Records, count: int, at: int) -> tuple[int, int]:
    """The tasks at the two depots between which a task lies."""
    first = at
    while first > 0 and not tasks[first].is_reload:
        first -= 1
    last = at + 1
    while last < count - 1 and not tasks[last].is_reload:
        last += 1
    return first, min(last, count - 1)


@inline
def _cost_of_reload(state: SortiesState, vehicle: VehicleTables, tasks: Records, at: int, depot: int) -> float:
    before = tasks[at - 1]
    task = tasks[at]
    if depot == before.stop or depot == task.stop:
        return inf
    into, _, into_km = drive_like(vehicle, task, before.stop, depot)
    out, _, out_km = drive_like(vehicle, task, depot, task.stop)
    minutes = into + vehicle.reload_min + out + task.rest_min + task.early_excess_min
    per_min = max(vehicle.per_min, 1e-3 * customer_cost(state) / state.mean_leg_min)
    cost = per_min * (minutes - task.minutes) + vehicle.per_km * (into_km + out_km - task.km)
    cost += state.leanings.station_noise * customer_cost(state) * steady_chance(state, depot + (before.stop << 20))
    late = before.early + minutes - tasks[at + 1].latest
    if minutes - task.minutes > task.stretch + SLACK or (late > SLACK and not state.fines.is_relaxed):
        return cost + UNFIT * customer_cost(state)
    return cost + state.fines.rate * state.fines.late_unit * max(0.0, late) / state.tour_weight


@inline
def trips_may_merge(vehicle: VehicleTables, tasks: Records, summary: Record, reload: int) -> bool:
    """Whether, by weight alone, the trip before a reload might carry what that loads."""
    first, _ = trip_of(tasks, summary.count, reload - 1)
    loaded_kg = tasks[reload].aboard[0] - tasks[reload - 1].aboard[0]
    return tasks[first].aboard[0] + loaded_kg <= vehicle.cargo_limit[0] + SLACK


@compiled
def drop_empty_trips(state: SortiesState, tour: int) -> None:
    """Drop each reload that comes straight before or after another stop at its depot."""
    slots = state.slots[tour]
    later = state.length[tour] - 1
    for place in range(state.length[tour] - 2, -1, -1):
        if slots[place].is_flown:
            continue
        is_last = later == state.length[tour] - 1
        if slots[place].node == slots[later].node and not (
            is_last and (place == 0 or vehicle_of(state, tour).end == NONE)
        ):
            gone = place if is_last else later
            splice(state, tour, gone, gone + 1, 0)
            if is_last:
                later -= 1
                continue
        later = place
