"""Carrying the rules of a kind of truck along one tour, in plain Python."""

import copy
import math
from collections import namedtuple
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any

import attrs

from ..base.errors import PluginError
from ..base.fields import TOLERANCE
from ..model.along import BoundRule, Task

CLOSE_MIN = 1e-10
MOST_GUESSES = 60
"""The part of a leg that takes a given time is sought until it is so close, or for so many guesses."""


@cache
def _data_class(names: tuple[str, ...]) -> Any:
    return namedtuple("Data", names, rename=True)


@cache
def _numbers_class(names: tuple[str, ...]) -> Any:
    """With slots, so that a misspelt name is an error here as it is in compiled code."""
    return attrs.make_class("Numbers", list(names), slots=True)


def data_of(bound: BoundRule) -> Any:
    """What a rule's functions get as `self`."""
    return _data_class(tuple(bound.data))(*bound.data.values())


def numbers_from(first: Mapping[str, float]) -> Any:
    """A fresh `state` or `ahead`."""
    return _numbers_class(tuple(first))(*map(float, first.values()))


class Follower:
    """Some `rules`, on a tour that starts at `start_min`."""

    def __init__(self, rules: Sequence[BoundRule], start_min: float) -> None:
        self.rules = [(each, data_of(each)) for each in rules]
        self.states = [numbers_from(each.rule.state) for each in rules]
        self.last_end_min = start_min

    def carry(self, task: Task) -> list[tuple[str, float]]:
        """Let each rule in turn change a task. Return the name and the excess of each that it breaks."""
        breaches = list(self._through(self.states, task))
        self.last_end_min = task.start_min + task.minutes
        return breaches

    def share_within(self, part: Callable[[float], Task], left: float, minutes: float) -> float:
        """How much of a leg is driven in so many minutes, if a share is `left`. `part` gives the task for a share."""

        def overrun(share: float) -> float:
            task = part(share)
            list(self._through(copy.deepcopy(self.states), task))
            return task.minutes - minutes

        # The Illinois method: false position, in which an end that stays has its value halved.
        low, high = 0.0, left
        at_low, at_high = -minutes, overrun(left)
        if at_high <= 0:
            return left
        last_side = 0
        for _ in range(MOST_GUESSES):
            guess = (low * at_high - high * at_low) / (at_high - at_low)
            at_guess = overrun(guess)
            if abs(at_guess) <= CLOSE_MIN:
                return guess
            if at_guess > 0:
                high, at_high = guess, at_guess
                at_low /= 2 if last_side > 0 else 1
                last_side = 1
            else:
                low, at_low = guess, at_guess
                at_high /= 2 if last_side < 0 else 1
                last_side = -1
        return low

    def _through(self, states: list[Any], task: Task) -> Iterator[tuple[str, float]]:
        task.idle_min = max(0.0, task.start_min - self.last_end_min)
        cost = 0.0
        for (bound, data), state in zip(self.rules, states, strict=True):
            told = attrs.evolve(task)
            if bound.numbering is not None:
                told.origin, told.node = bound.numbering[[task.origin, task.node]].tolist()
            type(bound.rule).forward(data, state, told)
            _check(bound.rule.name, told)
            if task.is_drive:
                task.minutes = float(told.minutes)
                task.kwh = float(told.kwh)
            cost += told.cost
            if told.excess > TOLERANCE:
                yield bound.rule.name, float(told.excess)
        task.cost = float(cost)


def _check(name: str, task: Task) -> None:
    for field in "minutes", "kwh", "cost":
        if not 0 <= getattr(task, field) < math.inf:
            raise PluginError(
                f"the rule {name} set task.{field} to {getattr(task, field)}; it must be 0 or more, and finite"
            )
    if math.isnan(task.excess):
        raise PluginError(f"the rule {name} set task.excess to nan; it must be a number")
