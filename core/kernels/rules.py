"""What a further rule along a tour must offer, and how evaluators follow such rules.

They are called by address. So a rule is compiled once by itself, and no evaluator is compiled again for it.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple, Self

import numpy as np

from ..compiling import Struct, address_of, call_at, entry_of, kernel
from ..model.problem import Problem
from ..model.tables import Ints
from ..model.vehicle import Vehicle
from ..registry import plugins

DRIVE, SERVE, SEND, RETRIEVE, BEGIN = range(5)
"""The verbs of tasks. `SEND` launches a drone. At a station `SERVE` is the charging, and at a depot it does nothing."""


class Task(NamedTuple):
    """One thing that a driver does, as a rule is told of it.

    Parameters
    ----------
    verb
        `BEGIN` starts each tour; `DRIVE`, `SERVE`, `SEND` and `RETRIEVE` follow.
    origin
        The node at which the truck stands before the task.
    node
        Where it drives, or whom it serves or flies to.
    done_min
        When the task ends.
    """

    verb: int
    origin: int
    node: int
    done_min: float


class Rule(Struct):
    """A limit along a tour: a `Struct` with the rule's data, and the few numbers that it carries from task to task.

    Attributes
    ----------
    name
        What it is listed as.
    features
        The features of problems that it makes the search honour.
    forward
        A kernel of the rule and a `Task`, as a static method. It brings the numbers up to date, and returns by how much
        the task breaks the rule, or 0.0. At the verb `BEGIN` it must set them back.
    """

    name = ""
    features = frozenset[str]()

    @staticmethod
    def forward(rule: Any, task: Task) -> float:
        raise NotImplementedError

    @classmethod
    def for_vehicle(cls, problem: Problem, vehicle: Vehicle) -> Iterable[Self]:
        """Make the rules of this class that a kind of truck must keep.

        Parameters
        ----------
        problem, vehicle
            The problem, and one of its `vehicles`.

        Returns
        -------
        Iterable
            Empty if the problem has no use for the rule.
        """
        raise NotImplementedError

    @property
    def relief(self) -> Iterable[int]:
        """The stations at which a visit may mend a breach that comes after it."""
        return ()


def rules_for(problem: Problem, vehicle: Vehicle) -> list[Rule]:
    """The rules of all plugins for a kind of truck."""
    return [rule for entry in plugins().entries("rule") for rule in entry.value.for_vehicle(problem, vehicle)]


def addresses_of(rules: list[Rule]) -> Ints:
    """For each rule, where its code and its data are. The caller must keep the rules alive."""
    sample = Task(BEGIN, 0, 0, 0.0)
    rows = [(entry_of(rule.forward, rule, sample), address_of(rule)) for rule in rules]
    return np.array(rows, np.int64).reshape(-1, 2)


@kernel
def breaks_a_rule(addresses: Ints, verb: int, origin: int, node: int, done_min: float) -> bool:
    """Carry each of the rules at some addresses over a task, and say whether it breaks any."""
    is_broken = False
    for rule in range(len(addresses)):
        if addresses[rule, 0]:
            excess = call_at(addresses[rule, 0], (addresses[rule, 1], Task(verb, origin, node, done_min)))
            is_broken |= not excess <= 0
    return is_broken
