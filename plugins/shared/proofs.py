"""Proofs that a problem has no plan, which need no search."""

import graphlib
import math
from collections.abc import Iterator
from itertools import compress

import numpy as np
from numpy.typing import NDArray

import voltwing as vw

from ..reasons.loading import supplier_of
from ..reasons.measures import resources_of
from ..reasons.reach import SLACK, may_beat_matrices
from .text import counted, figure

Nodes = NDArray[np.int64]

COVERED_FEATURES = vw.BASIC_FEATURES | {
    *("windows", "shifts", "weighted_objective", "objective_value", "skip_costs", "allow_unserved", "resources"),
    *("mixed_fleet", "depots", "open_tours", "several_drones", "free_order", "drone_battery"),
    *("chosen_starts", "required_trucks", "max_duration", "max_km", "breaks", "overtime", "several_windows"),
    *("soft_windows", "setups", "drone_wait", "least_charge"),
    *("reloads", "ready_times", "pickups", "collections", "measures", "rules"),
}
"""The proofs hold with these. With a feature that is added later they may be false."""
MOST_PERIODS = 50
"""So many beginnings of a busy period are tried."""
MOST_NOTES = 3
"""A result gives so many proofs; every customer may have one."""
BLOCK_ROWS = 128
"""So many rows of a matrix are looked at together."""


def required(problem: vw.Problem) -> Nodes:
    """The customers of a `problem` whom a plan must serve for their own sake. Any other proves nothing."""
    return problem.customers[np.isinf(problem.skip_costs[problem.customers]) & (not problem.allow_unserved)]


def is_covered(problem: vw.Problem) -> bool:
    """Whether a `problem` has customers who must be served, and uses only features under which the proofs hold."""
    return len(required(problem)) > 0 and problem.features.keys() <= COVERED_FEATURES


def proofs(problem: vw.Problem) -> list[str]:
    """Each proof that a `problem` has no plan. It is quick enough to ask before every search."""
    if not is_covered(problem):
        return []
    customers = required(problem)
    truck = problem.vehicles[0].truck
    if len(problem.vehicles) == 1 and truck.reserve_kwh - truck.start_kwh > SLACK:
        return [f"the van starts with {truck.start_kwh:g} kWh, below its reserve of {truck.reserve_kwh:g} kWh"]
    obstacles = vw.obstacles(problem, customers)
    found = [_about(problem.nodes[customer], reason) for customer, reason in obstacles.items()]
    if len(others := np.setdiff1d(customers, list(obstacles))):
        pickups_kg = np.array([node.pickup_kg for node in problem.nodes], dtype=float)
        found += _overloads(problem, others, "parcels", problem.weights * _is_from_a_depot(problem))
        found += _overloads(problem, others, "pickups", pickups_kg)
        if not any(map(may_beat_matrices, problem.vehicles)):
            found += _too_little_time(problem, others)
            found += _too_little_energy(problem, others)
        found += _too_little_of_resources(problem, others)
    return [*found, *_circular_precedence(problem, customers)]


def rules_out(run: vw.Run) -> bool:
    """Whether the problem of a `run` plainly has no plan. If so, the run is given that proof, and notes why."""
    if found := proofs(run.problem):
        run.prove(math.inf)
        run.notes.extend(proof for proof in found[:MOST_NOTES] if proof not in run.notes)
    return bool(found)


def _about(node: vw.Node, reason: str) -> str:
    return f"customer {node.id}{reason.removeprefix('it') if reason.startswith('it is ') else f': {reason}'}"


def _is_from_a_depot(problem: vw.Problem) -> NDArray[np.bool_]:
    """By node, whether its parcel is aboard from the start, unless the van reloads."""
    return np.array([supplier_of(problem, node) is None for node in range(len(problem.nodes))])


def _overloads(problem: vw.Problem, customers: Nodes, what: str, kg: NDArray[np.float64]) -> Iterator[str]:
    """Of the whole fleet, and of each group of kinds to which some customers are confined, if none of them reloads."""
    admitted = np.array([vehicle.admitted[customers] for vehicle in problem.vehicles]).T
    for group in dict.fromkeys(map(tuple, [[True] * len(problem.vehicles), *admitted.tolist()])):
        kinds = list(compress(problem.vehicles, group))
        if any(kind.reloads for kind in kinds):
            continue
        weights = kg[customers[~admitted[:, np.logical_not(group)].any(axis=1)]]
        vans = sum(kind.truck.count for kind in kinds)
        largest = max(kind.truck.capacity_kg for kind in kinds)
        excess = weights.sum() - sum(kind.truck.count * kind.truck.capacity_kg for kind in kinds)
        only = (
            f" that only {' or '.join(str(kind.name) for kind in kinds)} may {'bring' if what == 'parcels' else 'take'}"
        )
        items = what if all(group) else what + only
        if excess > vans * SLACK:
            head = f"the fleet is too small: the {items} weigh {weights.sum():g} kg, {excess:g} kg more than"
            cure = f"truck.count must be at least {math.ceil(weights.sum() / (largest + SLACK))}"
            carriers = counted(vans, "van")
            yield (
                f"{head} {carriers} can carry"
                if problem.fleet
                else f"{head} {carriers} of {largest:g} kg can carry; {cure}"
            )
        else:
            yield from _crowding(np.sort(weights)[::-1], largest, vans, items)


