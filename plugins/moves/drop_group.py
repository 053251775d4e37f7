from math import inf

from voltwing.kernels import NONE, DraftState, below, draw_customer, leave_out, mark_seam, operator

from .groups import draw_size, has_optional


@operator
def drop_group(state: DraftState) -> None:
    """Leave out the optional customers of a stretch or a whole tour. Each may pay only while the rest are served."""
    if not len(state.tables.customers):
        return
    customer = draw_customer(state)
    tour = state.tour_of[customer]
    if tour == NONE:
        return
    size = draw_size(state)
    first = max(1, min(state.place_of[customer] - below(state.dice, size), state.length[tour] - 1 - size))
    for place in range(min(first + size, state.length[tour] - 1) - 1, first - 1, -1):
        node = state.slots[tour, place].node
        if place < state.length[tour] and state.skip_cost[node] < inf:
            leave_out(state, node)
    mark_seam(state, tour, first - 1)


drop_group.suits = has_optional
