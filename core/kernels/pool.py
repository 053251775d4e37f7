"""The pool of customers who are left out.

An optional one costs its skip cost. One who must be served costs a price that rises for as long as it stays out, so
that in the end it pays to leave out another who is easier to place. After Christiaens and Vanden Berghe, "Slack
Induction by String Removals for Vehicle Routing Problems".
"""

from math import inf

from ..compiling import kernel
from ..model.tables import NONE
from .dice import below, uniform
from .state import DraftState

MOST_REQUIRED = 8
MOST_OPTIONAL = 12
"""About so many of those who must be served, and up to so many others, are tried again in one iteration."""
FEW = 6
FEW_CHANCE = 0.7
"""Where so few are left out, each has this chance to be tried again, wherever the ruin is."""
REQUIRED_FOCUS = 0.5
OPTIONAL_FOCUS = 0.2
"""The share of the ruins that are pointed to someone who is left out: if any must be served, and otherwise."""
EAGER_SHARE = 0.35
EAGERNESS = 0.6, 12.0
"""This share of the repairs values optional customers within these multiples of their skip costs, and mostly near
the lower. Serving one at a loss may let its neighbours follow."""
RELUCTANT_SHARE = 0.3
"""Where a check may object to any customer, this share of the repairs leaves some out untried."""
LOADED_PRICE = 2.0
"""A parcel that is on a truck already costs so many times the price of a missing one on top."""


@kernel
def park(state: DraftState, customer: int) -> None:
    """Put a customer, who is neither served nor among the unserved, into the pool."""
    pool = state.pool
    pool.index[customer] = pool.count
    pool.parked[pool.count] = customer
    pool.count += 1
    _account_for(state, customer, 1)


@kernel
def unpark(state: DraftState, customer: int) -> None:
    """Take a parked customer out of the pool."""
    pool = state.pool
    pool.count -= 1
    last = pool.parked[pool.count]
    pool.parked[pool.index[customer]] = last
    pool.index[last] = pool.index[customer]
    pool.index[customer] = NONE
    _account_for(state, customer, -1)


@kernel(forceinline=True)
def _account_for(state: DraftState, customer: int, sign: int) -> None:
    pool = state.pool
    if state.skip_cost[customer] < inf:
        pool.skipped += sign * state.skip_cost[customer]
    else:
        pool.missing += sign
        pool.missing_loads += sign * (state.ties.home[customer] != NONE)
        pool.absent += sign * pool.absences[customer]
    if not pool.has_moved[customer]:
        pool.has_moved[customer] = True
        pool.moved[pool.moved_count] = customer
        pool.moved_count += 1


@kernel
def recall(state: DraftState, customer: int, is_urged: bool) -> None:
    """Make a customer who is left out one of the unserved, for the repair to place.

    Parameters
    ----------
    state
        The draft's state.
    customer
        Anyone but a customer who is left out is passed over.
    is_urged
        Whether it is inserted wherever it fits, even if that costs more than its `skip_cost`.
    """
    if state.pool.index[customer] != NONE:
        unpark(state, customer)
        state.pool.is_urged[customer] = is_urged
        state.unserved[state.unserved_count] = customer
        state.unserved_count += 1


@kernel
def recall_all(state: DraftState) -> None:
    while state.pool.count:
        recall(state, state.pool.parked[state.pool.count - 1], False)


@kernel
def draw_left_out(state: DraftState) -> int:
    """Draw one of the customers who are left out.

    Parameters
    ----------
    state
        The draft's state.

    Returns
    -------
    int
        One who must be served, if there are any such; NONE if nobody is left out.
    """
    pool = state.pool
    first = below(state.dice, pool.count)
    for later in range(first, first + pool.count):
        customer = pool.parked[later % pool.count]
        if not pool.missing or state.skip_cost[customer] == inf:
            return customer
    return NONE


