from voltwing.kernels import NONE, DraftState, draw_customer, mark_seam, operator, reverse


@operator
def turn_round(state: DraftState) -> None:
    """Drive a whole tour the other way round.

    Where customers have several windows, a tour can settle in either direction, and no small step leads from the one to
    the other.
    """
    customer = draw_customer(state) if len(state.tables.customers) else NONE
    if customer != NONE and state.tour_of[customer] != NONE:
        tour = state.tour_of[customer]
        reverse(state, tour, 1, state.length[tour] - 1)
        mark_seam(state, tour, state.place_of[customer])


turn_round.suits = lambda problem: "several_windows" in problem.features
