"""The itinerary: a row for each stop of a van and each delivery by its drone."""

import math
from collections import defaultdict
from collections.abc import Sequence

import attrs

import voltwing as vw

from ..shared.text import figure
from .shift import TakenBreak, beyond_rounding, breaks
from .totals import driven_km, flight_path, flown_km
from .wording import break_time, drone_name, lateness


@attrs.frozen(kw_only=True)
class Step:
    """A row of the itinerary. `km` is the leg that leads here or, for the drone, its whole flight."""

    stop: int | None
    """The place among the van's stops, the depot being 0; None for a delivery by drone."""
    node: vw.Node
    arrive_min: float
    leave_min: float
    km: float | None
    arrive_kwh: float | None = None
    charge_kwh: float | None = None
    leave_kwh: float | None = None
    task: str
    start_min: float | None = None
    """When the service starts, at a customer."""
    window_wait_min: float = 0.0
    drone: int | None = None
    parking_min: float = 0.0
    late_min: float = 0.0
    breaks: tuple[TakenBreak, ...] = ()
    """Those at this stop, and on the way to the next."""

    @property
    def vehicle(self) -> str:
        return "drone" if self.stop is None else "van"

    @property
    def battery(self) -> str:
        """The level on arrival and, if it changes, on leaving."""
        levels = (figure(kwh) for kwh in (self.arrive_kwh, self.leave_kwh) if kwh is not None)
        return " > ".join(dict.fromkeys(levels))


def itinerary(problem: vw.Problem, tour: vw.Schedule) -> list[Step]:
    """The van's stops on a `tour` of this `problem`, each followed by the deliveries of the flights launched there."""
    events = defaultdict(list)
    for event in tour.events:
        events[event.stop].append(event)
    deliveries = defaultdict(list)
    for flight, legs_km in zip(tour.flights, flown_km(problem, tour), strict=True):
        deliveries[flight.sortie.launch].append(_delivery(problem, tour, flight, sum(legs_km) if legs_km else None))
    drives_km = driven_km(problem, tour)
    taken = breaks(tour)
    steps = []
    for at, visit in enumerate(tour.visits):
        node = problem.nodes[problem.index[visit.node]]
        own_breaks = tuple(each for each in taken if each.stop == at)
        has_battery = math.isfinite(visit.arrive_kwh)
        steps.append(
            Step(
                stop=at,
                node=node,
                arrive_min=visit.arrive_min,
                leave_min=visit.leave_min,
                km=drives_km[at],
                arrive_kwh=visit.arrive_kwh if has_battery else None,
                charge_kwh=visit.charge_kwh if has_battery else None,
                leave_kwh=visit.leave_kwh if has_battery else None,
                task="; ".join(_tasks(problem, tour, at, events[at], own_breaks)) or "pass through",
                start_min=visit.start_min if node.kind == "customer" else None,
                window_wait_min=visit.window_wait_min,
                parking_min=visit.setup_min,
                late_min=beyond_rounding(visit.late_min),
                breaks=own_breaks,
            )
        )
        steps += deliveries[at]
    return steps


def _tasks(
    problem: vw.Problem, tour: vw.Schedule, at: int, events: Sequence[vw.Event], taken: Sequence[TakenBreak]
) -> list[str]:
    """What the driver does at a stop, in words and in turn. A wait is told with the task that it comes before."""
    node = problem.nodes[problem.index[tour.visits[at].node]]
    untold = list(taken)
    tasks = ["start"] if at == 0 else []
    waiting = ""
    just_launched = None
    for event in events:
        while untold and untold[0].share is None and untold[0].end_min <= event.start_min + vw.TOLERANCE:
            tasks.append(_break(problem, tour, untold.pop(0)))
        minutes = event.end_min - event.start_min
        if event.kind in ("wait-for-drone", "wait-for-window", "delay"):
            waiting = _wait(minutes, is_for_window=event.kind == "wait-for-window")
            continue
        if event.kind == "retrieve" and event.sortie == just_launched:
            tasks[-1] += " and wait for it"
        elif words := _in_words(tour, node, event):
            tasks.append(waiting + words)
        waiting = ""
        just_launched = event.sortie if event.kind == "launch" else None
    tasks += [_break(problem, tour, each) for each in untold]
    return [*tasks, "finish"] if at == len(tour.visits) - 1 else tasks


def _break(problem: vw.Problem, tour: vw.Schedule, taken: TakenBreak) -> str:
    words = f"take a break {break_time(problem, taken)}"
    if taken.share is None:
        return words + " while charging" * bool(taken.charging_min)
    if not taken.share:
        return f"{words} before driving on"
    return f"{words} {'on the way to' if taken.share < 1 else 'on reaching'} {tour.visits[taken.stop + 1].node}"


def _wait(minutes: float, *, is_for_window: bool) -> str:
    return f"wait {figure(minutes)} min{' for the window' * is_for_window}, " if minutes > vw.TOLERANCE else ""


def _in_words(tour: vw.Schedule, node: vw.Node, event: vw.Event) -> str:
    """Nothing for the drive, for a break, or for a station that is only passed."""
    minutes = event.end_min - event.start_min
    if event.kind == "serve":
        visit = tour.visits[event.stop]
        parking = f"park in {figure(visit.setup_min)} min, " if visit.setup_min else ""
        return parking + _deliver(node) + lateness(visit.late_min)
    if event.kind == "retrieve":
        return f"retrieve {drone_name(tour, event.drone)}"
    if event.kind == "launch" and event.sortie:
        return f"launch {drone_name(tour, event.drone)} to {event.sortie.customer}"
    if event.kind == "charge" and ((kwh := event.end_kwh - event.start_kwh) > vw.TOLERANCE or minutes):
        return f"charge {figure(kwh, 2)} kWh in {figure(minutes)} min"
    return ""


def _delivery(problem: vw.Problem, tour: vw.Schedule, flight: vw.Flight, km: float | None) -> Step:
    path = flight_path(tour, flight.sortie)
    node = problem.nodes[problem.index[flight.sortie.customer]]
    wait_min = flight.start_min - flight.reach_min
    delivery = f"{_wait(wait_min, is_for_window=True)}{_deliver(node)} by {drone_name(tour, flight.drone)}"
    return Step(
        stop=None,
        node=node,
        arrive_min=flight.reach_min,
        leave_min=next(event.end_min for event in flight.events if event.kind == "deliver"),
        km=km,
        task=f"{delivery}{lateness(flight.late_min)}; land at {path[-1]}",
        start_min=flight.start_min,
        window_wait_min=wait_min,
        drone=flight.drone,
        late_min=beyond_rounding(flight.late_min),
    )


def _deliver(node: vw.Node) -> str:
    return f"deliver {node.weight_kg:g} kg" if node.weight_kg else "deliver"
