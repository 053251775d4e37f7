from math import inf

from voltwing.kernels import NONE, DraftState, below, kernel, mark_seam, operator, reverse

from .pairs import near_pair

RIVALS = 8
"""Most reversals join their other two ends by a long road, so the best of so many is taken."""
ATTEMPTS = 8 * RIVALS
SHORTEST = 5
"""Ruin and recreate finds shorter reversals itself, unless they are a quarter of their tour."""


@operator
def reversal(state: DraftState) -> None:
    """Reverse the stretch between two near customers of a tour, so that they become neighbours (2-opt)."""
    if not len(state.tables.customers):
        return
    least = inf
    chosen = (0, 0, 0)
    drawn = 0
    for _ in range(ATTEMPTS):
        tour, start, stop = _draw_stretch(state)
        if stop - start >= min(SHORTEST, max(2, state.length[tour] // 4)):
            slots = state.slots[tour]
            road_min = state.road_min
            growth = (
                road_min[slots[start - 1].node, slots[stop - 1].node]
                - road_min[slots[start - 1].node, slots[start].node]
            )
            growth += road_min[slots[start].node, slots[stop].node] - road_min[slots[stop - 1].node, slots[stop].node]
            if growth < least:
                least = growth
                chosen = (tour, start, stop)
            drawn += 1
            if drawn == RIVALS:
                break
    if drawn:
        tour, start, stop = chosen
        reverse(state, tour, start, stop)
        mark_seam(state, tour, start)
        mark_seam(state, tour, stop - 1)


@kernel(allocates=False)
def _draw_stretch(state: DraftState) -> tuple[int, int, int]:
    customer, partner = near_pair(state)
    tour = state.tour_of[customer]
    place = state.place_of[customer]
    side = below(state.dice, 2)
    if tour == NONE:
        return 0, 0, 0
    end = state.length[tour] - 1
    if partner == state.tables.depot:
        other = below(state.dice, 2) * end
    else:
        other = state.place_of[partner] if state.tour_of[partner] == tour else place
    return tour, max(1, min(place, other) + side), min(end, max(place, other) + side)