def _crowding(heaviest_first: NDArray[np.float64], capacity: float, vans: int, items: str) -> Iterator[str]:
    """Of the k * vans + 1 heaviest parcels some van takes k + 1, which weigh at least as much as their lightest."""
    for most in range(1, (len(heaviest_first) - 1) // vans + 1):
        crowd = heaviest_first[: most * vans + 1]
        if (least := crowd[-most - 1 :].sum()) > capacity + SLACK:
            yield (
                f"the fleet is too small: one of the {vans} vans must take {most + 1} of the {len(crowd)} heaviest"
                f" {items}, which is at least {least:g} kg, but carries at most {capacity:g} kg"
            )
            return


def _circular_precedence(problem: vw.Problem, customers: Nodes) -> Iterator[str]:
    order: graphlib.TopologicalSorter[str] = graphlib.TopologicalSorter()
    for constraint in problem.constraints:
        for before, after in getattr(constraint, "pairs", ()) if constraint.name == "precedence" else ():
            if before != after:
                order.add(after, before)
    try:
        order.prepare()
    except graphlib.CycleError as error:
        if any(problem.index[name] in customers for name in error.args[1]):
            yield f"the precedence pairs go round in a circle: {' before '.join(error.args[1])}"


def _cheapest_way_in(matrix: NDArray[np.float64], allowed: NDArray[np.bool_]) -> NDArray[np.float64]:
    """By node; where there are too many ways to look at, 0, which is also a lower bound."""
    if len(matrix) > vw.MAX_MATRIX_NODES:
        return np.zeros(len(matrix))
    least = np.full(len(matrix), math.inf)
    every = np.arange(len(matrix))
    for first in range(0, len(matrix), BLOCK_ROWS):
        rows = slice(first, first + BLOCK_ROWS)
        is_way = allowed[rows] & (every[rows, None] != every)
        np.minimum(least, np.min(matrix[rows], axis=0, where=is_way, initial=math.inf), out=least)
    return least


def _last_end_min(truck: vw.Truck) -> float:
    return min(truck.end_min, max(truck.start_min, truck.latest_start_min) + truck.max_duration_min)


def _too_little_time(problem: vw.Problem, customers: Nodes) -> Iterator[str]:
    """A customer whom no drone may serve takes a driver for the service and, before it, the shortest drive there."""
    vehicles = problem.vehicles
    customers = customers[~np.any([vehicle.rules.flyable[customers] for vehicle in vehicles], axis=0)]
    if not len(customers) or problem.features.keys().isdisjoint({"windows", "shifts", "max_duration"}):
        return
    matrices = {id(vehicle.legs.truck_min): vehicle.legs.truck_min for vehicle in vehicles}.values()
    drive = np.min([_cheapest_way_in(minutes, np.isfinite(minutes))[customers] for minutes in matrices], axis=0)
    nodes = [problem.nodes[customer] for customer in customers]
    stays = [(node.all_windows[0][0], node.all_windows[-1][1], node.service_min) for node in nodes]
    earliest, latest, service = np.array(stays, dtype=float).T
    begins = np.maximum(earliest - drive, problem.start_min)
    ends = np.minimum(latest + service, max(_last_end_min(vehicle.truck) for vehicle in vehicles))
    by_end = np.argsort(ends)
    vans = sum(vehicle.truck.count for vehicle in vehicles)
    for begin in np.unique(np.quantile(begins, np.linspace(0, 1, MOST_PERIODS), method="lower")):
        inside = by_end[begins[by_end] >= begin]
        work = np.cumsum((drive + service)[inside])
        time = np.zeros(len(inside))
        for truck in (vehicle.truck for vehicle in vehicles):
            span = np.minimum(ends[inside], _last_end_min(truck)) - max(begin, truck.start_min)
            time += truck.count * np.clip(span, 0, truck.max_duration_min)
        if (work - time).max() > vans * SLACK:
            last = int(np.argmax(work - time))
            names = ", ".join(nodes[at].id for at in inside[: min(last + 1, 4)]) + " and others" * (last > 3)
            yield (
                f"the fleet is full between {vw.clock_time(begin)} and {vw.clock_time(ends[inside[last]])}:"
                f" {counted(last + 1, 'customer')} ({names}) must be driven to and served then, which takes at least"
                f" {figure(work[last])} min, and {counted(vans, 'van')} can give {figure(time[last])} min"
            )
            return


def _too_little_energy(problem: vw.Problem, customers: Nodes) -> Iterator[str]:
    """With nowhere to charge, the starting charge must pay for the cheapest way into each customer."""
    vehicles = problem.vehicles
    if any(math.isinf(vehicle.truck.start_kwh) or vehicle.reload_curves for vehicle in vehicles):
        return
    for past_customers in (False, True):  # the first is quick, and usually finds a station
        for vehicle in (vehicle for vehicle in vehicles if vehicle.curves):
            if vw.reach(problem, vehicle, past_customers=past_customers).visitable[list(vehicle.curves)].any():
                return
    needed = np.min([_least_kwh(vehicle)[customers] for vehicle in vehicles], axis=0).sum()
    trucks = [vehicle.truck for vehicle in vehicles]
    vans = sum(truck.count for truck in trucks)
    usable = sum(truck.count * max(0.0, truck.start_kwh - truck.reserve_kwh) for truck in trucks)
    if needed > usable + vans * SLACK:
        yield (
            f"no station can be used, and serving every customer takes at least {figure(needed, 2)} kWh,"
            f" but {counted(vans, 'van')} can spend only {figure(usable, 2)} kWh"
        )


def _least_kwh(vehicle: vw.Vehicle) -> NDArray[np.float64]:
    """By node, the least that a drive or a sortie there takes from the truck."""
    driven = _cheapest_way_in(vehicle.legs.truck_kwh, np.isfinite(vehicle.legs.truck_min))
    rules = vehicle.rules
    if vehicle.drone is None:
        return driven
    if own := rules.drone_battery:
        flown = _cheapest_way_in(own.loaded_kwh, rules.airway) + _cheapest_way_in(own.empty_kwh.T, rules.airway.T)
    else:
        minutes = vehicle.legs.drone_min
        flight = _cheapest_way_in(minutes, rules.airway) + _cheapest_way_in(minutes.T, rules.airway.T)
        flown = np.minimum(flight, 1e100) * vehicle.drone.consumption_kwh_per_min
    return np.minimum(driven, np.where(rules.flyable, flown, math.inf))


def _too_little_of_resources(problem: vw.Problem, customers: Nodes) -> Iterator[str]:
    """Of each resource that every kind of truck has and nothing resets: for one customer, and for all together."""
    vehicles = problem.vehicles
    by_name = [
        {each.name: each for each in resources_of(problem, vehicle) if not (each.is_load and vehicle.reloads)}
        for vehicle in vehicles
    ]
    for name in by_name[0]:
        own = [named[name] for named in by_name if name in named]
        if len(own) < len(vehicles) or any(each.resets.any() or math.isinf(each.limit) for each in own):
            continue
        pairs = list(zip(vehicles, own, strict=True))
        shares, alone = np.min([_least_use(*pair) for pair in pairs], axis=0)[:, customers]
        if any(each.is_load for each in own):
            shares = shares[_is_from_a_depot(problem)[customers]]
        limit = max(each.limit for each in own)
        vans = sum(vehicle.truck.count for vehicle in vehicles)
        room = sum(vehicle.truck.count * each.limit for vehicle, each in pairs)
        if alone.max() > limit + SLACK:
            node = problem.nodes[customers[alone.argmax()]]
            yield _about(node, f"any tour to it takes at least {alone.max():g} of {name}, whose limit is {limit:g}")
        elif shares.sum() > room + vans * SLACK:
            yield (
                f"the fleet is too small: serving every customer takes at least {shares.sum():g} of {name},"
                f" but {counted(vans, 'van')} may take only {room:g}"
            )


def _least_use(vehicle: vw.Vehicle, resource: vw.Resource) -> NDArray[np.float64]:
    """By node, in two rows: the least that serving it takes without the drive onward, and with it."""
    size = len(resource.per_stop)
    anywhere = np.broadcast_to(True, (size, size))
    driven = resource.per_stop + _cheapest_way_in(resource.per_leg, anywhere)
    onward = _cheapest_way_in(resource.per_leg.T, anywhere) if vehicle.truck.returns else 0.0
    flown = np.where(vehicle.rules.flyable, resource.per_sortie, math.inf)
    return np.minimum([driven, driven + onward], flown)
