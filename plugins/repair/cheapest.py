from numpy.random import Generator

import voltwing as vw
from voltwing.kernels import DraftState, insert_unserved, kernel, shuffle, uniform


def cheapest(draft: vw.Draft, rng: Generator) -> None:
    """Insert the customers in random order, each where the split grows least, overlooking a few places."""
    _insert_shuffled(draft.state)


@kernel(allocates=False)
def _insert_shuffled(state: DraftState) -> None:
    shuffle(state.dice, state.unserved, state.unserved_count)
    insert_unserved(state, state.blink * 3 * uniform(state.dice) ** 2)  # as many on average, but unevenly
