from collections.abc import Callable

import attrs
from numpy.random import Generator

import voltwing as vw


@attrs.frozen
class RecordToRecord(vw.Acceptance):
    """Accepts what is within a margin of the best; the margin falls from `margin` times the value per customer to 0."""

    name = "record-to-record"
    margin: float = attrs.field(default=2.0, validator=vw.number())

    def start(self, draft: vw.Draft, rng: Generator) -> Callable[[float, float, float], float]:
        margin = self.margin / max(1, len(draft.problem.customers))
        return lambda current, least, share: least * (1 + margin * (1 - share))
