"""All the kinds of truck of a problem, as kernels reach them."""

from typing import Any

import numpy as np

import voltwing as vw
from voltwing.compiling import address_of, struct_at
from voltwing.kernels import Bools, Ints, Struct

from .compiled import Record, inline
from .rulebook import rule_book
from .vehicle import VehicleTables, lower_vehicle


class Kinds(Struct):
    """Kernels hold only the addresses of each kind's tables and rules; this object keeps them alive."""

    is_shared = True

    first: VehicleTables
    addresses: Ints
    has_rules: bool
    relieves: Bools
    """[kind, node]: whether a visit sets a resource back."""

    def __init__(self, problem: vw.Problem, most_tasks: int) -> None:
        vehicles = [lower_vehicle(problem, vehicle) for vehicle in problem.vehicles]
        relieves = np.zeros((len(vehicles), len(problem.nodes)), bool)
        for kind, vehicle in enumerate(problem.vehicles):
            vehicles[kind].rules = rule_book(problem, vehicle, most_tasks)
            for resource in vehicle.rules.resources:
                relieves[kind] |= resource.resets
        super().__init__(
            first=vehicles[0],
            addresses=np.array([address_of(vehicle) for vehicle in vehicles]),
            has_rules=any(len(vehicle.rules.entries) for vehicle in vehicles),
            relieves=relieves,
        )
        vars(self).update(problem=problem, vehicles=vehicles, most_tasks=most_tasks)

    def __reduce__(self) -> tuple[Any, ...]:
        return Kinds, (vars(self)["problem"], vars(self)["most_tasks"])

    @property
    def tables(self) -> list[VehicleTables]:
        return vars(self)["vehicles"]


@inline
def vehicle_at(state: Record, kind: int) -> VehicleTables:
    """The tables of a kind of truck, from a state with the field `kinds`."""
    return struct_at(state.kinds.first, state.kinds.addresses[kind])


@inline
def vehicle_of(state: Record, tour: int) -> VehicleTables:
    """The tables of the truck that drives a tour."""
    return vehicle_at(state, state.fleet.kind[tour])
