import voltwing as vw
from voltwing.kernels import NONE, DraftState, below, insert, operator, remove_customer, remove_stretch

MOST_CUSTOMERS = 12
MOST_STATIONS = 3


@operator
def scramble(state: DraftState) -> None:
    """Put a few customers, stations and reloads at random places of one tour.

    On a small problem this finds what no cheapest insertion leads to, such as stops that are only feasible together.
    """
    customers = state.tables.customers
    stations = state.waypoints
    tour = below(state.dice, len(state.length))
    if below(state.dice, 2):
        for place in range(state.length[tour] - 2, 0, -1):
            if place < state.length[tour] - 1 and state.is_waypoint[state.slots[tour, place].node]:
                remove_stretch(state, tour, place, place + 1, False)
    for _ in range(below(state.dice, 2 * len(customers))):
        customer = customers[below(state.dice, len(customers))]
        if state.tour_of[customer] != NONE:
            remove_customer(state, customer)
        insert(state, customer, tour, 1 + below(state.dice, state.length[tour] - 1))
    if len(stations):
        for _ in range(below(state.dice, MOST_STATIONS + 1)):
            insert(
                state, stations[below(state.dice, len(stations))], tour, 1 + below(state.dice, state.length[tour] - 1)
            )


def _suits(problem: vw.Problem) -> bool:
    return 0 < len(problem.customers) <= MOST_CUSTOMERS and not problem.is_basic


scramble.suits = _suits
