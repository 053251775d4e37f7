from collections.abc import Callable

import attrs
from numpy.random import Generator

import voltwing as vw


@attrs.frozen
class HillClimbing(vw.Acceptance):
    """Accepts only what is no worse."""

    name = "hill-climbing"

    def start(self, draft: vw.Draft, rng: Generator) -> Callable[[float, float, float], float]:
        return lambda current, least, share: current
