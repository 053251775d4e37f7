"""A `vw.Resource` that grows along the legs, or that some nodes set back. The others are measures of the load."""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

import numpy as np

import voltwing as vw
from voltwing.kernels import SLACK
from voltwing.model.along import BoundRule

from .load import is_measure


class _Resource(vw.Rule):
    """The replay knows resources by itself, so only the search follows this. `per_leg` may be one cell for all legs."""

    name = "resource"
    state: ClassVar[Mapping[str, float]] = {"amount": 0.0}

    def forward(self: Any, state: Any, task: vw.Task) -> None:
        added = 0.0
        if task.is_drive:
            last = len(self.per_leg) - 1
            added = task.share * self.per_leg[min(task.origin, last), min(task.node, last)]
        elif task.is_service or task.is_station:
            added = self.per_stop[task.node]
        elif task.is_launch:
            added = self.per_sortie[task.node]
        task.excess = state.amount + added - self.limit
        if task.excess <= SLACK:  # a task that does not fit is not counted, so that only those are blamed who must go
            state.amount += added
        if task.is_drive and task.arrives and self.resets[task.node]:
            state.amount = 0.0


def resource_rules(problem: vw.Problem, vehicle: vw.Vehicle) -> Iterator[BoundRule]:
    for resource in vehicle.rules.resources:
        if not is_measure(problem, resource):
            side = len(problem.nodes) if any(resource.per_leg.strides) else 1
            data = {name: np.array(getattr(resource, name)) for name in ("per_stop", "per_sortie", "resets")}
            per_leg = np.array(resource.per_leg[:side, :side], order="C")
            yield BoundRule(_Resource(), data | {"limit": float(resource.limit), "per_leg": per_leg})
