"""Keeps loaded parcels on their trucks, and the customers of pairs together and in order.

An evaluator need only insert a customer within its `scope_of`. Whatever else an operator does to ties is put right
here, before the repair and after it.
"""

from math import inf
from typing import NamedTuple

from ..compiling import kernel
from ..model.tables import NONE
from .dice import uniform
from .editing import leave_out, remove_customer
from .partners import EARLIER, LATER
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
    for partner in ties.partners[ties.first[customer] : ties.first[customer + 1]]:
        if pool.index[partner] != NONE:
            return -inf
        worth += state.skip_cost[partner]
    return worth * pool.premium * pool.eagerness


@kernel
def take_partners_along(state: DraftState) -> None:
    """Remove the partners of those who were removed, as only a whole group can change its tour."""
    ties = state.ties
    for customer in state.unserved[: state.unserved_count]:
        partners = ties.partners[ties.first[customer] : ties.first[customer + 1]]
        if len(partners) <= SMALL_GROUP or uniform(state.dice) < LARGE_GROUP_CHANCE:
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
    for customer in state.unserved[: state.unserved_count]:
        _recall_partners(state, customer)


@kernel
def _recall_partners(state: DraftState, customer: int) -> None:
    ties = state.ties
    for partner in ties.partners[ties.first[customer] : ties.first[customer + 1]]:
        recall(state, partner, state.pool.is_urged[customer])


@kernel
def drop_broken_groups(state: DraftState) -> bool:
    """Leave out the partners of all who have just been parked. Return whether there were any."""
    pool = state.pool
    ties = state.ties
    served = state.served_count
    for customer in pool.moved[: pool.moved_count]:
        if pool.index[customer] != NONE:
            for partner in ties.partners[ties.first[customer] : ties.first[customer + 1]]:
                leave_out(state, partner)
    return state.served_count < served
