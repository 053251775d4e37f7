"""Adding the stations and reloads that a tour needs, and dropping or moving those that it has."""

from math import inf

from voltwing.kernels import NONE, SLACK, Records
from voltwing.kernels.editing import splice
from voltwing.kernels.evaluating import blank_slot

from ...rules.compiled import Record, compiled, inline
from ...rules.energy import charge_min, top_of
from ...rules.following import DRIVE, SERVE
from ...rules.kinds import vehicle_of
from ...rules.legs import drive
from ...rules.vehicle import VehicleTables
from .breaks import rest_alongside_min
from .leanings import draw_handover, steady_chance
from .listing import fresh
from .reloads import best_reload, trips_may_merge
from .ruling import drive_like
from .state import SortiesState, customer_cost
from .trying import INNER, restore, save
from .value import guidance

MOST_ADDED = 4
"""For one customer. A new order may need any number."""
LATE = 1e6
"""The price of a station whose charging seems to break a window; the stations around it may yet make up for it."""
RELIEF_NOISE = 1.0
"""In mean legs. The least detour may leave too much for the stretch after it, so another must come up now and then."""


@compiled
def add_stations(state: SortiesState, tour: int, most: int, faults: int) -> bool:
    """Add at most so many stations and reloads; whether the tour then has at most so many faults, and can be driven."""
    for _ in range(most):
        summary = fresh(state, tour)
        if state.length[tour] >= state.most_places:
            break
        station, place = NONE, 0
        if summary.overloaded != NONE:
            station, place = best_reload(state, tour)
        elif summary.breach != NONE:
            station, place = _best_relief(state, tour, summary.breach)
        elif summary.faults <= faults and summary.stranded != NONE:
            vehicle = vehicle_of(state, tour)
            station, place = _best_station(state, vehicle, state.tasks[tour], summary)
        if station == NONE:
            break
        blank_slot(state, 0, station)
        state.piece[0].handover = draw_handover(state, station)
        splice(state, tour, place, place, 1)
    summary = fresh(state, tour)
    return summary.faults <= faults and summary.stranded == NONE


@compiled
def _best_relief(state: SortiesState, tour: int, breach: int) -> tuple[int, int]:
    """The station and place of the least detour that may mend a rule which the task `breach` breaks.

    It lies on a drive since the last such station, but not on the first: nothing has been used up by then.
    """
    tasks = state.tasks[tour]
    vehicle = vehicle_of(state, tour)
    relieves = state.kinds.relieves[state.fleet.kind[tour]]
    best = inf, NONE, 0
    for at in range(breach, 0, -1):
        origin = tasks[at - 1].stop
        target = tasks[at].stop
        if tasks[at].verb != DRIVE:
            continue
        is_first = relieves[origin] or tasks[at - 1].place == 0
        if is_first and at < breach:
            break
        for station in state.near_stations[origin]:
            if relieves[station] and vehicle.may_stop[station] and station != origin and station != target:
                detour = drive(vehicle, origin, station)[0] + drive(vehicle, station, target)[0] - tasks[at].minutes
                detour += RELIEF_NOISE * state.mean_leg_min * steady_chance(state, station + (origin << 20))
                if detour < best[0]:
                    best = detour, station, int(tasks[at].place)
        if is_first:
            break
    return best[1], best[2]


@compiled
def _best_station(state: SortiesState, vehicle: VehicleTables, tasks: Records, summary: Record) -> tuple[int, int]:
    """The station and place that best help the first stretch that the battery cannot last."""
    stranded = summary.stranded
    lacks_road = tasks[stranded].verb == DRIVE
    best = inf, NONE, 0
    for at in range(stranded + (not lacks_road), stranded + 1 if lacks_road else summary.count):
        task = tasks[at]
        if task.station == at:
            break
        if task.verb == DRIVE and task.stop != NONE:
            for station in state.near_stations[tasks[at - 1].stop]:
                cost = _cost_of_station(state, vehicle, tasks, summary, at, station, lacks_road, best[0])
                if cost < best[0]:
                    best = cost, station, int(task.place)
    return best[1], best[2]


