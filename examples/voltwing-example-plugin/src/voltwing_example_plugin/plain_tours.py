"""A whole evaluator: a state, two kernels that price its orders, and a class that offers them to the search."""

from collections.abc import Iterator
from math import inf

import numpy as np

import voltwing as vw
from voltwing.kernels import SLACK, DraftState, Worth, appraise_tours, implements, insertion_cost, kernel

FINE_LEGS = 100
"""A truck's load too much is fined as so many mean legs, which no saving on the road makes up for."""


class PlainState(DraftState):
    """Core keeps the orders and their loads, and undoes changes. This state adds only a constant."""

    fine_per_kg: float


@kernel(allocates=False)
def _overload_kg(state: PlainState, load_kg: float) -> float:
    excess_kg = load_kg - state.tables.capacity_kg
    return excess_kg if excess_kg > SLACK else 0.0


@implements(insertion_cost, PlainState)
@kernel(allocates=False)
def _insertion_cost(state: PlainState, customer: int, tour: int, place: int, limit: float) -> float:
    """The detour and the service. A customer for whom every place costs the limit is left out for a while."""
    tables = state.tables
    if _overload_kg(state, state.load[tour] + tables.weight_kg[customer]):
        return limit
    before = state.slots[tour, place - 1].node
    after = state.slots[tour, place].node
    detour_min = (
        tables.truck_min[before, customer] + tables.truck_min[customer, after] - tables.truck_min[before, after]
    )
    return min(limit, detour_min + tables.service_min[customer])


@implements(appraise_tours, PlainState)
@kernel(allocates=False)
def _appraise_tours(state: PlainState, allowance: float) -> Worth:
    """Add up every tour. A move can overload one, and such a draft is fined and is no plan."""
    tables = state.tables
    minutes = 0.0
    overload_kg = 0.0
    for tour in range(len(state.length)):
        slots = state.slots[tour]
        for place in range(1, state.length[tour]):
            minutes += tables.truck_min[slots[place - 1].node, slots[place].node]
            minutes += tables.service_min[slots[place].node]
        overload_kg += _overload_kg(state, state.load[tour])
    objective = inf if overload_kg else minutes
    return Worth(minutes, objective, 0.0, 0.0, state.fine_per_kg * overload_kg)


class PlainTours(vw.Evaluator[PlainState]):
    """Alike trucks with a load limit drive from stop to stop, in the least total time."""

    name = "plain-tours"
    supported_features = frozenset({"several_trucks"})

    def new_state(self, rng: np.random.Generator) -> PlainState:
        problem = self.problem
        fine_per_kg = FINE_LEGS * problem.truck_min.mean() / max(problem.weights.sum() / problem.most_tours, SLACK)
        return PlainState(problem, rng, fine_per_kg=fine_per_kg)

    @classmethod
    def objections(cls, problem: vw.Problem) -> Iterator[str]:
        if problem.goal.worst_tour and problem.most_tours > 1:
            yield "a fleet's makespan"
        if np.isinf(problem.truck_min).any():
            yield "closed roads"
