from voltwing.kernels import DraftState, below, operator, remove_customer


@operator
def random(state: DraftState, count: int) -> None:
    """Remove customers at random."""
    customers = state.tables.customers
    wanted = state.unserved_count + min(count, state.served_count)
    while state.unserved_count < wanted:
        remove_customer(state, customers[below(state.dice, len(customers))])
