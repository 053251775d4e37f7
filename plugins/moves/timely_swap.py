from math import inf

from voltwing.kernels import (
    NONE,
    DraftState,
    below,
    best_tail_swap,
    draw_customer,
    mark_seam,
    operator,
    swap_tails,
)

from ..shared.suiting import is_beyond_the_split

RIVALS = 4
"""So many cuts are drawn, and the one with the best counterpart is taken."""
ATTEMPTS = 8 * RIVALS
"""Most neighbours are in the same tour."""
NEAR = 20


@operator
def timely_swap(state: DraftState) -> None:
    """Exchange the ends of two tours where they are near each other at about the same time (2-opt*).

    After Potvin and Rousseau, "An Exchange Heuristic for Routeing Problems with Time Windows".
    """
    if len(state.tables.customers) < 2:
        return
    least = inf
    chosen = NONE, 0, NONE, 0
    drawn = 0
    for _ in range(ATTEMPTS):
        customer = draw_customer(state)
        partner = state.nearest[customer, below(state.dice, min(NEAR, state.nearest.shape[1]))]
        tour = state.tour_of[customer]
        other = state.tour_of[partner] if state.tables.is_customer[partner] else NONE
        if NONE in (tour, other) or tour == other:
            continue
        start = state.place_of[customer] + below(state.dice, 2)
        cost, other_start = best_tail_swap(state, tour, start, other)
        if cost < least:
            least = cost
            chosen = tour, start, other, other_start
        drawn += 1
        if drawn == RIVALS:
            break
    if least < inf:
        tour, start, other, other_start = chosen
        swap_tails(state, tour, start, other, other_start)
        mark_seam(state, tour, start - 1)
        mark_seam(state, other, other_start - 1)


timely_swap.suits = lambda problem: problem.most_tours > 1 and is_beyond_the_split(problem)
