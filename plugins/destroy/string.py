from voltwing.kernels import DraftState, below, draw_spot, kernel, operator, remove_stretch, uniform

from .seeds import is_served, nth_nearest

LONGEST = 10
SPLIT_SHARE = 0.5
"""So many of the strings that are spread leave some customers in their middle alone."""
FEW_TOURS = 2


@operator
def string(state: DraftState, count: int) -> None:
    """Remove short runs of customers that pass near one spot, which frees room in several places at once.

    After Christiaens and Vanden Berghe, "Slack Induction by String Removals for Vehicle Routing Problems".
    """
    remove_strings(state, count)


@kernel(allocates=False)
def remove_strings(state: DraftState, count: int) -> None:
    """Share the count among the seams that a move has left, or spend it on one spot.

    A fleet of trucks gains most by trading customers, so its strings are spread, one to a tour. A tour with a drone
    has more to gain within itself.
    """
    if not len(state.tables.customers):
        return
    spreads = state.tables.range_min == 0 and state.fleet.busy > FEW_TOURS
    spots = max(1, state.seam_count)
    before = state.unserved_count
    ruined = 0  # a bit for each tour; two tours that share one only make the ruin a little smaller
    for spot in range(spots):
        wanted = before + (count * (spot + 1) + spots - 1) // spots
        seed = draw_spot(state)
        for rank in range(state.nearest.shape[1] + 1):
            node = nth_nearest(state, seed, rank)
            most = min(LONGEST, wanted - state.unserved_count)
            if most <= 0:
                break
            if not is_served(state, node):
                continue
            tour = state.tour_of[node]
            if not spreads:
                length = 1 + below(state.dice, most)
                start = state.place_of[node] - below(state.dice, length)
                remove_stretch(state, tour, start, start + length, True)
            elif not ruined & 1 << tour % 63:
                ruined |= 1 << tour % 63
                _remove_spread_string(state, tour, state.place_of[node], most)


@kernel(allocates=False)
def _remove_spread_string(state: DraftState, tour: int, place: int, most: int) -> None:
    dice = state.dice
    stops = state.length[tour] - 2
    count = min(most, 1 + below(dice, min(LONGEST, stops)))
    spared = 0
    if 1 < count < stops and uniform(dice) < SPLIT_SHARE:
        spared = 1 + below(dice, stops - count)
    span = count + spared
    lowest = max(1, place - span + 1)
    first = lowest + below(dice, min(place, stops - span + 1) - lowest + 1)
    if spared:  # the later part goes first, so that the places of the earlier one hold
        earlier = 1 + below(dice, count - 1)
        remove_stretch(state, tour, first + earlier + spared, first + span, True)
        count = earlier
    remove_stretch(state, tour, first, first + count, True)
