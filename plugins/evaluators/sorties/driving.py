"""What it costs the truck to stop at a further customer, from the slack on both sides of each drive."""

from math import inf
from typing import NamedTuple

from voltwing.kernels import NONE, SLACK, Records

from ...rules.clock import join
from ...rules.compiled import Record, compiled, inline, signed
from ...rules.following import DRIVE, RETRIEVE, SEND
from ...rules.legs import drive, may_launch, sortie
from ...rules.shift import cost_of_being_late, parking_min, start_at
from ...rules.vehicle import VehicleTables
from .dues import cost_of_pushing
from .ruling import drive_like, rules_on_detour
from .shortlist import SLACK_BIAS, Request, Target, cost_of_energy, cost_of_lateness, offer, shift_effect
from .state import SortiesState
from .value import growth

PLAINLY, WITH_LAUNCH, WITH_LANDING = range(3)
"""The ways to make a detour: the new stop may take over a launch before it, or a landing after it."""


class Detour(NamedTuple):
    """The drive that is the task `at`, by way of a customer: its legs and service, and the money and energy added."""

    customer: int
    at: int
    into: float
    service: float
    out: float
    money: float
    kwh: float


class Loading(NamedTuple):
    """How a customer's parcel gets aboard."""

    reload: int
    reloads_first: bool
    """The depot of a reload that comes with the customer, or NONE; and whether that is before the customer."""
    held_min: float
    late: float
    """How long the truck is held up until the parcel is ready, and how late that alone makes the tour."""


class Effect(NamedTuple):
    """What a way to make a detour does."""

    start: float
    wait: float
    """When service starts, and how long the truck has waited for that."""
    end: float
    path_end: float
    """When the tour ends, and when it would if no later window held it up."""
    late: float
    """How much later than allowed anything happens."""
    busier: float
    aloft: float
    """How much longer the truck is busy, and a drone away."""
    money: float
    kwh: float
    """What the drone adds."""


@compiled
def offer_stops(
    state: SortiesState, vehicle: VehicleTables, tasks: Records, summary: Record, target: Target, request: Request
) -> None:
    """List the drives of a tour that could make a stop at the customer."""
    customer = request.customer
    closes = vehicle.latest_min[customer] + SLACK + request.most_late
    first_done = vehicle.earliest_min[customer] + vehicle.service_min[customer] - SLACK - request.most_late
    truck_min = vehicle.truck_min
    longest = 2 * request.radius
    state.is_followed = False
    for at in range(1, summary.count):
        task = tasks[at]
        if task.verb != DRIVE:
            continue
        before = tasks[at - 1]
        after = tasks[at + 1]
        # These tests turn most drives away. They allow for a launch or a retrieve that moves to the new stop.
        if before.early - before.minutes > closes or after.latest + after.minutes < first_done:
            continue
        is_far = (
            task.stop != NONE
            and truck_min[before.stop, customer] + truck_min[customer, task.stop] > task.minutes + longest
        )
        if is_far and not (summary.reloads < vehicle.most_reloads and _is_beside_a_depot(vehicle, before, task)):
            continue
        if task.place < request.scope.first or before.place >= request.scope.last:
            continue
        if request.avoid != NONE and (before.stop == request.avoid or task.stop == request.avoid):
            continue
        if vehicle.has_cargo:
            _offer_with_cargo(state, vehicle, tasks, summary, target, request, at)
        else:
            _offer_detour(state, vehicle, tasks, summary, target, request, at, Loading(NONE, False, 0.0, -inf))


@inline
def _is_beside_a_depot(vehicle: VehicleTables, before: Record, task: Record) -> bool:
    """A customer could get a trip of its own there, however far away it lives."""
    return (
        before.place == 0
        or task.stop == vehicle.end
        or not (vehicle.is_customer[task.stop] or vehicle.is_station[task.stop])
    )


