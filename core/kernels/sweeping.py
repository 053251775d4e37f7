"""Where operators work next.

Spots drawn from all over a large problem would have each iteration wait for its part of the matrices to come from
memory. So they are drawn from a window that moves along the tours, and mostly find their part in the processor's cache.
"""

import numpy as np

from ..compiling import kernel
from .dice import below
from .state import DraftState

WINDOW = 32


@kernel
def draw_customer(state: DraftState) -> int:
    """Draw a customer, probably near the last one drawn; over time all are equally likely.

    Parameters
    ----------
    state
        The state of a draft with at least one customer.

    Returns
    -------
    int
        The customer's node.
    """
    count = len(state.sweep)
    drawn = state.swept + below(state.dice, min(WINDOW, count))
    for later in range(drawn, drawn + count):
        if not state.pool.is_left_out[state.sweep[later % count]]:
            return state.sweep[later % count]
    return state.sweep[drawn % count]


@kernel
def draw_spot(state: DraftState) -> int:
    """Draw a node to work around.

    Parameters
    ----------
    state
        The state of a draft with at least one customer.

    Returns
    -------
    int
        One of the seams that a move has left, each once, or else a random customer.
    """
    if state.seam_count:
        state.seam_count -= 1
        return state.seams[state.seam_count]
    return draw_customer(state)


def lay_sweep(state: DraftState) -> None:
    """Let the window follow the tours as they are now."""
    customers = state.tables.customers
    state.sweep[:] = customers[np.lexsort((state.place_of[customers], state.tour_of[customers]))]
