"""How tours add up to a draft's value."""

from math import inf

from voltwing.kernels import NONE, Worth

from ...rules.compiled import Record, compiled, inline
from ..norm import power, root
from .listing import fresh
from .state import SortiesState

LINEAR_SHARE = 1e-4
"""Even a tour that is far below the dearest should rather be cheap."""
MOST_RATIO = 30.0
"""A tour counts as at most so many times the dearest, which keeps its power in range."""


@inline
def _term(state: SortiesState, cost: float) -> float:
    return power(min(MOST_RATIO, max(0.0, cost * state.norm.unit)), state.sharpness)


@compiled
def _norm_of(state: SortiesState, terms: float) -> float:
    return root(terms, state.sharpness) / state.norm.unit


@compiled
def survey(state: SortiesState) -> None:
    """Bring the norm of a fleet's makespan up to date with the tours."""
    norm = state.norm
    norm.slope = 0.0
    if not state.sharpness:
        return
    dearest = 0.0
    for tour in range(state.fleet.reach):
        dearest = max(dearest, fresh(state, tour).cost)
    if dearest > 0:
        norm.unit = 1 / dearest
        norm.terms = 0.0
        for tour in range(state.fleet.reach):
            norm.terms += _term(state, state.summaries[tour].cost)
        norm.slope = _norm_of(state, norm.terms) / (norm.terms * (1 << state.sharpness))


@inline
def growth(state: SortiesState, cost: float, more: float) -> float:
    """About what the value grows by, as last surveyed, if a tour of this `cost` costs `more`."""
    if state.norm.slope == 0:
        return more
    return (_term(state, cost + more) - _term(state, cost)) * state.norm.slope + LINEAR_SHARE * more


@compiled
def exact_growth(state: SortiesState, cost: float, more: float) -> float:
    """The same without the approximation, which overrates a large change."""
    if state.norm.slope == 0:
        return more
    terms = state.norm.terms - _term(state, cost) + _term(state, cost + more)
    return _norm_of(state, max(0.0, terms)) - _norm_of(state, state.norm.terms)


@inline
def guidance(state: SortiesState, summary: Record) -> float:
    """What a tour adds to the value beside its cost."""
    return state.work_weight * summary.work + state.fines.rate * summary.excess


@compiled
def add_up(state: SortiesState) -> Worth:
    survey(state)
    costs = dearest = fixed = work = excess = 0.0
    is_plan = True
    for tour in range(state.fleet.reach):
        summary = fresh(state, tour)
        costs += summary.cost
        dearest = max(dearest, summary.cost)
        fixed += summary.fixed
        work += summary.work
        excess += summary.excess
        is_plan &= not (summary.excess or summary.faults or summary.stranded != NONE)
    weighted = costs
    if state.worst_tour:
        weighted = dearest
        fixed = 0.0
    if state.norm.slope:
        costs = _norm_of(state, state.norm.terms) + LINEAR_SHARE * costs
    return Worth(costs, weighted if is_plan else inf, fixed, state.work_weight * work, state.fines.rate * excess)
