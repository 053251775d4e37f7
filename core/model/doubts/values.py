"""Doubts about the size of a value, and about settings that lack another."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...base.matrices import first_of, standing_out
from ..along import Rule
from ..nodes import Node
from ..travel import given_matrices
from ..trucks import Drone, Truck
from .rounding import coarse_rounding
from .wording import Doubt, Keys, idle, of_each_kind

if TYPE_CHECKING:
    import voltwing as vw

_MOST = {
    "speed_kmh": (1000, "km/h"),
    "battery_kwh": (2000, "kWh, not Wh, and leave it out for no limit"),
    "consumption_kwh_per_km": (10, "kWh per km, not Wh or per 100 km"),
    "consumption_kwh_per_min": (10, "kWh per minute, not W or Wh"),
    "endurance_min": (599, "minutes, not seconds, and leave it out for no limit"),
    "service_min": (1440, "minutes"),
    "drone_service_min": (1440, "minutes"),
    "time_min": (1440, "minutes"),
    "setup_min": (1440, "minutes"),
    "max_duration_min": (7 * 1440, "minutes, not seconds, and leave it out for no limit"),
    "overtime_after_min": (7 * 1440, "minutes, not seconds"),
    "max_km": (20_000, "kilometres, not metres, and leave it out for no limit"),
    "least_kwh": (2000, "kWh, not Wh"),
    "launch_min": (29, "minutes, not seconds"),
    "retrieve_min": (29, "minutes, not seconds"),
    "weight_kg": (40_000, "kilograms"),
    "pickup_kg": (40_000, "kilograms"),
    "aboard_kg": (40_000, "kilograms"),
    "power_kw": (3000, "kW, not W"),
    "capacity_kwh": (50, "kWh, not Wh or joules"),
    "hover_kw": (50, "kW, not W"),
    "empty_kw": (50, "kW, not W"),
    "kw_per_kg": (10, "kW, not W"),
}
"""By a field's name: the most that is believable, and what to give."""
_OF_CUSTOMERS: dict[str, Any] = dict.fromkeys(("weight_kg", "service_min", "drone_service_min", "earliest_min"), 0) | {
    "latest_min": math.inf,
    "skip_cost": None,
    "windows": (),
    "setup_min": 0,
    "due_min": math.inf,
    "late_cost_per_min": 0,
    "ready_min": 0,
    "collect_at": None,
    "pickup_kg": 0,
    "load": {},
    "pickup": {},
}
_FURTHEST_KM = 20_000
_WIDEST_KM = 2500
_SUSPECT_CELL = 9999
_FASTEST_KMH = 1000
_SLOWEST_KMH = 2


def value_doubts(problem: "vw.Problem") -> Iterator[Doubt]:
    """Every doubt about a field that bears on the plan, or was meant to."""
    yield from of_each_kind(problem, lambda vehicle: _vehicle(problem, vehicle))
    yield from _nodes(problem.nodes)
    for name, charger in problem.chargers.items():
        yield from _too_large(("chargers", name), charger)
    drones = [vehicle.drone for vehicle in problem.vehicles if vehicle.drone]
    for constraint in problem.constraints:
        keys = ("constraints", constraint.name)
        yield from _too_large(keys, constraint)
        is_for_trucks = isinstance(constraint, Rule) or getattr(constraint, "_is_for_trucks", False)
        if not (drones or constraint.checks_plans or is_for_trucks or problem.rules.resources):
            yield idle(keys, "without a drone")
        for field in getattr(constraint, "needs_drone_limits", ()) if drones else ():
            if all(math.isinf(getattr(drone, field)) for drone in drones):
                yield idle(keys, f"without drone.{field}")


def _vehicle(problem: "vw.Problem", vehicle: "vw.Vehicle") -> Iterator[Doubt]:
    for label, machine in ("truck", vehicle.truck), ("drone", vehicle.drone):
        if machine is not None:
            yield from _too_large((label,), machine)
            yield from _coordinates(machine, problem.nodes)
            yield from _matrices(label, machine)
    yield from coarse_rounding(vehicle.truck, problem.nodes)
    yield from _battery("truck", vehicle, len(problem.stations))


def _too_large(keys: Keys, owner: Any) -> Iterator[Doubt]:
    for field, (most, unit) in _MOST.items():
        if isinstance(value := getattr(owner, field, None), int | float | np.number) and most < value < math.inf:
            yield (*keys, field), f"{'.'.join(keys)}.{field} is {value:.10g}, which is hard to believe; give {unit}"


def _coordinates(vehicle: Truck | Drone, nodes: Sequence[Node]) -> Iterator[Doubt]:
    if vehicle.metric == "haversine" or vehicle.time_min is not None:
        return
    if getattr(vehicle, "distance_km", None) is not None:
        return
    points = np.array([(node.x, node.y) for node in nodes], dtype=float)
    furthest = np.abs(points).max()
    width = np.ptp(points, axis=0).max()
    if furthest > _FURTHEST_KM or width > _WIDEST_KM:
        message = (
            f"x and y are read as kilometres, so the stops lie up to {width:,.0f} km apart; if they are metres,"
            " head a stop list's columns 'x (m)' and 'y (m)', or else divide them by 1000"
        )
        yield ("nodes",), message
    elif 0 < width < 2 and 5 < np.abs(points[0]).max() <= 180:
        yield ("nodes",), "x and y are read as kilometres; if they are degrees, name them lon and lat"


