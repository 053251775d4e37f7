"""How the default search spends its budget.

One cooling settles the broad shape of the tours early, and with a battery the stations lock that shape in. So when the
budget allows, several plans are cooled from scratch. They then borrow stretches from one another and are cooled again
from warm, while the worst drop out.
"""

import math
import os
from itertools import pairwise

import attrs
import numpy as np

import voltwing as vw

from .graft import graft

K = lambda n, v: float(os.environ.get(f"K{n}", v))
PILOT = 0.02
"""The share of the budget from which the speed of the search is measured."""
EXCHANGES = (0.5, 0.7, 0.85)
"""The shares of the budget at which cooperating searches compare plans; fresh coolings end at the first."""
MOST_PLANS = 24
WARM, MILD = 0.4, 0.7
"""Phases of a cooling: at the first a plan keeps its broad shape, at the second nearly all."""


@attrs.frozen
class Stages:
    """The stages of one run, on one draft."""

    run: vw.Run
    draft: vw.Draft
    search: vw.Search
    acceptance: vw.Acceptance
    construction: vw.Construction

    def work(self) -> None:
        run = self.run
        if run.start:
            run.offer(run.start)
            self.draft.adopt(run.start)
        else:
            self.construction(self.draft, run.rng)
        phase, began = MILD if run.start else 0.0, run.share
        self._cool(began + PILOT, phase, phase)
        budget = run.iterations / max(run.share - began, PILOT)
        cooling = K(10, 60) * max(10, len(run.problem.customers)) / max(1.0, budget)
        if not run.plan:  # starting afresh would throw away the progress towards a feasible plan
            self._cool(EXCHANGES[0] / 3, WARM)
        plans = int(min(MOST_PLANS, (EXCHANGES[0] - run.share) / cooling))
        if plans >= K(17, 2) and run.plan:
            self._breed(self._cool_several(plans, phase), K(12, 0.4) * EXCHANGES[0] / plans)
        else:
            self._cool_once(phase)

    def _cool(self, until: float, since_phase: float, until_phase: float = 1.0) -> vw.Plan | None:
        return self.search.advance(self.acceptance, until, (since_phase, until_phase))

    def _shape(self, until: float) -> None:
        """Do the hot part of a cooling without stations or battery, which would hold back the large changes."""
        draft = self.draft
        for tour, order in enumerate(draft.orders):
            draft.set_order(tour, order[draft.state.tables.is_customer[order]])
        draft.state.relaxed = True
        self._cool(until, 0.0, WARM + 0.1)
        draft.state.relaxed = False

    def _cool_once(self, phase: float) -> None:
        if self.run.plan and self.run.problem.curves and not self.run.start and not self.run.done:
            self._shape(WARM)
            phase = WARM
        shares = (min(self.run.share, EXCHANGES[0]), *EXCHANGES, 1.0)
        phases = np.interp(shares, (shares[0], 1.0), (phase, 1.0)).tolist()
        for until, (since_phase, until_phase) in zip(shares[1:], pairwise(phases), strict=True):
            own = self._cool(until, since_phase, until_phase)
            if until < 1 and (best := self.run.exchange(own)) and best is not own:
                self.draft.adopt(best)

    def _cool_several(self, count: int, first_phase: float) -> list[vw.Plan]:
        run, plans = self.run, []
        for number, until in enumerate(np.linspace(run.share, EXCHANGES[0], count + 1)[1:].tolist()):
            if run.done:
                break
            phase = 0.0 if number else first_phase
            if number:
                self.draft.clear()
                self.construction(self.draft, run.rng)
            if number % 2 and run.problem.curves:
                self._shape((run.share + until) / 2)
                phase = WARM
            plans.append(self._cool(until, phase))
        return [plan for plan in plans if plan]

    def _breed(self, pool: list[vw.Plan], stage: float) -> None:
        run, size = self.run, len(pool)
        for since, end in pairwise((*EXCHANGES, 1.0)):
            pool += filter(None, [run.exchange(run.plan)])
            for until in np.linspace(since, end, max(1, round((end - since) / stage)) + 1)[1:].tolist():
                if run.done:
                    break
                left = (1 - until) / (1 - EXCHANGES[0])
                pool = _distinct(pool)[: max(2, math.ceil(size * left)) if left else 1]
                parent = int(run.rng.integers(len(pool), size=2).min())
                self.draft.adopt(pool[parent])
                if donors := pool[:parent] + pool[parent + 1 :]:
                    graft(self.draft, donors[run.rng.integers(len(donors))], run.rng)
                child = self._cool(until, K(11, WARM) if left else MILD)
                pool[parent] = min(pool[parent], child or pool[parent], key=_objective)


def _objective(plan: vw.Plan) -> float:
    return plan.objective or 0.0


def _distinct(pool: list[vw.Plan]) -> list[vw.Plan]:
    """Best first; plans of one objective are taken to be the same."""
    return sorted({f"{_objective(plan):.9g}": plan for plan in pool}.values(), key=_objective)
