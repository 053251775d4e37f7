"""The contract of a `vw.Rule`: most of a constraint's, and what the search and the proofs take on trust."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import attrs
from hypothesis import strategies as st

from voltwing.base.fields import TOLERANCE
from voltwing.files.documents import Document
from voltwing.model.along import Task

from ..passages import Passage, Turn, plain_tasks
from . import constraints
from .common import SHARED, Contract, Faults, differ, survives_a_file

if TYPE_CHECKING:
    from ...rules.following import Step
    from ...rules.rulebook import RuleBook

_FEATURES = "reloads", "pickups", "windows", "mixed_fleet"
"""With the basic ones, these bring every kind of task, waits, and a load that grows."""
_KINDS = "drive", "service", "launch", "retrieve", "station", "reload"
"""In the order of the compiled verbs."""
DAY_MIN = 1440
GRID_MIN = 15
HALVINGS = 20
"""A leg is begun so often for a day. Wherever it gets quicker, the steepest fall is sought by so many halvings."""


@attrs.define(slots=False, repr=False, eq=False)
class RuleCase(constraints.ConstraintCase):
    delay_min: float
    """The tours are also followed so much later, with a break that cuts each leg at the share `cut`."""
    cut: float

    @cached_property
    def passages(self) -> list[Passage]:
        problem, replayed = self.outcome
        passages = []
        for tour, timed in zip(self.plan.tours, replayed.schedules, strict=False):
            bound = next(each for each in problem.vehicle(tour.truck).rules.along if each.rule.name == self.plugin.name)
            tasks = plain_tasks(self.problem, tour)
            passages.append(Passage(bound, tasks, timed.start_min, None))
            passages.append(Passage(bound, tasks, timed.start_min + self.delay_min, self.cut))
        return passages

    def turns(self) -> Iterator[Turn]:
        return (turn for passage in self.passages for turn in passage.turns())

    def words(self, task: Task) -> str:
        node = self.problem.nodes[task.node].id
        part = f"{task.share:g} of " * (task.share < 1)
        where = f"from {self.problem.nodes[task.origin].id} to {node}" if task.is_drive else f"({node})"
        return f"{part}the {_KINDS[_verb(task)]} {where} at minute {task.start_min:g}"

    def facts(self) -> Document:
        return super().facts() | {"also followed": f"{self.delay_min:g} min later, with each leg cut at {self.cut:g}"}


@st.composite
def _cases(draw: st.DrawFn, rule: Any, **options: Any) -> RuleCase:
    case: Any = draw(constraints.CONTRACT.cases(rule, **{"features": _FEATURES, **options}))
    delay_min = draw(st.sampled_from(range(0, DAY_MIN, 2 * GRID_MIN)))
    return RuleCase(case.plugin, case.problem, case.plan, delay_min, draw(st.sampled_from([0.5, 0.25, 0.875])))


def _verb(task: Task) -> int:
    return [getattr(task, f"is_{kind}") for kind in _KINDS].index(True)


def sets_only_what_it_may(case: RuleCase) -> Faults:
    """A rule sets only a task's cost and excess, and a drive's minutes and kwh. All but the excess are 0 or more."""
    for turn in case.turns():
        amounts = ("cost", "minutes", "kwh") if turn.told.is_drive else ("cost",)
        for name, value in attrs.asdict(turn.left).items():
            if name in amounts:
                is_allowed = 0 <= value < math.inf
            else:
                is_allowed = not math.isnan(value) if name == "excess" else value == getattr(turn.told, name)
            if not is_allowed:
                yield f"it set task.{name} to {value} for {case.words(turn.told)}"


def only_adds_if_it_says_so(case: RuleCase) -> Faults:
    """A rule with `only_adds` never makes a leg quicker, or lets it use less. Proofs rely on that."""
    for passage, turn in _drives(case) if case.plugin.only_adds else ():
        for told in (attrs.evolve(turn.told, start_min=start) for start in _starts(turn)):
            left, _ = passage.forward(turn.before, told)
            for name in "minutes", "kwh":
                if (value := getattr(left, name)) < (plain := getattr(told, name)) - TOLERANCE:
                    yield f"it lowered task.{name} from {plain:g} to {value:g} for {case.words(told)}"


def later_is_never_earlier(case: RuleCase) -> Faults:
    """A leg that is begun later never ends earlier, unless the rule sets `first_in_first_out` to False."""
    for passage, turn in _drives(case) if case.plugin.first_in_first_out else ():
        for early, late in _overtakings(passage, turn):
            drive = case.words(attrs.evolve(turn.told, start_min=early))
            yield f"{drive} ends sooner if begun {late - early:g} min later"


def _drives(case: RuleCase) -> Iterator[tuple[Passage, Turn]]:
    return ((passage, turn) for passage in case.passages for turn in passage.turns() if turn.told.is_drive)


def _starts(turn: Turn) -> list[float]:
    return [turn.told.start_min + delay for delay in range(0, DAY_MIN + 1, GRID_MIN)]


def _overtakings(passage: Passage, turn: Turn) -> Iterator[tuple[float, float]]:
    """Pairs of starts of a drive, of which the later one arrives first."""

    def begun(start_min: float) -> Task:
        return passage.forward(turn.before, attrs.evolve(turn.told, start_min=start_min))[0]

    for early, late in pairwise(map(begun, _starts(turn))):
        for _ in range(HALVINGS if late.minutes < early.minutes - TOLERANCE else 0):
            if late.start_min + late.minutes < early.start_min + early.minutes - TOLERANCE:
                yield early.start_min, late.start_min
            middle = begun((early.start_min + late.start_min) / 2)
            falls_first = early.minutes - middle.minutes > middle.minutes - late.minutes
            early, late = (early, middle) if falls_first else (middle, late)


def join_is_never_pessimistic(case: RuleCase) -> Faults:
    """`join` finds no excess anywhere in a tour that keeps the rule, as the search would pass such a tour over."""
    for passage in case.passages if hasattr(case.plugin, "join") else ():
        if all(turn.left.excess <= TOLERANCE for turn in passage.turns()):
            for turn, ahead in passage.joins():
                if (excess := passage.join(turn.after, ahead)) > TOLERANCE:
                    yield f"the tour keeps the rule, but join gave {excess:g} after {case.words(turn.told)}"


def compiled_equals_replayed(case: RuleCase) -> Faults:
    """A rule's functions can be compiled, and then give what they give in plain Python."""
    from ...rules.rulebook import RuleBook  # imports numba

    for passage in case.passages:
        book = RuleBook([passage.bound], len(case.problem.nodes), 1, knows_km=True)
        yield from _forward_faults(case, passage, book)
        if book.looks_ahead:
            yield from _backward_faults(case, passage, book)


