"""A vehicle as kernels read it."""

from collections.abc import Mapping
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..base.fields import TOLERANCE
from ..base.matrices import locked
from ..compiling import Struct

if TYPE_CHECKING:
    import voltwing as vw

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Records = NDArray[Any]

NONE = -1
"""No node, tour or place."""
SLACK = TOLERANCE / 2
"""What kernels allow in a comparison; the other half absorbs rounding, so that the replay always agrees."""


class Tables(Struct):
    """`vehicle.tables`: the fields of the papers' model. Arrays are indexed by node; treat all as read-only."""

    is_shared = True

    depot: int
    """The problem's first depot."""
    start: int
    end: int
    """Where the vehicle's tours start and end; an open tour counts as ending where it started."""
    customers: Ints
    stations: Ints
    is_customer: Bools
    is_station: Bools
    weight_kg: Floats
    service_min: Floats
    earliest_min: Floats
    latest_min: Floats
    """Of several windows, when the first opens and the last closes."""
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

    drone_service_min: Floats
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


def lower(problem: "vw.Problem", vehicle: "vw.Vehicle") -> Tables:
    """Build the tables of `vehicle`, one of `problem.vehicles`."""
    truck = vehicle.truck
    drone = vehicle.drone
    rules = vehicle.rules
    nodes = problem.nodes
    has_battery = truck.start_kwh < inf
    is_customer, is_station = np.zeros((2, len(nodes)), bool)
    is_customer[problem.customers] = is_station[problem.stations] = True
    outbound, inbound = _flight_legs(problem, vehicle)
    rate = drone.consumption_kwh_per_min if drone and has_battery else 0.0
    draws_late = drone is not None and drone.energy_drawn == "recovery"
    arrays = {
        "customers": problem.customers,
        "stations": problem.stations,
        "is_customer": is_customer,
        "is_station": is_station,
        "weight_kg": problem.weights,
        "service_min": np.array([node.service_min if node.kind == "customer" else 0 for node in nodes], dtype=float),
        "earliest_min": np.where(is_customer, [float(node.all_windows[0][0]) for node in nodes], 0.0),
        "latest_min": np.where(is_customer, [float(node.all_windows[-1][1]) for node in nodes], inf),
        "truck_min": vehicle.truck_min,
        "truck_kwh": vehicle.truck_kwh if has_battery else np.zeros(vehicle.truck_min.shape),
        "drone_service_min": np.array([node.drone_service_min for node in nodes], dtype=float),
        "flyable": rules.flyable,
        "rendezvous": rules.rendezvous,
        "outbound_min": outbound,
        "inbound_min": inbound,
        "outbound_load": rules.outbound_load,
        "inbound_load": rules.inbound_load,
        "launch_min": rules.launch_min,
        **charger_arrays(problem, vehicle.curves),
    }
    return Tables(
        **{name: read_only(array) for name, array in arrays.items()},
        depot=problem.depot,
        start=vehicle.start,
        end=vehicle.start if vehicle.end is None else vehicle.end,
        trucks=problem.most_tours,
        capacity_kg=truck.capacity_kg,
        total_time=not problem.goal.worst_tour,
        has_battery=has_battery,
        start_kwh=truck.start_kwh if has_battery else 0,
        reserve_kwh=truck.reserve_kwh if has_battery else 0,
        top_kwh=max([truck.start_kwh, *(curve.top_kwh for curve in vehicle.curves.values())]) if has_battery else 0,
        range_min=rules.range_min,
        airborne_min=rules.airborne_min,
        retrieve_min=rules.retrieve_min,
        leg_customers=min(rules.leg_customers, len(nodes)),
        loops=rules.loops,
        launch_kwh_per_min=0 if draws_late else rate,
        recovery_kwh_per_min=rate if draws_late else 0,
    )


def _flight_legs(problem: "vw.Problem", vehicle: "vw.Vehicle") -> tuple[Floats, Floats]:
    rules = vehicle.rules
    if vehicle.drone is None:
        return (np.full(rules.airway.shape, inf),) * 2
    usable = rules.flyable[:, None] & rules.rendezvous[None, :]
    service = np.array([node.drone_service_min for node in problem.nodes], dtype=float)
    outbound = np.where(usable & rules.airway.T, vehicle.drone_min.T + service[:, None], inf)
    return outbound, np.where(usable & rules.airway, vehicle.drone_min, inf)


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """The array as a Struct's read-only field."""
    return locked(np.ascontiguousarray(array))


def charger_arrays(problem: "vw.Problem", curves: Mapping[int, "vw.Curve"]) -> dict[str, NDArray[Any]]:
    """The curves of some nodes, by the names that the kernels of charging read."""
    size = len(problem.nodes)
    width = max((len(curve.kwh) for curve in curves.values()), default=0)
    points = np.zeros(size, np.int64)
    minutes = np.zeros((size, width))
    kwh = np.zeros((size, width))
    setup = np.zeros(size)
    visit = np.zeros(size)
    fill = np.zeros(size, bool)
    for station, curve in curves.items():
        points[station] = count = len(curve.kwh)
        minutes[station, :count] = curve.minutes
        kwh[station, :count] = curve.kwh
        setup[station] = curve.setup_min
        visit[station] = curve.visit_min
        fill[station] = curve.fill
    return {
        "curve_points": points,
        "curve_min": minutes,
        "curve_kwh": kwh,
        "setup_min": setup,
        "visit_min": visit,
        "fill": fill,
    }
