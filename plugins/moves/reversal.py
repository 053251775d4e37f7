from numpy.random import Generator

import voltwing as vw
from voltwing.kernels import DraftState, below, kernel, reverse

from .pairs import near_pair, place_in


def reversal(draft: vw.Draft, rng: Generator) -> None:
    """Reverse the stretch between two near customers of a tour, so that they become neighbours (2-opt)."""
    _reverse_between(draft.state)


@kernel
def _reverse_between(state: DraftState) -> None:
    for _ in range(10 if len(state.tables.customers) else 0):
        customer, partner = near_pair(state)
        tour, place = state.tour_of[customer], state.place_of[customer]
        other = place_in(state, tour, partner)
        side = below(state.dice, 2)
        start, stop = max(1, min(place, other) + side), min(state.length[tour] - 1, max(place, other) + side)
        if other >= 0 and stop - start > 1:
            reverse(state, tour, start, stop)
            state.focus = state.slots[tour, start - side if below(state.dice, 2) else stop - side].node
            return
