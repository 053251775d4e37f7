"""Giving a draft's tours the trucks of a plan's."""

import math

from ..base.errors import InputError
from ..kernels.editing import give_kind
from ..kernels.state import DraftState
from ..model.plan import Plan, Tour
from ..model.problem import Problem
from .loads import loads_of


def give_named_kind(state: DraftState, problem: Problem, number: int, tour: Tour) -> None:
    """Let the kind of truck that a plan's tour names, if the problem has it, drive the tour of a number."""
    for kind, vehicle in enumerate(problem.vehicles):
        if vehicle.name == tour.truck and kind != state.fleet.kind[number]:
            give_kind(state, number, kind)


def pin(state: DraftState, problem: Problem, start: Plan) -> None:
    """Bind each customer of a start plan to its tour in an empty draft, and that tour to its truck."""
    fleet = state.fleet
    loads = loads_of(problem, start)
    numbers = {number: own for own, number in enumerate(sorted(set(loads.values())))}
    if len(numbers) > len(state.length):
        raise InputError(f"the start plan has {len(numbers)} loaded trucks, but the fleet has only {len(state.length)}")
    for number, own in numbers.items():
        give_named_kind(state, problem, own, start.tours[number])
        fleet.in_use[fleet.kind[own]] += 1
    fleet.pinned = fleet.busy = fleet.reach = len(numbers)
    for customer, number in loads.items():
        state.ties.home[customer] = numbers[number]
        state.skip_cost[customer] = math.inf
    for loaded, vehicle in zip(fleet.in_use, problem.vehicles, strict=True):
        if loaded > vehicle.truck.count:
            raise InputError(f"the start plan has {loaded} loaded trucks of the kind {vehicle.name}, which is too many")