def _forward_faults(case: RuleCase, passage: Passage, book: "RuleBook") -> Faults:
    from ...rules.following import tell

    book.now[0] = passage.start_min
    for turn in passage.turns():
        tell(book, _step(turn.whole, turn.told), float(turn.told.share), turn.told.arrives)
        pairs = {
            f"task.{name}": (getattr(book.task, name), getattr(turn.left, name))
            for name in ("minutes", "kwh", "cost", "excess")
        }
        yield from _differences(pairs | _paired("state", book.now[1:], turn.after), case.words(turn.told))


def _backward_faults(case: RuleCase, passage: Passage, book: "RuleBook") -> Faults:
    from ...rules.following import carry_back, excess_ahead

    for turn, ahead in passage.joins():
        yield from _differences(_paired("ahead", book.ahead, ahead), case.words(turn.told))
        book.now[1:] = attrs.astuple(turn.after)
        book.future[0] = book.ahead
        excess = passage.join(turn.after, ahead)
        if differ(excess, 0) and (excess_ahead(book, 0) > 0) != (excess > 0):
            yield f"join gave {excess:g} in Python after {case.words(turn.told)}, but judged otherwise when compiled"
        carry_back(book, _step(turn.whole, turn.whole))


def _step(whole: Task, told: Task) -> "Step":
    from ...rules.following import Step

    numbers = told.start_min, told.level_kwh, told.aboard_kg, whole.minutes, whole.kwh, whole.km
    return Step(_verb(whole), int(whole.origin), int(whole.node), *map(float, numbers))


def _paired(role: str, compiled: Any, plain: Any) -> dict[str, tuple[float, float]]:
    named = attrs.asdict(plain).items()
    return {f"{role}.{name}": (other, value) for (name, value), other in zip(named, compiled, strict=True)}


def _differences(pairs: dict[str, tuple[float, float]], task: str) -> Faults:
    for name, (compiled, plain) in pairs.items():
        if differ(compiled, plain) and not (math.isnan(compiled) and math.isnan(plain)):
            yield f"after {task}, {name} is {compiled:g} when compiled and {plain:g} in Python"


CONTRACT: Contract = Contract(
    _cases,
    (
        *(sets_only_what_it_may, only_adds_if_it_says_so, later_is_never_earlier, join_is_never_pessimistic),
        *(compiled_equals_replayed, constraints.shapes_sound_rules, constraints.rules_agree_with_the_check),
        *(survives_a_file, *SHARED),
    ),
)
