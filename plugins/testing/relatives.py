"""Problems made from a drawn one: larger ones, which Hypothesis would be slow to draw, and lookalikes."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from typing import Any

import attrs
import numpy as np

from voltwing.base.errors import InputError
from voltwing.model.nodes import Node
from voltwing.model.plan import Plan, Tour
from voltwing.model.problem import Problem
from voltwing.model.trucks import TruckKind

from ..reasons.loading import supplier_of
from .unconstrained import AMPLE_KWH

MOST_WITH_CHARGING = 70
"""With more customers the battery is ample, as choosing the stations would take most of the time."""
TRIP = 6
"""Where trucks reload, an order has about so many customers between two depots."""
TRIP_KG = 90
"""Their parcels and pickups fit in this, but those of a long tour do not."""


def grown(problem: Problem, customers: int, rng: np.random.Generator, fixed: Collection[str]) -> tuple[Problem, Plan]:
    """The problem with so many customers, and orders for it. Stations and a fleet grow too, unless named in `fixed`."""
    nodes = list(problem.nodes)
    for number in range(len(problem.customers) + 1, customers + 1):
        fields: dict[str, Any] = {"weight_kg": int(rng.integers(8)), "service_min": int(rng.integers(3))}
        if "windows" in problem.features:
            fields["earliest_min"] = problem.start_min + int(rng.integers(10 * customers))
            fields["latest_min"] = fields["earliest_min"] + int(rng.integers(30, 300))
        if len(problem.customers):
            like = problem.nodes[problem.customers[number % len(problem.customers)]]
            fields |= {
                "skip_cost": like.skip_cost,
                "fields": like.fields,
                "setup_min": like.setup_min,
                "site": like.site,
            }
            fields |= _times_like(like, fields.get("earliest_min", problem.start_min))
            fields |= _load_like(problem, like, f"c{number - 1}")
        x, y = _spot(rng)
        nodes.append(Node(f"c{number}", "customer", x, y, **fields))
    stations = [problem.nodes[station] for station in problem.stations]
    for number in range(len(stations) + 1, min(8, customers // 4) + 1) if stations and "stations" not in fixed else ():
        nodes.append(_moved(attrs.evolve(stations[0], id=f"s{number}"), rng))
    count = problem.truck.count
    if count > 1 and "trucks" not in fixed:
        count = max(count, min(10, customers // 4))
    battery_kwh = problem.truck.battery_kwh
    if battery_kwh < math.inf:
        charges = stations and customers <= MOST_WITH_CHARGING
        battery_kwh = max(battery_kwh, 150 * problem.truck.consumption_kwh_per_km if charges else 10 * AMPLE_KWH)
    truck = attrs.evolve(
        problem.truck,
        count=count,
        capacity_kg=TRIP_KG if problem.truck.reload else math.inf,
        capacity={name: most + 2 * customers for name, most in problem.truck.capacity.items()},
        reload=problem.truck.reload and attrs.evolve(problem.truck.reload, most=None),
        battery_kwh=battery_kwh,
        initial_kwh=math.inf,
        end_min=math.inf,
        max_duration_min=math.inf,
        max_km=math.inf,
        time_min=None,
        distance_km=None,
    )
    drone = problem.drone and attrs.evolve(problem.drone, time_min=None)
    fleet = [
        TruckKind(kind.name, drone=kind.drone, **{**kind.truck, "count": max(1, count // len(problem.fleet))})
        for kind in problem.fleet
    ]
    larger = attrs.evolve(problem, nodes=nodes, truck=truck, drone=drone, fleet=fleet)
    depot = nodes[larger.depot].id
    shares = np.array_split(rng.permutation(larger.customers), larger.most_tours)
    orders = [[nodes[node].id for node in _loaded(larger, share.tolist())] for share in shares]
    return larger, Plan(Tour([depot, *order, depot]) for order in orders)


def _load_like(problem: Problem, like: Node, neighbour: str) -> dict[str, Any]:
    """The load of a new customer. If the one that it is `like` has a supplier, its own is its `neighbour`."""
    has_supplier = like.collect_at is not None and problem.index[like.collect_at] in problem.customers
    fields = {name: getattr(like, name) for name in ("ready_min", "pickup_kg", "load", "pickup")}
    return fields | {"collect_at": neighbour if has_supplier else like.collect_at}


def _loaded(problem: Problem, share: list[int]) -> list[int]:
    """An order for a share of the customers, with reloads. Whoever has a supplier follows it, in whichever share."""
    vehicle = problem.vehicles[0]
    supplied = defaultdict(list)
    for customer, source in problem.sources.items():
        supplied[source].append(customer)
    order: list[int] = []
    for number, first in enumerate(each for each in share if supplier_of(problem, each) is None):
        depot = problem.sources.get(first)
        if depot is not None and depot in vehicle.reloads and (order or depot != vehicle.start):
            order.append(depot)
        elif number and not number % TRIP:
            order += vehicle.reloads[:1]
        waiting = [first]
        while waiting:
            order.append(waiting.pop())
            waiting += supplied[order[-1]]
    return order


def _times_like(like: Node, opens: float) -> dict[str, Any]:
    """Several windows and a soft one for a new customer who `opens` then, if the one that it is `like` has them."""
    fields: dict[str, Any] = {}
    if like.windows:
        windows = [(opens, opens + 30), (opens + 90, opens + 300)]
        fields |= {"windows": windows, "earliest_min": 0, "latest_min": math.inf}
    if like.late_cost_per_min:
        fields |= {"due_min": opens + 20, "late_cost_per_min": like.late_cost_per_min}
    return fields


def lookalikes(problem: Problem, rng: np.random.Generator) -> Iterator[tuple[str, Problem]]:
    """Problems with the same name, ids and size that differ in one respect each, with what that is."""
    changes: dict[str, Callable[[Problem, np.random.Generator], dict[str, Any]]] = {
        "places": _other_places,
        "parcels": _other_parcels,
        "vehicles": _other_vehicles,
    }
    for respect, change in changes.items():
        with suppress(InputError):  # a constraint may not fit the other problem
            yield respect, attrs.evolve(problem, **change(problem, rng))


def _other_places(problem: Problem, rng: np.random.Generator) -> dict[str, Any]:
    return {"nodes": [_moved(node, rng) for node in problem.nodes]}


def _other_parcels(problem: Problem, rng: np.random.Generator) -> dict[str, Any]:
    def changed(node: Node) -> Node:
        weight_kg, service_min = rng.integers(8, size=2).tolist()
        return attrs.evolve(node, weight_kg=weight_kg, service_min=service_min, drone=bool(rng.integers(2)))

    return {"nodes": [changed(node) if node.kind == "customer" else node for node in problem.nodes]}


def _other_vehicles(problem: Problem, rng: np.random.Generator) -> dict[str, Any]:
    minutes = problem.truck_min * rng.uniform(0.2, 3, problem.truck_min.shape)
    drone = problem.drone and attrs.evolve(problem.drone, payload_kg=2, time_min=problem.drone_min * 2)
    return {"truck": attrs.evolve(problem.truck, time_min=minutes), "drone": drone}


def _moved(node: Node, rng: np.random.Generator) -> Node:
    x, y = _spot(rng)
    return attrs.evolve(node, x=x, y=y)


def _spot(rng: np.random.Generator) -> list[float]:
    return rng.uniform(-9, 9, 2).round(1).tolist()
