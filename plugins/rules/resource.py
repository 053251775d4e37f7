from collections.abc import Iterable, Iterator
from typing import Self

import numpy as np

import voltwing as vw
from voltwing.kernels import SLACK, Bools, Floats, Rule
from voltwing.kernels.rules import BEGIN, DRIVE, SEND, SERVE, Task

from .compiled import compiled
from .load import is_measure


class Resource(Rule):
    """A `vw.Resource` that grows along the legs, or that some nodes set back. The others are measures of the load."""

    name = "resource"
    features = frozenset({"resources"})

    limit: float
    per_leg: Floats
    """[from, to]; only one cell if all legs add the same."""
    per_stop: Floats
    per_sortie: Floats
    resets: Bools
    amount: float

    @staticmethod
    @compiled
    def forward(rule: "Resource", task: Task) -> float:
        added = 0.0
        if task.verb == BEGIN:
            rule.amount = 0.0
        elif task.verb == DRIVE and task.origin != task.node:
            last = len(rule.per_leg) - 1
            added = rule.per_leg[min(task.origin, last), min(task.node, last)]
        elif task.verb == SERVE:
            added = rule.per_stop[task.node]
        elif task.verb == SEND:
            added = rule.per_sortie[task.node]
        excess = rule.amount + added - rule.limit
        if excess <= SLACK:  # a task that does not fit is not counted, so that only those are blamed who must go
            excess = 0.0
            rule.amount += added
        if task.verb == DRIVE and rule.resets[task.node]:
            rule.amount = 0.0
        return excess

    @classmethod
    def for_vehicle(cls, problem: vw.Problem, vehicle: vw.Vehicle) -> Iterator[Self]:
        for resource in vehicle.rules.resources:
            if not is_measure(problem, resource):
                side = len(problem.nodes) if any(resource.per_leg.strides) else 1
                per_stop = np.array(resource.per_stop)
                per_stop[problem.depots] = 0
                yield cls(
                    limit=resource.limit,
                    per_leg=np.array(resource.per_leg[:side, :side], order="C"),
                    per_stop=per_stop,
                    per_sortie=np.array(resource.per_sortie),
                    resets=np.array(resource.resets),
                )

    @property
    def relief(self) -> Iterable[int]:
        return np.flatnonzero(self.resets).tolist()
