"""Carrying a `RuleBook` along a tour: the compiled counterpart of the replay's `Follower`."""

from math import inf
from typing import Any, NamedTuple

from voltwing.checking.following import CLOSE_MIN, MOST_GUESSES
from voltwing.compiling import call_at
from voltwing.kernels import SLACK, Floats

from .compiled import compiled, inline
from .rulebook import RuleBook

DRIVE, SERVE, SEND, RETRIEVE, STAY, RELOAD = range(6)
"""The verbs of tasks. `SEND` launches a drone. Only rules tell a `STAY` at a station and a `RELOAD` from `SERVE`."""
MOST_EXCESS = 1e12
"""A rule may report an infinite excess, but a fine must stay finite."""


class Step(NamedTuple):
    """A task, as it is without the rules."""

    verb: int
    origin: int
    node: int
    start_min: float
    level_kwh: float
    aboard_kg: float
    minutes: float
    kwh: float
    km: float


class Outcome(NamedTuple):
    """What the rules make of a task."""

    minutes: float
    kwh: float
    cost: float
    excess: float
    """By how much the rules are broken, added up; 0 if they are kept."""


@inline
def _copy(source: Floats, target: Floats) -> None:
    for number in range(len(source)):
        target[number] = source[number]


@inline
def begin(book: RuleBook, start_min: float) -> None:
    """Start a tour, and `note` that as its task 0."""
    _copy(book.first, book.now)
    book.now[0] = start_min
    note(book, 0)


@inline
def note(book: RuleBook, at: int) -> None:
    """Keep the rules' numbers as those after a task."""
    for number in range(len(book.now)):
        book.history[at, number] = book.now[number]


@inline
def rewind(book: RuleBook, at: int) -> None:
    """Return to what was noted."""
    for number in range(len(book.now)):
        book.now[number] = book.history[at, number]


@inline
def _describe(book: RuleBook, step: Step, share: float, arrives: bool) -> None:
    task: Any = book.task
    task.is_drive = step.verb == DRIVE
    task.is_service = step.verb == SERVE
    task.is_station = step.verb == STAY
    task.is_reload = step.verb == RELOAD
    task.is_launch = step.verb == SEND
    task.is_retrieve = step.verb == RETRIEVE
    task.start_min = step.start_min
    task.level_kwh = step.level_kwh
    task.aboard_kg = max(0.0, step.aboard_kg)
    task.share = share
    task.km = share * step.km if book.knows_km else 0.0
    task.arrives = arrives


@inline
def carry(book: RuleBook, step: Step, share: float = 1.0, arrives: bool = True) -> Outcome:
    """Carry every rule over a task, or a share of a leg. A value out of range is left for the replay to report."""
    task: Any = book.task
    _describe(book, step, share, arrives)
    task.idle_min = max(0.0, step.start_min - book.now[0])
    minutes = share * step.minutes
    kwh = share * step.kwh
    cost = excess = 0.0
    for rule in range(len(book.entries)):
        entry = book.entries[rule]
        task.origin = book.numbering[rule, step.origin]
        task.node = book.numbering[rule, step.node]
        task.minutes = minutes
        task.kwh = kwh
        task.cost = task.excess = 0.0
        call_at(entry.forward, (entry.data, entry.state, task))
        if step.verb == DRIVE and 0 <= task.minutes < inf and 0 <= task.kwh < inf:
            minutes = task.minutes
            kwh = task.kwh
        if 0 < task.cost < inf:
            cost += task.cost
        if task.excess > SLACK:
            excess += min(task.excess, MOST_EXCESS)
    book.now[0] = step.start_min + minutes
    book.has_judged |= excess > 0 or cost > 0
    return Outcome(minutes, kwh, cost, excess)


@compiled
def tell(book: RuleBook, step: Step, share: float, arrives: bool) -> Outcome:
    """`carry`, for callers that are not worth a copy of it."""
    return carry(book, step, share, arrives)


@compiled
def share_within(book: RuleBook, step: Step, left: float, minutes: float, scratch: int) -> float:
    """As the replay's. It uses the history's row `scratch`, and leaves the rules as they were."""
    note(book, scratch)
    low = 0.0
    high = guess = left
    at_low = -minutes
    at_high = inf
    last_side = 0
    for attempt in range(MOST_GUESSES + 1):
        at_guess = tell(book, step, guess, guess == left).minutes - minutes
        rewind(book, scratch)
        if at_guess <= 0 if attempt == 0 else abs(at_guess) <= CLOSE_MIN:
            return guess
        if at_guess > 0:
            high = guess
            at_high = at_guess
            at_low /= 2 if last_side > 0 else 1
            last_side = 1 if attempt else 0
        else:
            low = guess
            at_low = at_guess
            at_high /= 2 if last_side < 0 else 1
            last_side = -1
        guess = (low * at_high - high * at_low) / (at_high - at_low)
    return low


@inline
def begin_at_the_end(book: RuleBook, at: int) -> None:
    """Start to look back, with nothing ahead from the task `at` on."""
    _copy(book.last, book.ahead)
    _copy(book.last, book.future[at])


@compiled
def carry_back(book: RuleBook, step: Step) -> None:
    """Carry the rules that look ahead backwards over a task."""
    task: Any = book.task
    _describe(book, step, 1.0, True)
    for rule in range(len(book.entries)):
        entry = book.entries[rule]
        if entry.backward:
            task.origin = book.numbering[rule, step.origin]
            task.node = book.numbering[rule, step.node]
            task.minutes = step.minutes
            task.kwh = step.kwh
            task.idle_min = task.cost = task.excess = 0.0
            call_at(entry.backward, (entry.data, entry.ahead, task))


@inline
def note_future(book: RuleBook, at: int) -> None:
    """Keep the rules' `ahead` as that before a task."""
    _copy(book.ahead, book.future[at])


@compiled
def excess_ahead(book: RuleBook, at: int) -> float:
    """By how much a rule is sure to be broken if the tasks from `at` on come next."""
    _copy(book.future[at], book.ahead)
    most = 0.0
    for entry in book.entries:
        if entry.join:
            excess = call_at(entry.join, (entry.data, entry.state, entry.ahead))
            most = max(most, min(excess, MOST_EXCESS)) if excess > SLACK else most
    return most


@compiled
def try_detour(book: RuleBook, into: Step, opens: float, service: Step, out: Step, rest: int) -> tuple[float, float]:
    """The rules' cost for a drive by way of a customer, and their greatest excess, there or from `rest` on."""
    clock = into.start_min
    level = into.level_kwh
    cost = excess = 0.0
    for verb, origin, node, _, _, aboard_kg, minutes, kwh, km in into, service, out:
        if verb == SERVE:
            clock = max(clock, opens)
        if node >= 0 and minutes < inf:
            outcome = carry(book, Step(verb, origin, node, clock, level, aboard_kg, minutes, kwh, km))
            clock += outcome.minutes
            level -= outcome.kwh
            cost += outcome.cost
            excess = max(excess, outcome.excess)
    return cost, max(excess, excess_ahead(book, rest)) if book.looks_ahead else excess
