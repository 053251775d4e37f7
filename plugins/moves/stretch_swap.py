from math import inf

import voltwing as vw
from voltwing.kernels import NONE, DraftState, below, kernel, mark_seam, operator, reverse

from .pairs import near_pair

RIVALS = 24
"""So many ways to cut the tour are drawn, and the one that adds the least driving is taken."""


@operator
def stretch_swap(state: DraftState) -> None:
    """Let two stretches of a tour that follow each other change places, so that a far group can wait until later."""
    if len(state.tables.customers) < 2:
        return
    least = inf
    chosen = NONE, 0, 0, 0
    for _ in range(RIVALS):
        customer, partner = near_pair(state)
        tour = state.tour_of[customer]
        if tour == NONE or not state.tables.is_customer[partner] or state.tour_of[partner] != tour:
            continue
        first = min(state.place_of[customer], state.place_of[partner]) + 1
        middle = max(state.place_of[customer], state.place_of[partner])
        last = middle + 1 + below(state.dice, state.length[tour] - 1 - middle)
        if min(middle - first, last - middle) >= 3:
            added = _joint(state, tour, first, middle) + _joint(state, tour, last, first)
            added += _joint(state, tour, middle, last)
            if added < least:
                least = added
                chosen = tour, first, middle, last
    if least < inf:
        tour, first, middle, last = chosen
        reverse(state, tour, first, middle)
        reverse(state, tour, middle, last)
        reverse(state, tour, first, last)
        for place in first, first + last - middle, last:
            mark_seam(state, tour, place)


def _suits(problem: vw.Problem) -> bool:
    """Where only the whole of a tour's driving counts, reversals do as well."""
    return problem.goal.has_own_value or any(vehicle.weights.latency_min for vehicle in problem.vehicles)


stretch_swap.suits = _suits


@kernel(forceinline=True)
def _joint(state: DraftState, tour: int, cut: int, other_cut: int) -> float:
    """The driving that is added if the node before one cut leads to the node after another."""
    slots = state.slots[tour]
    before = slots[cut - 1].node
    return state.road_min[before, slots[other_cut].node] - state.road_min[before, slots[cut].node]
