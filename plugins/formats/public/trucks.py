"""What several sets assume of their trucks and depots."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .lines import Node, cannot_honour

KM_A_MINUTE = {"speed_kmh": 60, "metric": "euclidean"}
VEHICLE_ORDER = "Vehicles in the file's order"
"""Among the depot's details: each vehicle's kind, where the file does not list them kind by kind."""
_OF_CUSTOMERS = {"weight_kg": "a demand", "service_min": "a service time", "skip_cost": "a prize"}
_OF_CUSTOMERS |= {"pickup_kg": "a backhaul", "ready_min": "a release time"}


def ample_count(least: float, spare: float = 1.2) -> int:
    """Enough trucks for a set that does not limit them, where the load needs at `least` so many."""
    return int(spare * least) + 3


def enough_trucks(usual: int, nodes: Sequence[Node], truck: Mapping[str, Any]) -> int:
    """The `usual` count for a set that does not limit its trucks, or more if the customers do not fit into so many."""
    needed = _first_fit(nodes, truck)
    return usual if needed <= usual else ample_count(needed)


def _first_fit(nodes: Sequence[Node], truck: Mapping[str, Any]) -> int:
    """How many trucks it takes if each customer, the most urgent and then the heaviest first, joins one with room."""
    customers = [node for node in nodes if node["kind"] == "customer"]
    customers.sort(key=lambda node: (node.get("latest_min", math.inf), -node["weight_kg"]))
    depot = next(node for node in nodes if node["kind"] == "depot")
    pace = 60 / truck["speed_kmh"]
    loads = np.zeros(len(customers))
    free_at = np.full(len(customers), float(truck.get("start_min", 0)))
    places = np.full(len(customers), _place(depot))
    end_min = min(truck.get("end_min", math.inf), truck.get("start_min", 0) + truck.get("max_duration_min", math.inf))
    used = 0
    for node in customers:
        starts = np.maximum(free_at + pace * abs(places - _place(node)), node.get("earliest_min", 0))
        ends = starts + node.get("service_min", 0)
        fits = loads + node["weight_kg"] <= truck["capacity_kg"]
        fits &= starts <= node.get("latest_min", math.inf)
        fits &= ends + pace * abs(_place(depot) - _place(node)) <= end_min
        fits[used] = True  # a truck of its own is the last resort
        chosen = int(fits.argmax())
        loads[chosen] += node["weight_kg"]
        free_at[chosen] = ends[chosen]
        places[chosen] = _place(node)
        used = max(used, chosen + 1)
    return used


def _place(node: Node) -> complex:
    """A file without coordinates has only loads to fit."""
    return complex(node.get("x", 0), node.get("y", 0))


def shift_at(depot: Node) -> dict[str, Any]:
    """Take the window off a depot that was read like a customer, and return it as the trucks' shift."""
    for field, what in _OF_CUSTOMERS.items():
        if depot.pop(field, 0):
            raise cannot_honour(f"{what} at the depot, {depot['id']}")
    ends = {"start_min": "earliest_min", "end_min": "latest_min"}
    return {end: depot.pop(field) for end, field in ends.items() if field in depot}
