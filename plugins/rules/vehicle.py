"""One kind of truck, as the kernels of a working day read it."""

from itertools import pairwise
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

import voltwing as vw
from voltwing.kernels import NONE, Bools, Floats, Ints, Records, Struct
from voltwing.model.tables import charger_arrays, read_only

from .load import load_fields
from .rulebook import RuleBook
from .shift import shift_fields


class VehicleTables(Struct):
    """A vehicle's fields, rules and weights, under their own names. Its matrices are the vehicle's, and not copies."""

    is_customer: Bools
    is_station: Bools
    admitted: Bools
    weight_kg: Floats
    service_min: Floats
    earliest_min: Floats
    latest_min: Floats
    """Of several windows, when the first opens and the last closes."""
    last_opens_min: Floats
    earlier_windows: Floats
    """[node, number]: the ends of each window but the last, and the gap after it. One that is lacking is never open."""
    grace: float
    """While a search is relaxed: within this share of the gap after a window, a service is late and does not wait."""
    has_parking: bool
    parking_min: Floats
    site: Ints
    """The nodes' `setup_min`, and a number that is equal for those of one site."""
    has_dues: bool
    due_min: Floats
    late_price: Floats
    """What the objective pays for each minute after `due_min`."""

    count: int
    start: int
    end: int
    """NONE if a tour ends at its last customer."""
    start_min: float
    latest_start_min: float
    """`start_min` unless a later start can pay."""
    end_min: float
    longest_min: float
    """`max_duration_min`; infinite if `end_min` says as much."""
    most_km: float
    is_required: bool
    breaks: Records
    overtime_after_min: float
    has_shift_rules: bool
    """Whether a tour has a start or breaks to choose, or pays for overtime or lateness."""
    capacity_kg: float
    truck_min: Floats
    truck_km: Floats
    energy: Floats
    kwh_per_unit: float
    """A road takes its cell of `energy` times this."""
    start_kwh: float
    """Infinite without a battery."""
    reserve_kwh: float

    curve_points: Ints
    curve_min: Floats
    curve_kwh: Floats
    setup_min: Floats
    visit_min: Floats
    fill: Bools
    least_kwh: Floats
    charger: Ints
    """Equal for two stations only if nothing is gained by moving a charge from the later one to the earlier."""
    kwh_price: Floats
    """What the objective pays for a kWh from each station."""

    drones: int
    """0 if nobody can be flown to; the drone's matrices are then placeholders."""
    drone_min: Floats
    drone_service_min: Floats
    flyable: Bools
    rendezvous: Bools
    airway: Bools
    outbound_load: Floats
    inbound_load: Floats
    range_min: float
    airborne_min: float
    wait_min: float
    launch_min: Floats
    retrieve_min: float
    leg_customers: int
    loops: bool
    free_order: bool
    draws_late: bool
    drone_kwh_per_min: float
    drone_battery_kwh: float
    """Infinite if the drone has no battery of its own."""
    has_drone_battery: bool
    hover_kw: float
    loaded_kwh: Floats
    empty_kwh: Floats

    measure_limit: Floats
    measure_per_stop: Floats
    measure_per_sortie: Floats
    """[measure, node]; see `load.py`."""
    has_cargo: bool
    """If so, `capacity_kg` is infinite, and the weight is the first measure of the cargo."""
    cargo_limit: Floats
    cargo_first: Floats
    """By measure: what the truck carries, and what it has aboard from before."""
    parcel: Floats
    pickup: Floats
    """[measure, node]."""
    source: Ints
    """Where a customer's parcel is collected; NONE if any depot has it."""
    ready_min: Floats
    may_stop: Bools
    """The stations and depots that may stand in the middle of its tour."""
    reloads: Ints
    reload_min: float
    most_reloads: int

    rules: RuleBook
    """Its further rules; `Kinds` fills this in."""

    per_tour: float
    per_min: float
    per_km: float
    per_flight_min: float
    per_sortie: float
    per_kwh: float
    per_latency_min: float
    per_overtime_min: float
    per_start_delay_min: float
    per_delay_min: float
    """About what it costs to hold up the middle of a tour, with the customers who then wait longer."""
    fleet_start_min: float


