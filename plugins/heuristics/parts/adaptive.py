"""The loop of the published adaptive large neighbourhood search.

Core's loop would choose the best sorties and stations for every order. This method's operators choose their own.
"""

import math
import warnings
from bisect import bisect
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np

import voltwing as vw

from ...routes.drafts import Job, TwoPhaseRepair, read_draft, write_draft
from ...routes.edits import assign
from ...routes.insertion import remove
from ...routes.plans import Best, begin, countdown, plan_of
from ...routes.solution import GAIN, Solution, Workspace, evaluate, relabel
from ...routes.stations import insert_stations
from ...shared.lookup import find_operators, find_rule
from ...shared.objections import opaque_constraints
from .settings import AdaptiveSettings


class Wheel:
    """The operators of one kind, drawn in proportion to their weights."""

    def __init__(self, run: vw.Run, kind: str, given: Sequence[Any], weight: float) -> None:
        self.operators = find_operators(kind, given, run.problem)
        if not self.operators:
            raise vw.InputError(f"{kind} must name at least one operator that suits the problem")
        self.records = [vw.OperatorRecord(kind, vw.name_of(operator)) for operator in self.operators]
        self.weights = [weight] * len(self.operators)
        self.chosen = 0
        self.rng = run.rng
        run.operators += self.records

    def spin(self) -> Any:
        *edges, total = accumulate(self.weights)
        self.chosen = bisect(edges, self.rng.random() * total)
        return self.operators[self.chosen]

    def reward(self, outcome: vw.Outcome, score: float, memory: float) -> None:
        self.weights[self.chosen] = memory * self.weights[self.chosen] + (1 - memory) * score
        record = self.records[self.chosen]
        record.calls += 1
        record.accepted += outcome >= vw.Outcome.ACCEPTED
        record.improved += outcome >= vw.Outcome.IMPROVED
        record.best += outcome == vw.Outcome.BEST


class AdaptiveSearch:
    """One run of Algorithm 1."""

    def __init__(self, run: vw.Run, settings: AdaptiveSettings) -> None:
        self.run = run
        self.settings = settings
        self.work = Workspace(run.problem)
        self.current = Solution(self.work)
        self.trial = Solution(self.work)
        self.spare = Solution(self.work)
        self.best = Best(run, self.work)
        self.draft = vw.Draft(run.problem, run.rng, run=run, evaluator="split")
        self.destroy = Wheel(run, "destroy", settings.destroy, settings.feasible_score)
        self.repair = Wheel(run, "repair", settings.repair, settings.feasible_score)
        self.threshold = find_rule("acceptance", settings.acceptance).start(self.draft, run.rng)
        self.opaque = opaque_constraints(run.problem)
        self.cost = math.inf
        self.least = math.inf

    def search(self) -> None:
        run = self.run
        stalled = 0
        with self.best:
            begin(run, self.trial)
            self._judge()
            while not run.done and len(run.problem.customers):
                run.tick()
                stalled = 0 if self._iterate() == vw.Outcome.BEST else stalled + 1
                if stalled > self.settings.stall and self.best.objective < math.inf:
                    self.cost = self._move_to(self.best.solution)
                    stalled = 0

    def _iterate(self) -> vw.Outcome:
        run = self.run
        settings = self.settings
        began = self.run.seconds
        # The paper's rule cannot build a chain of stations, so until there is a plan they are chosen by savings.
        self.work.arcs_back = settings.arcs_back if self.best.objective < math.inf else 0
        destroy = self.destroy.spin()
        repair = self.repair.spin()
        self._rebuild(destroy, repair)
        outcome = self._judge()
        score = settings.failure_score if self.trial.violations else settings.feasible_score
        score = settings.best_score if outcome == vw.Outcome.BEST else score
        must_repeat = run.limits.iterations is not None or run.limits.time_limit is None
        if getattr(repair, "is_slow", False) if must_repeat else run.seconds - began > settings.slow_seconds:
            score /= settings.slow_divisor
        for wheel in self.destroy, self.repair:
            wheel.reward(outcome, score, settings.memory)
        return outcome

    def _rebuild(self, destroy: "vw.Destroy", repair: "vw.Repair") -> None:
        """The destroy operator picks customers on a draft; they leave the solution with the sorties that need them."""
        run = self.run
        draft = self.draft
        trial = self.trial
        write_draft(self.current, draft)
        count = int(run.rng.integers(max(1, self.current.room_for_sorties()))) + 1
        self._warn_of_copy(self.destroy, destroy(draft, count, run.rng))
        assign(trial, self.current)
        evaluate(trial, self.work.tables)
        removed = remove(trial, draft.unserved)
        if isinstance(repair, TwoPhaseRepair):
            repair.repair(Job(trial, self.spare, run.rng.permutation(removed), run.rng, countdown(run)))
        else:
            write_draft(trial, draft)
            self._warn_of_copy(self.repair, repair(draft, run.rng))
            for customer in draft.unserved:
                draft.insert(customer)
            read_draft(draft, trial)
        insert_stations(trial)

    def _warn_of_copy(self, wheel: Wheel, returned: object) -> None:
        """An operator's work is lost if it is done on another draft; say so once."""
        if not isinstance(returned, vw.Draft) or all(map(np.array_equal, returned.orders, self.draft.orders)):
            return
        record = wheel.records[wheel.chosen]
        message = (
            f"The {record.kind} operator {record.name} changed a copy of the draft."
            " It must change the draft that it is given, in place; what it returns is ignored."
        )
        if message not in self.run.notes:
            self.run.notes.append(message)
            warnings.warn(message, vw.PluginWarning, stacklevel=2)

    def _judge(self) -> vw.Outcome:
        """Accept or reject the trial. A violation costs so much that a feasible plan is never left for another kind."""
        trial = self.trial
        problem = self.run.problem
        before = self.cost
        if self.opaque and not trial.violations:
            plan = plan_of(problem, trial)
            trial.violations = sum(1 for rule in self.opaque for _ in rule.check(problem, plan))
        cost = trial.minutes + self.work.penalty_min * trial.violations
        is_best = self.best.note(trial)
        if not is_best and before < math.inf and cost > self.threshold(before, self.least, self.run.share):
            return vw.Outcome.REJECTED
        self._move_to(trial)
        self.cost = cost
        self.least = min(self.least, cost)
        return vw.Outcome.BEST if is_best else vw.Outcome.IMPROVED if cost < before - GAIN else vw.Outcome.ACCEPTED

    def _move_to(self, solution: Solution) -> float:
        assign(self.current, solution)
        evaluate(self.current, self.work.tables)
        relabel(self.current)
        return self.current.cost
