"""Giving a draft's tours the trucks of a plan's."""

import math
from collections.abc import Iterator

from ..base.errors import InputError
from ..kernels.editing import give_kind
from ..kernels.state import DraftState
from ..model.plan import Plan, Tour
from ..model.problem import Problem
from ..model.tables import NONE
from .evaluator import order_of
from .loads import loads_of


def give_named_kind(state: DraftState, problem: Problem, number: int, tour: Tour) -> None:
    """Let the kind of truck that a plan's tour names, if the problem has it, drive the tour of a number."""
    for kind, vehicle in enumerate(problem.vehicles):
        if vehicle.name == tour.truck and kind != state.fleet.kind[number]:
            give_kind(state, number, kind)


def pin(state: DraftState, problem: Problem, start: Plan) -> None:
    """In an empty draft, give the first tours to the trucks that must leave, and bind the loaded parcels to theirs.

    Those are the trucks that the plan `start` has loaded, and all that are required.
    """
    fleet = state.fleet
    loads = loads_of(problem, start)
    numbers = {number: own for own, number in enumerate(sorted(set(loads.values())))}
    if len(numbers) > len(state.length):
        raise InputError(f"the start plan has {len(numbers)} loaded trucks, but the fleet has only {len(state.length)}")
    for number, own in numbers.items():
        give_named_kind(state, problem, own, start.tours[number])
        fleet.in_use[fleet.kind[own]] += 1
    for customer, number in loads.items():
        state.ties.home[customer] = numbers[number]
        state.skip_cost[customer] = math.inf
    for loaded, vehicle in zip(fleet.in_use, problem.vehicles, strict=True):
        if loaded > vehicle.truck.count:
            raise InputError(f"the start plan has {loaded} loaded trucks of the kind {vehicle.name}, which is too many")
    pinned = len(numbers)
    for kind, vehicle in enumerate(problem.vehicles):
        while vehicle.truck.required and fleet.in_use[kind] < vehicle.truck.count:
            give_kind(state, pinned, kind)
            fleet.in_use[kind] += 1
            pinned += 1
    fleet.pinned = fleet.busy = fleet.reach = pinned


def numbers_for(state: DraftState, problem: Problem, plan: Plan) -> Iterator[tuple[int, Tour]]:
    """Each tour of a plan with the number that it gets in an empty draft. Any that are too many are passed over."""
    fleet = state.fleet
    free = iter(range(fleet.pinned, len(state.length)))
    unloaded = sorted(set(range(fleet.pinned)) - set(state.ties.home.tolist())) if fleet.pinned else []
    for tour in plan.tours:
        homes = state.ties.home[order_of(problem, tour)] if fleet.pinned else ()
        alike = [
            each for each in unloaded if not problem.fleet or problem.vehicles[fleet.kind[each]].name == tour.truck
        ]
        number = next((int(home) for home in homes if home != NONE), None)
        if number is None and alike:
            number = alike[0]
            unloaded.remove(number)
        elif number is None and (number := next(free, None)) is not None:
            give_named_kind(state, problem, number, tour)
        if number is not None:
            yield number, tour