@inline
def _cost_of_station(
    state: SortiesState,
    vehicle: VehicleTables,
    tasks: Records,
    summary: Record,
    at: int,
    station: int,
    lacks_road: bool,
    limit: float,
) -> float:
    """About what a visit to a station on a drive costs; infinite if it is of no use, or of `limit` or more."""
    before = tasks[at - 1]
    task = tasks[at]
    last = tasks[summary.count - 1]
    if station == before.stop or station == task.stop or not vehicle.may_stop[station]:
        return inf
    is_reload = not vehicle.is_station[station]
    if is_reload and summary.reloads >= vehicle.most_reloads:
        return inf
    into, into_kwh, into_km = drive_like(vehicle, task, before.stop, station)
    out, out_kwh, out_km = drive_like(vehicle, task, station, task.stop)
    charges = vehicle.curve_points[station] > 0
    left_kwh = before.spare + before.need - into_kwh  # above the reserve, at the most
    if into == inf or left_kwh < -SLACK or not (charges or lacks_road):
        return inf
    is_bridge = out == inf
    out = state.road_min[station, task.stop] if is_bridge else out
    out += task.early_excess_min
    per_min = max(vehicle.per_min, 1e-3 * customer_cost(state) / state.mean_leg_min)
    per_min += vehicle.per_latency_min * 1.5 * (last.passed - task.passed)  # the flown wait too
    detour = into + out - task.minutes + task.rest_min
    further_km = into_km + out_km - task.km
    cost = per_min * detour + vehicle.per_km * further_km
    cost += vehicle.per_kwh * (into_kwh + out_kwh - task.kwh)
    cost += state.leanings.station_noise * customer_cost(state) * steady_chance(state, station + (before.stop << 20))
    slack = tasks[at + 1].latest - (before.early + into + out + task.rest_min)
    if cost >= limit or (slack < -SLACK and not state.fines.is_relaxed) or detour > task.stretch + SLACK:
        return inf
    if summary.km + further_km > vehicle.most_km + SLACK:
        return inf
    if is_bridge:
        cost += customer_cost(state)
    if not charges:
        return cost
    top = top_of(vehicle, station)
    spare = top - vehicle.reserve_kwh - out_kwh - task.need
    if not lacks_road and spare <= task.spare + SLACK:
        return inf
    if spare < -SLACK:  # it will take a further station, the more surely the more is lacking
        cost += 2 * customer_cost(state) * (1 - 4 * spare / top)
    level = min(top, left_kwh + vehicle.reserve_kwh)
    target = top if vehicle.fill[station] else min(top, max(level, top - spare))
    if level + vehicle.least_kwh[station] > top + SLACK:
        return inf
    minutes = max(charge_min(vehicle, station, level, target), vehicle.reload_min * is_reload)
    if summary.floating_breaks:
        minutes = max(
            0.0, minutes - rest_alongside_min(vehicle, summary, max(before.done, summary.start + before.since) + into)
        )
    cost += per_min * minutes + vehicle.kwh_price[station] * (target - level)
    if state.fines.is_relaxed:
        return cost + state.fines.rate * state.fines.late_unit * max(0.0, minutes - slack) / state.tour_weight
    return cost + LATE * customer_cost(state) * (minutes > slack + SLACK)


@compiled
def revise_stations(state: SortiesState, tour: int, may_replace: bool) -> None:
    """Drop each station or reload that a tour does better without or, if it `may_replace` them, with another."""
    place = state.length[tour] - 2 if fresh(state, tour).stations else 0
    while place > 0:
        node = state.slots[tour, place].node
        if state.is_waypoint[node] and _may_go(state, tour, place, may_replace):
            summary = fresh(state, tour)
            cost = state.tour_weight * summary.cost + guidance(state, summary)
            save(state, tour, INNER)
            splice(state, tour, place, place + 1, 0)
            is_feasible = add_stations(state, tour, 1 if may_replace else 0, 0)
            if not (is_feasible and state.tour_weight * summary.cost + guidance(state, summary) <= cost * (1 + 1e-12)):
                restore(state, tour, INNER)
        place = min(place - 1, state.length[tour] - 2)


@compiled
def _may_go(state: SortiesState, tour: int, place: int, may_replace: bool) -> bool:
    """Whether no drone needs the station at a place and, unless it is to be replaced, the battery may last without."""
    summary = fresh(state, tour)
    vehicle = vehicle_of(state, tour)
    tasks = state.tasks[tour]
    at = 1
    while tasks[at].place < place:
        at += 1
    if tasks[at + 1].verb != SERVE or tasks[at + 2].verb != DRIVE or not summary.is_driven:
        return False
    if tasks[at + 1].is_reload and not (may_replace or trips_may_merge(vehicle, tasks, summary, at + 1)):
        return False
    if may_replace or not tasks[at + 1].is_charge:
        return True
    direct_kwh = drive(vehicle, tasks[at - 1].stop, tasks[at + 2].stop)[1]
    return tasks[at - 1].spare + tasks[at].kwh - direct_kwh - tasks[at + 2].need >= -SLACK
