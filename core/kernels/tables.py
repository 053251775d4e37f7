"""The problem as kernels read it, and the rules of one flight and one charge."""

from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..fields import TOLERANCE
from ..problem import Problem
from .compiler import kernel
from .struct import Struct

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Records = NDArray[Any]

SLACK = TOLERANCE / 2
"""What kernels allow in a comparison; the other half absorbs rounding, so that the replay always agrees."""


class Tables(Struct):
    """`problem.tables`. Arrays are indexed by node; treat them as read-only."""

    depot: int
    customers: Ints
    stations: Ints
    is_customer: Bools
    is_station: Bools
    weight_kg: Floats
    service_min: Floats
    trucks: int
    capacity_kg: float
    total_time: bool

    truck_min: Floats
    """Infinite where there is no road."""
    truck_kwh: Floats
    has_battery: bool
    """Whether energy limits anything. If not, all energies and levels here are 0."""
    start_kwh: float
    reserve_kwh: float
    top_kwh: float
    """The highest level that the battery can ever have."""

    flyable: Bools
    rendezvous: Bools
    outbound_min: Floats
    """[customer, launch stop]: the leg out plus the drone's service; infinite where not allowed."""
    inbound_min: Floats
    """[customer, landing stop]."""
    outbound_load: Floats
    inbound_load: Floats
    range_min: float
    airborne_min: float
    launch_min: Floats
    retrieve_min: float
    leg_customers: int
    loops: bool
    launch_kwh_per_min: float
    """A minute of flight costs this at launch, and `recovery_kwh_per_min` on landing; one of them is 0."""
    recovery_kwh_per_min: float

    curve_points: Ints
    """How many breakpoints the node's charger has; 0 if it does not charge."""
    curve_min: Floats
    curve_kwh: Floats
    setup_min: Floats
    visit_min: Floats
    fill: Bools


def lower(problem: Problem) -> Tables:
    """Build a problem's tables."""
    truck, drone, rules, nodes = problem.truck, problem.drone, problem.rules, problem.nodes
    has_battery = truck.start_kwh < inf
    is_customer, is_station = np.zeros((2, len(nodes)), bool)
    is_customer[problem.customers] = is_station[problem.stations] = True
    outbound, inbound = _flight_legs(problem)
    rate = drone.consumption_kwh_per_min if drone and has_battery else 0.0
    draws_late = drone is not None and drone.energy_drawn == "recovery"
    arrays = {
        "customers": problem.customers,
        "stations": problem.stations,
        "is_customer": is_customer,
        "is_station": is_station,
        "weight_kg": problem.weights,
        "service_min": np.array([node.service_min if node.kind == "customer" else 0 for node in nodes], dtype=float),
        "truck_min": problem.truck_min,
        "truck_kwh": problem.truck_kwh if has_battery else np.zeros(problem.truck_min.shape),
        "flyable": rules.flyable,
        "rendezvous": rules.rendezvous,
        "outbound_min": outbound,
        "inbound_min": inbound,
        "outbound_load": rules.outbound_load,
        "inbound_load": rules.inbound_load,
        "launch_min": rules.launch_min,
        **_charger_arrays(problem),
    }
    return Tables(
        **{name: _read_only(array) for name, array in arrays.items()},
        depot=problem.depot,
        trucks=min(truck.count, max(1, len(problem.customers))),
        capacity_kg=truck.capacity_kg,
        total_time=problem.objective == "total_time",
        has_battery=has_battery,
        start_kwh=truck.start_kwh if has_battery else 0,
        reserve_kwh=truck.reserve_kwh if has_battery else 0,
        top_kwh=max([truck.start_kwh, *(curve.top_kwh for curve in problem.curves.values())]) if has_battery else 0,
        range_min=rules.range_min,
        airborne_min=rules.airborne_min,
        retrieve_min=rules.retrieve_min,
        leg_customers=min(rules.leg_customers, len(nodes)),
        loops=rules.loops,
        launch_kwh_per_min=0 if draws_late else rate,
        recovery_kwh_per_min=rate if draws_late else 0,
    )


def _flight_legs(problem: Problem) -> tuple[Floats, Floats]:
    rules = problem.rules
    if problem.drone is None:
        return (np.full(rules.airway.shape, inf),) * 2
    usable = rules.flyable[:, None] & rules.rendezvous[None, :]
    service = np.array([node.drone_service_min for node in problem.nodes], dtype=float)
    outbound = np.where(usable & rules.airway.T, problem.drone_min.T + service[:, None], inf)
    return outbound, np.where(usable & rules.airway, problem.drone_min, inf)


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    locked = np.ascontiguousarray(array)
    locked.setflags(write=False)
    return locked


def _charger_arrays(problem: Problem) -> dict[str, NDArray[Any]]:
    size, width = len(problem.nodes), max((len(curve.kwh) for curve in problem.curves.values()), default=0)
    points, minutes, kwh = np.zeros(size, np.int64), np.zeros((size, width)), np.zeros((size, width))
    setup, visit, fill = np.zeros(size), np.zeros(size), np.zeros(size, bool)
    for station, curve in problem.curves.items():
        points[station] = count = len(curve.kwh)
        minutes[station, :count], kwh[station, :count] = curve.minutes, curve.kwh
        setup[station], visit[station], fill[station] = curve.setup_min, curve.visit_min, curve.fill
    return {
        "curve_points": points,
        "curve_min": minutes,
        "curve_kwh": kwh,
        "setup_min": setup,
        "visit_min": visit,
        "fill": fill,
    }


@kernel(forceinline=True)
def flight_min(tables: Tables, launch: int, customer: int, land: int) -> float:
    """The minutes of a sortie's flight; infinite if the rules or the drone's range forbid it."""
    outbound, inbound = tables.outbound_min[customer, launch], tables.inbound_min[customer, land]
    used = outbound * tables.outbound_load[customer] + inbound * tables.inbound_load[customer]
    too_long = outbound + inbound + tables.retrieve_min > tables.airborne_min + SLACK
    return inf if used > tables.range_min + SLACK or too_long else outbound + inbound


@kernel(forceinline=True)
def top_of(tables: Tables, station: int) -> float:
    """The highest level that a charging station reaches."""
    return tables.curve_kwh[station, tables.curve_points[station] - 1]


@kernel
def read_off(known: Floats, wanted: Floats, row: int, points: int, value: float) -> float:
    """Interpolate between one row's breakpoints, holding the ends."""
    if value <= known[row, 0]:
        return wanted[row, 0]
    for point in range(1, points):
        if value < known[row, point]:
            share = (value - known[row, point - 1]) / (known[row, point] - known[row, point - 1])
            return wanted[row, point - 1] + share * (wanted[row, point] - wanted[row, point - 1])
    return wanted[row, points - 1]


@kernel(forceinline=True)
def curve_min_at(tables: Tables, station: int, level: float) -> float:
    """The minutes that a station takes from empty to `level`."""
    return read_off(tables.curve_kwh, tables.curve_min, station, tables.curve_points[station], level)


@kernel
def charge_min(tables: Tables, station: int, start_kwh: float, end_kwh: float) -> float:
    """The minutes of a visit to a charging station that raises the level from `start_kwh` to `end_kwh`."""
    if end_kwh - start_kwh <= TOLERANCE:
        return tables.visit_min[station]
    along_curve = curve_min_at(tables, station, end_kwh) - curve_min_at(tables, station, start_kwh)
    return tables.visit_min[station] + tables.setup_min[station] + along_curve
