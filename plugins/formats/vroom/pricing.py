"""The part of reading a request that must wait until the roads, the battery and the drones are known."""

import math
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

import voltwing as vw

from .terms import ANYWHERE, DrivingCost, PricedLegs, kinds_of, leg_prices

_NOTE = "The vans have no battery, so each figure in kWh stands for VROOM's cost of driving."


def priced(problem: vw.Problem) -> vw.Problem:
    """The `problem` of a request's fields, with its speed factors, its prices of driving and its priorities."""
    terms = kinds_of(problem)
    is_cost = problem.objective in ("cost", PricedLegs.name)
    is_energy_free = is_cost and not any(map(_counts_energy, problem.vehicles))
    fleet = []
    dearest = 1.0  # exceeds the cost of any plan
    for kind in problem.fleet:
        if (own := terms.get(kind.name)) is None:
            raise vw.InputError(f"fleet.{kind.name} is no vehicle of the request; add it to vehicles instead")
        vehicle = problem.vehicle(kind.name)
        travel = _travel(problem, vehicle, own)
        if own.get("has_costs") and not is_energy_free:
            raise vw.UnsupportedError("matrices: costs cannot go with a battery, a drone or another objective")
        prices = leg_prices(problem, own, travel["energy_kwh"] if own.get("has_costs") else 60 * travel["time_min"])
        legs = prices + vehicle.truck.cost_per_km * np.nan_to_num(travel.get("distance_km", 0.0), posinf=0)
        dearest = max(dearest, float(legs.max(axis=0).sum() + vehicle.truck.count * legs.max()))
        travel |= {"energy_kwh": prices} if is_energy_free else {}
        fleet.append(vw.TruckKind(kind.name, drone=kind.drone, **{**kind.truck, **travel}))
    dearest += sum(vehicle.truck.count * vehicle.truck.fixed_cost for vehicle in problem.vehicles)
    changes: dict[str, Any] = {"fleet": fleet, "nodes": _with_priorities(problem, dearest)}
    if is_energy_free:
        changes |= {"objective": PricedLegs.name, "notes": (*problem.notes, _NOTE)}
    elif is_cost:
        changes |= {"objective": "cost", "constraints": (*problem.constraints, DrivingCost())}
    return attrs.evolve(problem, **changes)


def _counts_energy(vehicle: vw.Vehicle) -> bool:
    return bool(vehicle.drone or vehicle.truck.start_kwh < math.inf or vehicle.truck.consumption_kwh_per_km)


def _travel(problem: vw.Problem, vehicle: vw.Vehicle, own: Mapping[str, Any]) -> dict[str, Any]:
    truck = vehicle.truck
    if truck.time_min is not None and np.isinf(truck.time_min).all():
        raise vw.InputError("matrices is missing; give it, or a source of driving times with --roads")
    slowdown = math.floor(100 / own["speed_factor"] + 0.5) / 100  # VROOM keeps it in hundredths
    travel = {"time_min": vehicle.truck_min * slowdown}
    for key in "distance_km", "energy_kwh":
        if (matrix := getattr(truck, key)) is not None:
            travel[key] = np.array(matrix)
    if truck.start == ANYWHERE:
        if vehicle.drone:
            raise vw.UnsupportedError(f"{vehicle.name} has no start, from which its drone could leave; give it one")
        for matrix in travel.values():
            matrix[problem.index[ANYWHERE]] = 0
    return travel


def _with_priorities(problem: vw.Problem, dearest: float) -> list[vw.Node]:
    """One point of priority outweighs all tasks, and one task the `dearest` plan."""
    if not any("priority" in node.details for node in problem.nodes):
        return list(problem.nodes)
    nodes = list(problem.nodes)
    for place in set(problem.customers.tolist()) - problem.pure_suppliers:
        node = nodes[place]
        worth = 1 + int(node.details.get("priority", 0)) * (len(problem.customers) + 1)
        tasks = 2 if node.collect_at else 1
        nodes[place] = attrs.evolve(node, skip_cost=math.ceil(dearest) * worth * tasks)
    return nodes
