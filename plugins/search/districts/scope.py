"""Which problems are searched in districts."""

import math
from collections.abc import Iterator

import voltwing as vw

from ...objectives.latency import Latency
from .shares import loads

ALONE_FROM = 1500
TOGETHER_FROM = 800
"""With so many customers districts beat the whole search: for one worker, and for several."""
LARGEST_PART = 2500
"""The most customers of a part, and so of a tour."""
LEAST_TOURS = 6
"""Fewer tours cannot be grouped in enough ways."""


def obstacles_to_cutting(problem: vw.Problem) -> Iterator[str]:
    """What ties all the tours of a `problem` together, or makes one too long for a part; in words."""
    yield from (f"the constraint {each.name}" for each in problem.constraints if each.checks_plans)
    if problem.goal.has_own_value and type(problem.goal) is not Latency:  # which is a sum over tours
        yield problem.features["objective_value"]
    if "required_trucks" in problem.features:
        yield problem.features["required_trucks"]
    if any(problem.nodes[source].kind == "customer" for source in problem.sources.values()):
        yield "parcels that are collected at other customers (collect_at)"
    if len(problem.customers) > LARGEST_PART * problem.most_tours:
        yield f"more than {LARGEST_PART:,} customers for each truck"


def fits_whole(problem: vw.Problem) -> bool:
    """Whether a `problem` can be searched without cutting it."""
    return len(problem.nodes) <= vw.MAX_MATRIX_NODES


def suits_districts(run: vw.Run) -> bool:
    """Whether a `run` does better in districts than whole."""
    problem = run.problem
    if len(problem.customers) < (TOGETHER_FROM if run.workers > 1 else ALONE_FROM):
        return False
    has_groups = _tours_needed(problem) >= LEAST_TOURS
    return shares_one_tour(run) or (has_groups and not any(obstacles_to_cutting(problem)))


def shares_one_tour(run: vw.Run) -> bool:
    """Whether the workers of a `run` can unite their changes to its only tour, as the order decides all else."""
    problem = run.problem
    is_plain = problem.is_basic and "plan_checks" not in problem.features and not run.keep_trucks
    return run.workers > 1 and is_plain and fits_whole(problem) and problem.most_tours == 1


def _tours_needed(problem: vw.Problem) -> float:
    """Roughly, and rather too few. Where nothing limits a tour, the best plan may have only one."""
    weights = [vehicle.weights for vehicle in problem.vehicles]
    has_an_end = any(math.isfinite(vehicle.truck.end_min) for vehicle in problem.vehicles)
    is_timed = has_an_end or problem.features.keys() & {"windows", "max_duration", "max_km"}
    if problem.goal.worst_tour or is_timed or any(each.latency_min for each in weights):
        return problem.most_tours
    return min(problem.most_tours, max(load.sum() / room.max() for load, room in loads(problem)))
