from collections.abc import Callable

import attrs
from numpy.random import Generator

import voltwing as vw


@attrs.frozen
class Annealing(vw.Acceptance):
    """Simulated annealing; the temperature falls from `hot` to `cold` times the value per customer."""

    name = "annealing"
    hot: float = attrs.field(default=0.7, validator=vw.number(above=True))
    cold: float = attrs.field(default=0.06, validator=vw.number(above=True))

    def start(self, draft: vw.Draft, rng: Generator) -> Callable[[float, float, float], float]:
        hot, cooling = self.hot / max(1, len(draft.problem.customers)), self.cold / self.hot
        draw = rng.standard_exponential

        def threshold(current: float, least: float, share: float) -> float:
            return current * (1 + hot * cooling**share * draw())

        return threshold
