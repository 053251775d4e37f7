"""Customers who lie together."""

import voltwing as vw
from voltwing.kernels import DraftState, kernel, uniform

LARGEST = 200


@kernel(allocates=False)
def draw_size(state: DraftState) -> int:
    """From two customers to a whole van's load; each doubling is as likely as the next."""
    return int(2 * (min(LARGEST, len(state.tables.customers) + 1) / 2) ** uniform(state.dice))


def has_optional(problem: vw.Problem) -> bool:
    return "skip_costs" in problem.features
