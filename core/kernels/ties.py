"""Keeps loaded parcels on their trucks, and pairs, and suppliers with those they supply, together and in order.

An evaluator need only insert a customer within its `scope_of`. Whatever else an operator does to ties is put right
here, before the repair and after it.
"""

from math import inf
from typing import NamedTuple

from ..compiling import kernel
from ..model.tables import NONE
from .dice import uniform
from .editing import leave_out, remove_customer
from .partners import EARLIER, LATER, SUPPLIED, SUPPLIER
from .pool import recall
from .state import DraftState

SMALL_GROUP = 3
LARGE_GROUP_CHANCE = 0.1
"""A customer who is removed takes up to so many partners along. It takes more only with this chance."""


class Scope(NamedTuple):
    """Where a customer may go: into one `tour`, or with NONE into any, at a place from `first` to `last`."""

    tour: int
    first: int
    last: int


@kernel(forceinline=True)
def has_ties(state: DraftState) -> bool:
    return state.fleet.pinned > 0 or len(state.ties.partners) > 0


@kernel
def scope_of(state: DraftState, customer: int) -> Scope:
    """The places that a customer's loaded truck, and its served partners, leave it. There may be none."""
    ties = state.ties
    tour = ties.home[customer]
    first = 1
    last = state.slots.shape[1]
    for at in range(ties.first[customer], ties.first[customer + 1]):
        partner = ties.partners[at]
        its_tour = state.tour_of[partner]
        if its_tour == NONE:
            its_tour = ties.home[partner]
        elif ties.sides[at] == EARLIER:
            first = max(first, state.place_of[partner] + 1)
        elif ties.sides[at] == LATER:
            last = min(last, state.place_of[partner])
        if tour == NONE:
            tour = its_tour
        elif its_tour not in (NONE, tour):
            last = 0
    return Scope(tour, first, last)


@kernel(forceinline=True)
def room_needed_kg(state: DraftState, customer: int) -> float:
    """The weight of a customer's parcel, and of those of its partners who have yet to follow it into its tour."""
    ties = state.ties
    weight_kg = state.tables.weight_kg[customer]
    for at in range(ties.first[customer], ties.first[customer + 1]):
        if state.tour_of[ties.partners[at]] == NONE:
            weight_kg += state.tables.weight_kg[ties.partners[at]]
    return weight_kg


@kernel
def worth_of(state: DraftState, customer: int) -> float:
    """The most that a customer's insertion may cost: what it and its partners cost if they are left out."""
    pool = state.pool
    ties = state.ties
    worth = inf if pool.is_urged[customer] else state.skip_cost[customer]
    for at in range(ties.first[customer], ties.first[customer + 1]):
        partner = ties.partners[at]
        if pool.index[partner] != NONE:
            if ties.bonds[at] != SUPPLIED:
                return -inf
        elif ties.bonds[at] != SUPPLIER or ties.is_pure[partner]:
            worth += state.skip_cost[partner]
    return worth * pool.premium * pool.eagerness


@kernel
def take_partners_along(state: DraftState) -> None:
    """Remove the partners of those who were removed, as only a whole group can change its tour."""
    ties = state.ties
    for customer in state.unserved[: state.unserved_count]:
        head = customer
        while ties.supplier[head] != NONE:
            head = ties.supplier[head]
        partners = ties.partners[ties.first[head] : ties.first[head + 1]]
        if len(partners) <= SMALL_GROUP or uniform(state.dice) < LARGE_GROUP_CHANCE:
            remove_customer(state, head)
            for partner in partners:
                remove_customer(state, partner)


@kernel
def free_strays(state: DraftState) -> None:
    """Make those unserved who stand outside their scope, and recall the partners of all who are not left out."""
    for tour in state.touched[: state.touched_count]:
        place = state.length[tour] - 2
        while place > 0:
            node = state.slots[tour, place].node
            scope = scope_of(state, node)
            if scope.tour in (NONE, tour) and scope.first <= place <= scope.last:
                _recall_partners(state, node)
            else:
                remove_customer(state, node)
            place = min(place - 1, state.length[tour] - 2)
    at = 0
    while at < state.unserved_count:  # those who are recalled may need others in turn
        _recall_partners(state, state.unserved[at])
        at += 1


@kernel
def _recall_partners(state: DraftState, customer: int) -> None:
    """Recall those whom a customer needs. A pure supplier that is to be placed needs someone to supply."""
    ties = state.ties
    is_idle = ties.is_pure[customer] and state.tour_of[customer] == NONE and _supplies_nobody(state, customer)
    for at in range(ties.first[customer], ties.first[customer + 1]):
        if is_idle or ties.bonds[at] != SUPPLIED:
            recall(state, ties.partners[at], state.pool.is_urged[customer])


@kernel
def _supplies_nobody(state: DraftState, supplier: int) -> bool:
    """Whether all whom it supplies are left out."""
    ties = state.ties
    for at in range(ties.first[supplier], ties.first[supplier + 1]):
        if ties.bonds[at] == SUPPLIED and state.pool.index[ties.partners[at]] == NONE:
            return False
    return True


@kernel
def put_supplier_last(state: DraftState) -> None:
    """If the last of the unserved has a supplier among them that has other partners too, let that one go in first.

    Those that it supplies could otherwise end up in different tours.
    """
    ties = state.ties
    unserved = state.unserved
    last = state.unserved_count - 1
    at = last - 1
    while at >= 0 and ties.supplier[unserved[last]] != NONE:
        supplier = ties.supplier[unserved[last]]
        if unserved[at] == supplier and ties.first[supplier + 1] - ties.first[supplier] > 1:
            unserved[at] = unserved[last]
            unserved[last] = supplier
            at = last
        at -= 1


@kernel
def drop_broken_groups(state: DraftState) -> bool:
    """Leave out all who need someone that has just been parked, and idle suppliers. Return whether there were any."""
    pool = state.pool
    ties = state.ties
    served = state.served_count
    for tour in state.touched[: state.touched_count]:
        for place in range(state.length[tour] - 2, 0, -1):
            node = state.slots[tour, place].node
            if place < state.length[tour] and ties.is_pure[node] and _supplies_nobody(state, node):
                leave_out(state, node)
    moved = 0
    while moved < pool.moved_count:
        customer = pool.moved[moved]
        moved += 1
        if pool.index[customer] == NONE:
            continue
        for at in range(ties.first[customer], ties.first[customer + 1]):
            if ties.bonds[at] != SUPPLIER:
                leave_out(state, ties.partners[at])
    return state.served_count < served
