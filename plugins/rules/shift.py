"""The driver's shift: a chosen start, breaks, the limits on a tour, and what its customers ask beyond one window."""

from itertools import pairwise
from math import inf
from typing import Any

import numpy as np

import voltwing as vw
from voltwing.kernels import NONE, SLACK, Records

from .compiled import Record, inline

BREAK = np.dtype(
    [
        ("duration_min", np.float64),
        ("earliest_min", np.float64),
        ("latest_min", np.float64),
        ("relative", np.bool_),
        ("always", np.bool_),
    ],
    align=True,
)
WORTH_WAITING_FOR = frozenset({"windows", "breaks", "ready_times", "rules"})
"""Without any of these features, a later start only moves the whole tour."""


def gains_by_choosing(problem: vw.Problem, truck: vw.Truck) -> bool:
    """Whether a tour of the truck could do better than to start as early as it may."""
    return truck.chooses_start and not WORTH_WAITING_FOR.isdisjoint(problem.features)


def breaks_of(truck: vw.Truck) -> Records:
    """A truck's breaks, as kernels read them."""
    return np.array([tuple(getattr(each, name) for name in BREAK.names or ()) for each in truck.breaks], BREAK)


def shift_fields(problem: vw.Problem, vehicle: vw.Vehicle) -> dict[str, Any]:
    """A vehicle's shift, by the names that the kernels read."""
    truck = vehicle.truck
    weights = vehicle.weights
    chooses = gains_by_choosing(problem, truck)
    latest_start_min = truck.latest_start_min if chooses else truck.start_min
    fields = _customers_wishes(problem, weights.late_cost) | {
        "start_min": truck.start_min,
        "latest_start_min": latest_start_min,
        "end_min": min(truck.end_min, latest_start_min + truck.max_duration_min),
        "longest_min": truck.max_duration_min if chooses else inf,
        "most_km": truck.max_km,
        "is_required": truck.required,
        "breaks": breaks_of(truck),
        "overtime_after_min": truck.overtime_after_min if weights.overtime_min else inf,
        "per_overtime_min": weights.overtime_min,
        "per_start_delay_min": weights.start_delay_min,
    }
    has_prices = fields["has_dues"] or bool(weights.overtime_min and truck.overtime_after_min < inf)
    return fields | {"has_shift_rules": chooses or has_prices or bool(truck.breaks)}


def _customers_wishes(problem: vw.Problem, late_weight: float) -> dict[str, Any]:
    plain = vw.Node("plain")
    nodes = [node if node.kind == "customer" else plain for node in problem.nodes]
    windows = [node.all_windows for node in nodes]
    earlier = np.full((len(nodes), max(map(len, windows)) - 1, 3), (inf, -inf, 0.0))
    for node, own in enumerate(windows):
        if len(own) > 1:
            earlier[node, : len(own) - 1] = [
                (*window, max(0.0, later[0] - window[1])) for window, later in pairwise(own)
            ]
    sites: dict[str | int, int] = {}
    keys = [place if node.site is None else node.site for place, node in enumerate(problem.nodes)]
    late_price = np.array([late_weight * node.late_cost_per_min * (node.due_min < inf) for node in nodes], float)
    return {
        "earlier_windows": earlier,
        "last_opens_min": np.array([own[-1][0] for own in windows], float),
        "has_parking": any(node.setup_min for node in nodes),
        "parking_min": np.array([node.setup_min for node in nodes], float),
        "site": np.array([sites.setdefault(key, len(sites)) for key in keys], np.int64),
        "has_dues": bool(late_price.any()),
        "due_min": np.array([node.due_min for node in nodes], float),
        "late_price": late_price,
    }


@inline
def window_at(vehicle: Record, node: int, ready_min: float) -> tuple[float, float]:
    """Forwards: the first of a node's windows that has not closed, or else the last."""
    windows = vehicle.earlier_windows
    for number in range(windows.shape[1]):
        if ready_min <= windows[node, number, 1] + SLACK + vehicle.grace * windows[node, number, 2]:
            return windows[node, number, 0], windows[node, number, 1]
    return vehicle.last_opens_min[node], vehicle.latest_min[node]


@inline
def start_at(vehicle: Record, node: int, ready_min: float) -> tuple[float, float]:
    """When service starts for whoever is ready, and by how much that is too late; at most 0 if it is in time."""
    opens, closes = window_at(vehicle, node, ready_min)
    return max(ready_min, opens), max(ready_min, opens) - closes


@inline
def closing_before(vehicle: Record, node: int, latest_min: float) -> float:
    """Backwards: the end of the last window in which service could start by a time, or else of the first."""
    windows = vehicle.earlier_windows
    opens = vehicle.last_opens_min[node]
    closes = vehicle.latest_min[node]
    for number in range(windows.shape[1] - 1, -1, -1):
        if opens > latest_min + SLACK and windows[node, number, 0] < inf:
            opens = windows[node, number, 0]
            closes = windows[node, number, 1]
    return closes


@inline
def parking_min(vehicle: Record, origin: int, node: int) -> float:
    """How much longer the service at a node takes for a truck that comes from an origin."""
    if not vehicle.has_parking or node == NONE or vehicle.site[origin] == vehicle.site[node]:
        return 0.0
    return vehicle.parking_min[node]


@inline
def cost_of_being_late(vehicle: Record, customer: int, start_min: float) -> float:
    """What the objective pays for a service that starts then."""
    return vehicle.late_price[customer] * max(0.0, start_min - vehicle.due_min[customer])


@inline
def cost_of_overtime(vehicle: Record, duration_min: float) -> float:
    return vehicle.per_overtime_min * max(0.0, duration_min - vehicle.overtime_after_min)


@inline
def break_window(rest: Record, start_min: float) -> tuple[float, float]:
    """When a break may begin, in a tour that starts at a time."""
    zero = start_min if rest.relative else 0.0
    return zero + rest.earliest_min, zero + rest.latest_min


@inline
def owed_min(rest: Record, start_min: float, end_min: float) -> float:
    """By how many minutes a tour would have to change to do without a break; 0 if it may."""
    if rest.always:
        return max(1.0, rest.duration_min)
    closes = break_window(rest, start_min)[1]
    owed = min(end_min - closes, closes - start_min)
    return owed if owed > SLACK else 0.0
