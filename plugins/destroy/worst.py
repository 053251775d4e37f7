from math import inf

from numpy.random import Generator

import voltwing as vw
from voltwing.kernels import DraftState, below, kernel, remove_customer

from .seeds import is_served

RIVALS = 6


def worst(draft: vw.Draft, count: int, rng: Generator) -> None:
    """Remove customers that add much to their tours: each is the worst of a few drawn at random."""
    _remove_worst(draft.state, count)


@kernel(allocates=False)
def _remove_worst(state: DraftState, count: int) -> None:
    customers = state.tables.customers
    wanted = min(len(customers), state.unserved_count + count)
    while state.unserved_count < wanted:
        chosen, most = state.tables.depot, -inf
        for _ in range(RIVALS):
            customer = customers[below(state.dice, len(customers))]
            if is_served(state, customer) and _burden(state, customer) > most:
                chosen, most = customer, _burden(state, customer)
        remove_customer(state, chosen)


@kernel(allocates=False)
def _burden(state: DraftState, customer: int) -> float:
    """What the tour takes now, less what it would take if the truck drove straight past."""
    slots, place = state.slots[state.tour_of[customer]], state.place_of[customer]
    before, after = slots[place - 1], slots[place + 1]
    return slots[0].behind - (before.ahead + state.road_min[before.node, after.node] + after.behind)
