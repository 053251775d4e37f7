"""A plan by vans alone, which shows a drawn problem to be feasible."""

import math
from typing import Any

import attrs
import numpy as np

import voltwing as vw

from ..reasons.fitting import fittings

_BEYOND_DECODE = (
    *("start_min", "end_min", "start", "end", "returns", "latest_start_min", "required"),
    *("max_duration_min", "max_km", "breaks", "overtime_cost_per_min"),
)
"""The fields of a truck that `decode` refuses."""


def van_plan(problem: vw.Problem) -> vw.Plan | None:
    """Try one fixed order with its best stations. No search takes part, so tuning one cannot change a seed's draw."""
    vans = [vehicle for vehicle in problem.vehicles for _ in range(min(vehicle.truck.count, vw.MAX_NODES))]
    vans.sort(key=lambda van: _bearing(problem.nodes[van.start]))
    alone = {vehicle: _alone(problem, vehicle) for vehicle in problem.vehicles}
    tours = []
    for van, sector in _sectors(problem, len(vans)).items():
        vehicle = vans[van]
        order = [alone[vehicle].index[problem.nodes[customer].id] for customer in _nearest_first(vehicle, sector)]
        if (tour := vw.decode(alone[vehicle], order).tour) is None:
            return None
        tour = vw.Tour(_ending_for(problem, vehicle, list(tour.stops[:-1])), truck=vehicle.name)
        tours.append(
            next((each for each in fittings(problem, tour) if not vw.schedule(problem, each).violations), tour)
        )
    plan = vw.Plan(tours)
    return plan if vw.replay(problem, plan).feasible else None


def _alone(problem: vw.Problem, vehicle: vw.Vehicle) -> vw.Problem:
    """The van's round trips from its own depot, without all that `decode` does not take."""
    kept = [node for place, node in enumerate(problem.nodes) if node.kind != "depot" or place == vehicle.start]
    plain: dict[str, Any] = {name: attrs.fields_dict(vw.Truck)[name].default for name in _BEYOND_DECODE}
    chargers = {
        name: attrs.evolve(charger, least_kwh=0)
        if isinstance(charger, vw.CurveCharger) and charger.least_kwh
        else charger
        for name, charger in problem.chargers.items()
    }
    return vw.Problem(kept, attrs.evolve(vehicle.truck, **plain), chargers=chargers)


def _ending_for(problem: vw.Problem, vehicle: vw.Vehicle, stops: list[vw.Stop]) -> list[vw.Stop]:
    if vehicle.end is not None:
        return [*stops, vw.Stop(problem.nodes[vehicle.end].id)]
    while problem.nodes[problem.index[stops[-1].node]].kind == "station":
        stops.pop()
    return stops


def _bearing(node: vw.Node) -> float:
    return math.atan2(node.y or 0, node.x or 0)


def _sectors(problem: vw.Problem, count: int) -> dict[int, list[int]]:
    """Each van's customers, cut by their bearing from the centre into loads of about equal weight."""
    around = sorted(problem.customers.tolist(), key=lambda customer: _bearing(problem.nodes[customer]))
    weights = problem.weights[around] + vw.TOLERANCE
    vans = (count * (weights.cumsum() - weights / 2) / (weights.sum() or 1)).astype(int)
    return {van: np.compress(vans == van, around).tolist() for van in np.unique(vans).tolist()}


def _nearest_first(vehicle: vw.Vehicle, customers: list[int]) -> list[int]:
    order = [vehicle.start]
    left = list(customers)
    while left:
        order.append(left.pop(int(vehicle.truck_min[order[-1], left].argmin())))
    return order[1:]
