"""The operators of one kind during a search: choosing them, keeping their records and retiring the faulty."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..base.errors import PluginError, PluginWarning
from ..kernels.judging import is_whole
from ..kernels.loop import ACCEPTED, BEST, DESTROY, IMPROVED, REPAIR, Batch
from ..kernels.operators import address_for
from ..model.tables import NONE, Ints
from ..registry import name_of
from .draft import Draft
from .operators import Selection
from .records import OperatorRecord
from .run import Run

KINDS = "move", "destroy", "repair"
"""In the order of the loop's steps."""
IN_PLACE = "An operator must change the draft that it is given, in place; what it returns is ignored."
LOST = "it lost or doubled a customer"
FEW_CALLS = 10
"""A destroy operator that removed nobody in fewer calls may only have been unlucky."""
MANY_CALLS = 1000
"""After so many, it is named without waiting for the run to end."""


def report_fault(run: Run, kind: str, name: str, error: Exception) -> None:
    """Name a faulty operator that the search has dropped."""
    _warn(run, f"The {kind} operator {name} raised {type(error).__name__}: {error}. The search went on without it.")


def _warn(run: Run, message: str) -> None:
    """Say something once, in a warning and in the result."""
    if message not in run.notes:
        run.notes.append(message)
        warnings.warn(message, PluginWarning, stacklevel=4)


class Roster:
    """The operators of one `kind`, which is their step of the loop, with their selector and their records."""

    def __init__(
        self, run: Run, draft: Draft, batch: Batch, kind: int, operators: Sequence[Any], selection: Selection
    ) -> None:
        self._run = run
        self._draft = draft
        self._batch = batch
        self._kind = kind
        self._selection = selection
        self._operators: list[Callable[..., object]] = list(operators)
        self._records = [_record_of(run, KINDS[kind], operators, at) for at in range(len(operators))]
        self._unproven = set(map(id, self._records))
        """The operators that have not yet been seen to work on the draft that they are given."""
        self._line_up()

    def _line_up(self) -> None:
        count = len(self._operators)
        arguments = (0,) if self._kind == DESTROY else ()
        addresses = [address_for(operator, self._draft.state, *arguments) for operator in self._operators]
        self._batch.addresses[self._kind, :count] = addresses
        self._numbers = np.arange(count)
        self._tally = self._batch.tally[self._kind, :count]
        self._tally[:] = 0
        self._unrecorded = np.zeros_like(self._tally)
        self._selector: Any = self._selection.start(count, self._run.rng) if count else None
        self.chooses_each_time = count > 1 and not hasattr(self._selector, "draw")

    def draw(self, count: int) -> Ints | int:
        """The operators for so many iterations."""
        if not self._operators:
            return NONE
        if len(self._operators) == 1 or self.chooses_each_time:
            return 0
        return self._numbers[self._selector.draw(count)]  # which raises, where the loop would call a wrong address

    def choose(self, iteration: int) -> None:
        """Let a selector that cannot draw ahead choose for one iteration."""
        if self._batch.choices[self._kind, iteration] != NONE:
            chosen = self._selector.choose()
            self._check_choice(chosen)
            self._batch.choices[self._kind, iteration] = chosen

    def reward(self, iteration: int) -> None:
        """Tell such a selector what came of its choice."""
        if (chosen := int(self._batch.choices[self._kind, iteration])) != NONE:
            self._selector.reward(chosen, self._batch.outcome)

    def _check_choice(self, chosen: int) -> None:
        if not 0 <= chosen < len(self._operators):
            name = name_of(self._selection)
            raise PluginError(
                f"the selection {name} chose {chosen!r}; it must choose from 0 to {len(self._operators) - 1}"
            )

    def call(self) -> bool:
        """Run the Python operator at which the loop has halted. If it fails, retire it and return False."""
        draft = self._draft
        batch = self._batch
        chosen = batch.choices[self._kind, batch.at]
        arguments = (int(batch.counts[batch.at]),) if self._kind == DESTROY else ()
        before = _outline(draft) if id(self._records[chosen]) in self._unproven else None
        try:
            returned = self._operators[chosen](draft, *arguments, self._run.rng)
            if not is_whole(draft.state):
                raise PluginError(LOST)
        except Exception as error:
            self.retire(error)
            return False
        if before is not None:
            self._observe(chosen, before, returned)
        return True

    def _observe(self, chosen: int, before: tuple[int, bytes], returned: object) -> None:
        record = self._records[chosen]
        after = _outline(self._draft)
        has_worked = after[0] < before[0] if self._kind == DESTROY else after != before
        if has_worked:
            self._unproven.remove(id(record))
        elif isinstance(returned, Draft) and _outline(returned) != after:
            self._unproven.remove(id(record))
            _warn(self._run, f"The {record.kind} operator {record.name} changed a copy of the draft. {IN_PLACE}")
        elif self._unrecorded[chosen].sum() + record.calls >= MANY_CALLS:
            self.write_records(MANY_CALLS)

    def retire(self, error: Exception) -> None:
        """Drop the operator at which the loop has halted."""
        self.learn()
        self.write_records(MANY_CALLS)
        chosen = self._batch.choices[self._kind, self._batch.at]
        record = self._records.pop(chosen)
        record.calls += 1
        del self._operators[chosen]
        self._line_up()
        report_fault(self._run, record.kind, record.name, error)

    def learn(self) -> None:
        """Take in what the loop has tallied."""
        if len(self._operators) > 1 and not self.chooses_each_time:
            self._selector.learn(self._tally)
        self._unrecorded += self._tally
        self._tally[:] = 0

    def write_records(self, fair_chance: int) -> None:
        """Bring the records up to date, and name the operators that have done nothing in so many calls."""
        batch = self._batch
        for number, (record, tally) in enumerate(zip(self._records, self._unrecorded.tolist(), strict=True)):
            record.calls += sum(tally)
            record.accepted += sum(tally[ACCEPTED:])
            record.improved += sum(tally[IMPROVED:])
            record.best += tally[BEST]
            if id(record) in self._unproven and record.calls >= fair_chance:
                self._unproven.remove(id(record))
                if self._kind == DESTROY and not batch.has_removed[number]:  # a move may rightly find nothing to do
                    idle = f"The destroy operator {record.name} removed nobody in {record.calls} calls. {IN_PLACE}"
                    _warn(self._run, idle)
            if self._kind == REPAIR and batch.has_left_unserved[number]:
                batch.has_left_unserved[number] = False
                note = f"The repair operator {record.name} left customers out; they were put back."
                if note not in self._run.notes:
                    self._run.notes.append(note)
        self._unrecorded[:] = 0


def _record_of(run: Run, kind: str, operators: Sequence[Any], at: int) -> OperatorRecord:
    """A run's searches share an operator's record. Two operators of one name in one search have one each."""
    name = name_of(operators[at])
    namesakes = sum(name_of(operator) == name for operator in operators[:at])
    known = [record for record in run.operators if (record.kind, record.name) == (kind, name)]
    if namesakes < len(known):
        return known[namesakes]
    run.operators.append(OperatorRecord(kind, name))
    return run.operators[-1]


def _outline(draft: Draft) -> tuple[int, bytes]:
    """How many are served, and where everyone is."""
    state = draft.state
    return state.served_count, state.tour_of.tobytes() + state.place_of.tobytes() + state.length.tobytes()
