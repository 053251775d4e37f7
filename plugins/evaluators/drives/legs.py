"""What each kind of truck pays for a leg and for a tour."""

from collections.abc import Iterable
from math import inf

import numpy as np

import voltwing as vw
from voltwing.kernels import Floats, Records, Struct

from ...rules.load import has_cargo

KIND = np.dtype(
    [
        ("matrix", np.int64),  # its index into the matrices of `Legs`
        ("end", np.int64),  # the node at which its tours end
        ("rate", np.float64),  # what a unit of the matrix's price costs it
        ("family", np.int64),  # the first kind that differs from it only in its capacity and its prices
        ("largest_kg", np.float64),  # the most that a kind of its family carries
    ]
)


class Legs(Struct):
    """Matrices by [matrix, from, to], which kinds share where they can, as the processor's cache is small.

    They have one node more than the problem. An open tour ends there, and gets there for nothing.
    """

    is_shared = True

    kinds: Records
    price: Floats
    minutes: Floats
    kwh: Floats
    price_into: Floats
    minutes_into: Floats
    """[matrix, to, from], so that all of a customer's legs lie in its own rows."""

    def __init__(self, problem: vw.Problem) -> None:
        vehicles = problem.vehicles
        kinds = np.zeros(len(vehicles), KIND)
        owners: dict[tuple[object, ...], vw.Vehicle] = {}
        families: dict[tuple[object, ...], int] = {}
        for kind, vehicle in enumerate(vehicles):
            key = _matrix_key(vehicle)
            owners.setdefault(key, vehicle)
            family = families.setdefault((key, *_family_key(problem, kind, vehicle)), kind)
            end = len(problem.nodes) if vehicle.end is None else vehicle.end
            kinds[kind] = list(owners).index(key), end, _rate(vehicle), family, 0.0
        capacities = np.array([vehicle.truck.capacity_kg for vehicle in vehicles])
        kinds["largest_kg"] = [capacities[kinds["family"] == family].max() for family in kinds["family"]]
        price = _stacked(_prices(vehicle) for vehicle in owners.values())
        minutes = kwh = np.zeros((1, 1, 1))
        if is_timed(problem):
            minutes = _stacked(vehicle.truck_min for vehicle in owners.values())
        if "battery" in problem.features:
            kwh = _stacked(vehicle.truck_kwh for vehicle in owners.values())
        super().__init__(
            kinds=kinds,
            price=price,
            minutes=minutes,
            kwh=kwh,
            price_into=_transposed(price),
            minutes_into=_transposed(minutes),
        )


def is_timed(problem: vw.Problem) -> bool:
    """Whether anything depends on when a truck is where, or on how far it has come."""
    return bool(
        problem.features.keys() & {"windows", "battery", "max_duration", "max_km", "overtime", "collections"}
    ) or any(vehicle.truck.end_min < inf for vehicle in problem.vehicles)


def _rate(vehicle: vw.Vehicle) -> float:
    weights = vehicle.weights
    return weights.duration_min + weights.truck_km + weights.used_kwh or 1.0


def _prices(vehicle: vw.Vehicle) -> Floats:
    """Infinite where there is no road."""
    weights = vehicle.weights
    has_road = np.isfinite(vehicle.truck_min)
    price = np.zeros(has_road.shape)
    for weight, legs in (
        (weights.duration_min, "truck_min"),
        (weights.truck_km, "truck_km"),
        (weights.used_kwh, "truck_kwh"),
    ):
        if weight:
            price += weight / _rate(vehicle) * getattr(vehicle, legs)
    return np.where(has_road, price, inf)


def _matrix_key(vehicle: vw.Vehicle) -> tuple[object, ...]:
    weights = vehicle.weights
    shares = [weight / _rate(vehicle) for weight in (weights.duration_min, weights.truck_km, weights.used_kwh)]
    energy, kwh_per_unit = vehicle.energy
    return id(vehicle.truck_min), weights.truck_km and id(vehicle.truck_km), id(energy), kwh_per_unit, *shares


def _family_key(problem: vw.Problem, kind: int, vehicle: vw.Vehicle) -> tuple[object, ...]:
    """A tour that suits one kind of a family suits any other that can carry its load."""
    truck = vehicle.truck
    has_measures = vehicle.rules.resources or truck.capacity or has_cargo(problem)
    if has_measures or vehicle.rules.along or truck.start_kwh < inf or vehicle.weights.overtime_min:
        return (kind,)
    shift = truck.start_min, truck.latest_start_min, truck.end_min, truck.max_duration_min
    distance = truck.max_km, truck.max_km < inf and id(vehicle.truck_km)
    return vehicle.start, vehicle.end, *shift, *distance, vehicle.admitted.tobytes()


def _stacked(matrices: Iterable[Floats]) -> Floats:
    return np.array([np.pad(matrix, (0, 1)) for matrix in matrices])


def _transposed(matrices: Floats) -> Floats:
    turned = matrices.transpose(0, 2, 1)
    return matrices if np.array_equal(matrices, turned) else np.ascontiguousarray(turned)
