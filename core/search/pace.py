"""How many iterations the compiled loop makes before Python looks at the clock, or draws the next ones."""

import math

from ..base.clock import clock
from ..kernels.loop import MOST_ITERATIONS
from .run import HALFWAY_ITERATIONS, Run

STRIDE_S = 0.01
"""About so often the loop returns, for the time limit and for Ctrl-C."""
BATCHES = 20
"""A stretch of search has at least so many batches, and so its cooling has so many temperatures."""
SMALLEST_BATCH = 8


class Pace:
    """A batch is drawn at once, and worked through in strides.

    Strides follow the clock, which changes no result. Batches do only if a time limit alone ends the run.
    """

    def __init__(self, run: Run) -> None:
        self._run = run
        self._iterations_per_s = 0.0
        self._stride = 1
        self._began = 0.0

    def batch_size(self, share: float) -> int:
        """For a stretch that takes this share of the budget."""
        limits = self._run.limits
        if limits.iterations is not None:
            size = share * limits.iterations / BATCHES
        elif limits.time_limit is not None and limits.time_limit < math.inf:
            size = self._iterations_per_s * min(STRIDE_S, share * limits.time_limit / BATCHES)
        else:
            size = share * HALFWAY_ITERATIONS * len(self._run.problem.nodes) / BATCHES
        if limits.patience:
            size = min(size, share * limits.patience / BATCHES)
        return int(min(max(size, SMALLEST_BATCH), MOST_ITERATIONS))

    def begin_stride(self) -> int:
        """The iterations that may be made now. No limit on iterations is passed."""
        run = self._run
        self._began = clock.now()
        stride = self._stride
        if run.limits.iterations is not None:
            stride = min(stride, run.limits.iterations - run.iterations)
        if run.limits.patience:
            stride = min(stride, run.limits.patience - run.stalled)
        return stride

    def end_stride(self, iterations: int) -> None:
        """Learn the speed. A stride grows only step by step, as a few quick iterations say little."""
        self._iterations_per_s = iterations / max(clock.now() - self._began, 1e-6)
        self._stride = max(1, min(int(self._iterations_per_s * STRIDE_S), 2 * self._stride, MOST_ITERATIONS))
