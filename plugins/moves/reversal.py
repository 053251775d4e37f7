from math import inf

from numpy.random import Generator

import voltwing as vw
from voltwing.kernels import DraftState, below, kernel, mark_seam, reverse

from .pairs import near_pair, place_in, rejoining


def reversal(draft: vw.Draft, rng: Generator) -> None:
    """Reverse the stretch between two near customers of a tour, so that they become neighbours (2-opt)."""
    _reverse_between(draft.state)


@kernel(allocates=False)
def _reverse_between(state: DraftState) -> None:
    least, chosen, drawn = inf, (0, 0, 0), 0
    for _ in range(8 * int(state.knob6) if len(state.tables.customers) else 0):
        customer, partner = near_pair(state)
        tour, place = state.tour_of[customer], state.place_of[customer]
        other, side = place_in(state, tour, partner), below(state.dice, 2)
        start, stop = max(1, min(place, other) + side), min(state.length[tour] - 1, max(place, other) + side)
        if other >= 0 and stop - start >= min(5, max(2, state.length[tour] // 4)):
            growth = rejoining(state, tour, start - 1, stop - 1, start) + rejoining(state, tour, start, stop, stop)
            if growth < least:
                least, chosen = growth, (tour, start, stop)
            drawn += 1
            if drawn == state.knob6:
                break
    if drawn:
        tour, start, stop = chosen
        reverse(state, tour, start, stop)
        mark_seam(state, tour, start)
        mark_seam(state, tour, stop - 1)
