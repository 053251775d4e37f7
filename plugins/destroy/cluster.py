from math import inf

from voltwing.kernels import NONE, DraftState, draw_spot, kernel, operator, remove_customer

from .seeds import is_served


@operator
def cluster(state: DraftState, count: int) -> None:
    """Remove a customer, then again and again the one nearest to the last.

    Section 4.2.2 of Zhu, Boyles and Unnikrishnan's partial-recharge paper. Nearness is driving time.
    """
    if not len(state.tables.customers):
        return
    wanted = state.unserved_count + count
    chosen = draw_spot(state)
    while chosen != NONE and state.unserved_count < wanted:
        remove_customer(state, chosen)
        chosen = _nearest_served(state, chosen)


@kernel(allocates=False)
def _nearest_served(state: DraftState, node: int) -> int:
    """NONE if nobody is served."""
    nearest = NONE
    least_min = inf
    for customer in state.tables.customers:
        if is_served(state, customer) and state.road_min[node, customer] < least_min:
            nearest = customer
            least_min = state.road_min[node, customer]
    return nearest
