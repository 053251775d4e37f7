"""The split: the best sorties for an order, with the battery left out.

    forward[k] = dwell[k] + min(forward[k - 1] + leg[k],  min over i < j < k of forward[i] + sortie(i, j, k))

and `backward` likewise from the other end. The truck's share of a sortie's cost alone already grows with each place
that the launch moves back or the landing on, so each scan stops as soon as that share cannot win.
"""

from math import inf

from voltwing.kernels import FLOWN, LAND, LAUNCH, LOOPED, NONE, Records, implements
from voltwing.kernels.evaluating import blank_slot, order_changed

from ...rules.compiled import compiled, inline
from ...rules.flights import flight_min, is_aloft_too_long
from .state import SplitState


@inline
def surcharge(state: SplitState, launch: int, customer: int, land: int, truck_min: float) -> float:
    """What a sortie costs beyond the truck's own time and the retrieve."""
    tables = state.tables
    flight = flight_min(tables, launch, customer, land)
    if flight == inf or is_aloft_too_long(tables, truck_min + tables.retrieve_min):
        return inf
    return tables.launch_min[launch] + state.wait_weight * max(0.0, flight - truck_min) + state.flight_weight * flight


@inline
def loop_cost(state: SplitState, stop: int, customer: int) -> float:
    """A loop is a sortie during which the truck drives for no time."""
    return surcharge(state, stop, customer, stop, 0.0) + state.tables.retrieve_min


@inline
def split_cost(state: SplitState, tour: int) -> float:
    """The cost of a tour's best split, which leaves out the battery's limits."""
    return state.slots[tour, state.length[tour] - 1].forward


@implements(blank_slot, SplitState)
@inline
def _blank_slot(state: SplitState, place: int, node: int) -> None:
    slot = state.piece[place]
    slot.node = node
    slot.dwell = state.tables.service_min[node] + state.tables.visit_min[node]
    slot.spare_kwh = 0.0
    slot.kept_place = NONE


@implements(order_changed, SplitState)
@compiled
def resplit(state: SplitState, tour: int, first: int, last: int) -> None:
    """Update a tour whose places `first` to `last` are new, or, with last < first, that was cut before `first`.

    Once `span` values running differ from their old ones by one constant, so do all that follow.
    """
    slots = state.slots[tour]
    end = state.length[tour] - 1
    span = state.span
    _measure(state, slots, end, first, last)
    if end == 1:
        slots[1].forward = 0.0
        slots[1].span = 1
        slots[1].loops = 0
        slots[1].flown = 0
        slots[0].backward = 0.0
        return
    shift = 0.0
    steady = 0
    place = max(first, 1)
    while place <= end and steady < span:
        old = slots[place].forward
        _reach(state, slots, place)
        change = slots[place].forward - old
        steady = 0 if place <= last else steady + 1 if abs(change - shift) <= 1e-13 * old else 1
        shift = change
        place += 1
    if shift:
        for later in range(max(0, place), end + 1):
            slots[later].forward += shift
    steady = 0
    place = min(last, end - 1)
    while place >= 0 and steady < span:
        old = slots[place].backward
        _leave(state, slots, place, end)
        change = slots[place].backward - old
        steady = 0 if place >= first else steady + 1 if abs(change - shift) <= 1e-13 * old else 1
        shift = change
        place -= 1
    if shift:
        for earlier in range(place + 1):
            slots[earlier].backward += shift


@compiled
def _measure(state: SplitState, slots: Records, end: int, first: int, last: int) -> None:
    """Renew the legs and savings that the places `first` to `last` bear on."""
    for place in range(max(first, 1), min(last + 1, end) + 1):
        slots[place].leg = state.road_min[slots[place - 1].node, slots[place].node]
    for place in range(max(first - 1, 1), min(last + 1, end - 1) + 1):
        slot = slots[place]
        bypass = state.road_min[slots[place - 1].node, slots[place + 1].node]
        slot.saving = slot.leg + slot.dwell + slots[place + 1].leg - bypass if state.tables.flyable[slot.node] else -inf


