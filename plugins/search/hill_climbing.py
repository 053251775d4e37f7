import attrs
import numpy as np
from numpy.random import Generator

import voltwing as vw


@attrs.frozen
class HillClimbing(vw.Acceptance):
    """Accepts only what is no worse."""

    name = "hill-climbing"

    def start(self, draft: vw.Draft, rng: Generator) -> "_NoWorse":
        return _NoWorse()


class _NoWorse:
    def __call__(self, current: float, least: float, share: float) -> float:
        return current

    def margins(self, stake: float, share: float, count: int) -> np.ndarray:
        return np.zeros(count)
