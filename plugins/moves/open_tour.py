import voltwing as vw
from voltwing.kernels import NONE, DraftState, below, draw_customer, mark_seam, operator, set_truck, swap_tails

from ..shared.suiting import is_beyond_the_split


@operator
def open_tour(state: DraftState) -> None:
    """Hand the end of a tour to a truck that is at home. A single customer seldom pays for a tour of its own."""
    customer = draw_customer(state) if len(state.tables.customers) else NONE
    if customer == NONE or state.tour_of[customer] == NONE:
        return
    for idle in range(len(state.length)):
        if state.length[idle] == 2:
            tour = state.tour_of[customer]
            place = state.place_of[customer]
            swap_tails(state, tour, place, idle, 1)
            set_truck(state, idle, below(state.dice, len(state.fleet.counts)))
            mark_seam(state, idle, 1)
            return


def _suits(problem: vw.Problem) -> bool:
    return problem.most_tours > 1 and is_beyond_the_split(problem)


open_tour.suits = _suits
