"""The itinerary: a row for each stop of a van and each delivery by its drone."""

import math
from collections import defaultdict
from typing import Any

import attrs

import voltwing as vw

from ..shared.text import figure
from .loads import Exchange, Load, amounts, exchanges, has_load_terms, parcel, unit
from .shift import TakenBreak, beyond_rounding, breaks
from .tasks import flight_task, stop_tasks
from .totals import driven_km, flown_km

LOAD_PARTS = "delivered", "picked_up", "unloaded", "loaded", "aboard"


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
    trip: int | None = None
    """Where the problem lets vans reload."""
    exchange: Exchange | None = None
    """At a van's stop, where the problem has more to say of the load than weights."""
    flown: Load = attrs.field(factory=dict, hash=False)
    """Likewise, what a drone delivers."""
    is_reload: bool = False

    @property
    def vehicle(self) -> str:
        return "drone" if self.stop is None else "van"

    @property
    def aboard(self) -> str:
        """The load on leaving."""
        return (amounts(self.exchange.aboard) or "-") if self.exchange else ""

    @property
    def cargo(self) -> dict[str, Any]:
        """The trip and what is handled here, by the names that the CSV and GeoJSON share. None is 0."""
        cells: dict[str, Any] = {"trip": self.trip}
        cells |= {f"delivered_{unit(name)}": amount for name, amount in self.flown.items()}
        if stop := self.exchange:
            cells["loaded_for"] = list(stop.loaded_for)
            cells["parcel_wait_min"] = stop.wait_min
            cells["reload_min"] = (stop.end_min - stop.start_min) * self.is_reload
            for part in LOAD_PARTS:
                cells |= {f"{part}_{unit(name)}": amount for name, amount in getattr(stop, part).items()}
        return {name: cell for name, cell in cells.items() if cell}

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
    stops = exchanges(problem, tour)
    trips = [stop.trip if "reloads" in problem.features else None for stop in stops]
    deliveries = defaultdict(list)
    for flight, legs_km in zip(tour.flights, flown_km(problem, tour), strict=True):
        delivery = _delivery(problem, tour, flight, sum(legs_km) if legs_km else None)
        deliveries[flight.sortie.launch].append(attrs.evolve(delivery, trip=trips[flight.sortie.launch]))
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
                task="; ".join(stop_tasks(problem, tour, at, events[at], own_breaks, stops[at])) or "pass through",
                start_min=visit.start_min if node.kind == "customer" else None,
                window_wait_min=visit.window_wait_min,
                parking_min=visit.setup_min,
                late_min=beyond_rounding(visit.late_min),
                breaks=own_breaks,
                trip=trips[at],
                exchange=stops[at] if has_load_terms(problem) else None,
                is_reload=visit.is_reload,
            )
        )
        steps += deliveries[at]
    return steps


def _delivery(problem: vw.Problem, tour: vw.Schedule, flight: vw.Flight, km: float | None) -> Step:
    node = problem.nodes[problem.index[flight.sortie.customer]]
    wait_min = flight.start_min - flight.reach_min
    return Step(
        stop=None,
        node=node,
        arrive_min=flight.reach_min,
        leave_min=next(event.end_min for event in flight.events if event.kind == "deliver"),
        km=km,
        task=flight_task(tour, flight, node),
        start_min=flight.start_min,
        window_wait_min=wait_min,
        drone=flight.drone,
        flown=parcel(node) if has_load_terms(problem) else {},
        late_min=beyond_rounding(flight.late_min),
    )
