from voltwing.kernels import (
    NONE,
    DraftState,
    best_insertion,
    draw_customer,
    draw_left_out,
    insert,
    operator,
    recall,
    remove_customer,
    uniform,
)

from .groups import has_optional

NEAR_SHARE = 0.7
"""So often the tour is that of the nearest served customer, and otherwise any."""


@operator
def make_room(state: DraftState) -> None:
    """Serve a customer who is left out, in a tour from which all who are worth less have been taken.

    The repair puts back as many of those as still fit.
    """
    customer = draw_left_out(state)
    if customer == NONE:
        return
    rival = draw_left_out(state)
    if state.skip_cost[rival] > state.skip_cost[customer]:
        customer = rival
    tour = state.tour_of[draw_customer(state)]
    if uniform(state.dice) < NEAR_SHARE:
        for node in state.nearest[customer]:
            if state.tables.is_customer[node] and state.tour_of[node] != NONE:
                tour = state.tour_of[node]
                break
    if tour == NONE:
        return
    for place in range(state.length[tour] - 2, 0, -1):
        node = state.slots[tour, place].node
        if place < state.length[tour] and state.skip_cost[node] < state.skip_cost[customer]:
            remove_customer(state, node)
    recall(state, customer, True)
    _, tour, place = best_insertion(state, customer, 0.0, NONE)
    insert(state, customer, tour, place)


make_room.suits = has_optional
