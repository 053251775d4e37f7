"""Where operators work next.

Spots drawn from all over a large problem would have each iteration wait for its part of the matrices to come from
memory. So they are drawn from a window that moves along the tours, and mostly find their part in the processor's cache.
"""

import numpy as np

from ..compiler import kernel
from ..dice import below
from .state import DraftState

WINDOW = 32


@kernel
def draw_customer(state: DraftState) -> int:
    """A random customer, probably near the last one drawn; over time all are equally likely. There must be one."""
    count = len(state.sweep)
    return state.sweep[(state.swept + below(state.dice, min(WINDOW, count))) % count]


def lay_sweep(state: DraftState) -> None:
    """Let the window follow the tours as they are now; every customer must be served."""
    customers = state.tables.customers
    state.sweep[:] = customers[np.lexsort((state.place_of[customers], state.tour_of[customers]))]
