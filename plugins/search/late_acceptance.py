from collections import deque
from collections.abc import Callable

import attrs
from numpy.random import Generator

import voltwing as vw


@attrs.frozen
class LateAcceptance(vw.Acceptance):
    """Accepts what is no worse than the current plan, or than the one `memory` iterations ago."""

    name = "late-acceptance"
    memory: int = attrs.field(default=300, validator=vw.number(1, whole=True))

    def start(self, draft: vw.Draft, rng: Generator) -> Callable[[float, float, float], float]:
        past: deque[float] = deque(maxlen=self.memory)

        def threshold(current: float, least: float, share: float) -> float:
            past.append(current)
            return max(current, past[0])

        return threshold
