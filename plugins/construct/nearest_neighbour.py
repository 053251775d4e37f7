import math

from numpy.random import Generator

import voltwing as vw

UNFORESEEN = {"drone", "windows", "skip_costs", "depots", "plan_checks", "reloads", "pickups", "collections"}
"""With any of these features, the nearest customer that fits by its weight is a poor guide."""


def nearest_neighbour(draft: vw.Draft, rng: Generator) -> None:
    """Start each tour at the farthest free customer, and go on to the nearest one that fits.

    It suits tours that only their load limits. Insertion tangles those, and they take long to recover.
    """
    problem = draft.problem
    minutes = draft.state.road_min
    capacity_kg = min(vehicle.truck.capacity_kg for vehicle in problem.vehicles)
    free = problem.customers
    for tour in range(problem.most_tours):
        if not len(free):
            return
        order = [free[minutes[problem.depot, free].argmax()]]
        room_kg = capacity_kg
        while True:
            room_kg -= problem.weights[order[-1]]
            free = free[free != order[-1]]
            fitting = free[problem.weights[free] <= room_kg]
            if not len(fitting):
                break
            order.append(fitting[minutes[order[-1], fitting].argmin()])
        draft.set_order(tour, order)
    for customer in free:
        draft.insert(customer)


def _suits(problem: vw.Problem) -> bool:
    capacities = {vehicle.truck.capacity_kg for vehicle in problem.vehicles}
    has_one_limit = len(capacities) == 1 and math.inf not in capacities and problem.most_tours > 1
    is_plain = UNFORESEEN.isdisjoint(problem.features)
    return has_one_limit and is_plain and not problem.goal.worst_tour


nearest_neighbour.suits = _suits  # type: ignore[attr-defined]