@compiled
def _offer_with_cargo(
    state: SortiesState,
    vehicle: VehicleTables,
    tasks: Records,
    summary: Record,
    target: Target,
    request: Request,
    at: int,
) -> None:
    """A customer whose cargo does not fit, or would hold up the trip, may bring a reload with it."""
    room = state.room[at]
    is_aboard = room.held_min < inf and room.late <= request.most_late + SLACK
    if is_aboard and room.excess <= SLACK:
        _offer_detour(
            state, vehicle, tasks, summary, target, request, at, Loading(NONE, False, room.held_min, room.late)
        )
        if not (room.held_min or room.late > SLACK):
            return
    if summary.reloads >= vehicle.most_reloads:
        return
    source = vehicle.source[request.customer]
    for depot in vehicle.reloads:
        if depot != tasks[at - 1].stop and room.excess_reloading_first <= SLACK:
            if source in (NONE, depot):
                arrival = tasks[at - 1].early + drive(vehicle, tasks[at - 1].stop, depot)[0]
                loading = Loading(depot, True, max(0.0, vehicle.ready_min[request.customer] - arrival), -inf)
                _offer_detour(state, vehicle, tasks, summary, target, request, at, loading)
            elif is_aboard:
                _offer_detour(
                    state, vehicle, tasks, summary, target, request, at, Loading(depot, True, room.held_min, room.late)
                )
        if is_aboard and signed(tasks[at].stop) not in (depot, NONE) and room.excess_reloading_after <= SLACK:
            _offer_detour(
                state, vehicle, tasks, summary, target, request, at, Loading(depot, False, room.held_min, room.late)
            )


@inline
def _leg(vehicle: VehicleTables, task: Record, origin: int, depot: int, target: int) -> tuple[float, float, float]:
    """As `drive_like`, but with a reload on the way unless the depot is NONE."""
    if depot == NONE:
        return drive_like(vehicle, task, origin, target)
    into, into_kwh, into_km = drive_like(vehicle, task, origin, depot)
    out, out_kwh, out_km = drive_like(vehicle, task, depot, target)
    return into + vehicle.reload_min + out, into_kwh + out_kwh, into_km + out_km


