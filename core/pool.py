"""The operators of one kind during a search: choosing them, keeping their records and retiring the faulty."""

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from .draft import Draft
from .errors import PluginError, PluginWarning
from .kernels.drafting.census import is_whole
from .operators import Outcome, Selection
from .registry import name_of
from .run import OperatorRecord, Run


def report_fault(run: Run, kind: str, name: str, reason: str) -> None:
    """Name a faulty operator, once, in a warning and in the result."""
    if (message := f"The {kind} operator {name} {reason}. The search went on without it.") not in run.notes:
        run.notes.append(message)
        warnings.warn(message, PluginWarning, stacklevel=3)


class Pool:
    """The operators of one kind, with their selector and their records."""

    def __init__(self, run: Run, kind: str, operators: Sequence[Callable[..., object]], selection: Selection) -> None:
        self.run, self.selection, self.operators = run, selection, list(operators)
        self.records = [OperatorRecord(kind, name_of(operator)) for operator in operators]
        run.operators += self.records
        self.restart()

    def restart(self) -> None:
        self.selector = self.selection.start(len(self.operators), self.run.rng) if self.operators else None
        self.chosen = 0

    def apply(self, *arguments: Any) -> bool:
        """Run the next operator; if it raises, retire it and return False."""
        if self.selector is None:
            return True
        self.chosen = self.selector.choose() if len(self.operators) > 1 else 0
        if not 0 <= self.chosen < len(self.operators):
            name, last = name_of(self.selection), len(self.operators) - 1
            raise PluginError(f"the selection {name} chose {self.chosen!r}; it must choose from 0 to {last}")
        try:
            self.operators[self.chosen](*arguments)
        except Exception as error:
            self.retire(f"raised {type(error).__name__}: {error}")
            return False
        return True

    def watch(self) -> None:
        """From now on, count the customers after each operator, to learn which one loses them."""
        self.operators = [partial(counting, operator) for operator in self.operators]

    def retire(self, reason: str) -> None:
        record = self.records.pop(self.chosen)
        record.calls += 1
        del self.operators[self.chosen]
        self.restart()
        report_fault(self.run, record.kind, record.name, reason)

    def reward(self, outcome: int) -> None:
        if self.selector is None:
            return
        record = self.records[self.chosen]
        record.calls += 1
        if outcome:
            record.accepted += 1
            record.improved += outcome >= Outcome.IMPROVED
            record.best += outcome == Outcome.BEST
        if len(self.operators) > 1:
            self.selector.reward(self.chosen, outcome)


def counting(operator: Callable[..., object], draft: Draft, *arguments: Any) -> None:
    """Run an operator, and raise if the draft's customers no longer add up."""
    operator(draft, *arguments)
    if not is_whole(draft.state):
        raise PluginError("it lost or doubled a customer")
