"""What it costs to fly to a further customer: a launch after one task, and a retrieve after the same or a later one."""

from math import inf

from voltwing.kernels import NONE, SLACK, Records

from ...rules.compiled import Record, compiled, inline
from ...rules.following import DRIVE, RETRIEVE, SEND, SERVE
from ...rules.legs import may_launch, sortie
from ...rules.shift import cost_of_being_late, start_at
from ...rules.vehicle import VehicleTables
from .dues import cost_of_pushing
from .listing import anchor
from .shortlist import SLACK_BIAS, Request, Target, cost_of_energy, cost_of_lateness, offer, shift_effect
from .state import SortiesState
from .value import growth

MOST_DRIVES = 14
"""That one sortie may span."""
FURTHER = 1.5
"""A launch is sought so many times further off than a stop, as the drone is quicker."""


@compiled
def offer_sorties(
    state: SortiesState, vehicle: VehicleTables, tasks: Records, summary: Record, target: Target, request: Request
) -> None:
    """List the pairs of places in a tour between which a drone is free to serve the customer."""
    customer = request.customer
    closes = vehicle.latest_min[customer] + SLACK + request.most_late
    for at in range(summary.count - 1):
        task = tasks[at]
        if request.place != NONE and task.place >= request.place:
            break
        if (
            task.aloft >= vehicle.drones
            or task.early > closes
            or (request.avoid != NONE and task.stop == request.avoid)
        ):
            continue
        if task.stop == NONE or (task.place and state.road_min[customer, task.stop] > FURTHER * request.radius):
            continue
        if vehicle.has_cargo and not _is_aboard(state, request, at):
            continue
        has_turn = _may_leave_after(vehicle, tasks, at) or _may_loop_after(vehicle, tasks, summary.count, at)
        if has_turn and may_launch(vehicle, task.stop, customer):
            _offer_landings(state, vehicle, tasks, summary, target, request, at)


@inline
def _is_aboard(state: SortiesState, request: Request, at: int) -> bool:
    """Whether the truck could have the parcel with it after a task."""
    room = state.room[at]
    return room.excess <= SLACK and room.held_min < inf and room.late <= request.most_late + SLACK


@inline
def _may_leave_after(vehicle: VehicleTables, tasks: Records, at: int) -> bool:
    after = tasks[at + 1]
    return vehicle.free_order or after.verb == DRIVE or (after.verb == SEND and not after.is_loop)


@inline
def _may_loop_after(vehicle: VehicleTables, tasks: Records, count: int, at: int) -> bool:
    task = tasks[at]
    is_served = task.verb == SERVE or (task.verb == RETRIEVE and task.is_loop) or at == count - 2
    return vehicle.loops and (vehicle.free_order or is_served)


@inline
def _may_land_after(vehicle: VehicleTables, tasks: Records, count: int, launch: int, at: int) -> bool:
    task = tasks[at]
    if task.place == tasks[launch].place:
        return _may_loop_after(vehicle, tasks, count, launch) and (vehicle.free_order or at == launch)
    if count == 3 and task.stop == tasks[launch].stop and not vehicle.loops:
        return False
    return vehicle.free_order or task.verb == DRIVE or (task.verb == RETRIEVE and not task.is_loop)


