"""What only Python can say of a candidate: the constraints' checks, and an objective's own value."""

import math

from ..checking.checker import constraint_violations, value_of
from ..checking.schedules import Schedule
from ..checking.timing import schedule
from ..kernels.judging import conclude
from ..kernels.loop import is_accepted
from ..kernels.state import INFEASIBLE
from ..model.plan import Plan, Tour
from ..model.problem import Problem
from .draft import Draft, plan_of

MOST_SCHEDULES = 5000
SAMPLE_EVERY = 16
"""While an objective's value has always been what its weights say, so few of the accepted candidates are valued."""


def checks_candidates(problem: Problem) -> bool:
    """Whether a problem has a constraint whose check may turn a candidate away."""
    return any(constraint.checks_plans and constraint.checks_candidates for constraint in problem.constraints)


class PythonJudge:
    """Corrects the compiled verdict on a draft's candidates.

    Attributes
    ----------
    is_needed
        Whether the problem has anything for it to judge.
    values_all
        Whether the weights have been seen to differ from the objective, so that their threshold means nothing.
    suspects
        The nodes at which the last candidate that would have been accepted broke a check.
    """

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._checks = checks_candidates(draft.problem)
        self._has_own_value = draft.problem.goal.has_own_value
        self._schedules: dict[Tour, Schedule] = {}
        self._seen = 0
        self.is_needed = self._checks or self._has_own_value
        self.values_all = False
        self.suspects: list[int] = []

    def judge(self, threshold: float) -> None:
        """Correct `state.trial`, as far as it could matter."""
        state = self._draft.state
        if not math.isfinite(state.trial.cost):
            return
        plan = None
        self._seen += 1
        if self._has_own_value and (self.values_all or state.trial.is_best or self._seen % SAMPLE_EVERY == 0):
            plan = plan_of(self._draft, "trial")
            self._revalue(plan)
        if self._checks and is_accepted(state, threshold):
            self._check(plan or plan_of(self._draft, "trial"), threshold)

    def _revalue(self, plan: Plan) -> None:
        problem = self._draft.problem
        state = self._draft.state
        trial = state.trial
        if len(self._schedules) > MOST_SCHEDULES:
            self._schedules.clear()
        for tour in plan.tours:
            if tour not in self._schedules:
                self._schedules[tour] = schedule(problem, tour)
        own = value_of(problem, [self._schedules[tour] for tour in plan.tours])
        is_plan = trial.weighted < math.inf
        if is_plan and not math.isclose(own, trial.weighted, rel_tol=1e-7, abs_tol=1e-9):
            self.values_all = state.is_blind = True
        if self.values_all:
            trial.cost = own
            trial.weighted = own if is_plan else math.inf
            trial.fixed = trial.guidance = 0.0
            conclude(state)

    def _check(self, plan: Plan, threshold: float) -> None:
        problem = self._draft.problem
        state = self._draft.state
        violations = constraint_violations(problem, plan)
        if violations:
            state.is_blind = True
            state.trial.fine = max(state.trial.fine, INFEASIBLE) + INFEASIBLE * sum(each.amount for each in violations)
            state.trial.weighted = math.inf
            conclude(state)
        if is_accepted(state, threshold):
            placed = [(each.tour, each.stop) for each in violations if each.tour is not None and each.stop is not None]
            self.suspects = [problem.index[plan.tours[tour].stops[stop].node] for tour, stop in placed]
