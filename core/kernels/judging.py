"""Completing a candidate and judging it; then keeping or undoing it."""

from math import inf, isnan, nan

from ..compiling import copy_records, kernel
from .dice import uniform
from .editing import count_truck, fit_the_fleet, index_tour
from .evaluating import Worth, appraise_tours, keep_tour, least_cost, mend, place_customer, remember_best, restore_tour
from .pool import keep_pool, park, price_of_pool, restore_pool
from .state import DraftState, Verdict
from .ties import drop_broken_groups, free_strays, has_ties, put_supplier_last, worth_of

ROUNDING = 1e-12
"""A candidate must gain more than this share of what its tours cost to be the best so far."""


@kernel
def insert_unserved(state: DraftState, blink: float) -> None:
    """Insert each unserved customer where that is cheapest, the last first; one who fits nowhere is left out.

    Parameters
    ----------
    state
        The draft's state.
    blink
        The share of places that are overlooked at random.
    """
    while True:
        if has_ties(state):
            free_strays(state)
        fit_the_fleet(state)
        mend(state)
        _place_all(state, blink)
        if state.is_lost or not (has_ties(state) and drop_broken_groups(state)):
            return


@kernel
def _place_all(state: DraftState, blink: float) -> None:
    pool = state.pool
    room = inf  # for what the insertions and the pool may cost, before the candidate is lost
    if state.give_up_at < inf:
        room = state.give_up_at - least_cost(state)
    while state.unserved_count:
        if len(state.ties.partners):
            put_supplier_last(state)
        state.unserved_count -= 1
        customer = state.unserved[state.unserved_count]
        state.is_lost |= room < price_of_pool(state)
        is_passed_over = pool.reluctance > 0 and uniform(state.dice) < pool.reluctance
        cost = inf
        if not (state.is_lost or is_passed_over):
            worth = worth_of(state, customer)
            cost = place_customer(state, customer, blink, min(worth, room - price_of_pool(state)))
            # One who must be served, and could have a truck of its own, has only been too dear.
            state.is_lost |= cost == worth == inf and room < inf and _could_go_alone(state, customer)
        if cost < inf:
            room -= cost
        else:
            park(state, customer)
    state.is_lost |= room < price_of_pool(state)


@kernel(forceinline=True)
def _could_go_alone(state: DraftState, customer: int) -> bool:
    return state.fleet.busy < state.fleet.most_tours and not state.pool.is_left_out[customer]


@kernel(forceinline=True)
def is_whole(state: DraftState) -> bool:
    """Whether the customers add up. An operator that writes to the state by itself can lose or double one."""
    return state.served_count + state.unserved_count + state.pool.count == len(state.tables.customers)


@kernel
def appraise(state: DraftState, threshold: float) -> None:
    """Complete the candidate and fill in `state.trial`.

    Its value may be infinite if it is neither within the threshold nor the best so far, and is NaN if it is the
    current draft.
    """
    state.swept += 1
    worth = Worth(inf, inf, 0.0, 0.0, 0.0)
    if not state.is_lost:
        insert_unserved(state, 0.0)
        worth = appraise_tours(state, threshold - price_of_pool(state))
    _take_over(state.trial, worth)
    conclude(state)


@kernel
def conclude(state: DraftState) -> None:
    """Work out the rest of the candidate's verdict from the worth of its tours."""
    trial = state.trial
    trial.value = nan if isnan(trial.cost) else value_with_pool(state, trial)
    trial.missing = state.pool.missing
    trial.objective = trial.weighted + state.pool.skipped if _may_be_left_out(state) else inf
    trial.is_best = beats_the_best(state, trial.weighted)


@kernel(forceinline=True)
def value_with_pool(state: DraftState, verdict: Verdict) -> float:
    return verdict.cost + verdict.guidance + verdict.fine + price_of_pool(state)


@kernel(forceinline=True)
def _may_be_left_out(state: DraftState) -> bool:
    pool = state.pool
    return pool.missing == 0 or (pool.allows_unserved and pool.missing_loads == 0)


@kernel
def beats_the_best(state: DraftState, weighted: float) -> bool:
    """Whether tours of this objective, with the pool as it stands, are the best plan so far."""
    if not (weighted < inf and _may_be_left_out(state)):
        return False
    if state.best_objective == inf or state.pool.missing < state.best_missing:
        return True
    is_cheaper = weighted * (1 + ROUNDING) + state.pool.skipped < state.best_objective
    return is_cheaper and state.pool.missing == state.best_missing


@kernel(forceinline=True)
def _take_over(verdict: Verdict, worth: Worth) -> None:
    verdict.cost = worth.cost
    verdict.weighted = worth.weighted
    verdict.fixed = worth.fixed
    verdict.guidance = worth.guidance
    verdict.fine = worth.fine


@kernel
def commit(state: DraftState) -> None:
    """Make the appraised candidate the current draft, and the best if it is."""
    kept = state.kept_orders
    for tour in state.touched[: state.touched_count]:
        keep_tour(state, tour)
        copy_records(state.slots[tour], 0, kept.slots[tour], 0, state.length[tour])
        kept.length[tour] = state.length[tour]
        kept.load[tour] = state.load[tour]
        kept.kind[tour] = state.fleet.kind[tour]
        state.is_touched[tour] = False
    state.touched_count = state.seam_count = 0
    keep_pool(state)

    trial = state.trial
    conclude(state)  # with the skip costs added up afresh
    _take_over(state.kept, Worth(trial.cost, trial.weighted, trial.fixed, trial.guidance, trial.fine))
    state.kept.value = trial.value
    state.objective = trial.objective
    if state.served_count and trial.fixed < trial.cost < inf:
        state.unit_cost = (trial.cost - trial.fixed) / state.served_count
    if trial.is_best:
        state.best_objective = trial.objective
        state.best_missing = trial.missing
        remember_best(state)


@kernel
def rollback(state: DraftState) -> None:
    """Return to the current draft."""
    kept = state.kept_orders
    for tour in state.touched[: state.touched_count]:
        count_truck(state, tour, -1)
        state.length[tour] = kept.length[tour]
        state.load[tour] = kept.load[tour]
        state.fleet.kind[tour] = kept.kind[tour]
        count_truck(state, tour, 1)
        copy_records(kept.slots[tour], 0, state.slots[tour], 0, state.length[tour])
        index_tour(state, tour, 0, state.length[tour])
        restore_tour(state, tour)
        state.is_touched[tour] = False
    state.touched_count = state.seam_count = state.unserved_count = 0
    state.is_lost = False
    restore_pool(state)
    state.served_count = len(state.tables.customers) - state.pool.count