@inline
def _reach(state: SplitState, slots: Records, land: int) -> None:
    """Set a place's forward value, and the last drive or sortie of the best way to it."""
    target = slots[land]
    retrieve = state.tables.retrieve_min
    first = max(0, land - state.span)
    best = slots[land - 1].forward + target.leg
    best_span = 1
    best_flown = 0
    driven = target.leg
    for flown in range(land - 1, first, -1):
        driven += slots[flown].dwell + slots[flown].leg
        truck = driven - slots[flown].saving
        for launch in range(flown - 1, first - 1, -1):
            start = slots[launch]
            cost = start.forward + truck + retrieve
            if cost >= best:
                break
            cost += surcharge(state, start.node, slots[flown].node, target.node, truck)
            if cost < best:
                best = cost
                best_span = land - launch
                best_flown = land - flown
            truck += start.dwell + start.leg
    target.span = best_span
    target.flown = best_flown
    target.loops = 0
    if state.tables.loops:
        for launch in range(first, land - 1):
            cost, loops, flown = _with_loops(state, slots, launch, land)
            if slots[launch].forward + cost < best:
                best = slots[launch].forward + cost
                target.span = land - launch
                target.flown = flown
                target.loops = loops
    target.forward = best + target.dwell


@inline
def _leave(state: SplitState, slots: Records, launch: int, end: int) -> None:
    """Set a place's backward value."""
    start = slots[launch]
    retrieve = state.tables.retrieve_min
    last = min(end, launch + state.span)
    driven = slots[launch + 1].leg
    best = driven + slots[launch + 1].backward
    for flown in range(launch + 1, last):
        driven += slots[flown].dwell + slots[flown + 1].leg
        truck = driven - slots[flown].saving
        for land in range(flown + 1, last + 1):
            target = slots[land]
            if land > flown + 1:
                truck += slots[land - 1].dwell + target.leg
            cost = truck + retrieve + target.backward
            if cost >= best:
                break
            best = min(best, cost + surcharge(state, start.node, slots[flown].node, target.node, truck))
    if state.tables.loops:
        for land in range(launch + 2, last + 1):
            best = min(best, _with_loops(state, slots, launch, land)[0] + slots[land].backward)
    start.backward = best + start.dwell


@compiled
def _with_loops(state: SplitState, slots: Records, launch: int, land: int) -> tuple[float, int, int]:
    """The best cost, `loops` and `flown` of a way that begins with at least one loop."""
    stop = slots[launch].node
    target = slots[land].node
    best = inf
    best_loops = 0
    best_flown = 0
    looping = 0.0
    for first in range(launch + 2, land + 1):
        looping += loop_cost(state, stop, slots[first - 1].node)
        if looping >= best:
            break
        if first == land:
            drive = 0.0 if stop == target == state.tables.end else state.road_min[stop, target]
            if looping + drive < best:
                best = looping + drive
                best_loops = first - launch - 1
                best_flown = 0
        for flown in range(first, land):
            truck = 0.0
            here = stop
            for place in range(first, land):
                if place != flown:
                    truck = truck + state.road_min[here, slots[place].node] + slots[place].dwell
                    here = slots[place].node
            truck += state.road_min[here, target]
            cost = (
                looping + truck + state.tables.retrieve_min + surcharge(state, stop, slots[flown].node, target, truck)
            )
            if cost < best:
                best = cost
                best_loops = first - launch - 1
                best_flown = land - flown
    return best, best_loops, best_flown


@compiled
def trace_split(state: SplitState, tour: int, steps: Records) -> int:
    """Write a tour's best split as steps, and return their number."""
    slots = state.slots[tour]
    count = state.length[tour]
    for place in range(count):
        steps[place].node = slots[place].node
        steps[place].role = 0
        steps[place].spare_kwh = slots[place].spare_kwh
        steps[place].charge_kwh = steps[place].charge_min = 0.0
    land = count - 1
    while land > 0:
        launch = land - slots[land].span
        for loop in range(slots[land].loops):
            steps[launch + 1 + loop].role = LOOPED
        if slots[land].flown:
            steps[launch].role |= LAUNCH
            steps[land - slots[land].flown].role = FLOWN
            steps[land].role |= LAND
        land = launch
    return count
