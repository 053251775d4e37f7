"""The tasks of a tour as one `Rule` meets them, in plain Python. Its contract is judged on these."""

import copy
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import attrs

from voltwing.checking.following import data_of, numbers_from
from voltwing.checking.timing import schedule
from voltwing.model.along import BoundRule, Rule, Task
from voltwing.model.plan import Tour
from voltwing.model.problem import Problem

REST_MIN = 15.0
"""The length of the break that cuts a leg in two."""


class Turn(NamedTuple):
    """One call of `forward`, for the `whole` task or a part of it: the task and the state before it, and after it."""

    whole: Task
    told: Task
    before: Any
    left: Task
    after: Any


def plain_tasks(problem: Problem, tour: Tour) -> list[Task]:
    """What the replay tells a rule of a tour, with whole legs that no other rule has changed."""
    tasks: list[Task] = []

    class Listener(Rule):
        name = "listener_of_the_checks"

        def forward(self, state: Any, task: Task) -> None:
            tasks.append(task)

    schedule(attrs.evolve(problem, constraints=[Listener(), *problem.constraints]), attrs.evolve(tour, breaks=()))
    return tasks


@attrs.frozen
class Passage:
    """A rule on a tour with these `tasks`, which starts at `start_min`. A break cuts each leg at the share `cut`."""

    bound: BoundRule
    tasks: Sequence[Task]
    start_min: float
    cut: float | None

    def forward(self, state: Any, task: Task) -> tuple[Task, Any]:
        """What the rule makes of copies of a task and a state."""
        task = attrs.evolve(task)
        state = copy.copy(state)
        type(self.bound.rule).forward(data_of(self.bound), state, task)
        return task, state

    def turns(self) -> Iterator[Turn]:
        """Carry the rule along. What it does to a leg moves the times and the levels of all that follows."""
        state = numbers_from(self.bound.rule.state)
        clock = self.start_min
        extra_kwh = 0.0
        for whole in self.tasks:
            level = whole.level_kwh - extra_kwh
            for part in self._parts(whole):
                told = attrs.evolve(part, start_min=clock + part.idle_min, level_kwh=level)
                told.idle_min = told.start_min - clock  # with the rounding that it has in a tour
                left, after = self.forward(state, told)
                yield Turn(whole, told, state, left, after)
                done = left if told.is_drive else told
                state = after
                clock = told.start_min + done.minutes
                level -= done.kwh
                extra_kwh += done.kwh - told.kwh

    def _parts(self, whole: Task) -> Iterator[Task]:
        if not whole.is_drive or self.cut is None:
            yield whole
            return
        for share, idle_min, arrives in (self.cut, whole.idle_min, False), (1 - self.cut, REST_MIN, True):
            amounts = {name: share * getattr(whole, name) for name in ("km", "minutes", "kwh")}
            yield attrs.evolve(whole, share=share, idle_min=idle_min, arrives=arrives, **amounts)

    def joins(self) -> Iterator[tuple[Turn, Any]]:
        """From the tour's end on, the last turn of each task with the `ahead` of the tasks that follow it."""
        rule: Any = type(self.bound.rule)
        ahead = numbers_from(self.bound.rule.ahead)
        for turn in reversed([turn for turn in self.turns() if turn.told.arrives]):
            yield turn, copy.copy(ahead)
            rule.backward(data_of(self.bound), ahead, attrs.evolve(turn.whole, idle_min=0.0))

    def join(self, state: Any, ahead: Any) -> float:
        rule: Any = type(self.bound.rule)
        return float(rule.join(data_of(self.bound), copy.copy(state), copy.copy(ahead)))
