from math import inf

from numpy.random import Generator

import voltwing as vw
from voltwing.kernels import DraftState, kernel, mark_seam, swap_stretches

from .pairs import near_node, near_pair, place_in, rejoining

SHORTEST = 3


def shift(draft: vw.Draft, rng: Generator) -> None:
    """Cut a tour at three near places and exchange the two stretches between the cuts (3-opt)."""
    _shift_stretch(draft.state)


@kernel(allocates=False)
def _shift_stretch(state: DraftState) -> None:
    least, chosen, drawn = inf, (0, 0, 0, 0), 0
    for _ in range(30 * int(state.knob6) if len(state.tables.customers) else 0):
        customer, partner = near_pair(state)
        tour, place = state.tour_of[customer], state.place_of[customer] + 1
        other = place_in(state, tour, partner)
        if other < 1 or abs(other - place) < SHORTEST:
            continue
        # The customer will lead to its partner, so whatever led to the partner needs a new successor.
        third = place_in(state, tour, near_node(state, state.slots[tour, other - 1].node))
        first, last = min(place, min(other, third)), max(place, max(other, third))
        middle, stays_whole = place + other + third - first - last, (other - place) * (third - other) * (place - third) < 0
        if stays_whole and first >= 1 and min(middle - first, last - middle) >= SHORTEST:
            growth = rejoining(state, tour, first - 1, middle, first) + rejoining(state, tour, last - 1, first, middle)
            growth += rejoining(state, tour, middle - 1, last, last)
            if growth < least:
                least, chosen = growth, (tour, first, middle, last)
            drawn += 1
            if drawn == state.knob6:
                break
    if drawn:
        tour, first, middle, last = chosen
        swap_stretches(state, tour, first, middle, last)
        for seam in (first, first + last - middle, last - 1):
            mark_seam(state, tour, seam)
