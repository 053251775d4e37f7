"""What inserting a customer costs, priced by the split's values on both sides of the gap."""

from math import inf

from voltwing.kernels import Records, evaluating, implements

from ...rules.compiled import compiled, inline
from .split import loop_cost, surcharge
from .state import SplitState


@implements(evaluating.insertion_cost, SplitState)
@compiled
def insertion_cost(state: SplitState, customer: int, tour: int, place: int, limit: float) -> float:
    """By how much a tour's split grows if the customer gets this place; `limit` if by that or more."""
    slots = state.slots[tour]
    end = state.length[tour] - 1
    tables = state.tables
    before = slots[place - 1]
    after = slots[place]
    total = slots[end].forward
    into = state.road_min[before.node, customer]
    out = state.road_min[customer, after.node]
    dwell = tables.service_min[customer]
    best = min(total + limit, before.forward + into + dwell + out + after.backward)
    if tables.loops:
        best = min(best, before.forward + loop_cost(state, before.node, customer) + before.backward - before.dwell)
    if state.span > 1 and end > 1:
        if tables.flyable[customer]:
            best = _flown(state, slots, end, customer, place, best)
        best = _driven(state, slots, end, customer, place, into, out, best)
    return limit if best >= total + limit else best - total


@inline
def _flown(state: SplitState, slots: Records, end: int, customer: int, place: int, best: float) -> float:
    """The drone serves the customer: try each launch before its place with each landing after it."""
    retrieve = state.tables.retrieve_min
    driven = 0.0
    for land in range(place, min(end, place + state.span - 2) + 1):
        target = slots[land]
        driven += target.leg
        if slots[place - 1].forward + driven + retrieve + target.backward >= best:
            break
        truck = driven
        for launch in range(place - 1, max(0, land + 1 - state.span) - 1, -1):
            start = slots[launch]
            cost = start.forward + truck + retrieve + target.backward
            if cost >= best:
                break
            best = min(best, cost + surcharge(state, start.node, customer, target.node, truck))
            truck += start.dwell + start.leg
        driven += target.dwell
    return best


@inline
def _driven(
    state: SplitState, slots: Records, end: int, customer: int, place: int, into: float, out: float, best: float
) -> float:
    """The truck stops at the customer, `into` minutes from the place before and `out` from the one after.

    The customer has no forward value yet. It is found first, since a sortie that starts there builds on it.
    """
    forward, best = _flying_before(state, slots, end, customer, place, into, out, best)
    return _flying_after(state, slots, end, customer, place, into, out, forward, best)


@inline
def _flying_before(
    state: SplitState, slots: Records, end: int, customer: int, place: int, into: float, out: float, best: float
) -> tuple[float, float]:
    """Try the sorties to a customer before the new stop, which land at that stop or beyond it.

    Return the least cost of arriving at the new stop with the drone aboard, and the new `best`.
    """
    retrieve = state.tables.retrieve_min
    dwell = state.tables.service_min[customer]
    forward = slots[place - 1].forward + into
    onward = dwell + out + slots[place].backward
    first = max(0, place - state.span)
    driven = into
    for flown in range(place - 1, first, -1):
        driven += slots[flown].dwell + slots[flown].leg
        # The stored saving of the new stop's neighbour is that of a road which the truck no longer takes.
        beside = flown == place - 1 and slots[flown].saving > -inf
        truck = state.road_min[slots[flown - 1].node, customer] if beside else driven - slots[flown].saving
        for launch in range(flown - 1, first - 1, -1):
            start = slots[launch]
            cost = start.forward + truck + retrieve
            if cost >= forward:  # the truck's share only grows as the launch moves back
                break
            if cost + onward < best:
                best = _land_later(state, slots, end, launch, flown, place, truck + dwell + out, best)
            forward = min(forward, cost + surcharge(state, start.node, slots[flown].node, customer, truck))
            truck += start.dwell + start.leg
    return forward, min(best, forward + onward)


@inline
def _flying_after(
    state: SplitState,
    slots: Records,
    end: int,
    customer: int,
    place: int,
    into: float,
    out: float,
    forward: float,
    best: float,
) -> float:
    """Try the sorties to a customer after the new stop, launched before it or there, at the cost `forward` so far."""
    retrieve = state.tables.retrieve_min
    dwell = state.tables.service_min[customer]
    last = min(end, place - 1 + state.span)
    driven = out
    for flown in range(place, last):
        driven += slots[flown].dwell + slots[flown + 1].leg
        beside = flown == place and slots[flown].saving > -inf
        truck = state.road_min[customer, slots[flown + 1].node] if beside else driven - slots[flown].saving
        for land in range(flown + 1, last + 1):
            target = slots[land]
            if land > flown + 1:
                truck += slots[land - 1].dwell + target.leg
            cost = forward + dwell + truck + retrieve + target.backward
            if cost >= best:  # the truck's share only grows as the landing moves on
                break
            best = min(best, cost + surcharge(state, customer, slots[flown].node, target.node, truck))
            best = _launch_earlier(state, slots, place, flown, land, into + dwell + truck, best)
    return best


@inline
def _land_later(
    state: SplitState, slots: Records, end: int, launch: int, flown: int, place: int, truck: float, best: float
) -> float:
    """The drone is away while the truck stops at the new customer: try each landing from `place` on."""
    start = slots[launch]
    for land in range(place, min(end, launch + state.span - 1) + 1):
        if land > place:
            truck += slots[land - 1].dwell + slots[land].leg
        cost = start.forward + truck + state.tables.retrieve_min + slots[land].backward
        if cost >= best:
            break
        best = min(best, cost + surcharge(state, start.node, slots[flown].node, slots[land].node, truck))
    return best


@inline
def _launch_earlier(
    state: SplitState, slots: Records, place: int, flown: int, land: int, truck: float, best: float
) -> float:
    """The drone is away while the truck stops at the new customer: try each launch before `place`."""
    target = slots[land]
    for launch in range(place - 1, max(0, land + 1 - state.span) - 1, -1):
        start = slots[launch]
        cost = start.forward + truck + state.tables.retrieve_min + target.backward
        if cost >= best:
            break
        best = min(best, cost + surcharge(state, start.node, slots[flown].node, target.node, truck))
        truck += start.dwell + start.leg
    return best


@implements(evaluating.removal_saving, SplitState)
@compiled
def removal_saving(state: SplitState, customer: int) -> float:
    """What a served customer's tour takes now, less what it would take if the truck drove straight past."""
    slots = state.slots[state.tour_of[customer]]
    before = slots[state.place_of[customer] - 1]
    after = slots[state.place_of[customer] + 1]
    return slots[0].backward - (before.forward + state.road_min[before.node, after.node] + after.backward)
