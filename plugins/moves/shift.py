from numpy.random import Generator

import voltwing as vw
from voltwing.kernels import DraftState, below, kernel, reverse, swap_stretches

from .pairs import near_node, near_pair, place_in


def shift(draft: vw.Draft, rng: Generator) -> None:
    """Cut a tour at three near places and exchange the two stretches between the cuts (3-opt)."""
    _shift_stretch(draft.state)


@kernel
def _shift_stretch(state: DraftState) -> None:
    for _ in range(10 if len(state.tables.customers) else 0):
        customer, partner = near_pair(state)
        tour, place = state.tour_of[customer], state.place_of[customer]
        other = place_in(state, tour, partner)
        if other < 1:
            continue
        # The customer will lead to its partner, so whatever led to the partner needs a new successor.
        third = place_in(state, tour, near_node(state, state.slots[tour, other - 1].node))
        first, last = min(place + 1, other, third), max(place + 1, other, third)
        middle = place + 1 + other + third - first - last
        if 1 <= first < middle - 1 and middle + 1 < last and (other - place - 1) * (third - other) * (place + 1 - third) < 0:
            swap_stretches(state, tour, first, middle, last)
            state.focus = state.slots[tour, (first, first + last - middle, last)[below(state.dice, 3)]].node
            return
