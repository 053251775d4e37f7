"""How the default search spends its budget.

One cooling settles the broad shape of the tours early, and with a battery the stations lock that shape in. So when the
budget allows, several plans are cooled from scratch. They then borrow stretches from one another and are cooled again
from warm, while the worst drop out.
"""

import math
import os
from collections.abc import Callable
from itertools import pairwise

import numpy as np

import voltwing as vw

from .graft import graft

K = lambda n, v: float(os.environ.get(f"K{n}", v))
PILOT = 0.02
"""The share of the budget from which the speed of the search is measured."""
EXCHANGES = (0.5, 0.7, 0.85)
"""The shares of the budget at which cooperating searches compare plans; fresh coolings end at the first."""
MOST_PLANS = 24


def run_stages(run: vw.Run, draft: vw.Draft, search: vw.Search, acceptance: vw.Acceptance, construct: Callable[[], object]) -> None:
    """Spend the run's budget on a draft that holds a first plan."""
    COOLING, WARM = K(10, 200), K(11, 0.35)
    began, start = run.share, WARM if run.start else 0.0
    search.advance(acceptance, began + PILOT, (start, start))
    budget = run.iterations / max(run.share - began, PILOT)
    cooling = COOLING * max(10, len(run.problem.customers)) / max(1.0, budget)
    plans = int(min(MOST_PLANS, (EXCHANGES[0] - run.share) / cooling))
    if plans < 2:
        _cool_once(run, draft, search, acceptance, start)
        return
    pool = []
    for number, until in enumerate(np.linspace(run.share, EXCHANGES[0], plans + 1)[1:]):
        if number and not run.done:
            draft.clear()
            construct()
        pool.append(search.advance(acceptance, until, (0.0 if number else start, 1.0)))
    _breed(run, draft, search, acceptance, [plan for plan in pool if plan], EXCHANGES[0] / plans * K(12, 0.4))


def _cool_once(run: vw.Run, draft: vw.Draft, search: vw.Search, acceptance: vw.Acceptance, start: float) -> None:
    for since, until in pairwise((0.0, *EXCHANGES, 1.0)):
        own = search.advance(acceptance, until, (start + since * (1 - start), start + until * (1 - start)))
        if until < 1 and (best := run.exchange(own)) and best is not own:
            draft.adopt(best)


def _breed(run: vw.Run, draft: vw.Draft, search: vw.Search, acceptance: vw.Acceptance, pool: list[vw.Plan], stage: float) -> None:
    size, turn = len(pool), 0
    for since, end in pairwise((*EXCHANGES, 1.0)):
        if (shared := run.exchange(run.plan)) and shared is not run.plan or shared and not any(shared.tours == p.tours for p in pool):
            pool.append(shared)
        for until in np.linspace(since, end, max(1, round((end - since) / stage)) + 1)[1:]:
            left = (1 - until) / (1 - EXCHANGES[0])
            pool = _distinct(pool)[: max(2, math.ceil(size * left**K(14, 1)))]
            if not pool or run.done:
                search.advance(acceptance, until)
                continue
            parent = int(run.rng.integers(len(pool), size=2).min()) if left > 0 else 0
            draft.adopt(pool[parent])
            if len(pool) > 1 and left > 0 and run.rng.random() < K(13, 1):
                graft(draft, pool[(parent + int(run.rng.integers(1, len(pool)))) % len(pool)], run.rng)
            child = search.advance(acceptance, until, (K(11, 0.35) if left > 0 else 0.7, 1.0))
            if child and _objective(child) < _objective(pool[parent]):
                pool[parent] = child


def _objective(plan: vw.Plan) -> float:
    return plan.objective or 0.0


def _distinct(pool: list[vw.Plan]) -> list[vw.Plan]:
    return sorted({round(_objective(plan), 6): plan for plan in pool}.values(), key=_objective)
