"""What inserting a customer costs, priced by the split's values on both sides of the gap."""

from math import inf

from ..compiler import kernel
from ..tables import Records
from .split import loop_cost, surcharge
from .state import DraftState


@kernel
def insertion_cost(state: DraftState, customer: int, tour: int, place: int, limit: float) -> float:
    """By how much a tour's split grows if the customer gets this place; `limit` if by that or more."""
    slots, end, tables = state.slots[tour], state.length[tour] - 1, state.tables
    before, after, total = slots[place - 1], slots[place], slots[end].ahead
    into, out, dwell = (
        state.road_min[before.node, customer],
        state.road_min[customer, after.node],
        tables.service_min[customer],
    )
    best = min(total + limit, before.ahead + into + dwell + out + after.behind)
    if tables.loops:
        best = min(best, before.ahead + loop_cost(state, before.node, customer) + before.behind - before.dwell)
    if state.span > 1 and end > 1:
        if tables.flyable[customer]:
            best = _flown(state, slots, end, customer, place, best)
        best = _driven(state, slots, end, customer, place, into, out, best)
    return limit if best >= total + limit else best - total


@kernel(forceinline=True)
def _flown(state: DraftState, slots: Records, end: int, customer: int, place: int, best: float) -> float:
    retrieve, driven = state.tables.retrieve_min, 0.0
    for land in range(place, min(end, place + state.span - 2) + 1):
        target = slots[land]
        driven += target.leg
        if slots[place - 1].ahead + driven + retrieve + target.behind >= best:
            break
        truck = driven
        for launch in range(place - 1, max(0, land + 1 - state.span) - 1, -1):
            start = slots[launch]
            cost = start.ahead + truck + retrieve + target.behind
            if cost >= best:
                break
            best = min(best, cost + surcharge(state, start.node, customer, target.node, truck))
            truck += start.dwell + start.leg
        driven += target.dwell
    return best


@kernel(forceinline=True)
def _driven(
    state: DraftState, slots: Records, end: int, customer: int, place: int, into: float, out: float, best: float
) -> float:
    """The truck stops at the customer: the drone is aboard, lands or is launched there, or is away meanwhile."""
    retrieve, dwell = state.tables.retrieve_min, state.tables.service_min[customer]
    ahead, onward = slots[place - 1].ahead + into, dwell + out + slots[place].behind
    first, driven = max(0, place - state.span), into
    for flown in range(place - 1, first, -1):
        driven += slots[flown].dwell + slots[flown].leg
        beside = flown == place - 1 and slots[flown].saving > -inf
        truck = state.road_min[slots[flown - 1].node, customer] if beside else driven - slots[flown].saving
        for launch in range(flown - 1, first - 1, -1):
            start = slots[launch]
            cost = start.ahead + truck + retrieve
            if cost >= ahead:
                break
            if cost + onward < best:
                best = _land_later(state, slots, end, launch, flown, place, truck + dwell + out, best)
            ahead = min(ahead, cost + surcharge(state, start.node, slots[flown].node, customer, truck))
            truck += start.dwell + start.leg
    best = min(best, ahead + onward)
    last, driven = min(end, place - 1 + state.span), out
    for flown in range(place, last):
        driven += slots[flown].dwell + slots[flown + 1].leg
        beside = flown == place and slots[flown].saving > -inf
        truck = state.road_min[customer, slots[flown + 1].node] if beside else driven - slots[flown].saving
        for land in range(flown + 1, last + 1):
            target = slots[land]
            if land > flown + 1:
                truck += slots[land - 1].dwell + target.leg
            cost = ahead + dwell + truck + retrieve + target.behind
            if cost >= best:
                break
            best = min(best, cost + surcharge(state, customer, slots[flown].node, target.node, truck))
            best = _launch_earlier(state, slots, place, flown, land, into + dwell + truck, best)
    return best


@kernel(forceinline=True)
def _land_later(
    state: DraftState, slots: Records, end: int, launch: int, flown: int, place: int, truck: float, best: float
) -> float:
    start = slots[launch]
    for land in range(place, min(end, launch + state.span - 1) + 1):
        if land > place:
            truck += slots[land - 1].dwell + slots[land].leg
        cost = start.ahead + truck + state.tables.retrieve_min + slots[land].behind
        if cost >= best:
            break
        best = min(best, cost + surcharge(state, start.node, slots[flown].node, slots[land].node, truck))
    return best


@kernel(forceinline=True)
def _launch_earlier(
    state: DraftState, slots: Records, place: int, flown: int, land: int, truck: float, best: float
) -> float:
    target = slots[land]
    for launch in range(place - 1, max(0, land + 1 - state.span) - 1, -1):
        start = slots[launch]
        cost = start.ahead + truck + state.tables.retrieve_min + target.behind
        if cost >= best:
            break
        best = min(best, cost + surcharge(state, start.node, slots[flown].node, target.node, truck))
        truck += start.dwell + start.leg
    return best
