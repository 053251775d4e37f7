"""The parts that plugins bring to the search loop."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import IntEnum
from typing import TYPE_CHECKING, ClassVar, Protocol

from numpy.random import Generator

if TYPE_CHECKING:
    from .draft import Draft

Destroy = Callable[["Draft", int, Generator], object]
"""Takes about so many customers out of a draft."""
Repair = Callable[["Draft", Generator], object]
"""Puts a draft's unserved customers back; the loop inserts any that it leaves."""
Move = Callable[["Draft", Generator], object]
"""Reshapes a complete draft before it is destroyed and repaired."""
Construction = Callable[["Draft", Generator], object]
"""Fills an empty draft."""
Threshold = Callable[[float, float, float], float]
"""From the current value, the least value so far and the share of the search spent: the worst value to accept."""


class Outcome(IntEnum):
    """What became of a candidate."""

    REJECTED = 0
    ACCEPTED = 1
    IMPROVED = 2
    BEST = 3


class Acceptance(ABC):
    """A rule for accepting candidates: an attrs class whose fields are its settings."""

    name: ClassVar[str]

    @abstractmethod
    def start(self, draft: "Draft", rng: Generator) -> Threshold:
        """Begin one search.

        Parameters
        ----------
        draft
            The draft that the search starts from.
        rng
            The source of all chance.

        Returns
        -------
        Callable
            The rule, with a memory of its own. Before each candidate is judged, it is given the current value, the best
            value and the share of its schedule that has passed, and returns the highest value to accept.

            That costs a return to Python in every iteration, unless the rule also has a method `margins(stake, share,
            count)`. It gives an array that says, for so many iterations, how much worse than the current draft a
            candidate may be. The `stake` is the part of the current value that small changes can move.
        """


class Selector(Protocol):
    """Chooses among the operators of one kind during one search."""

    def choose(self) -> int: ...

    def reward(self, index: int, outcome: int) -> None: ...


class Selection(ABC):
    """A rule for choosing operators: an attrs class whose fields are its settings."""

    name: ClassVar[str]

    @abstractmethod
    def start(self, count: int, rng: Generator) -> Selector:
        """Begin one search.

        Parameters
        ----------
        count
            How many operators there are to choose from.
        rng
            The source of all chance.

        Returns
        -------
        Selector
            A fresh selector, which chooses an operator's number and is told each outcome.

            That costs a return to Python in every iteration, unless it also has two methods for many at once.
            `draw(count)` gives an array of choices, and `learn(tally)` is told by [operator, outcome] how they did.
        """
