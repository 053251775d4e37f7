from voltwing.kernels import NONE, DraftState, below, draw_customer, mark_seam, operator, set_truck


@operator
def change_truck(state: DraftState) -> None:
    """Give a tour to another kind of truck, and so perhaps to another depot."""
    customer = draw_customer(state) if len(state.tables.customers) else NONE
    if customer != NONE and state.tour_of[customer] != NONE:
        set_truck(state, state.tour_of[customer], below(state.dice, len(state.fleet.counts)))
        mark_seam(state, state.tour_of[customer], state.place_of[customer])


change_truck.suits = lambda problem: len(problem.vehicles) > 1