@kernel(forceinline=True)
def price_of_missing(state: DraftState) -> float:
    """What the parked customers who must be served add to the value."""
    pool = state.pool
    return pool.missing_price * (pool.missing + LOADED_PRICE * pool.missing_loads) + pool.absence_price * pool.absent


@kernel(forceinline=True)
def price_of_pool(state: DraftState) -> float:
    return state.pool.premium * state.pool.skipped + price_of_missing(state)


@kernel
def age_pool(state: DraftState) -> None:
    """Begin an iteration: count an absence for all who are missing, and often point the ruin to someone left out."""
    pool = state.pool
    pool.focus = NONE
    if pool.missing:
        for customer in pool.parked[: pool.count]:
            pool.absences[customer] += state.skip_cost[customer] == inf
        pool.absent += pool.missing
    if pool.count and uniform(state.dice) < (REQUIRED_FOCUS if pool.missing else OPTIONAL_FOCUS):
        pool.focus = state.seams[0] = draw_left_out(state)
        state.seam_count = 1


@kernel
def recall_some(state: DraftState, has_optional: bool) -> None:
    """After the ruin, give the repair a few of those who are left out: above all those for whom it has made room."""
    pool = state.pool
    dice = state.dice
    pool.eagerness = 1.0
    if has_optional and uniform(dice) < EAGER_SHARE:
        pool.eagerness = EAGERNESS[0] * (EAGERNESS[1] / EAGERNESS[0]) ** (uniform(dice) ** 2)
    pool.reluctance = 0.0
    if state.is_blind and pool.allows_unserved and uniform(dice) < RELUCTANT_SHARE:
        pool.reluctance = uniform(dice)
    if pool.focus != NONE:
        recall(state, pool.focus, False)
        _recall_near(state, pool.focus)
    elif pool.count and state.unserved_count:
        _recall_near(state, state.unserved[0])
    if pool.missing or pool.count <= FEW:
        required_chance = MOST_REQUIRED / max(1, pool.missing)
        optional_chance = FEW_CHANCE * (pool.count <= FEW)
        for at in range(pool.count - 1, -1, -1):
            customer = pool.parked[at]
            if uniform(dice) < (required_chance if state.skip_cost[customer] == inf else optional_chance):
                recall(state, customer, False)


@kernel
def _recall_near(state: DraftState, spot: int) -> None:
    wanted = state.unserved_count + 1 + below(state.dice, MOST_OPTIONAL)
    chance = 1 - uniform(state.dice) / 2
    for node in state.nearest[spot]:
        if state.pool.index[node] != NONE and uniform(state.dice) < chance:
            recall(state, node, False)
            if state.unserved_count == wanted:
                return


@kernel
def keep_pool(state: DraftState) -> None:
    """Make the parked customers those whom the current draft leaves out."""
    pool = state.pool
    has_changed = False
    for customer in pool.moved[: pool.moved_count]:
        is_parked = pool.index[customer] != NONE
        has_changed |= is_parked != pool.is_left_out[customer]
        pool.is_left_out[customer] = is_parked
    if has_changed:  # add up afresh, so that rounding does not mount
        pool.kept_skipped = 0.0
        for customer in pool.parked[: pool.count]:
            if state.skip_cost[customer] < inf:
                pool.kept_skipped += state.skip_cost[customer]
    _forget_moves(state)


@kernel
def restore_pool(state: DraftState) -> None:
    """Park exactly those whom the current draft leaves out."""
    pool = state.pool
    for customer in pool.moved[: pool.moved_count]:
        is_parked = pool.index[customer] != NONE
        if pool.is_left_out[customer]:
            state.tour_of[customer] = NONE
            if not is_parked:
                park(state, customer)
        elif is_parked:
            unpark(state, customer)
    _forget_moves(state)


@kernel(forceinline=True)
def _forget_moves(state: DraftState) -> None:
    pool = state.pool
    for customer in pool.moved[: pool.moved_count]:
        pool.has_moved[customer] = pool.is_urged[customer] = False
    pool.moved_count = 0
    pool.skipped = pool.kept_skipped
