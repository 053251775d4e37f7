from numpy.random import Generator

import voltwing as vw
from voltwing.kernels import DraftState, below, kernel, remove_customer


def random(draft: vw.Draft, count: int, rng: Generator) -> None:
    """Remove customers at random."""
    _remove_random(draft.state, count)


@kernel(allocates=False)
def _remove_random(state: DraftState, count: int) -> None:
    customers = state.tables.customers
    wanted = min(len(customers), state.unserved_count + count)
    while state.unserved_count < wanted:
        remove_customer(state, customers[below(state.dice, len(customers))])
