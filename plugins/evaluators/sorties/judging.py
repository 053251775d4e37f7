"""The evaluator's part in an iteration: getting tours ready for their repair, judging them, and keeping them."""

from math import inf, nan

from voltwing.compiling import copy_records
from voltwing.kernels import Worth, evaluating, implements, remove_stretch, uniform
from voltwing.kernels.editing import fit_the_fleet
from voltwing.kernels.judging import beats_the_best
from voltwing.kernels.state import INFEASIBLE

from ...rules.compiled import compiled, inline
from .leanings import draw_leanings, ration_sorties
from .listing import fresh
from .mending import mend_tours
from .refitting import refit
from .state import THOROUGH_UP_TO, SortiesState, customer_cost
from .stations import revise_stations
from .value import add_up

FIRST_FINE = 0.06
LAST_FINE = 10.0
"""In a relaxed cooling, a minute late costs from the first to the last so many times a minute driven."""
PRESSURE = 1.001
MOST_PRESSURE = 1e4
"""In the second half of a cooling, each iteration that ends with a fine raises it by the first, up to the second."""
NEARLY = 1.0
"""A candidate that misses the threshold by less than so many customers' cost gets its stations and trucks revised."""


@implements(evaluating.begin_iteration, SortiesState)
@compiled
def _begin_iteration(state: SortiesState, phase: float) -> None:
    draw_leanings(state)
    fines = state.fines
    if not fines.is_relaxed:
        return
    if state.kept.fine and phase > 0.5:
        fines.pressure = min(MOST_PRESSURE, fines.pressure * PRESSURE)
    else:
        fines.pressure = max(1.0, fines.pressure / PRESSURE**2)
    rate = state.tour_weight * fines.pressure * FIRST_FINE * (LAST_FINE / FIRST_FINE) ** phase
    if state.kept.fine < INFEASIBLE:
        state.kept.fine *= rate / fines.rate
    fines.rate = rate


@implements(evaluating.after_ruin, SortiesState)
@compiled
def _after_ruin(state: SortiesState) -> None:
    """A ruined tour may do with fewer stations or a smaller truck. Half the time it keeps them for its repair."""
    fit_the_fleet(state)
    mend_tours(state)
    drops_stations = _toss(state)
    refits = _toss(state)
    for tour in state.touched[: state.touched_count]:
        if drops_stations:
            revise_stations(state, tour, False)
        if refits:
            refit(state, tour)
    ration_sorties(state)


@inline
def _toss(state: SortiesState) -> bool:
    return uniform(state.dice) < 0.5


@implements(evaluating.least_cost, SortiesState)
@compiled
def _least_cost(state: SortiesState) -> float:
    """Further customers only add to the tours, but a revision of stations and trucks may still gain a little."""
    if state.sharpness or state.is_blind or len(state.tables.customers) <= THOROUGH_UP_TO:
        return -inf
    worth = add_up(state)
    return worth.cost + worth.guidance + worth.fine - NEARLY * customer_cost(state)


@implements(evaluating.appraise_tours, SortiesState)
@compiled
def _appraise(state: SortiesState, allowance: float) -> Worth:
    is_changed = allowance == inf
    for tour in state.touched[: state.touched_count]:
        if not fresh(state, tour).is_driven:
            remove_stretch(state, tour, 1, state.length[tour], False)
        is_changed = is_changed or _differs(state, tour)
    if not is_changed:
        return Worth(nan, inf, 0.0, 0.0, 0.0)

    worth = add_up(state)
    has_choices = len(state.waypoints) > 0 or len(state.fleet.counts) > 1
    is_near = worth.cost + worth.guidance + worth.fine <= allowance + NEARLY * customer_cost(state)
    # A revision goes by the prices, so where those may be wrong it is often left out.
    is_spared = state.is_blind and allowance < inf and _toss(state)
    if not (has_choices and is_near) or is_spared or beats_the_best(state, worth.weighted):
        return worth
    may_replace = allowance < inf and _toss(state)
    for tour in state.touched[: state.touched_count]:
        if _differs(state, tour):
            revise_stations(state, tour, may_replace)
            refit(state, tour)
    return add_up(state)


@compiled
def _differs(state: SortiesState, tour: int) -> bool:
    summary = fresh(state, tour)
    kept = state.kept_summaries[tour]
    if not (summary.is_driven or kept.is_driven):
        return False
    if summary.count != kept.count or summary.kind != kept.kind or summary.cost != kept.cost:
        return True
    tasks = state.tasks[tour]
    kept_tasks = state.kept_tasks[tour]
    at = 0
    while at < summary.count and tasks[at].node == kept_tasks[at].node and tasks[at].verb == kept_tasks[at].verb:
        at += 1
    return at < summary.count


@implements(evaluating.keep_tour, SortiesState)
@compiled
def _keep_tour(state: SortiesState, tour: int) -> None:
    summary = fresh(state, tour)
    for place in range(state.length[tour]):
        state.slots[tour, place].is_forced = False
    state.kept_summaries[tour] = summary
    copy_records(state.tasks[tour], 0, state.kept_tasks[tour], 0, summary.count)
    copy_records(state.amounts[tour], 0, state.kept_amounts[tour], 0, state.amounts.shape[1])


@implements(evaluating.restore_tour, SortiesState)
@compiled
def _restore_tour(state: SortiesState, tour: int) -> None:
    state.summaries[tour] = state.kept_summaries[tour]
    copy_records(state.kept_tasks[tour], 0, state.tasks[tour], 0, state.summaries[tour].count)
    copy_records(state.kept_amounts[tour], 0, state.amounts[tour], 0, state.amounts.shape[1])
    state.edition += 1


@implements(evaluating.remember_best, SortiesState)
@compiled
def _remember_best(state: SortiesState) -> None:
    for tour in range(state.fleet.reach):
        state.best_summaries[tour] = state.kept_summaries[tour]
        copy_records(state.kept_tasks[tour], 0, state.best_tasks[tour], 0, state.kept_summaries[tour].count)
