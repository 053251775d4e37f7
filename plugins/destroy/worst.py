from math import inf

from voltwing.kernels import DraftState, below, operator, removal_saving, remove_customer

from .seeds import is_served

RIVALS = 6


@operator
def worst(state: DraftState, count: int) -> None:
    """Remove customers that add much to their tours: each is the worst of a few drawn at random."""
    customers = state.tables.customers
    wanted = state.unserved_count + min(count, state.served_count)
    while state.unserved_count < wanted:
        chosen = state.tables.depot
        most = -inf
        for _ in range(RIVALS):
            customer = customers[below(state.dice, len(customers))]
            if is_served(state, customer) and removal_saving(state, customer) > most:
                chosen = customer
                most = removal_saving(state, customer)
        remove_customer(state, chosen)