def _matrices(label: str, vehicle: Truck | Drone) -> Iterator[Doubt]:
    matrices = given_matrices(vehicle)
    for key, matrix in matrices.items():
        name = f"{label}.{key}"
        is_link = matrix < math.inf
        longest = matrix.max(initial=0, where=is_link)
        if longest >= _SUSPECT_CELL and (high := standing_out(matrix, _SUSPECT_CELL)).any():
            yield (label, key), f"{first_of(high, matrix, name)}, far above the rest; for no link, write null"
        if key != "energy_kwh" and (free := (matrix == 0) & (is_link & (matrix > longest / 4)).T).any():
            yield (label, key), f"{first_of(free, matrix, name)}, though the way back is long; for no link, write null"
    if {"time_min", "distance_km"} <= matrices.keys():
        known = np.isfinite(matrices["time_min"]) & np.isfinite(matrices["distance_km"])
        minutes, km = (matrices[key].sum(where=known) for key in ("time_min", "distance_km"))
        if minutes and km and not _SLOWEST_KMH <= (speed := 60 * km / minutes) <= _FASTEST_KMH:
            message = f"{label}.distance_km and time_min make {speed:,.1f} km/h; are they in metres or seconds?"
            yield (label, "time_min"), message


def _battery(label: str, vehicle: "vw.Vehicle", stations: int) -> Iterator[Doubt]:
    truck = vehicle.truck
    drone_spends = vehicle.drone and (vehicle.drone.consumption_kwh_per_min or vehicle.rules.drone_battery)
    spends = truck.consumption_kwh_per_km or truck.energy_kwh is not None or drone_spends
    if math.isinf(truck.start_kwh):
        if truck.reserve_kwh:
            yield idle((label, "reserve_kwh"), f"without {label}.battery_kwh")
    elif not spends:
        limit = "battery_kwh" if truck.battery_kwh < math.inf else "initial_kwh"
        yield idle((label, limit), f"without {label}.consumption_kwh_per_km or {label}.energy_kwh")
    if truck.battery_kwh < truck.initial_kwh < math.inf:
        yield idle((label, "initial_kwh"), f"above {label}.battery_kwh; give kWh, not percent")
    if stations and truck.initial_kwh < truck.battery_kwh == math.inf:
        yield (label, "initial_kwh"), f"stations do not charge without {label}.battery_kwh"


def _nodes(nodes: Sequence[Node]) -> Iterator[Doubt]:
    """One doubt for each field, however many nodes share it."""
    first: dict[str, str] = {}
    for node in nodes:
        for keys, message in _too_large(("nodes", node.id), node):
            first.setdefault(keys[-1], message)
        for field, unset in _OF_CUSTOMERS.items() if node.kind != "customer" else ():
            if getattr(node, field) != unset:
                is_window = field in ("earliest_min", "latest_min", "windows")
                cure = "; a shift is truck.start_min and truck.end_min" * (is_window and node.kind == "depot")
                first.setdefault(field, idle(("nodes", node.id, field), f"at a {node.kind}{cure}")[1])
        if node.kind != "station" and node.charger != "default":
            first.setdefault("charger", idle(("nodes", node.id, "charger"), f"at a {node.kind}; add a station")[1])
    return ((("nodes",), message) for message in first.values())


def spare_fields(problem: "vw.Problem") -> Iterator[Doubt]:
    """Fields that do nothing here, as is usual in a file that is spelled out in full."""
    has_weights = bool(problem.weights.any()) or "pickups" in problem.features
    yield from of_each_kind(problem, lambda vehicle: _spare_in(vehicle, has_weights=has_weights))
    used = {problem.nodes[node].plug for each in problem.vehicles for node in (*each.curves, *each.reload_curves)}
    has_battery = any(vehicle.truck.battery_kwh < math.inf for vehicle in problem.vehicles)
    for name in sorted(problem.chargers.keys() - used):
        yield idle(("chargers", name), "as no station uses it" if has_battery else "without truck.battery_kwh")


def _spare_in(vehicle: "vw.Vehicle", *, has_weights: bool) -> Iterator[Doubt]:
    for label, machine, load in ("truck", vehicle.truck, "capacity_kg"), ("drone", vehicle.drone, "payload_kg"):
        if machine is not None and machine.time_min is not None:
            yield idle((label, "speed_kmh"), f"as {label}.time_min is given")
        if machine is not None and not has_weights:
            yield idle((label, load), "as no customer has a weight_kg")
    if vehicle.truck.energy_kwh is not None:
        yield idle(("truck", "consumption_kwh_per_km"), "as truck.energy_kwh is given")
    if vehicle.rules.drone_battery:
        yield idle(("drone", "consumption_kwh_per_min"), "as the drone has a battery of its own")