@compiled
def _offer_detour(
    state: SortiesState,
    vehicle: VehicleTables,
    tasks: Records,
    summary: Record,
    target: Target,
    request: Request,
    at: int,
    loading: Loading,
) -> None:
    customer = request.customer
    before = tasks[at - 1]
    task = tasks[at]
    into, into_kwh, into_km = _leg(
        vehicle, task, before.stop, loading.reload if loading.reloads_first else NONE, customer
    )
    out, out_kwh, out_km = _leg(vehicle, task, customer, NONE if loading.reloads_first else loading.reload, task.stop)
    if into + out == inf:  # stations may bridge the gap
        if state.near_stations.shape[1] == 0 or loading.reload != NONE:
            return
        into = into if into < inf else state.road_min[before.stop, customer]
        out = out if out < inf else state.road_min[customer, task.stop]
    if summary.km + into_km + out_km - task.km > vehicle.most_km + SLACK:
        return
    out += task.early_excess_min
    service = vehicle.service_min[customer]
    if vehicle.has_parking:
        service += parking_min(vehicle, before.stop, customer)
        out += parking_min(vehicle, customer, task.stop) - parking_min(vehicle, before.stop, task.stop)
    if task.breaks and start_at(vehicle, customer, before.early + into)[0] > before.early + into:
        into += task.rest_min  # the driver would have to wait anyway
    else:
        out += task.rest_min
    money = target.entry + vehicle.per_km * (into_km + out_km - task.km)
    busier = into + service + out - task.minutes
    least_later = busier + min(0.0, before.early + before.warp + task.tail - summary.least_end)
    least = growth(state, summary.cost, money + vehicle.per_min * least_later) + target.fine
    shorter_sortie = state.unit_cost * state.leanings.aloft_bias if vehicle.drones else 0.0  # may make up for so much
    if least + state.work_weight * vehicle.per_min * busier >= state.shortlist.bound + shorter_sortie:
        return
    if vehicle.rules.has_judged and loading.reload == NONE:
        is_sure = summary.is_driven and request.place == NONE and not (state.leanings.leeway_min or state.has_relief)
        money += rules_on_detour(state, vehicle, tasks, summary, at, customer, is_sure)
    kwh = into_kwh + out_kwh - task.kwh
    if loading.reload != NONE and vehicle.curve_points[loading.reload]:  # the reload charges too
        kwh = min(kwh, task.spare)
    detour = Detour(customer, at, into, service, out, money, kwh)
    has_drone = vehicle.drones > 0 and vehicle.rendezvous[customer] and loading.reload == NONE and not loading.held_min
    for way in range(PLAINLY, (WITH_LANDING if has_drone else PLAINLY) + 1):
        if way == PLAINLY:
            effect = _plainly(vehicle, tasks, detour, loading)
        elif way == WITH_LAUNCH and before.verb == SEND and not before.is_loop:
            effect = _with_launch(vehicle, tasks, detour)
        elif way == WITH_LANDING and tasks[at + 1].verb == RETRIEVE and not tasks[at + 1].is_loop:
            effect = _with_landing(vehicle, tasks, detour)
        else:
            continue
        if effect.late > request.most_late + SLACK:
            continue
        bias = SLACK_BIAS * effect.busier + state.leanings.aloft_bias * min(0.0, effect.aloft)
        bias *= vehicle.per_delay_min * state.tour_weight
        cost = _cost(state, vehicle, tasks, summary, request, detour, effect) + target.fine + bias
        if cost < state.shortlist.bound:
            option = offer(state, request, cost, bias, target, task.place)
            option.reload = loading.reload
            option.reloads_first = loading.reloads_first
            if way == WITH_LAUNCH:
                option.takes_launch = before.node
                option.rank = at - 0.5 if vehicle.free_order else at - 1.5
            elif way == WITH_LANDING:
                option.takes_landing = tasks[at + 1].node
                option.rank = at + 0.5 if vehicle.free_order else at + 1.5


@inline
def _cost(
    state: SortiesState,
    vehicle: VehicleTables,
    tasks: Records,
    summary: Record,
    request: Request,
    detour: Detour,
    effect: Effect,
) -> float:
    """What the value grows by."""
    task = tasks[detour.at]
    later = effect.end + task.warp - summary.least_end
    more = detour.money + effect.money
    late = effect.late
    if vehicle.has_shift_rules:
        later = max(later, min(0.0, effect.busier))  # a break's window may have held up this drive
        shift_cost, overrun = shift_effect(
            vehicle, summary, tasks[detour.at - 1], effect.wait, later, effect.path_end, late
        )
        if overrun > request.most_late + SLACK:
            return inf
        more += shift_cost
        late = max(0.0, late) + max(0.0, overrun)
        if vehicle.has_dues:
            after = tasks[detour.at + 1]
            more += cost_of_being_late(vehicle, detour.customer, effect.start)
            more += cost_of_pushing(after, task.early, effect.path_end - after.tail)
    more += vehicle.per_min * later
    more += cost_of_energy(state, vehicle, summary, task, detour.customer, detour.kwh + effect.kwh)
    if vehicle.per_latency_min:
        following = summary.customers * (summary.count - detour.at - 2) / max(1, summary.count - 3)
        more += vehicle.per_latency_min * (effect.start - vehicle.fleet_start_min + following * later)
    if more == inf:
        return inf
    work = state.work_weight * vehicle.per_min * effect.busier
    return growth(state, summary.cost, more) + work + cost_of_lateness(state, late)


@inline
def _impossible() -> Effect:
    return Effect(0.0, 0.0, 0.0, 0.0, inf, 0.0, 0.0, 0.0, 0.0)


