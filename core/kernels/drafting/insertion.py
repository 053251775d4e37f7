"""What inserting a customer costs, priced by the split's values on both sides of the gap."""

from math import inf, sqrt

from ..compiler import kernel
from ..decoding.state import NONE
from ..dice import uniform
from ..tables import SLACK, Records
from .editing import insert
from .split import blind_cost, loop_cost, surcharge
from .state import NEIGHBOURS, DraftState

NEAR = 6
"""A customer is tried on both sides of so many served neighbours."""


@kernel
def insertion_cost(state: DraftState, customer: int, tour: int, place: int, limit: float) -> float:
    """By how much a tour's split grows if the customer gets this place; `limit` if by that or more."""
    slots, end, tables = state.slots[tour], state.length[tour] - 1, state.tables
    before, after, total = slots[place - 1], slots[place], slots[end].ahead
    into, out, dwell = state.road_min[before.node, customer], state.road_min[customer, after.node], tables.service_min[customer]
    best = min(total + limit, before.ahead + into + dwell + out + after.behind)
    if tables.loops:
        best = min(best, before.ahead + loop_cost(state, before.node, customer) + before.behind - before.dwell)
    if state.span > 1 and end > 1:
        if tables.flyable[customer]:
            best = _flown(state, slots, end, customer, place, best)
        # Under a limit, trade a rare gain for speed: a long detour seldom pays for itself by the sorties that it opens.
        if limit == inf or into + dwell + out - after.leg < best - total:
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


@kernel(forceinline=True)
def estimate(state: DraftState, tour: int) -> float:
    """A tour's duration as last judged, plus what its split has changed since."""
    return max(0.0, state.scale * blind_cost(state, tour) + state.kept[tour].offset) if state.length[tour] > 2 else 0.0


@kernel(forceinline=True)
def weigh(state: DraftState, duration: float) -> float:
    """A tour's term in the sum that the search minimises."""
    for _ in range(state.sharpness):
        duration *= duration
    return duration


@kernel(forceinline=True)
def unweigh(state: DraftState, term: float) -> float:
    for _ in range(state.sharpness):
        term = sqrt(term)
    return term


@kernel
def _try(state: DraftState, customer: int, tour: int, place: int, best: float) -> float:
    """The growth of the draft's weighed sum from an insertion, if below `best`."""
    if state.sharpness == 0:
        return insertion_cost(state, customer, tour, place, best)
    duration = estimate(state, tour) * state.unit
    term = weigh(state, duration)
    limit = (unweigh(state, max(0.0, term + best)) - duration) / (state.scale * state.unit)
    cost = insertion_cost(state, customer, tour, place, limit)
    return weigh(state, max(0.0, duration + cost * state.scale * state.unit)) - term if cost < limit else best


@kernel(forceinline=True)
def _has_room(state: DraftState, tour: int, customer: int) -> bool:
    return state.load[tour] + state.tables.weight_kg[customer] <= state.tables.capacity_kg + SLACK


@kernel
def best_insertion(state: DraftState, customer: int, blink: float, avoid: int) -> tuple[float, int, int]:
    """The cost, tour and place of the cheapest insertion beside a near node, overlooking a share `blink` of places.

    Places beside the node `avoid` are left out, if any others exist. If no tour has room, the lightest one is taken.
    """
    best, best_tour, best_place, tours = inf, NONE, 0, len(state.length)
    state.attempt += 1
    shortest = 0
    for tour in range(1, tours):
        if blind_cost(state, tour) < blind_cost(state, shortest):
            shortest = tour
    found = 0
    for rank in range(state.nearest.shape[1] + 1):
        # The depot stands for both ends of every tour; those of the shortest are tried in any case, last.
        is_last = found >= NEAR or rank == state.nearest.shape[1]
        node = state.tables.depot if is_last else state.nearest[customer, rank]
        at_depot = node == state.tables.depot
        first = shortest if is_last else 0 if at_depot else state.tour_of[node]
        if first == NONE or (is_last and tours == 1 and found):
            if is_last:
                break
            continue
        for tour in range(first, tours if at_depot and not is_last else first + 1):
            if not _has_room(state, tour, customer) or (state.length[tour] == 2 and tour != shortest):
                continue
            found += not at_depot or tours == 1
            for side in range(2):
                place = 1 + side * (state.length[tour] - 2) if at_depot else state.place_of[node] + side
                if _is_new(state, tour, place, avoid) and uniform(state.dice) >= blink:
                    cost = _try(state, customer, tour, place, best)
                    if cost < best:
                        best, best_tour, best_place = cost, tour, place
        if is_last:
            break
    too_sparse = found < NEAR // 2 and state.unserved_count > NEIGHBOURS
    return _anywhere(state, customer) if best_tour == NONE or too_sparse else (best, best_tour, best_place)


@kernel(forceinline=True)
def _is_new(state: DraftState, tour: int, place: int, avoid: int) -> bool:
    """Whether this attempt has not yet seen a gap. One between two customers can be come upon from either."""
    before, after = state.slots[tour, place - 1].node, state.slots[tour, place].node
    if before == avoid or after == avoid or state.tried[before] == state.attempt:
        return False
    if state.tables.is_customer[before]:
        state.tried[before] = state.attempt
    return True


@kernel
def _anywhere(state: DraftState, customer: int) -> tuple[float, int, int]:
    lightest = 0
    for tour in range(len(state.length)):
        if state.load[tour] < state.load[lightest]:
            lightest = tour
    best, best_tour, best_place = inf, lightest, 1
    for tour in range(len(state.length)):
        if tour == lightest or _has_room(state, tour, customer):
            for place in range(1, state.length[tour]):
                cost = _try(state, customer, tour, place, best)
                if cost < best:
                    best, best_tour, best_place = cost, tour, place
    return best, best_tour, best_place


@kernel
def insert_unserved(state: DraftState, blink: float) -> None:
    """Insert each unserved customer where it is cheapest, the last of the list first."""
    while state.unserved_count:
        customer = state.unserved[state.unserved_count - 1]
        _, tour, place = best_insertion(state, customer, blink, NONE)
        insert(state, customer, tour, place)
