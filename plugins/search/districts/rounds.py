"""Shares a run's budget among pieces of its plan, which the workers take in rounds."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import attrs
import numpy as np

import voltwing as vw

from .groups import Group
from .jobs import Area, PartSearch

LEAST_EFFORT = 6
"""With so many iterations for each customer there is one pass; with four times as many, two."""
ITERATION_S = 50e-6
"""About what an iteration takes; it only sets the number of passes."""
MOST_PASSES = 30

Phase = tuple[float, float]


@attrs.define
class Rounds:
    """Budgets are in seconds if only a time limit ends the run, and otherwise in iterations of each worker."""

    run: vw.Run
    crew: Any
    kept_s: float = attrs.field(default=0.0, init=False)
    """What must be left of a time limit."""

    @property
    def is_timed(self) -> bool:
        return self.run.limits.iterations is None and math.isfinite(self.run.seconds_left)

    @property
    def left(self) -> float:
        run = self.run
        if self.is_timed:
            return max(0.0, run.seconds_left - self.kept_s)
        return math.inf if run.limits.iterations is None else run.limits.iterations - run.iterations

    def budget_for(self, iterations: float) -> float:
        return iterations * ITERATION_S if self.is_timed else iterations

    def effort(self, share: float) -> float:
        """The iterations for each customer that a `share` of what is left pays for."""
        return share * self.left / self.budget_for(1) * self.run.workers / len(self.run.problem.customers)

    def cooling(self, phases: Phase, share: float) -> Iterator[tuple[Phase, float]]:
        """The phase and the budget of each pass of a cooling through `phases` that takes a `share` of what is left."""
        count = int(np.clip(round(math.sqrt(self.effort(share) / LEAST_EFFORT)), 1, MOST_PASSES))
        for number, phase in enumerate(pairwise(np.linspace(*phases, count + 1).tolist())):
            yield phase, self.left / (count / share - number)

    def build(self, groups: Sequence[Group]) -> Iterator[tuple[Group, Any]]:
        """Each group with a first plan for it, whatever the budget."""
        while groups:
            count = self.crew.size
            done = self.crew.map([PartSearch(group, self._seed()) for group in groups[:count]])
            yield from zip(groups, (each.piece for each in done), strict=False)
            groups = groups[count:]

    def search(self, pieces: Sequence[Group | Area], phase: Phase, budget: float) -> Iterator[tuple[Any, Any]]:
        """Each piece with what a search makes of it in its share of the `budget`; None if that is not feasible."""
        run = self.run
        pieces = sorted(pieces, key=lambda piece: -len(piece.customers))  # those of one round should be alike
        ends = self._spent + budget
        while pieces and self._spent < ends and not run.done:
            count = self.crew.size
            sizes = [len(piece.customers) for piece in pieces[::count]]
            allowed = (ends - self._spent) * sizes[0] / sum(sizes)
            iterations = None if self.is_timed else math.ceil(allowed)
            ends_s = run.seconds + allowed if self.is_timed else math.inf
            done = self.crew.map(
                [PartSearch(piece, self._seed(), phase, iterations, ends_s) for piece in pieces[:count]]
            )
            run.tick(done[0].iterations if iterations is None or run.done else iterations)
            yield from zip(pieces, (each.piece for each in done), strict=False)
            del pieces[:count]

    @property
    def _spent(self) -> float:
        return self.run.seconds if self.is_timed else self.run.iterations

    def _seed(self) -> int:
        return int(self.run.rng.integers(2**31))
