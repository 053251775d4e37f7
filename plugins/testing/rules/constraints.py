"""The contract of a constraint. Its cases are plans that were feasible until it was added."""

from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np
from hypothesis import reject
from hypothesis import strategies as st

from voltwing.base.errors import InputError
from voltwing.checking.checker import Replay, constraint_violations, replay
from voltwing.files.documents import Document
from voltwing.files.structuring import unstructure
from voltwing.model.along import BoundRule
from voltwing.model.plan import Plan
from voltwing.model.problem import Problem

from ..instances import instances
from ..strategies import feasible_plans, settled_draft
from ..witness import draw_plan
from .common import SHARED, Case, Contract, Faults, differ, drawing_for, frozen, misjudgements, survives_a_file


@attrs.define(slots=False, repr=False, eq=False)
class ConstraintCase(Case):
    """`problem` lacks the constraint, which is first asked when a rule runs."""

    plan: Plan

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        self.document["constraints"][self.plugin.name] = unstructure(self.plugin)

    def run(self) -> tuple[Problem, Replay]:
        try:
            constrained = attrs.evolve(self.problem, constraints=[*self.problem.constraints, self.plugin])
        except InputError:  # the way to say that the fields do not fit the problem
            reject()
        return constrained, replay(constrained, self.plan)

    def essence(self, outcome: tuple[Problem, Replay]) -> Any:
        rules = {name: np.asarray(value).tolist() for name, value in _numbers(outcome[0].rules, "rules")}
        return repr(rules), outcome[1].violations, outcome[1].objective

    def inputs(self) -> Document:
        return super().inputs() | frozen("itself", unstructure(self.plugin)) | {"the plan": repr(self.plan)}

    def facts(self) -> Document:
        return {"plan": f"\n{self.plan}"}


def _numbers(value: Any, name: str) -> Iterator[tuple[str, Any]]:
    """Each number or array within the rules, with its name; those of a drone's battery and of resources too."""
    if isinstance(value, BoundRule):  # its numbers are its own, and may have any sign
        return
    if attrs.has(type(value)):
        for field, part in attrs.asdict(value, recurse=False).items():
            yield from _numbers(part, f"{name}.{field}")
    elif isinstance(value, list | tuple):
        for number, part in enumerate(value):
            yield from _numbers(part, f"{name}[{number}]")
    elif not isinstance(value, str | None):
        yield name, value


@st.composite
def _cases(draw: st.DrawFn, constraint: Any, **options: Any) -> ConstraintCase:
    problem, plan = draw(feasible_plans(**drawing_for(constraint, options)))
    instance = draw(instances("constraint", constraint, [problem.nodes[n].id for n in problem.customers])) or reject()
    problem = attrs.evolve(problem, constraints=[other for other in problem.constraints if other.name != instance.name])
    if draw(st.booleans()):  # a constraint may also allow what was forbidden
        plan = draw_plan(draw, problem, lawful=False)
    return ConstraintCase(instance, problem, plan)


def shapes_sound_rules(case: ConstraintCase) -> Faults:
    """The rules hold no negative number or NaN, and fly only to customers."""
    problem = case.outcome[0]
    for name, value in _numbers(problem.rules, "rules"):
        if not np.all(value >= 0):
            yield f"{name} became {np.asarray(value).tolist()}"
    for node, flyable in zip(problem.nodes, problem.rules.flyable, strict=True):
        if flyable and node.kind != "customer":
            yield f"it makes the {node.kind} {node.id} flyable"


def rules_agree_with_the_check(case: ConstraintCase) -> Faults:
    """A constraint that has a `check` is defined by it, so its `shape` forbids no plan that the check accepts."""
    problem, replayed = case.outcome
    if case.plugin.checks_plans and replay(case.problem, case.plan).feasible:
        accepted = not list(case.plugin.check(problem, case.plan))
        yield from (f"the check accepts the plan, but {violation}" for violation in replayed.violations if accepted)


def kernels_agree_with_the_replay(case: ConstraintCase) -> Faults:
    """Compiled code keeps to the rules and their resources as the replay does, and gives tours the same value."""
    problem, replayed = case.outcome
    if problem.is_basic:
        yield from _walk_faults(problem, case.plan, replayed)
    else:
        yield from misjudgements(settled_draft(problem, case.plan, np.random.default_rng(0)))


def _walk_faults(problem: Problem, plan: Plan, replayed: Replay) -> Faults:
    from voltwing.kernels import to_steps, walk  # imports numba

    checked = constraint_violations(problem, plan)
    for number, (tour, timed) in enumerate(zip(plan.tours, replayed.schedules, strict=True)):
        steps = to_steps(problem, tour)
        duration, shortfall = walk(problem.tables, steps, len(steps), False)
        faults = [str(found) for found in replayed.violations if found.tour == number and found not in checked]
        if bool(shortfall) != bool(faults):
            yield f"tour {number + 1} has the shortfall {shortfall:g} in kernels, and in the replay the faults {faults}"
        elif not faults and differ(duration, timed.duration_min):
            yield f"tour {number + 1} takes {duration:g} min in kernels and {timed.duration_min:g} min in the replay"


CONTRACT: Contract = Contract(
    _cases, (shapes_sound_rules, rules_agree_with_the_check, kernels_agree_with_the_replay, survives_a_file, *SHARED)
)
