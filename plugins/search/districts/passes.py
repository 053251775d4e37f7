"""How a search in districts spends its budget.

It is one cooling of the whole plan, in passes. Each pass cuts the tours into groups anew, and takes every group through
the same part of the cooling; workers take a group each. Where the dearest tour counts, the end goes to such tours.
"""

import math
from collections.abc import Sequence

import attrs
import numpy as np

import voltwing as vw

from ..schedule import HOT, MILD, WARM
from .first import first_districts
from .groups import Group, PricedTour, WholePlan, routes_of
from .rounds import LEAST_EFFORT, MOST_PASSES, Phase, Rounds
from .scope import LARGEST_PART, fits_whole

GROUP_CUSTOMERS = 500
GROUP_TOURS = 4
"""A group has about so many customers, or more if they would make fewer tours than this."""
FIRST_CUSTOMERS = 100
"""The size of a first district where tours add up: insertion into many tours at once tangles them."""
RELIEF = 0.25
"""The share of the budget that goes to the dearest tours, where only they count."""
MOST_ATTEMPTS = 50
GIVE_UP = 0.25
"""Without a plan by this share of the budget, a problem that can be is searched whole."""


@attrs.define
class Passes:
    """The stages of one run."""

    rounds: Rounds
    whole: WholePlan
    _best: Sequence[PricedTour] = ()
    _best_rank: tuple[int, float, float] | None = None
    _is_offered: bool = True

    @property
    def run(self) -> vw.Run:
        return self.rounds.run

    def work(self) -> bool:
        """Spend the budget; or give up early with False."""
        run = self.run
        try:
            self._begin()
            self._serve_everyone()
            if self._best_rank is None and fits_whole(run.problem) and not run.done:
                return False
            self._offer()
            if math.isfinite(self.rounds.left):
                self._cool()
            while self.rounds.left > 0 and not run.done:
                self._improve()
            return True
        finally:
            self._offer()

    def _begin(self) -> None:
        """Make a first plan, whatever the budget."""
        run = self.run
        problem = run.problem
        if run.start:
            replayed = vw.replay(problem, run.start)
            costs = [math.fsum(schedule.costs.values()) for schedule in replayed.schedules]
            known = costs if replayed.feasible else [math.inf] * len(run.start.tours)
            self.whole = WholePlan(self.whole.atlas, routes_of(problem, run.start.tours, known))
            groups = [] if replayed.feasible else self._all_groups()
        else:
            size = GROUP_CUSTOMERS if problem.goal.worst_tour else min(GROUP_CUSTOMERS, FIRST_CUSTOMERS)
            groups = first_districts(self.whole.atlas, size, run.rng)
        for old, new in self.rounds.build(groups):
            self._take(old, new, must_gain=True)
        self._note()

    def _serve_everyone(self) -> None:
        """Search where someone who must be served is not, for longer each time."""
        run = self.run
        rounds = self.rounds
        may_give_up = fits_whole(run.problem) or run.problem.allow_unserved
        for attempt in range(1, MOST_ATTEMPTS + 1):
            groups = [group for group in self._all_groups() if self.whole.rank(group)[0] and group.trucks.any()]
            if not groups or rounds.left <= 0 or run.done or (may_give_up and run.share >= GIVE_UP):
                return
            each = rounds.budget_for(attempt * self._group_size * (2 if rounds.is_timed else 0.5))
            budget = each * math.ceil(len(groups) / rounds.crew.size)
            self._pass(groups, (MILD, MILD), min(budget, rounds.left * GIVE_UP))

    def _cool(self) -> None:
        run = self.run
        share = 1 - RELIEF * self._is_relieved
        first = MILD if run.start else HOT
        if not (run.start or run.problem.is_basic):  # a working day takes long to recover from the heat
            first = float(np.interp(self.rounds.effort(share), (50, 500), (WARM, HOT)))
        for phase, budget in self.rounds.cooling((first, 1.0), share):
            self._pass(self._all_groups(), phase, budget)

    def _improve(self) -> None:
        """Cool some groups, or all, again from a mild heat, and keep what gains."""
        rounds = self.rounds
        left = rounds.left
        size = self._group_size
        budget = rounds.budget_for(2 * LEAST_EFFORT * size)
        if self._is_relieved and math.isfinite(left) and self._best_rank:
            budget = max(budget, left / MOST_PASSES)
            groups = self.whole.dearest_groups(rounds.crew.size, int(size), self.run.rng)
            self._pass(groups, (MILD, 1.0), left if left < 1.5 * budget else budget)
        else:
            groups = self._all_groups()
            self._pass(groups, (MILD, 1.0), min(left, budget * math.ceil(len(groups) / rounds.crew.size)))

    @property
    def _is_relieved(self) -> bool:
        return self.run.problem.goal.worst_tour and len(self.whole.routes) > 2

    @property
    def _group_size(self) -> float:
        customers = len(self.run.problem.customers)
        size = max(GROUP_CUSTOMERS, GROUP_TOURS * customers / max(1, len(self.whole.routes)))
        return min(size, LARGEST_PART, customers / self.run.workers)

    def _all_groups(self) -> list[Group]:
        workers = self.run.workers
        count = workers * max(1, round(len(self.run.problem.customers) / self._group_size / workers))
        if self.whole.routes:
            count = min(count, max(1, len(self.whole.routes) // 2))
        return self.whole.all_groups(count, self.run.rng)

    def _pass(self, groups: list[Group], phase: Phase, budget: float) -> None:
        """While the plan cools a group may get dearer; the last cooling must gain."""
        for old, new in self.rounds.search(groups, phase, budget):
            self._take(old, new, must_gain=phase[1] == 1)
            self._note()

    def _take(self, old: Group, new: Group | None, must_gain: bool) -> None:
        if new is not None:
            before = self.whole.rank(old)
            after = self.whole.rank(new)
            if math.isinf(before[1]) or (after <= before if must_gain else after[0] <= before[0]):
                self.whole.replace(old, new)

    def _note(self) -> None:
        """Keep the plan as it stands if it is the best so far; it is replayed whole only at the end."""
        missing, objective, _ = rank = self.whole.rank()
        is_plan = math.isfinite(objective) and (self.run.problem.allow_unserved or not missing)
        if is_plan and (self._best_rank is None or rank < self._best_rank):
            self._best = tuple(self.whole.routes)
            self._best_rank = rank
            self._is_offered = False
            self.run.record(objective, missing)

    def _offer(self) -> None:
        if not self._is_offered:
            self._is_offered = True
            began = self.run.seconds
            self.run.offer(vw.Plan(route.tour for route in self._best))
            self.rounds.kept_s = self.run.seconds - began
