from voltwing.kernels import NONE, DraftState, below, mark_seam, operator, reverse, swap_tails

from .pairs import near_pair

ATTEMPTS = 20
"""Most neighbours are in the same tour."""


@operator
def tail_swap(state: DraftState) -> None:
    """Exchange the tails of two tours where they pass near each other; half the time, one is turned round first."""
    if not len(state.tables.customers):
        return
    for _ in range(ATTEMPTS):
        customer, partner = near_pair(state)
        tour = state.tour_of[customer]
        at_depot = partner == state.tables.depot
        other = below(state.dice, len(state.length)) if at_depot else state.tour_of[partner]
        if other != tour and min(tour, other) != NONE:
            if below(state.dice, 2):
                reverse(state, other, 1, state.length[other] - 1)
            start = state.length[other] - 1 if at_depot else state.place_of[partner]
            swap_tails(state, tour, state.place_of[customer] + 1, other, start)
            mark_seam(state, tour, state.place_of[customer])
            mark_seam(state, other, min(start, state.length[other] - 1))
            return


tail_swap.suits = lambda problem: sum(vehicle.truck.count for vehicle in problem.vehicles) > 1
