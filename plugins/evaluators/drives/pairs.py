"""Inserting a supplier together with the only customer whom it supplies.

One after the other, the first would take the place that is best for it alone, from which the second is often out of
reach. After Ropke and Pisinger, "An Adaptive Large Neighborhood Search Heuristic for the Pickup and Delivery Problem
with Time Windows".
"""

from math import inf
from typing import NamedTuple

from voltwing.kernels import NONE, SLACK, Records, uniform
from voltwing.kernels.editing import claim, give_kind, idle_tour, is_free, is_in_use, put_customer

from ...rules.clock import join
from ...rules.compiled import Record, compiled, inline, unsigned
from ...rules.kinds import vehicle_at
from .cargo import weigh
from .state import DrivesState
from .tours import refresh


class Pair(NamedTuple):
    supplier: int
    customer: int
    blink: float


class Places(NamedTuple):
    """What a pair costs in a tour of a kind of truck, with each of the two after one of the slots that it has now."""

    cost: float
    tour: int
    kind: int
    supplier_after: int
    customer_after: int


@inline
def partner_to_place(state: DrivesState, node: int) -> int:
    """The other of a plain pair of which both are to be placed; NONE if there is no such."""
    ties = state.ties
    if not state.places_pairs or ties.first[node + 1] - ties.first[node] != 1:
        return NONE
    partner = ties.partners[ties.first[node]]
    is_plain = ties.first[partner + 1] - ties.first[partner] == 1 and (ties.is_pure[node] or ties.is_pure[partner])
    is_free_to_go = ties.home[node] == NONE and ties.home[partner] == NONE
    is_unserved = state.tour_of[partner] == NONE and state.pool.index[partner] == NONE
    return partner if is_plain and is_free_to_go and is_unserved else NONE


@compiled
def place_pair(state: DrivesState, node: int, partner: int, blink: float, worth: float) -> float:
    """Insert both where that is cheapest, if it costs less than `worth`. Return the cost; infinite if they stay out."""
    pair = Pair(node, partner, blink) if state.ties.supplier[partner] == node else Pair(partner, node, blink)
    best = Places(worth, NONE, NONE, 0, 0)
    for tour in range(state.fleet.reach):
        if is_in_use(state, tour):
            slots = state.slots[tour, : state.length[tour]]
            best = _scan(state, pair, tour, state.fleet.kind[tour], slots, state.summaries[tour], best)
    idle = idle_tour(state)
    if idle != NONE:
        unblinking = Pair(pair.supplier, pair.customer, 0.0)
        for kind in range(len(state.fleet.counts)):
            if is_free(state, kind):
                best = _scan(state, unblinking, idle, kind, state.idle_slots[kind], state.idle_summaries[kind], best)
    if best.tour == NONE:
        return inf
    claim(state, partner)
    if best.kind != state.fleet.kind[best.tour]:
        give_kind(state, best.tour, best.kind)
    put_customer(state, pair.customer, best.tour, best.customer_after + 1)
    put_customer(state, pair.supplier, best.tour, best.supplier_after + 1)
    refresh(state, best.tour)
    return best.cost


@compiled
def _scan(
    state: DrivesState, pair: Pair, tour: int, kind: int, slots: Records, summary: Record, best: Places
) -> Places:
    """For each place of the supplier, push the tour's times on, and try the customer at each place from there on."""
    vehicle = vehicle_at(state, kind)
    supplier = unsigned(pair.supplier)
    customer = unsigned(pair.customer)
    if not (vehicle.admitted[supplier] and vehicle.admitted[customer]):
        return best
    about = state.legs.kinds[kind]
    price = state.legs.price[about.matrix]
    minutes = state.legs.minutes[about.matrix]
    service_min = vehicle.service_min[supplier] + vehicle.service_min[customer]
    entry = summary.entry + vehicle.per_min * (service_min - summary.waiting)
    most_kg = vehicle.cargo_limit[0] - vehicle.parcel[0, customer] + SLACK
    is_weighed = False
    for first in range(len(slots) - 1):
        before = slots[first]
        if before.leaves > vehicle.latest_min[supplier]:
            break
        alone = entry + about.rate * (price[before.node, supplier] + price[supplier, before.target] - before.price)
        arrival = before.leaves + minutes[before.node, supplier]
        if not alone < best.cost or arrival > vehicle.latest_min[supplier] + SLACK:
            continue
        if not is_weighed:
            weigh(state, vehicle, tour, NONE, NONE)
            is_weighed = True
        here = supplier
        leaves = max(arrival, vehicle.earliest_min[supplier]) + vehicle.service_min[supplier]
        busier = service_min + minutes[before.node, supplier] + minutes[supplier, before.target] - before.minutes
        for second in range(first, len(slots) - 1):
            if state.aboard_kg[second] > most_kg or leaves > vehicle.latest_min[customer] + SLACK:
                break
            target = unsigned(slots[second].target)
            after = slots[second + 1]
            cost = alone + about.rate * (price[here, customer] + price[customer, target] - price[here, target])
            start = max(leaves + minutes[here, customer], vehicle.earliest_min[customer])
            if cost < best.cost and start <= vehicle.latest_min[customer] + SLACK:
                end, late = join(start + vehicle.service_min[customer] + minutes[customer, target], after)
                busy = (
                    summary.busy + busier + minutes[here, customer] + minutes[customer, target] - minutes[here, target]
                )
                cost += vehicle.per_min * (end - vehicle.start_min - busy)
                if late <= SLACK and cost < best.cost and not uniform(state.dice) < pair.blink:
                    best = Places(cost, tour, kind, first, second)
            arrival = leaves + minutes[here, target]
            if arrival > after.latest + SLACK or second == len(slots) - 2:
                break
            leaves = max(arrival, vehicle.earliest_min[target]) + vehicle.service_min[target]
            here = target
    return best
