from collections.abc import Callable

import attrs
from numpy.random import Generator

import voltwing as vw


@attrs.frozen
class LinearCooling(vw.Acceptance):
    """Simulated annealing; the temperature falls evenly from `hot_min` minutes to zero."""

    name = "linear-cooling"
    hot_min: float = attrs.field(default=1000 / 60, validator=vw.number())
    """Zhu, Boyles and Unnikrishnan start at 1000, and measure time in seconds."""

    def start(self, draft: vw.Draft, rng: Generator) -> Callable[[float, float, float], float]:
        def threshold(current: float, least: float, share: float) -> float:
            return current + self.hot_min * (1 - share) * rng.standard_exponential()

        return threshold
