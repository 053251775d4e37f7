"""What a van takes aboard and hands over at each stop, and how that divides its tour into trips."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import attrs

import voltwing as vw

from .shift import beyond_rounding

LOAD_FEATURES = frozenset({"reloads", "ready_times", "pickups", "collections", "measures"})
WEIGHT = ""
"""The key of the weight in a load, beside the measures that have a name."""
NEAR_CAPACITY = 3
"""A chart that reached up to a capacity of more than so many times the load would be too flat to read."""
_DIGITS = 9
"""Sums are rounded to so many, so that an empty van holds exactly nothing."""

Load = Mapping[str, float]
"""Amounts by measure, of which none is 0."""


@attrs.frozen(kw_only=True)
class Exchange:
    """What comes aboard and what leaves at one stop."""

    trip: int
    """From 1. A reload belongs to the trip that it begins."""
    loaded_for: tuple[str, ...]
    """The customers whose parcels are loaded here, at a depot or a supplier."""
    loaded: Load
    delivered: Load
    picked_up: Load
    unloaded: Load
    """The pickups, and what was aboard at the start, which a depot takes."""
    served: Load
    """What is aboard after the service and before the launches, which is when the capacity must hold."""
    aboard: Load
    """On leaving."""
    start_min: float
    end_min: float
    """Of the service or, at a depot, the loading."""
    wait_min: float
    """For parcels to be ready, whether or not the van charges meanwhile."""


def has_load_terms(problem: vw.Problem) -> bool:
    """Whether a van of this `problem` may carry anything but kilograms that it loads once, at its start."""
    return not LOAD_FEATURES.isdisjoint(problem.features)


def measures(problem: vw.Problem) -> list[str]:
    """Those in which anything of a `problem` is measured, the weight first."""
    customers = [node for node in problem.nodes if node.kind == "customer"]
    firsts = [_first_load(vehicle.truck) for vehicle in problem.vehicles]
    return sorted({name for load in (*map(parcel, customers), *map(pickup, customers), *firsts) for name in load})


def capacity(truck: vw.Truck, measure: str) -> float:
    """The most that a `truck` carries of a `measure`."""
    return truck.capacity_kg if measure == WEIGHT else truck.capacity.get(measure, float("inf"))


def parcel(node: vw.Node) -> Load:
    return _load(node.weight_kg, node.load)


def pickup(node: vw.Node) -> Load:
    return _load(node.pickup_kg, node.pickup)


def _first_load(truck: vw.Truck) -> Load:
    return _load(truck.aboard_kg, truck.aboard)


def _load(kg: float, named: Load) -> Load:
    return {name: amount for name, amount in {WEIGHT: kg, **named}.items() if amount}


def has_parcel(problem: vw.Problem, node: vw.Node) -> bool:
    """Whether the customer `node` gets anything. One with no amounts does, unless it only hands something over."""
    only_gives = node.has_pickup or problem.index[node.id] in problem.pure_suppliers
    return bool(parcel(node) or node.collect_at or not only_gives)


def total(added: Iterable[Load], less: Iterable[Load] = ()) -> Load:
    """The sum of the loads that are `added`, `less` some others."""
    sums: dict[str, float] = defaultdict(float)
    for sign, loads in (1, added), (-1, less):
        for load in loads:
            for name, amount in load.items():
                sums[name] += sign * amount
    return {name: amount for name in sorted(sums) if (amount := round(sums[name], _DIGITS))}


def peak(stops: Iterable[Exchange]) -> Load:
    """The most of each measure that is aboard at any of these `stops`."""
    most: dict[str, float] = {}
    for stop in stops:
        most |= {name: max(amount, most.get(name, 0.0)) for name, amount in stop.served.items()}
    return dict(sorted(most.items()))


def unit(measure: str) -> str:
    return measure or "kg"


def amounts(load: Load) -> str:
    """A `load` in words."""
    return " and ".join(f"{amount:g} {unit(name)}" for name, amount in load.items())


def exchanges(problem: vw.Problem, tour: vw.Schedule) -> list[Exchange]:
    """One for each stop of a `tour` of this `problem`."""
    nodes = [problem.nodes[problem.index[visit.node]] for visit in tour.visits]
    launched: list[list[vw.Node]] = [[] for _ in nodes]
    for flight in tour.flights:
        launched[flight.sortie.launch].append(problem.nodes[problem.index[flight.sortie.customer]])
    aboard = kept = _first_load(tour.vehicle.truck)
    trip = 1
    found = []
    for at, (node, visit, owners) in enumerate(zip(nodes, tour.visits, _owners(nodes, launched), strict=True)):
        trip += visit.is_reload
        loaded = total(map(parcel, owners))
        delivered, picked_up = (parcel(node), pickup(node)) if node.kind == "customer" else ({}, {})
        unloaded = kept if at and node.kind == "depot" else {}
        kept = total([kept, picked_up], [unloaded])
        served = total([aboard, loaded, picked_up], [delivered, unloaded])
        aboard = total([served], map(parcel, launched[at]))
        start_min = free_min = visit.start_min
        if node.kind == "depot":
            rests = [pause.end_min for pause in tour.pauses if pause and pause.rest.during == at]
            free_min = max([visit.start_min if at else tour.start_min, *rests])
            start_min = max([free_min, *(owner.ready_min for owner in owners)])
        found.append(
            Exchange(
                trip=trip,
                loaded_for=tuple(owner.id for owner in owners if has_parcel(problem, owner)),
                loaded=loaded,
                delivered=delivered,
                picked_up=picked_up,
                unloaded=unloaded,
                served=served,
                aboard=aboard,
                start_min=start_min,
                end_min=start_min + visit.service_min,
                wait_min=beyond_rounding(start_min - free_min),
            )
        )
    return found


def _owners(nodes: list[vw.Node], launched: list[list[vw.Node]]) -> list[list[vw.Node]]:
    """By stop, the customers for whom the van loads there: at the last stop at their source, or else at a depot."""
    owners: list[list[vw.Node]] = [[] for _ in nodes]
    last_stops: dict[str | None, int] = {}
    for at, node in enumerate(nodes):
        if node.kind != "depot":
            last_stops[node.id] = at
        elif at < len(nodes) - 1:
            last_stops[node.id] = last_stops[None] = at
        for owner in [node] * (node.kind == "customer") + launched[at]:
            owners[last_stops.get(owner.collect_at, last_stops[None])].append(owner)
    return owners


def load_line(problem: vw.Problem, tour: vw.Schedule, measure: str) -> list[tuple[float, float]]:
    """The corners of what is aboard of a `measure` on a `tour` of this `problem`, as (minutes, amount)."""
    level = _first_load(tour.vehicle.truck).get(measure, 0.0)
    corners = [(float(tour.start_min), level)]
    for minutes, change in sorted(_changes(problem, tour, measure), key=lambda change: round(change[0], _DIGITS)):
        if change:
            corners.append((minutes, level))
            level = round(level + change, _DIGITS) + 0.0
            corners.append((minutes, level))
    return [*corners, (tour.end_min, level)]


def _changes(problem: vw.Problem, tour: vw.Schedule, measure: str) -> Iterator[tuple[float, float]]:
    """In the order of the stops, which settles that of changes at the same time."""
    flights = defaultdict(list)
    for flight in tour.flights:
        flights[flight.sortie.launch].append(flight)
    for at, stop in enumerate(exchanges(problem, tour)):
        yield stop.start_min, -stop.unloaded.get(measure, 0.0)
        yield stop.end_min, total([stop.loaded, stop.picked_up], [stop.delivered]).get(measure, 0.0)
        for flight in flights[at]:
            yield flight.leave_min, -parcel(problem.nodes[problem.index[flight.sortie.customer]]).get(measure, 0.0)


def load_top(problem: vw.Problem, tours: Sequence[vw.Schedule], measure: str) -> float:
    """The top of a chart of a `measure` on these `tours` of a `problem`. It takes in each capacity that is near."""
    most = max((amount for tour in tours for _, amount in load_line(problem, tour, measure)), default=0.0)
    limits = (capacity(tour.vehicle.truck, measure) for tour in tours)
    return max([most, *(limit for limit in limits if limit <= NEAR_CAPACITY * most)]) or 1.0


def loading_places(problem: vw.Problem, tour: vw.Schedule) -> list[int]:
    """The nodes of a `problem` at which a `tour` reloads, collects or picks up."""
    stops = list(zip(tour.visits, exchanges(problem, tour), strict=True))[1:]
    return [problem.index[visit.node] for visit, stop in stops if visit.is_reload or stop.loaded_for or stop.picked_up]
