import attrs
import numpy as np
from numpy.random import Generator

import voltwing as vw


@attrs.frozen
class Roulette(vw.Selection):
    """Draws operators in proportion to how often they have lately improved the plan."""

    name = "roulette"
    period: int = attrs.field(default=500, validator=vw.number(1, whole=True))
    """Draws between two updates of the weights."""
    memory: float = attrs.field(default=0.8, validator=vw.number(0, 1))
    """The share of an operator's record that survives an update."""
    floor: float = attrs.field(default=0.1, validator=vw.number(0, 1))
    """The share of the draws that is spread evenly, so that no operator is given up."""

    def start(self, count: int, rng: Generator) -> "_Wheel":
        return _Wheel(self, count, rng)


class _Wheel:
    def __init__(self, settings: Roulette, count: int, rng: Generator) -> None:
        self._settings = settings
        self._rng = rng
        self._calls = np.ones(count)
        self._successes = np.ones(count)
        self._limits = np.arange(1, count) / count
        """A draw from 0 to 1 falls to the operator between two of these."""
        self._draws_left = settings.period

    def draw(self, count: int) -> np.ndarray:
        if self._draws_left <= 0:
            self._update()
        self._draws_left -= count
        return self._limits.searchsorted(self._rng.random(count))

    def learn(self, tally: np.ndarray) -> None:
        self._calls += tally.sum(axis=1)
        self._successes += tally[:, vw.Outcome.IMPROVED] + tally[:, vw.Outcome.BEST]

    def choose(self) -> int:
        return int(self.draw(1)[0])

    def reward(self, index: int, outcome: int) -> None:
        self._calls[index] += 1
        self._successes[index] += outcome >= vw.Outcome.IMPROVED

    def _update(self) -> None:
        settings = self._settings
        rates = (self._successes + 0.1) / (self._calls + 1)  # an operator without successes keeps some hope
        shares = (1 - settings.floor) * rates / rates.sum() + settings.floor / len(rates)
        self._limits = shares.cumsum()[:-1]
        self._calls *= settings.memory
        self._successes *= settings.memory
        self._draws_left = settings.period
