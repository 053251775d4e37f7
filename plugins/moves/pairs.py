"""Drawing the nodes that a move joins."""

from voltwing.kernels import DraftState, below, draw_customer, kernel

NEAR = 8


@kernel(allocates=False)
def near_pair(state: DraftState) -> tuple[int, int]:
    """A random customer and one of its nearest customers, or the depot if that is as near. There must be a customer."""
    customer = draw_customer(state)
    return customer, state.nearest[customer, below(state.dice, min(NEAR, state.nearest.shape[1]))]
