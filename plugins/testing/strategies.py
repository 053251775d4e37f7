"""The strategies for problems, feasible plans and drafts."""

import math
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np
from hypothesis import assume, note
from hypothesis import strategies as st

from voltwing.checking.checker import replay
from voltwing.files.documents import to_json
from voltwing.files.problems import problem_to_dict
from voltwing.model.plan import Plan
from voltwing.model.problem import Problem

from .days import with_a_day, with_a_load
from .unconstrained import AMPLE_KWH, Shape, draw_features, draw_unconstrained
from .witness import Case, draw_plan, spoil, tighten, with_truck

if TYPE_CHECKING:
    from voltwing.search.draft import Draft

SEEDS = st.integers(0, 999)


def feasible_plans(**options: Any) -> st.SearchStrategy[tuple[Problem, Plan]]:
    """Draw problems, each with a feasible, not a good, plan.

    Parameters
    ----------
    **options
        Those of `problems`.

    Returns
    -------
    SearchStrategy
        Of (problem, plan); the plan has its objective.
    """
    uncertainty = options.pop("uncertainty", None)
    cases = _cases(Shape(**options))
    if uncertainty is None:
        return cases
    scatters = uncertainty if isinstance(uncertainty, st.SearchStrategy) else st.just(uncertainty)
    return st.builds(lambda case, drawn: (attrs.evolve(case[0], uncertainty=drawn), case[1]), cases, scatters)


def problems(*, feasible: bool = True, **options: Any) -> st.SearchStrategy[Problem]:
    """Draw small problems that mix the features of the papers' model, and any others that are asked for.

    Parameters
    ----------
    feasible
        If false, some have no plan.
    **options
        `customers`, `stations` and `trucks` are a number, or the least and the most. Each station gets one of
        `chargers`, and each problem all of `constraints`, given as names, classes, instances or strategies; `mix=False`
        adds no others. With `variant`, the vehicles, charger and constraints are the variant's, though limits may be
        tighter. `features` names those of `FEATURES` that may be used beside `BASIC_FEATURES`. Each problem has the
        `objective`, if one is given. Customers get values for `node_fields`, and for those that plugins declare.
        `uncertainty` is an `Uncertainty`, or a strategy that draws one.

    Returns
    -------
    SearchStrategy
        Of `Problem`.
    """
    known = feasible_plans(**options).map(lambda case: case[0])
    return known if feasible else st.composite(lambda draw: spoil(draw, draw(known)))()


def drafts(*, complete: bool = True, **options: Any) -> st.SearchStrategy["Draft"]:
    """Draw drafts.

    Parameters
    ----------
    complete
        True for drafts as a destroy operator gets them, False as a repair operator does. Beyond
        `BASIC_FEATURES`, a complete draft may still leave out those who fit nowhere or do not pay.
    **options
        Those of `problems`.

    Returns
    -------
    SearchStrategy
        Of `Draft`.
    """
    return _drafts(feasible_plans(**options), complete)


@st.composite
def _cases(draw: st.DrawFn, shape: Shape) -> Case:
    shape = draw_features(draw, shape)
    usual = draw_unconstrained(draw, shape)
    battery_kwh = AMPLE_KWH if usual.truck.battery_kwh < math.inf else math.inf
    problem = with_truck(usual, battery_kwh=battery_kwh, initial_kwh=math.inf, capacity_kg=math.inf)
    plan = draw_plan(draw, problem)
    if not shape.constraints and not shape.variant:  # a constraint that was only mixed in yields to the plan
        problem = _without_broken_constraints(problem, plan)
    assume(replay(problem, plan).feasible)
    problem, plan = with_a_load(draw, problem, plan, shape.features)
    problem, plan = tighten(draw, problem, plan, usual.truck.battery_kwh)
    problem, plan = with_a_day(draw, problem, plan, shape.features)
    return problem, attrs.evolve(plan, objective=replay(problem, plan).objective)


def _without_broken_constraints(problem: Problem, plan: Plan) -> Problem:
    for constraint in problem.constraints:
        if not (faults := len(replay(problem, plan).violations)):
            break
        freer = attrs.evolve(problem, constraints=[other for other in problem.constraints if other is not constraint])
        problem = freer if len(replay(freer, plan).violations) < faults else problem
    return problem


@st.composite
def _drafts(draw: st.DrawFn, cases: st.SearchStrategy[Case], complete: bool) -> "Draft":
    problem, plan = draw(cases)
    draft = settled_draft(problem, plan, np.random.default_rng(draw(SEEDS)))
    if not complete:
        draft.remove(draw(subsets(problem)))
    note(f"{as_json(problem)}Orders: {[order.tolist() for order in draft.orders]}")
    return draft


def subsets(problem: Problem) -> st.SearchStrategy[list[int]]:
    """Some of a problem's customers; at least one, if it has any."""
    customers = problem.customers.tolist()
    return st.lists(st.sampled_from(customers), min_size=1, unique=True) if customers else st.just([])


def settled_draft(problem: Problem, plan: Plan, rng: np.random.Generator) -> "Draft":
    from voltwing.search.draft import Draft  # numba loads only for tests that need it

    draft = Draft(problem, rng)
    draft.adopt(plan)
    draft.settle()
    return draft


def as_json(problem: Problem) -> str:
    return to_json(problem_to_dict(problem))