def lower_vehicle(problem: vw.Problem, vehicle: vw.Vehicle) -> VehicleTables:
    """Describe a vehicle to the kernels of a working day.

    Parameters
    ----------
    problem, vehicle
        The problem, and one of its `vehicles`.

    Returns
    -------
    Struct
        Its fields, rules and weights.
    """
    truck = vehicle.truck
    weights = vehicle.weights
    energy, kwh_per_unit = vehicle.energy
    curves = {**vehicle.curves, **vehicle.reload_curves}
    needs_km = weights.truck_km or truck.max_km < inf or (vehicle.rules.along and vehicle.legs.truck_km is not None)
    fields = {
        **_node_arrays(problem),
        "count": min(truck.count, problem.most_tours),
        "start": vehicle.start,
        "end": NONE if vehicle.end is None else vehicle.end,
        **shift_fields(problem, vehicle),
        "truck_min": vehicle.truck_min,
        "truck_km": vehicle.truck_km if needs_km else vehicle.truck_min,
        "energy": energy,
        "kwh_per_unit": kwh_per_unit,
        "start_kwh": truck.start_kwh,
        "reserve_kwh": truck.reserve_kwh,
        **charger_arrays(problem, curves),
        **_charger_prices(problem, curves, weights.charging_cost),
        **_drone_fields(problem, vehicle),
        **load_fields(problem, vehicle),
        "rules": RuleBook(),
        "per_tour": weights.tour,
        "per_min": weights.duration_min,
        "per_km": weights.truck_km,
        "per_flight_min": weights.flight_min,
        "per_sortie": weights.sorties,
        "per_kwh": weights.used_kwh,
        "per_delay_min": weights.duration_min + weights.latency_min * len(problem.customers) / (2 * problem.most_tours),
        "per_latency_min": weights.latency_min,
        "fleet_start_min": problem.start_min,
    }
    return VehicleTables(**{name: read_only(v) if isinstance(v, np.ndarray) else v for name, v in fields.items()})


def _node_arrays(problem: vw.Problem) -> dict[str, NDArray[Any]]:
    nodes = problem.nodes
    is_customer = np.array([node.kind == "customer" for node in nodes])

    def of_customers(field: str) -> Floats:
        return np.where(is_customer, np.array([getattr(node, field) for node in nodes], dtype=float), 0.0)

    return {
        "is_customer": is_customer,
        "is_station": np.array([node.kind == "station" for node in nodes]),
        "weight_kg": problem.weights,
        "service_min": of_customers("service_min"),
        "drone_service_min": of_customers("drone_service_min"),
        "earliest_min": np.where(is_customer, [float(node.all_windows[0][0]) for node in nodes], 0.0),
        "latest_min": np.where(is_customer, [float(node.all_windows[-1][1]) for node in nodes], inf),
    }


def _charger_prices(problem: vw.Problem, curves: dict[int, vw.Curve], weight: float) -> dict[str, NDArray[Any]]:
    charger = np.arange(len(problem.nodes))
    price = np.zeros(len(problem.nodes))
    least_kwh = np.zeros(len(problem.nodes))
    first_with: dict[tuple[vw.Curve, float], int] = {}
    for station, curve in curves.items():
        price[station] = weight * problem.chargers[str(problem.nodes[station].plug)].cost_per_kwh
        least_kwh[station] = curve.least_kwh
        if _only_slows_down(curve):
            charger[station] = first_with.setdefault((curve, price[station]), station)
    return {"charger": charger, "kwh_price": price, "least_kwh": least_kwh}


def _only_slows_down(curve: vw.Curve) -> bool:
    slopes = np.diff(curve.minutes) / np.diff(curve.kwh)
    return not (curve.fill or curve.setup_min) and all(a <= b + 1e-9 for a, b in pairwise(slopes))


def _drone_fields(problem: vw.Problem, vehicle: vw.Vehicle) -> dict[str, Any]:
    rules = vehicle.rules
    flyable = rules.flyable & vehicle.admitted
    drone = vehicle.drone if flyable.any() else None
    battery = rules.drone_battery
    placeholder = np.zeros((1, 1))
    return {
        "drones": min(drone.count, len(problem.customers)) if drone else 0,
        "drone_min": vehicle.drone_min if drone else placeholder,
        "flyable": flyable & (drone is not None),
        "rendezvous": rules.rendezvous,
        "airway": rules.airway,
        "outbound_load": rules.outbound_load,
        "inbound_load": rules.inbound_load,
        "range_min": rules.range_min,
        "airborne_min": rules.airborne_min,
        "wait_min": rules.wait_min,
        "launch_min": rules.launch_min,
        "retrieve_min": rules.retrieve_min,
        "leg_customers": min(rules.leg_customers, len(problem.nodes)),
        "loops": rules.loops,
        "free_order": rules.free_order,
        "draws_late": drone is not None and drone.energy_drawn == "recovery",
        "drone_kwh_per_min": drone.consumption_kwh_per_min if drone else 0.0,
        "has_drone_battery": battery is not None,
        "drone_battery_kwh": battery.capacity_kwh if battery else inf,
        "hover_kw": battery.hover_kw if battery else 0.0,
        "loaded_kwh": battery.loaded_kwh if battery else placeholder,
        "empty_kwh": battery.empty_kwh if battery else placeholder,
    }
