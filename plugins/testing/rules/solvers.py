"""The contract of a solver."""

import math
from collections.abc import Iterator
from itertools import permutations
from typing import Any

import attrs
from hypothesis import assume
from hypothesis import strategies as st

from voltwing.checking.checker import replay
from voltwing.files.documents import Document
from voltwing.model.plan import Plan
from voltwing.model.problem import Problem
from voltwing.search.records import Limits
from voltwing.search.run import Run
from voltwing.solving.solve import objections_of, refutes

from ..strategies import SEEDS, feasible_plans
from .common import SHARED, Case, Contract, Faults, differ, drawing_for, features_for

ITERATIONS = 20
_PATIENCE = 100_000
"""So many calls of `done` or `tick` show that a solver would never end, without a clock."""


class _Endless(BaseException):
    """Not an Exception, which the solver might catch."""


class _WatchedRun(Run):
    calls = 0
    endless = False

    def _count(self) -> None:
        self.calls += 1
        if self.calls > _PATIENCE:
            raise _Endless

    @property
    def done(self) -> bool:
        self._count()
        return super().done

    def tick(self, iterations: int = 1) -> None:
        self._count()
        super().tick(iterations)


@attrs.define(slots=False, repr=False, eq=False)
class SolverCase(Case):
    plan: Plan
    seed: int

    def run(self) -> _WatchedRun:
        run = _WatchedRun(self.problem, Limits(iterations=ITERATIONS), seed=self.seed)
        try:
            self.plugin.solve(run)
        except _Endless:
            run.endless = True
        return run

    def essence(self, outcome: Run) -> str:
        return str(outcome.plan)

    def facts(self) -> Document:
        return {"iterations": ITERATIONS, "seed": self.seed}


@st.composite
def _cases(draw: st.DrawFn, solver: Any, **options: Any) -> SolverCase:
    solver = solver() if isinstance(solver, type) else draw(solver) if isinstance(solver, st.SearchStrategy) else solver
    features = [name for name in solver.supported_features if name in features_for(solver)]
    problem, plan = draw(feasible_plans(**drawing_for(solver, options, customers=(0, 3), features=features)))
    assume(not objections_of(solver, problem))
    return SolverCase(solver, problem, plan, draw(SEEDS))


def ends_at_the_limit(case: SolverCase) -> Faults:
    """A solver calls `run.tick` for each iteration, and stops when `run.done`."""
    if case.outcome.endless:
        yield f"it went on and on, with {case.outcome.iterations} of {ITERATIONS} iterations counted"


def costs_equal_the_replay(case: SolverCase) -> Faults:
    """Plans reach the run through `run.offer` alone, and an objective that is recorded belongs to one of them."""
    run = case.outcome
    replayed = replay(case.problem, run.plan) if run.plan else None
    yield from (f"its plan is not feasible: {violation}" for violation in (replayed.violations if replayed else ()))
    truth = replayed.objective if replayed else math.inf
    for claim in run.objective, run.plan.objective if run.plan else math.inf:
        if claim is None or differ(claim, truth):
            yield f"it claims {claim}, but the best plan that it handed in has the value {truth}"


def bounds_are_true(case: SolverCase) -> Faults:
    """No feasible plan is better than a bound given to `run.prove`."""
    run = case.outcome
    problem = case.problem
    if run.bound is None or case.plugin.keeps_order:  # then it speaks of one order only
        return
    missing = replay(problem, run.plan).missing if run.plan else math.inf
    for plan in case.plan, *([run.plan] if run.plan else []), *_decoded(problem):
        replayed = replay(problem, plan)
        if not replayed.feasible or replayed.missing > missing:
            continue
        if replayed.missing < missing < math.inf:
            yield f"it proves {run.bound}, but this plan leaves out fewer customers:\n{Plan(plan.tours)}"
        elif refutes(replayed.objective, run.bound):
            yield f"it proves {run.bound}, but this plan has the value {replayed.objective}:\n{Plan(plan.tours)}"


def _decoded(problem: Problem) -> Iterator[Plan]:
    """The best tour of one truck for each order, while they are few."""
    from voltwing import decode  # imports numba

    is_decodable = len(problem.customers) <= 4 and problem.is_basic
    for order in permutations(problem.customers) if is_decodable else ():
        if tour := decode(problem, order).tour:
            yield Plan([tour])


def finds_a_plan(case: SolverCase) -> Faults:
    """A solver gives its plans to `run.offer`; what it returns is ignored."""
    if case.outcome.plan is None or not len(case.problem.customers):
        yield "it offered no feasible plan that serves a customer, here or in any other case"


CONTRACT: Contract = Contract(
    _cases, (ends_at_the_limit, costs_equal_the_replay, bounds_are_true, *SHARED), (finds_a_plan,)
)
