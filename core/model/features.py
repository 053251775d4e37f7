"""Features: what a problem uses, and a solver must say that it supports.

A new field that changes which plans are allowed, or what they are worth, gets a row in `_FINDERS`. Every solver that
does not name it then refuses such problems.
"""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from ..registry import name_of
from .cargo import most_reloads

if TYPE_CHECKING:
    import voltwing as vw

Finder = Callable[["vw.Problem"], Iterator[str]]
"""Yields the fields by which a problem uses a feature, in words."""

BASIC_FEATURES = frozenset({"drone", "battery", "partial_charging", "several_trucks", "plan_checks"})
"""What a solver supports unless it says otherwise: the papers' model."""
_BASIC_OBJECTIVES = "makespan", "total_time"


def _field(vehicle: "vw.Vehicle", name: str, part: str = "truck") -> str:
    return f"{part}.{name}" + (f" of {vehicle.name}" if vehicle.name else "")


def _drone(problem: "vw.Problem") -> Iterator[str]:
    return ("a drone" for vehicle in problem.vehicles if vehicle.drone)


def _battery(problem: "vw.Problem") -> Iterator[str]:
    return (_field(vehicle, "battery_kwh") for vehicle in problem.vehicles if vehicle.truck.start_kwh < math.inf)


def _partial_charging(problem: "vw.Problem") -> Iterator[str]:
    for vehicle in problem.vehicles:
        for station, curve in {**vehicle.curves, **vehicle.reload_curves}.items():
            if not curve.fill:
                name = str(problem.nodes[station].plug)
                yield f"the charger {name} ({name_of(problem.chargers[name])}), whose amounts are free"


def _several_trucks(problem: "vw.Problem") -> Iterator[str]:
    if problem.most_tours > 1:
        yield "a fleet of several kinds" if problem.fleet else f"a fleet (truck.count is {problem.truck.count})"


def _plan_checks(problem: "vw.Problem") -> Iterator[str]:
    return (f"the constraint {constraint.name}" for constraint in problem.constraints if constraint.checks_plans)


def _windows(problem: "vw.Problem") -> Iterator[str]:
    for node in (problem.nodes[customer] for customer in problem.customers):
        given = ["earliest_min"] * (node.earliest_min > 0) + ["latest_min"] * (node.latest_min < math.inf)
        given += ["windows"] * bool(node.windows)
        if given:
            yield f"time windows ({' and '.join(given)} of {node.id})"


def _shifts(problem: "vw.Problem") -> Iterator[str]:
    for vehicle in problem.vehicles:
        given = ["start_min"] * (vehicle.truck.start_min > 0) + ["end_min"] * (vehicle.truck.end_min < math.inf)
        if given:
            yield f"a shift ({_field(vehicle, ' and '.join(given))})"


def _weighted_objective(problem: "vw.Problem") -> Iterator[str]:
    if problem.objective not in _BASIC_OBJECTIVES:
        yield f"the objective {problem.goal.name}"


def _objective_value(problem: "vw.Problem") -> Iterator[str]:
    if problem.goal.has_own_value:
        yield f"the objective {problem.goal.name}, whose value is computed in Python"


def _allow_unserved(problem: "vw.Problem") -> Iterator[str]:
    if problem.allow_unserved:
        yield "leaving customers out (allow_unserved)"


def _mixed_fleet(problem: "vw.Problem") -> Iterator[str]:
    if problem.fleet:
        yield "kinds of truck (fleet)"


def _depots(problem: "vw.Problem") -> Iterator[str]:
    if len(problem.depots) > 1:
        yield "several depots (truck.start and truck.end)"


def _open_tours(problem: "vw.Problem") -> Iterator[str]:
    return (f"open tours ({_field(vehicle, 'returns')})" for vehicle in problem.vehicles if vehicle.end is None)


def _several_drones(problem: "vw.Problem") -> Iterator[str]:
    for vehicle in problem.vehicles:
        if vehicle.drone and vehicle.drone.count > 1:
            yield f"several drones a truck ({_field(vehicle, 'count', 'drone')})"


def _free_order(problem: "vw.Problem") -> Iterator[str]:
    return ("tasks in any order (free_order)" for vehicle in problem.vehicles if vehicle.rules.free_order)


def _drone_battery(problem: "vw.Problem") -> Iterator[str]:
    return ("a drone's own battery (drone_battery)" for vehicle in problem.vehicles if vehicle.rules.drone_battery)


def _resources(problem: "vw.Problem") -> Iterator[str]:
    return (f"the resource {each.name}" for vehicle in problem.vehicles for each in vehicle.rules.resources)


