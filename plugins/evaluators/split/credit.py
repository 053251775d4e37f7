"""When the decoder runs, and how hard it tries.

It is paid from a credit that each iteration adds to. So it runs on almost every candidate of a small problem, and takes
a bounded share of the time on a large one. The credit counts its steps and not seconds, so that runs repeat.
"""

from math import inf

from voltwing.kernels.state import INFEASIBLE

from ...rules.compiled import compiled, inline
from .decoding.state import EXACT, QUICK, WIDE
from .state import SHORT_TOUR, SplitState

CREDIT_PER_ITERATION = 150.0
TINY = 12
TINY_FACTOR = 4
"""With so few customers, an iteration earns so many times the credit."""
MOST_CREDIT = 400 * CREDIT_PER_ITERATION
MOST_DEBT = 1000 * CREDIT_PER_ITERATION
"""The decoding that begins a stretch of search is no candidate's fault, and must not silence the decoder."""
ALWAYS = -inf
URGENT = 0.0
ROUTINE = 0.4 * MOST_CREDIT
IDLE = 0.8 * MOST_CREDIT
"""The credit needed to decode a candidate that is vital, fails its walk, passes it, or looks bad."""
URGENT_PRICE = 0.4
"""What the decoder's work costs a small problem whose battery has used up most of the credit."""


@inline
def earn(state: SplitState) -> None:
    factor = TINY_FACTOR if len(state.tables.customers) <= TINY else 1
    state.credit = min(MOST_CREDIT, state.credit + factor * CREDIT_PER_ITERATION)


@inline
def pay(state: SplitState, work: int, begins_a_stretch: bool) -> None:
    is_urgent = state.credit <= ROUTINE / 2 and _is_small_with_swaps(state)
    state.credit -= work * (URGENT_PRICE if is_urgent else 1.0)
    if begins_a_stretch:
        state.credit = max(state.credit, -MOST_DEBT)


@inline
def credit_needed(threshold: float, passes: bool, is_promising: bool) -> float:
    """The less that hangs on decoding a tour, the more credit must be to spare."""
    begins_a_stretch = threshold == inf
    if begins_a_stretch or (threshold >= INFEASIBLE and not passes):
        return ALWAYS
    if passes:
        return ROUTINE
    return URGENT if is_promising else IDLE


@inline
def _is_small_with_swaps(state: SplitState) -> bool:
    """Or with other charging in one piece. Its best tours often use the battery to the last percent."""
    return len(state.tables.customers) <= SHORT_TOUR and state.tables.curve_min.shape[1] <= 2


@compiled
def finest_effort(state: SplitState, customers: int) -> int:
    """The smaller a tour, the harder the decoder tries. The sizes are those at which a pass takes about as long."""
    tables = state.tables
    stations = len(tables.stations)
    pieces = max(1, tables.curve_min.shape[1] - 1)
    size = (customers + 1) * (stations + 1) ** 2 * pieces
    if len(tables.customers) <= 10:
        is_small = size <= 10_000
    elif _is_small_with_swaps(state):
        is_small = size <= 4000
    else:
        is_small = customers <= 20 and size <= 1000
    if not is_small:
        return QUICK
    return EXACT if customers <= 7 and stations <= 10 else WIDE