@inline
def _offer_landings(
    state: SortiesState,
    vehicle: VehicleTables,
    tasks: Records,
    summary: Record,
    target: Target,
    request: Request,
    first: int,
) -> None:
    customer = request.customer
    origin = tasks[first]
    next_task = tasks[first + 1]
    handling = vehicle.launch_min[origin.stop]
    held_min = state.room[first].held_min if vehicle.has_cargo else 0.0
    left = origin.early + held_min + handling
    outbound = vehicle.drone_min[origin.stop, customer]
    start, own_late = start_at(vehicle, customer, left + outbound)
    least_late = max(own_late, left - next_task.latest)
    if least_late > request.most_late + SLACK:
        return
    money = target.entry + vehicle.per_sortie + vehicle.per_latency_min * (start - vehicle.fleet_start_min)
    if vehicle.has_dues:
        money += cost_of_being_late(vehicle, customer, start)
    following = summary.customers * (summary.count - first - 2) / max(1, summary.count - 3)
    per_min = vehicle.per_min + vehicle.per_latency_min * following
    least_later = max(0.0, left + origin.warp + next_task.tail - summary.least_end)
    least = growth(state, summary.cost, money + per_min * least_later) + cost_of_lateness(state, least_late)
    if least + target.fine >= state.shortlist.bound:
        return
    clock = left  # the truck's, which the launch has pushed back
    drives = 0
    last = summary.count - 2 if _may_leave_after(vehicle, tasks, first) else first
    for at in range(first, last + 1):
        task = tasks[at]
        busy = task.busy - origin.busy
        if at > first:
            drives += task.verb == DRIVE
            clock = max(task.early, clock + task.minutes - (task.warp - tasks[at - 1].warp))
            if task.aloft >= vehicle.drones or drives > MOST_DRIVES or busy > vehicle.airborne_min:
                return
        if not _may_land_after(vehicle, tasks, summary.count, first, at):
            continue
        is_loop = task.place == origin.place
        if (
            request.place != NONE
            and task.place < request.place
            and not (is_loop and _ends_at(tasks, at, request.place))
        ):
            continue
        flight, kwh, most_aloft = sortie(vehicle, origin.stop, customer, task.stop)
        if flight == inf or busy > most_aloft + SLACK or drives > vehicle.leg_customers + 2:
            continue
        after = tasks[at + 1]
        met = max(clock, start - outbound + flight)
        delay = max(0.0, met - left - most_aloft)
        late = max(least_late, met + vehicle.retrieve_min - after.latest, left + delay - next_task.latest)
        if late > request.most_late + SLACK:
            continue
        end = max(left + delay + origin.warp + next_task.tail, met + vehicle.retrieve_min + task.warp + after.tail)
        later = max(0.0, end - summary.least_end)
        more = money + per_min * later
        if vehicle.has_shift_rules:
            waited = start - left - outbound + held_min
            path_end = start - outbound + max(next_task.tail, flight + vehicle.retrieve_min + after.tail)
            shift_cost, overrun = shift_effect(vehicle, summary, origin, waited, later, path_end, late)
            if overrun > request.most_late + SLACK:
                continue
            more += shift_cost
            late = max(0.0, late) + max(0.0, overrun)
            if vehicle.has_dues:
                more += cost_of_pushing(after, task.early, met + vehicle.retrieve_min)
        more += vehicle.per_flight_min * (flight - vehicle.drone_service_min[customer])
        more += cost_of_energy(state, vehicle, summary, task if vehicle.draws_late else origin, customer, kwh)
        if more == inf:
            continue
        held_up = handling + vehicle.retrieve_min + met - clock
        bias = (
            vehicle.per_delay_min
            * state.tour_weight
            * (SLACK_BIAS * held_up + state.leanings.aloft_bias * (met - left))
        )
        cost = growth(state, summary.cost, more) + state.work_weight * vehicle.per_min * held_up
        cost += cost_of_lateness(state, late) + target.fine + bias
        if cost < state.shortlist.bound:
            last_place = tasks[summary.count - 1].place
            # A visit to a station or a depot is known as the nearest one, so the customer's place must be beside it.
            lands_at_station = _is_waypoint(vehicle, task, last_place) and not _is_waypoint(vehicle, origin, last_place)
            option = offer(
                state,
                request,
                cost,
                bias,
                target,
                task.place if lands_at_station else min(origin.place + 1, last_place),
            )
            option.launch = anchor(origin, last_place)
            option.land = anchor(task, last_place)
            option.is_loop = is_loop
            option.rank = first + 0.25
            option.land_rank = at + 0.5


@inline
def _is_waypoint(vehicle: VehicleTables, task: Record, last_place: int) -> bool:
    return 0 < task.place < last_place and not vehicle.is_customer[task.stop]


@inline
def _ends_at(tasks: Records, at: int, place: int) -> bool:
    """Whether the stop of a task is the last before a place."""
    later = at + 1
    while tasks[later].verb != DRIVE:
        later += 1
    return tasks[later].place >= place