def _of_trucks(words: str, field: str, is_used: Callable[["vw.Truck"], object]) -> Finder:
    """The finder of a feature that is one field of a truck."""
    return lambda problem: (f"{words} ({_field(each, field)})" for each in problem.vehicles if is_used(each.truck))


def _of_customers(words: str, field: str, is_used: Callable[["vw.Node"], object]) -> Finder:
    """The finder of a feature that is one field of a customer."""
    return lambda problem: (
        f"{words} ({field} of {node.id})" for node in problem.nodes if node.kind == "customer" and is_used(node)
    )


def _has_overtime(truck: "vw.Truck") -> bool:
    return truck.overtime_cost_per_min > 0 and truck.overtime_after_min < math.inf


def _is_due(node: "vw.Node") -> bool:
    return node.late_cost_per_min > 0 and node.due_min < math.inf


def _rules(problem: "vw.Problem") -> Iterator[str]:
    names = dict.fromkeys(each.rule.name for vehicle in problem.vehicles for each in vehicle.rules.along)
    if names:
        yield f"the rule{'s' * (len(names) > 1)} {' and '.join(names)}"


def _pickups(problem: "vw.Problem") -> Iterator[str]:
    yield from _of_customers("pickups", "pickup_kg", lambda node: node.pickup_kg)(problem)
    yield from _of_customers("pickups", "pickup", lambda node: node.has_pickup)(problem)
    yield from _of_trucks("a load from before", "aboard_kg", lambda truck: truck.aboard_kg)(problem)
    yield from _of_trucks("a load from before", "aboard", lambda truck: any(truck.aboard.values()))(problem)


def _drone_wait(problem: "vw.Problem") -> Iterator[str]:
    return ("a limit on a drone's wait (drone_wait)" for each in problem.vehicles if each.rules.wait_min < math.inf)


def _least_charge(problem: "vw.Problem") -> Iterator[str]:
    for vehicle in problem.vehicles:
        for station, curve in {**vehicle.curves, **vehicle.reload_curves}.items():
            if curve.least_kwh:
                yield f"a least charge (least_kwh of the charger {problem.nodes[station].plug})"


_FINDERS: dict[str, Finder] = {
    "drone": _drone,
    "battery": _battery,
    "partial_charging": _partial_charging,
    "several_trucks": _several_trucks,
    "plan_checks": _plan_checks,
    "windows": _windows,
    "shifts": _shifts,
    "weighted_objective": _weighted_objective,
    "objective_value": _objective_value,
    "skip_costs": _of_customers("customers who may be left out", "skip_cost", lambda node: node.skip_cost is not None),
    "allow_unserved": _allow_unserved,
    "mixed_fleet": _mixed_fleet,
    "depots": _depots,
    "open_tours": _open_tours,
    "several_drones": _several_drones,
    "free_order": _free_order,
    "drone_battery": _drone_battery,
    "resources": _resources,
    "chosen_starts": _of_trucks("a chosen start", "latest_start_min", lambda truck: truck.chooses_start),
    "required_trucks": _of_trucks("trucks that must leave", "required", lambda truck: truck.required),
    "max_duration": _of_trucks("a longest tour", "max_duration_min", lambda truck: truck.max_duration_min < math.inf),
    "max_km": _of_trucks("a longest distance", "max_km", lambda truck: truck.max_km < math.inf),
    "breaks": _of_trucks("a driver's breaks", "breaks", lambda truck: truck.breaks),
    "overtime": _of_trucks("overtime", "overtime_cost_per_min", _has_overtime),
    "several_windows": _of_customers("several windows", "windows", lambda node: node.windows),
    "soft_windows": _of_customers("soft windows", "due_min and late_cost_per_min", _is_due),
    "setups": _of_customers("time to park", "setup_min", lambda node: node.setup_min),
    "drone_wait": _drone_wait,
    "least_charge": _least_charge,
    "reloads": _of_trucks("reloading", "reload", most_reloads),
    "ready_times": _of_customers("parcels that are ready later", "ready_min", lambda node: node.ready_min),
    "pickups": _pickups,
    "collections": _of_customers("parcels that are collected", "collect_at", lambda node: node.collect_at),
    "measures": _of_trucks("measures beside the weight", "capacity", lambda truck: truck.capacity),
    "rules": _rules,
}
FEATURES = tuple(_FINDERS)
"""The name of every feature."""


def features_of(problem: "vw.Problem") -> dict[str, str]:
    """Each feature that a problem uses, with the first field that uses it, in words."""
    return {name: words for name, find in _FINDERS.items() if (words := next(find(problem), None))}
