"""The load: the parcels' weight, and any other measure that only adds up along a tour, such as their volume.

A tour's label is one sum for each. Core keeps that of the weight in `state.load`; the others are `amounts`.
"""

import numpy as np

import voltwing as vw
from voltwing.kernels import SLACK, Floats

from .compiled import Record, inline


def is_measure(problem: vw.Problem, resource: vw.Resource) -> bool:
    """Whether a resource depends only on who is served, and not on the order or the stations."""
    adds_on_legs = any(resource.per_leg.strides) or resource.per_leg[0, 0] > 0
    return not (adds_on_legs or resource.resets.any() or resource.per_stop[problem.stations].any())


def measure_arrays(problem: vw.Problem, vehicle: vw.Vehicle) -> dict[str, Floats]:
    """A vehicle's measures, by the names that these kernels read."""
    measures = [resource for resource in vehicle.rules.resources if is_measure(problem, resource)]
    shape = len(measures), len(problem.nodes)
    per_stop = np.array([measure.per_stop for measure in measures], float).reshape(shape)
    per_stop[:, problem.depots] = 0
    return {
        "measure_limit": np.array([measure.limit for measure in measures], float),
        "measure_per_stop": per_stop,
        "measure_per_sortie": np.array([measure.per_sortie for measure in measures], float).reshape(shape),
    }


@inline
def overload_kg(vehicle: Record, load_kg: float) -> float:
    """By how much a weight is more than a vehicle can carry; 0 if it fits."""
    return load_kg - vehicle.capacity_kg if load_kg > vehicle.capacity_kg + SLACK else 0.0


@inline
def amount_of(vehicle: Record, measure: int, node: int, by_drone: bool) -> float:
    """What serving a node adds to a measure."""
    return vehicle.measure_per_sortie[measure, node] if by_drone else vehicle.measure_per_stop[measure, node]


@inline
def is_too_much(vehicle: Record, measure: int, amount: float) -> bool:
    return amount > vehicle.measure_limit[measure] + SLACK


@inline
def has_room(vehicle: Record, amounts: Floats, customer: int, by_drone: bool) -> bool:
    """Whether a tour with these amounts can serve a further customer, the weight aside."""
    fits = True
    for measure in range(len(vehicle.measure_limit)):
        fits &= not is_too_much(vehicle, measure, amounts[measure] + amount_of(vehicle, measure, customer, by_drone))
    return fits
