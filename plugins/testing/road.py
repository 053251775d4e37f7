"""Adds the built-in rules along a tour to a problem and its plan."""

from typing import Any

import attrs
from hypothesis import strategies as st

from voltwing.model.plan import Plan
from voltwing.model.problem import Problem
from voltwing.registry import plugins

from .instances import slowdowns
from .unconstrained import pick
from .witness import Case


def load_energy(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    """A usual load adds from a tenth of what the empty truck uses to as much again."""
    rate = pick(draw, None, 0.01, 0.001)
    return (_with_rule(problem, "load_energy", rate) if rate else problem), plan


def traffic(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    """The speed changes while the tours are under way."""
    if pick(draw, False, False, True):
        return problem, plan
    return _with_rule(problem, "traffic", draw(slowdowns(problem.truck.start_min))), plan


def _with_rule(problem: Problem, name: str, setting: Any) -> Problem:
    if any(constraint.name == name for constraint in problem.constraints):
        return problem
    return attrs.evolve(problem, constraints=[*problem.constraints, plugins().get("constraint", name)(setting)])
