from math import inf

from voltwing.kernels import DraftState, below, insert_unserved, kernel, operator, shuffle, uniform

from ..shared.suiting import is_beyond_the_split
from .cheapest import uneven_blink

NARROWEST, EARLIEST, FARTHEST, NEAREST = range(4)
NEAREST_SHARE = 0.3
"""Without windows, so often the near customers go first, and otherwise the far ones."""


@operator
def hardest_first(state: DraftState) -> None:
    """Insert the customers, each where it is cheapest, by the width or end of their windows or by their distance.

    After Christiaens and Vanden Berghe, "Slack Induction by String Removals for Vehicle Routing Problems".
    """
    unserved = state.unserved
    shuffle(state.dice, unserved, state.unserved_count)
    rule = NEAREST if uniform(state.dice) < NEAREST_SHARE else FARTHEST
    for customer in unserved[: state.unserved_count]:
        if state.tables.latest_min[customer] < inf:
            rule = below(state.dice, 4)
            break
    for done in range(1, state.unserved_count):  # the last goes in first
        customer = unserved[done]
        place = done
        while place and _ease(state, rule, unserved[place - 1]) < _ease(state, rule, customer):
            unserved[place] = unserved[place - 1]
            place -= 1
        unserved[place] = customer
    insert_unserved(state, uneven_blink(state))


hardest_first.suits = is_beyond_the_split


@kernel(forceinline=True)
def _ease(state: DraftState, rule: int, customer: int) -> float:
    tables = state.tables
    if rule == NARROWEST:
        return tables.latest_min[customer] - tables.earliest_min[customer]
    if rule == EARLIEST:
        return tables.latest_min[customer]
    return state.road_min[tables.depot, customer] * (1 if rule == NEAREST else -1)
