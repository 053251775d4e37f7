"""The contract of an objective. Its cases are feasible plans of a working day."""

import math
from numbers import Real
from typing import Any

import attrs
from hypothesis import reject
from hypothesis import strategies as st

from voltwing.base.errors import InputError
from voltwing.checking.timing import schedule
from voltwing.files.documents import Document
from voltwing.model.objective import Weights
from voltwing.model.plan import Plan
from voltwing.model.problem import Problem

from ..instances import instances
from ..strategies import feasible_plans
from .common import SHARED, Case, Contract, Faults, differ, drawing_for, features_for


@attrs.define(slots=False, repr=False, eq=False)
class ObjectiveCase(Case):
    """`problem` has another objective, since this one is first asked when a rule runs."""

    plan: Plan

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        self.document["objective"] = self.plugin.name

    def run(self) -> tuple[Problem, Any]:
        try:
            problem = attrs.evolve(self.problem, objective=self.plugin)
        except InputError:  # the way to say that it does not fit the problem
            reject()
        return problem, self.plugin.value(problem, [schedule(problem, tour) for tour in self.plan.tours])

    def essence(self, outcome: tuple[Problem, Any]) -> Any:
        return [vehicle.weights for vehicle in outcome[0].vehicles], repr(outcome[1])

    def facts(self) -> Document:
        return {"plan": f"\n{self.plan}"}


@st.composite
def _cases(draw: st.DrawFn, objective: Any, **options: Any) -> ObjectiveCase:
    instance = draw(instances("objective", objective)) or reject()
    problem, plan = draw(feasible_plans(**drawing_for(instance, options, features=features_for(instance))))
    return ObjectiveCase(instance, problem, attrs.evolve(plan, objective=None))


def value_is_sound(case: ObjectiveCase) -> Faults:
    """The value of every plan, even of one without tours, is a finite number of 0 or more."""
    problem, value = case.outcome
    for plan, found in ("the plan", value), ("a plan without tours", case.plugin.value(problem, [])):
        if not (isinstance(found, Real) and 0 <= float(found) < math.inf):
            yield f"{plan} has the value {found!r}"


def ignores_the_order_of_tours(case: ObjectiveCase) -> Faults:
    """The value does not depend on the order in which the tours are listed, which the search changes freely."""
    problem, value = case.outcome
    turned = case.plugin.value(problem, [schedule(problem, tour) for tour in reversed(case.plan.tours)])
    if differ(value, turned):
        yield f"the plan has the value {value}, but {turned} with its tours listed backwards"


def steers_the_search(case: ObjectiveCase) -> Faults:
    """Some weight is above 0, as the weights alone tell the search where a customer is best inserted."""
    if all(vehicle.weights == Weights() for vehicle in case.outcome[0].vehicles):
        yield "all its weights are 0, here and in every other case"


CONTRACT: Contract = Contract(_cases, (value_is_sound, ignores_the_order_of_tours, *SHARED), (steers_the_search,))
