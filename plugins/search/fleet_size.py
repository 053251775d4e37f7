"""When it is worth trying to do with a truck less."""

import voltwing as vw

DEAR = 0.7
"""The share of the objective from which tours as such make up most of it."""
FEWEST_CUSTOMERS = 13
"""With fewer, the search is hot enough to close a tour by itself."""


def trucks_are_dear(problem: vw.Problem, plan: vw.Plan) -> bool:
    if problem.goal.worst_tour or "required_trucks" in problem.features or len(problem.customers) < FEWEST_CUSTOMERS:
        return False
    return len(plan.tours) * min(vehicle.weights.tour for vehicle in problem.vehicles) > DEAR * (plan.objective or 0.0)


def may_carry_all(problem: vw.Problem, trucks: int) -> bool:
    """Whether the weight of what must be delivered allows so few trucks."""
    if problem.features.keys() & {"reloads", "collections"}:  # it is not all aboard at once
        return trucks > 0
    most_kg = max(vehicle.truck.capacity_kg for vehicle in problem.vehicles)
    required_kg = sum(kg for kg, node in zip(problem.weights, problem.nodes, strict=True) if node.skip_cost is None)
    return trucks > 0 and required_kg <= trucks * most_kg