@inline
def _plainly(vehicle: VehicleTables, tasks: Records, detour: Detour, loading: Loading) -> Effect:
    """The truck serves the customer, and every drone flies as before."""
    task = tasks[detour.at]
    after = tasks[detour.at + 1]
    customer = detour.customer
    busier = detour.into + detour.service + detour.out - task.minutes
    if busier > task.stretch + SLACK:
        return _impossible()
    arrival = tasks[detour.at - 1].early + detour.into
    start, own_late = start_at(vehicle, customer, arrival + loading.held_min)
    ready = start + detour.service + detour.out
    end, late = join(ready, after)
    late = max(late, own_late, loading.late)
    return Effect(start, start - arrival, max(end, task.over), ready + after.tail, late, busier, 0.0, 0.0, 0.0)


@compiled
def _with_launch(vehicle: VehicleTables, tasks: Records, detour: Detour) -> Effect:
    """The last drone that left before the drive leaves from the new stop instead: if it may, before the service."""
    customer = detour.customer
    task = tasks[detour.at]
    launch = tasks[detour.at - 1]
    retrieve = tasks[launch.partner]
    after = tasks[detour.at + 1]
    if not may_launch(vehicle, customer, launch.node):
        return _impossible()
    flight, kwh, most_aloft = sortie(vehicle, customer, launch.node, retrieve.stop)
    handling = vehicle.launch_min[customer]
    service = detour.service
    arrival = tasks[detour.at - 2].early + detour.into
    free = arrival + handling * vehicle.free_order
    start, own_late = start_at(vehicle, customer, free)
    left = arrival + handling if vehicle.free_order else start + service + handling
    ready = max(left, start + service) + detour.out
    aloft = ready - left + retrieve.busy - retrieve.minutes - task.busy
    if flight == inf or aloft > most_aloft + SLACK:
        return _impossible()
    reached = left + vehicle.drone_min[customer, launch.node]
    delivers, delivery_late = start_at(vehicle, launch.node, reached)
    back = left + flight + delivers - reached
    late = max(own_late, delivery_late - launch.late)
    truck_end, truck_late = join(ready, after)
    drone_end, drone_late = join(back - launch.late, retrieve)
    others = task.over_without if task.over_by == detour.at - 1 else task.over
    return Effect(
        start,
        start - free,
        max(truck_end, drone_end, others),
        max(ready + after.tail, left + flight + retrieve.tail),
        max(late, truck_late, drone_late),
        detour.into + service + detour.out - task.minutes + handling - launch.minutes,
        max(flight, aloft) - (retrieve.early - retrieve.minutes - launch.early),
        vehicle.per_flight_min * (flight - launch.flight),
        kwh - launch.kwh - retrieve.kwh,
    )


@compiled
def _with_landing(vehicle: VehicleTables, tasks: Records, detour: Detour) -> Effect:
    """The first drone that landed after the drive lands at the new stop instead: if it may, after the service."""
    customer = detour.customer
    before = tasks[detour.at - 1]
    task = tasks[detour.at]
    retrieve = tasks[detour.at + 1]
    launch = tasks[retrieve.partner]
    after = tasks[detour.at + 2]
    flight, kwh, most_aloft = sortie(vehicle, launch.stop, launch.node, customer)
    service = detour.service
    aloft = before.busy - launch.busy + detour.into + service * vehicle.free_order
    if flight == inf or aloft > most_aloft + SLACK:
        return _impossible()
    back = launch.early_back - launch.flight + flight
    arrival = before.early + detour.into
    free = arrival if vehicle.free_order else max(arrival, back) + retrieve.minutes
    start, own_late = start_at(vehicle, customer, free)
    leaves = max(start + service, back) + retrieve.minutes if vehicle.free_order else start + service
    end, late = join(leaves + detour.out, after)
    others = task.over_without if task.over_by == retrieve.partner else task.over
    return Effect(
        start,
        start - free,
        max(end, others),
        leaves + detour.out + after.tail,
        max(late, own_late),
        detour.into + service + detour.out - task.minutes,
        max(flight, aloft) - (retrieve.early - retrieve.minutes - launch.early),
        vehicle.per_flight_min * (flight - launch.flight),
        kwh - launch.kwh - retrieve.kwh,
    )
