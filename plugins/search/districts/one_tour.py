"""The search of one long tour by several workers.

In each pass every worker has the whole tour, but works in its own area of the map; then their changes are united.
A battery ties all areas together, so it is ignored until the end, when each worker cools the whole tour by itself.
"""

import math

import attrs
import numpy as np

import voltwing as vw

from ..schedule import MILD
from .atlas import Atlas, Nodes
from .cutting import compact_sets
from .jobs import Area
from .rounds import LEAST_EFFORT, Phase, Rounds
from .uniting import united

SMALLEST_AREA = 250
BORDER = 30
"""A customer is on the border if one of so many nearest lives in another area."""
ENDING = 0.15, 0.85
ENDING_WITH_BATTERY = 0.45, 0.55
"""The share of the budget that goes to the whole tour, and the phase at which that begins."""
OVERLAP = 0.2
"""The areas are cooled so far beyond that phase."""
DETOUR = 1.05
"""Where roads are closed or one-way, united changes may be so much longer than their sum; they are then dropped."""


@attrs.define
class OneTour:
    """The stages of one run. Between passes, the tour is that of the `draft`."""

    rounds: Rounds
    atlas: Atlas
    draft: vw.Draft

    def work(self) -> bool:
        """Spend the budget; or give up early with False, without a feasible plan."""
        rounds = self.rounds
        run = rounds.run
        if not run.plan:
            return False
        share, turn = ENDING_WITH_BATTERY if run.problem.curves else ENDING
        if math.isfinite(rounds.left):
            if not (run.start and run.problem.curves):
                for phase, budget in rounds.cooling((MILD if run.start else 0.0, min(1, turn + OVERLAP)), 1 - share):
                    self._pass(phase, budget)
            self._finish(turn, rounds.left)
        while math.isinf(rounds.left) and not run.done:
            budget = LEAST_EFFORT * len(run.problem.customers)
            self.draft.adopt(run.plan)
            self._pass((MILD, 1.0), (1 - share) * budget)
            self._finish(turn, share * budget)
        for polished in self.draft.evaluator.polish(run.plan):
            run.offer(polished)
        return True

    def _pass(self, phase: Phase, budget: float) -> None:
        state = self.draft.state
        base = self._ring(self.draft.orders[0])
        areas = [Area(base[1:], inner, relaxed=True) for inner in self._cut()]
        if rings := [self._ring(new.order) for _, new in self.rounds.search(areas, phase, budget) if new]:
            ring = united(base, rings, state.road_min, state.nearest)
            expected_min = self._length(base) + sum(self._length(each) - self._length(base) for each in rings)
            self.draft.set_order(0, (ring if self._length(ring) <= DETOUR * expected_min else rings[0])[1:])

    def _cut(self) -> list[Nodes]:
        """An area for each worker, without its border, where their changes would clash."""
        run = self.rounds.run
        customers = run.problem.customers
        count = min(self.rounds.crew.size, len(customers) // SMALLEST_AREA)
        areas = []
        for members in compact_sets(self.atlas.places[customers], np.ones(len(customers)), count, math.inf, run.rng):
            area = customers[members]
            is_inner = np.isin(self.draft.state.nearest[area, :BORDER], [*area, run.problem.depot]).all(axis=1)
            areas.append(area[is_inner] if is_inner.any() else area)
        return areas

    def _finish(self, phase: float, budget: float) -> None:
        run = self.rounds.run
        if not run.offer(self.draft.plan()) and run.plan:
            self.draft.adopt(run.plan)
        areas = [Area(self.draft.orders[0], run.problem.customers, relaxed=False) for _ in range(self.rounds.crew.size)]
        for _, new in self.rounds.search(areas, (phase, 1.0), budget):
            if new and new.plan:
                run.offer(new.plan)

    def _length(self, ring: Nodes) -> float:
        return float(self.draft.state.road_min[ring, np.roll(ring, -1)].sum())

    def _ring(self, order: Nodes) -> Nodes:
        problem = self.rounds.run.problem
        return np.append(problem.depot, order[problem.tables.is_customer[order]])
