"""What a run is told of its budget, and what it tells of its course."""

import attrs

from ..base.fields import number
from ..model.plan import Plan


@attrs.frozen(kw_only=True)
class Limits:
    """When to stop; the first limit reached ends the run."""

    time_limit: float | None = attrs.field(default=None, validator=number(infinite=True))
    iterations: int | None = attrs.field(default=None, validator=number(whole=True))
    patience: int | None = attrs.field(default=None, validator=number(1, whole=True))
    """Iterations in a row without a better plan."""


@attrs.frozen(kw_only=True)
class Progress:
    """What a progress callback or a stopping rule is shown. `objective` is infinite until a plan is found."""

    seconds: float
    iterations: int
    share: float
    objective: float
    bound: float | None
    plan: Plan | None = attrs.field(default=None, repr=False)
    """The best plan that has been replayed. It may lag behind `objective` until a stretch of search ends."""


@attrs.frozen
class Improvement:
    """A point of the history of the best objective."""

    seconds: float
    iteration: int
    objective: float


@attrs.define
class OperatorRecord:
    """How often an operator ran, and how often its candidate was accepted, beat the current plan, or beat all."""

    kind: str
    name: str
    calls: int = attrs.field(default=0, kw_only=True)
    accepted: int = attrs.field(default=0, kw_only=True)
    improved: int = attrs.field(default=0, kw_only=True)
    best: int = attrs.field(default=0, kw_only=True)
