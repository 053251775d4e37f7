"""The plan: what each truck and its drones do. Nodes are named by id."""

import math
from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any

import attrs

from ..base.fields import as_whole, clock_time, number, tuple_of
from ..base.pickles import opens_old_pickles
from .breaks import Rest


def _tasks(order: Iterable[str] | None) -> tuple[str, ...] | None:
    return None if order is None else tuple_of(order, str, "order", 'a task, such as "serve" or "launch:a"')


@attrs.frozen
class Stop:
    """A place where the truck halts.

    Parameters
    ----------
    node
        The node's id.
    charge_kwh
        The energy added at a station. It may be left out where the charger always fills.
    order
        Under the constraint `free_order`, the stop's tasks in turn: `serve`, `launch:ID` and `retrieve:ID`.
    """

    node: str
    charge_kwh: float | None = None
    order: tuple[str, ...] | None = attrs.field(default=None, kw_only=True, converter=_tasks)


@attrs.frozen
class Sortie:
    """A drone's flight to one customer.

    Parameters
    ----------
    launch, land
        Indices into the tour's stops; equal for a loop.
    customer
        The customer's id.
    delay_min
        How long the truck waits before the launch.
    """

    launch: int = attrs.field(converter=as_whole)
    customer: str
    land: int = attrs.field(converter=as_whole)
    delay_min: float = attrs.field(default=0.0, kw_only=True)


def _stops(stops: Iterable[Stop | str]) -> tuple[Stop, ...]:
    given = tuple_of(stops, (Stop, str), "stops", "a vw.Stop or a node's id")
    return tuple(Stop(stop) if isinstance(stop, str) else stop for stop in given)


def _in_flight_order(sorties: Iterable[Sortie]) -> tuple[Sortie, ...]:
    given = tuple_of(sorties, Sortie, "sorties", "a vw.Sortie")
    return tuple(sorted(given, key=lambda sortie: (sortie.launch, sortie.land > sortie.launch)))


def _rests(entries: Iterable[Rest | None]) -> tuple[Rest | None, ...]:
    return tuple_of(entries, (Rest, type(None)), "breaks", "a vw.Rest or None")


@opens_old_pickles
@attrs.frozen
class Tour:
    """One truck's day.

    Parameters
    ----------
    stops
        Where it halts, from its depot on. A bare id stands for a stop.
    sorties
        Its drones' flights. Those from one stop are launched as listed, but loops first.
    truck
        With a mixed fleet, the name of its kind.
    start_min
        When it starts; by default at its truck's `start_min`.
    breaks
        For each of its truck's breaks, the `Rest` that says where it is taken, or None. Without any, none is taken.
    number
        What its van is called, from 1. By default that is its place in the plan; see `Plan.numbers`.
    """

    stops: tuple[Stop, ...] = attrs.field(converter=_stops)
    sorties: tuple[Sortie, ...] = attrs.field(default=(), converter=_in_flight_order)
    truck: str | None = attrs.field(default=None, kw_only=True)
    start_min: float | None = attrs.field(default=None, kw_only=True, validator=number(-math.inf))
    breaks: tuple[Rest | None, ...] = attrs.field(default=(), kw_only=True, converter=_rests)
    number: int | None = attrs.field(default=None, kw_only=True, eq=False, validator=number(1, whole=True))

    def __str__(self) -> str:
        driven = " > ".join(s.node + (f" (+{s.charge_kwh:.2f} kWh)" if s.charge_kwh else "") for s in self.stops)
        ids = {at: stop.node for at, stop in enumerate(self.stops)}  # a malformed tour must print too
        flown = [f"{ids.get(s.launch, '?')} > {s.customer} > {ids.get(s.land, '?')}" for s in self.sorties]
        start = "" if self.start_min is None else f" from {clock_time(self.start_min)}"
        rests = [f"{'during' if r.after is None else 'after'} {ids.get(r.stop, '?')}" for r in self.breaks if r]
        lines = [f"{self.truck or 'truck'}{start}: {driven}", *(f"drone: {flight}" for flight in flown)]
        return "\n".join(f"  {line}" for line in [*lines, *(f"break: {rest}" for rest in rests)])


@attrs.frozen
class Unserved:
    """A customer whom a plan leaves out.

    Parameters
    ----------
    customer
        The customer's id.
    reason
        What a planner could change.
    """

    customer: str
    reason: str = ""


def _tours(tours: Iterable[Tour]) -> tuple[Tour, ...]:
    return tuple_of(tours, Tour, "tours", "a vw.Tour")


def _unserved(entries: Iterable[Unserved | str]) -> tuple[Unserved, ...]:
    given = tuple_of(entries, (Unserved, str), "unserved", "a vw.Unserved or a customer's id")
    return tuple(Unserved(entry) if isinstance(entry, str) else entry for entry in given)


@attrs.frozen
class Plan:
    """The tours, and what is claimed of them. `solve` fills in the claims from a replay.

    Parameters
    ----------
    tours
        One for each truck that is used.
    unserved
        Exactly the customers who are left out. A bare id stands for one without a reason.
    objective, bound
        The plan's value, and one that no plan can beat.
    status
        `optimal` only with a proof; otherwise `feasible`.
    notes
        What a reader should know about the claims, such as a proof that holds for one order only.
    made_by
        Solver, seed, iterations and versions.
    """

    tours: tuple[Tour, ...] = attrs.field(converter=_tours)
    unserved: tuple[Unserved, ...] = attrs.field(default=(), kw_only=True, converter=_unserved)
    objective: float | None = attrs.field(default=None, kw_only=True)
    status: str = attrs.field(default="feasible", kw_only=True)
    bound: float | None = attrs.field(default=None, kw_only=True)
    notes: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    made_by: Mapping[str, Any] = attrs.field(factory=dict, kw_only=True, eq=False)

    @property
    def numbers(self) -> tuple[int, ...]:
        """Each tour's number. One with none of its own has its place in the plan or, if that is taken, a free one."""
        owners = {tour.number: place for place, tour in reversed(list(enumerate(self.tours, 1))) if tour.number}
        own = {place: number for number, place in owners.items()}  # of two that give the same, the first keeps it
        places = [own.get(place, None if place in owners else place) for place in range(1, len(self.tours) + 1)]
        free = (each for each in count(1) if each not in places)
        return tuple(next(free) if place is None else place for place in places)

    def __str__(self) -> str:
        head = [] if self.objective is None else [f"Objective {self.objective:.2f} ({self.status})"]
        tours = [f"Tour {number}\n{tour}" for number, tour in zip(self.numbers, self.tours, strict=True)]
        left_out = [f"Left out {entry.customer}: {entry.reason}".rstrip(": ") for entry in self.unserved]
        return "\n".join([*head, *self.notes, *tours, *left_out])


@opens_old_pickles
@attrs.frozen
class Violation:
    """A broken rule.

    Parameters
    ----------
    message
        What is wrong, for the user.
    tour, stop
        Indices from 0, where the fault has a place.
    amount
        How badly the rule is broken, in any unit. The search prefers the plan whose amounts add up to less.
    number
        The number of that tour, which `replay` fills in.
    """

    message: str
    tour: int | None = None
    stop: int | None = None
    amount: float = attrs.field(default=1.0, kw_only=True, validator=number())
    number: int | None = attrs.field(default=None, kw_only=True, eq=False, repr=False)

    def __str__(self) -> str:
        place = [] if self.tour is None else [f"tour {self.number or self.tour + 1}"]
        place += [] if self.stop is None else [f"stop {self.stop}"]
        return f"{', '.join(place)}: {self.message}" if place else self.message
