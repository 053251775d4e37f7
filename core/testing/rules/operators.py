"""The contracts of destroy and repair operators, moves and constructions."""

from collections import Counter
from functools import partial
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from ...checker import replay
from ...files.documents import Document
from ...plan import Plan
from ...problem import Problem
from ..strategies import SEEDS, feasible_plans, settled_draft, subsets
from .common import SHARED, Case, Contract, Faults, differ, frozen

if TYPE_CHECKING:
    from ...draft import Draft


@attrs.define(slots=False, repr=False, eq=False)
class OperatorCase(Case):
    plan: Plan
    seed: int
    removed: list[int]
    count: int | None
    """For a destroy operator."""

    def prepare(self) -> tuple["Draft", np.random.Generator]:
        rng = np.random.default_rng(self.seed)
        return settled_draft(self.problem, self.plan, rng), rng

    def run(self) -> "Draft":
        draft, rng = self.prepare()
        draft.remove(self.removed)
        self.plugin(draft, *([] if self.count is None else [self.count]), rng)
        return draft

    def essence(self, outcome: "Draft") -> list[list[str]]:
        return [[self.problem.nodes[node].id for node in order] for order in outcome.orders]

    def inputs(self) -> Document:
        tables = self.problem.tables
        return super().inputs() | frozen(
            "problem.tables", {n: getattr(tables, n) for n in type(tables).__annotations__}
        )

    def facts(self) -> Document:
        removed = [self.problem.nodes[node].id for node in self.removed]
        return {"orders": self.essence(self.prepare()[0]), "unserved": removed, "count": self.count, "seed": self.seed}


@st.composite
def _cases(draw: st.DrawFn, operator: Any, *, kind: str, **options: Any) -> OperatorCase:
    problem, plan = draw(feasible_plans(**options))
    assume(not hasattr(operator, "suits") or operator.suits(problem))
    removed = draw(subsets(problem)) if kind == "repair" else []
    count = draw(st.integers(1, max(1, len(problem.customers)))) if kind == "destroy" else None
    if kind == "construction":
        plan, removed = Plan(()), problem.customers.tolist()
    return OperatorCase(operator, problem, plan, draw(SEEDS), removed, count)


def conserves_customers(case: OperatorCase) -> Faults:
    """Each customer is in exactly one order, or else listed once as unserved."""
    draft, problem = case.outcome, case.problem
    listed = Counter(np.concatenate([*draft.orders, draft.unserved]).tolist())
    for customer in (customer for customer in problem.customers if listed[customer] != 1):
        yield f"{problem.nodes[customer].id} is listed {listed[customer]} times"
    if listed[problem.depot]:
        yield "the depot is inside an order"


def serves_everyone(case: OperatorCase) -> Faults:
    """Only a destroy operator leaves customers unserved. To check a move as a move, give kind="move"."""
    if len(left := case.outcome.unserved):
        yield f"it left out {_ids(case.problem, left)}"


def removes_someone(case: OperatorCase) -> Faults:
    """A destroy operator takes customers out of the draft that it is given; what it returns is ignored."""
    if not len(case.outcome.unserved):
        yield "it removed nobody, here or in any other case"


def can_be_undone(case: OperatorCase) -> Faults:
    """An operator leaves the verdict to the search: it calls neither `settle` nor `plan` on its draft."""
    from ...kernels.drafting.judging import rollback

    before, draft = case.essence(case.prepare()[0]), case.run()
    rollback(draft.state)
    if (after := case.essence(draft)) != before:
        yield f"undoing it gave {after}, not {before}"


def costs_equal_the_replay(case: OperatorCase) -> Faults:
    """The draft's objective afterwards is that of its plan when replayed: change `draft.state` only through kernels."""
    from ...draft import plan_of

    draft = case.run()
    if (objective := draft.settle()) == np.inf:
        return
    plan = plan_of(case.problem, draft.state.kept, draft.state.kept_steps)
    replayed = replay(case.problem, plan)
    unchecked = {str(fault) for c in case.problem.constraints for fault in c.check(case.problem, plan)}
    for violation in replayed.violations if not unchecked else ():
        yield f"the draft calls its plan feasible, but {violation}"
    if differ(objective, replayed.objective):
        yield f"the draft says {objective} min, and the replay {replayed.objective}"


def _ids(problem: Problem, nodes: Any) -> str:
    return ", ".join(problem.nodes[node].id for node in nodes)


_RULES = (conserves_customers, can_be_undone, costs_equal_the_replay, *SHARED)
CONTRACTS = {
    "destroy": Contract(partial(_cases, kind="destroy"), _RULES, (removes_someone,)),
    **{
        kind: Contract(partial(_cases, kind=kind), (serves_everyone, *_RULES))
        for kind in ("repair", "move", "construction")
    },
}
