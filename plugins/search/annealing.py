import attrs
import numpy as np
from numpy.random import Generator

import voltwing as vw


@attrs.frozen
class Annealing(vw.Acceptance):
    """Simulated annealing; the temperature falls from `hot` to `cold` times the value per customer.

    By default the draft's evaluator gives both.
    """

    name = "annealing"
    hot: float | None = attrs.field(default=None, validator=vw.number(above=True))
    cold: float | None = attrs.field(default=None, validator=vw.number(above=True))

    def start(self, draft: vw.Draft, rng: Generator) -> "_Cooling":
        return _Cooling(self, draft.evaluator.tuning, max(1, len(draft.problem.customers)), rng)


@attrs.frozen
class _Cooling:
    settings: Annealing
    tuning: vw.Tuning
    customers: int
    rng: Generator

    def __call__(self, current: float, least: float, share: float) -> float:
        return current + self._temperature(current, share) * self.rng.standard_exponential()

    def margins(self, stake: float, share: float, count: int) -> np.ndarray:
        return self._temperature(stake, share) * self.rng.standard_exponential(count)

    def _temperature(self, value: float, share: float) -> float:
        per_customer = max(0.0, value) / self.customers
        unit = self.tuning.heat_unit or per_customer
        hot = self.settings.hot * per_customer if self.settings.hot else self.tuning.hot * unit
        cold = self.settings.cold * per_customer if self.settings.cold else self.tuning.cold * unit
        return hot ** (1 - share) * cold**share
