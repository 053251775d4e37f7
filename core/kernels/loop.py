"""The compiled loop: move, destroy, repair, judge.

It works through a batch of iterations whose operators have been drawn beforehand, and calls those that are compiled by
their addresses. For anything that only Python can do, it halts, and is then called again to go on from there.
"""

from math import inf, isnan

import numpy as np

from ..compiling import Struct, call_at, kernel
from ..model.tables import NONE, Floats, Ints
from .evaluating import after_ruin, begin_iteration
from .judging import appraise, commit, is_whole, rollback, value_with_pool
from .pool import age_pool, recall_some
from .state import INFEASIBLE, DraftState
from .ties import has_ties, take_partners_along

MOVE, DESTROY, REPAIR, APPRAISE, DECIDE = range(5)
"""The steps of an iteration. The first three are also the kinds of operator."""
FINISHED, PYTHON_OPERATOR, FAILED_OPERATOR, PYTHON_VERDICT, RECORD = range(5)
"""Why the loop halts."""
REJECTED, ACCEPTED, IMPROVED, BEST = range(4)
"""As in `Outcome`."""
MOST_ITERATIONS = 2048
"""In one batch. Drawing a batch takes as long as some dozen of the quickest iterations."""
LEAST_GAIN = 1e-10
"""A candidate that gains less than this share of what its tours cost has only been rounded otherwise."""


class Batch(Struct):
    """Some iterations, and how far the loop has come with them."""

    choices: Ints
    """[kind, iteration]: the number of the operator, or NONE."""
    counts: Ints
    margins: Floats
    """By iteration: how many customers to remove, and how much worse than the current draft a candidate may be."""
    phase: float
    has_optional: bool

    addresses: Ints
    """[kind, operator]; 0 for one that Python must call."""
    tally: Ints
    """[kind, operator, outcome]: how often each came about."""
    has_removed: Ints
    has_left_unserved: Ints
    """By operator, whether a destroy has ever removed someone, and a repair has ever left someone to place."""

    at: int
    stop: int
    step: int
    threshold: float
    outcome: int
    """That of the last iteration."""
    asks_python: bool
    asks_of_all: bool
    """Whether Python must see each candidate that would be kept, and whether it must see every one."""
    record_objective: float
    record_missing: int
    """The best of the whole run."""

    def __init__(self, most_operators: int, has_optional: bool) -> None:
        super().__init__(
            choices=np.full((3, MOST_ITERATIONS), NONE),
            counts=np.zeros(MOST_ITERATIONS, np.int64),
            margins=np.zeros(MOST_ITERATIONS),
            has_optional=has_optional,
            addresses=np.zeros((3, most_operators), np.int64),
            tally=np.zeros((3, most_operators, BEST + 1), np.int64),
            has_removed=np.zeros(most_operators, np.int64),
            has_left_unserved=np.zeros(most_operators, np.int64),
        )


@kernel
def iterate(state: DraftState, batch: Batch) -> int:
    """Go on with a batch up to its iteration `stop`, and return why the loop has halted."""
    while batch.at < batch.stop:
        if batch.step == MOVE:
            # The threshold is known first, so that no work is spent on a candidate that is sure to miss it.
            age_pool(state)
            begin_iteration(state, batch.phase)
            state.kept.value = value_with_pool(state, state.kept)
            batch.threshold = state.kept.value + batch.margins[batch.at]
            halt = _apply(state, batch)
            if halt:
                return halt

        if batch.step == DESTROY:
            batch.counts[batch.at] = min(batch.counts[batch.at], state.served_count)
            if not batch.counts[batch.at]:
                batch.choices[DESTROY, batch.at] = NONE
            halt = _apply(state, batch)
            if halt:
                return halt

        if batch.step == REPAIR:
            if has_ties(state):
                take_partners_along(state)
            after_ruin(state)
            recall_some(state, batch.has_optional)
            halt = _apply(state, batch)
            if halt:
                return halt

        if batch.step == APPRAISE:
            batch.step = DECIDE
            if state.unserved_count and batch.choices[REPAIR, batch.at] != NONE:
                batch.has_left_unserved[batch.choices[REPAIR, batch.at]] = True
            appraise(state, max(batch.threshold, INFEASIBLE) if batch.asks_of_all else batch.threshold)
            if batch.asks_python and (batch.asks_of_all or is_accepted(state, batch.threshold)):
                return PYTHON_VERDICT

        _decide(state, batch)
        if batch.outcome == BEST:
            return RECORD
    return FINISHED


@kernel
def _apply(state: DraftState, batch: Batch) -> int:
    """Call the operator of the batch's step, and go on to the next step. Return a reason to halt, or 0."""
    kind = batch.step
    batch.step += 1
    operator = batch.choices[kind, batch.at]
    if operator == NONE:
        return 0
    address = batch.addresses[kind, operator]
    if not address:
        return PYTHON_OPERATOR
    if kind == DESTROY:
        served = state.served_count
        returned = call_at(address, (state, batch.counts[batch.at]))
        batch.has_removed[operator] |= state.served_count < served
    else:
        if kind == REPAIR and not batch.asks_of_all:
            state.give_up_at = batch.threshold
        returned = call_at(address, (state,))
        state.give_up_at = inf
    return FAILED_OPERATOR if isnan(returned) or not is_whole(state) else 0


@kernel(forceinline=True)
def is_accepted(state: DraftState, threshold: float) -> bool:
    """The best plan so far is always accepted, although a smoothed value may think little of it."""
    return state.trial.value <= threshold or state.trial.is_best


@kernel
def _decide(state: DraftState, batch: Batch) -> None:
    """Keep or undo the candidate, and credit its operators with the outcome."""
    trial = state.trial
    least_gain = LEAST_GAIN * abs(trial.cost + trial.fine)
    if not is_accepted(state, batch.threshold):
        batch.outcome = REJECTED
        rollback(state)
    else:
        batch.outcome = IMPROVED if trial.value < state.kept.value - least_gain else ACCEPTED
        commit(state)
        is_first = batch.record_objective == inf
        rank = trial.missing, trial.objective + least_gain
        if trial.is_best and (is_first or rank < (batch.record_missing, batch.record_objective)):
            batch.outcome = BEST
    for kind in range(3):
        if batch.choices[kind, batch.at] != NONE:
            batch.tally[kind, batch.choices[kind, batch.at], batch.outcome] += 1
    batch.at += 1
    batch.step = MOVE
