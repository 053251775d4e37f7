"""The load: the parcels' weight, and any other measure, such as their volume.

Mostly all is loaded at the start, and a tour's label is one sum for each. Core keeps that of the weight in
`state.load`; the others are `amounts`. Where a load is taken on or put down along the way it is `cargo`, which has to
be followed from stop to stop. The plain sums then limit only what is no load, such as the number of sorties.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np

import voltwing as vw
from voltwing.kernels import NONE, SLACK, Floats
from voltwing.model.cargo import most_reloads

from .compiled import Record, inline

CARGO_FEATURES = frozenset({"reloads", "ready_times", "pickups", "collections"})
ANY_NUMBER = 1 << 30


class _Measure(NamedTuple):
    """What a truck carries and starts with; by node, what a stop or a sortie delivers, and what is picked up."""

    limit: float
    first: float
    per_stop: Floats
    per_sortie: Floats
    pickup: Floats


def has_cargo(problem: vw.Problem) -> bool:
    return not CARGO_FEATURES.isdisjoint(problem.features)


def is_measure(problem: vw.Problem, resource: vw.Resource) -> bool:
    """Whether a resource depends only on who is served, and not on the order or the stations."""
    adds_on_legs = any(resource.per_leg.strides) or resource.per_leg[0, 0] > 0
    return resource.is_load or not (adds_on_legs or resource.resets.any() or resource.per_stop[problem.stations].any())


def load_fields(problem: vw.Problem, vehicle: vw.Vehicle) -> dict[str, Any]:
    """A vehicle's measures and reloads, by the names that the kernels read."""
    truck = vehicle.truck
    size = len(problem.nodes)
    weight, *loads = _loads(problem, vehicle)
    sums = [
        _of_resource(problem, each)
        for each in vehicle.rules.resources
        if is_measure(problem, each) and not each.is_load
    ]
    cargo = [weight, *loads] if has_cargo(problem) else []
    if not cargo:
        sums += loads
    source = np.full(size, NONE)
    source[list(problem.sources)] = list(problem.sources.values())
    out_of_reach = np.setdiff1d(problem.depots, [vehicle.start, *vehicle.reloads])
    may_stop = np.isin(np.arange(size), [*problem.stations, *vehicle.reloads]) & vehicle.admitted
    return {
        "admitted": vehicle.admitted & ~np.isin(source, out_of_reach),
        "capacity_kg": inf if cargo else truck.capacity_kg,
        "measure_limit": np.array([each.limit for each in sums], float),
        "measure_per_stop": np.array([each.per_stop for each in sums], float).reshape(-1, size),
        "measure_per_sortie": np.array([each.per_sortie for each in sums], float).reshape(-1, size),
        "has_cargo": bool(cargo),
        "cargo_limit": np.array([each.limit for each in cargo], float),
        "cargo_first": np.array([each.first for each in cargo], float),
        "parcel": np.array([each.per_stop for each in cargo], float).reshape(-1, size),
        "pickup": np.array([each.pickup for each in cargo], float).reshape(-1, size),
        "source": source,
        "ready_min": np.array([node.ready_min * (node.kind == "customer") for node in problem.nodes], float),
        "may_stop": may_stop,
        "reloads": np.array(vehicle.reloads, np.int64),
        "reload_min": truck.reload.time_min if truck.reload else 0.0,
        "most_reloads": min(most_reloads(truck), ANY_NUMBER),
    }


def _loads(problem: vw.Problem, vehicle: vw.Vehicle) -> list[_Measure]:
    """The weight, the named measures, and the resources that are loads."""
    truck = vehicle.truck
    is_customer = np.array([node.kind == "customer" for node in problem.nodes])
    pickups_kg = is_customer * np.array([node.pickup_kg for node in problem.nodes], float)
    loads = [_Measure(truck.capacity_kg, truck.aboard_kg, problem.weights, problem.weights, pickups_kg)]
    for name, limit in truck.capacity.items():
        parcels = is_customer * np.array([node.load.get(name, 0) for node in problem.nodes], float)
        pickups = is_customer * np.array([node.pickup.get(name, 0) for node in problem.nodes], float)
        loads.append(_Measure(limit, truck.aboard.get(name, 0.0), parcels, parcels, pickups))
    return loads + [_of_resource(problem, each) for each in vehicle.rules.resources if each.is_load]


def _of_resource(problem: vw.Problem, resource: vw.Resource) -> _Measure:
    per_stop = np.zeros(len(problem.nodes))
    per_stop[problem.customers] = resource.per_stop[problem.customers]
    per_sortie = per_stop if resource.is_load else resource.per_sortie
    return _Measure(resource.limit, 0.0, per_stop, per_sortie, np.zeros(len(per_stop)))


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
