"""What the exact back ends share: their common settings, and the plan that they start from."""

import os
from contextlib import suppress

import attrs

import voltwing as vw

WARM_START_SHARE = 0.25
"""The most of the time limit that the heuristic may use."""


@attrs.frozen(kw_only=True)
class Backend(vw.Solver):
    """An exact method."""

    default_time_limit = 600.0

    warm_start: bool = True
    """Whether the default heuristic first finds a plan to beat."""
    memory_mb: float = attrs.field(default=2048.0, validator=vw.number(1))
    """The most memory for labels, tables or the model."""

    @property
    def memory_bytes(self) -> int:
        """`memory_mb`, but at most half of the machine's memory."""
        wanted = int(self.memory_mb * 2**20)
        with suppress(AttributeError, ValueError):  # not every system tells
            return min(wanted, os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") // 2)
        return wanted

    def find_first_plan(self, run: vw.Run) -> None:
        """Offer the user's start plan and, unless `warm_start` is off, the result of a short heuristic search."""
        if run.start is not None:
            run.offer(run.start)
        if not self.warm_start:
            return
        found = vw.solve(
            run.problem,
            "alns",
            iterations=1 + len(run.problem.customers) ** 3,
            time_limit=WARM_START_SHARE * run.seconds_left,
            stop=lambda _: run.done,
            seed=run.seed,
            start=run.start,
        )
        if found.plan is not None:
            run.offer(found.plan)
