"""Finding the place for a customer."""

from math import inf

from voltwing.kernels import NONE, evaluating, implements, uniform
from voltwing.kernels.editing import put_customer
from voltwing.kernels.neighbours import NEIGHBOURS
from voltwing.kernels.ties import Scope, has_ties, room_needed_kg, scope_of

from ...rules.compiled import compiled, inline
from ...rules.load import overload_kg
from ..norm import power, root
from .insertion import insertion_cost
from .split import split_cost
from .state import SplitState

NEAR = 10
"""A customer is tried on both sides of so many served neighbours."""

Choice = tuple[float, int, int]
"""The growth of the draft's weighed sum, a tour and a place."""


@implements(evaluating.best_insertion, SplitState)
@compiled
def best_insertion(state: SplitState, customer: int, blink: float, avoid: int) -> Choice:
    """The cheapest insertion beside a near node, overlooking a share `blink` of the places.

    Places beside the node `avoid` are left out, if any others exist. If no tour has room, the lightest one is taken.
    """
    best = (inf, NONE, 0)
    found = 0
    shortest = 0
    state.attempt += 1
    if has_ties(state):
        scope = scope_of(state, customer)
        if scope.tour != NONE:
            return _within(state, customer, scope, blink)
    for tour in range(1, len(state.length)):
        if split_cost(state, tour) < split_cost(state, shortest):
            shortest = tour
    for node in state.nearest[customer]:
        if node == state.tables.depot:
            for tour in range(len(state.length)):
                if tour != shortest and state.length[tour] > 2:
                    best = _try_ends(state, customer, tour, blink, avoid, best)
        elif state.tour_of[node] != NONE and _has_room(state, state.tour_of[node], customer):
            for place in range(state.place_of[node], state.place_of[node] + 2):
                best = _try(state, customer, state.tour_of[node], place, blink, avoid, best)
            found += 1
            if found == NEAR:
                break
    best = _try_ends(state, customer, shortest, blink, avoid, best)
    if best[1] == NONE or (found < NEAR // 2 and state.unserved_count > NEIGHBOURS):
        return _anywhere(state, customer, blink, best)
    return best


@inline
def _has_room(state: SplitState, tour: int, customer: int) -> bool:
    return not overload_kg(state.tables, state.load[tour] + room_needed_kg(state, customer))


@compiled
def _try_ends(state: SplitState, customer: int, tour: int, blink: float, avoid: int, best: Choice) -> Choice:
    if _has_room(state, tour, customer):
        best = _try(state, customer, tour, 1, blink, avoid, best)
        best = _try(state, customer, tour, state.length[tour] - 1, blink, avoid, best)
    return best


@compiled
def _try(state: SplitState, customer: int, tour: int, place: int, blink: float, avoid: int, best: Choice) -> Choice:
    """The better of `best` and this place, unless it is overlooked or this attempt has seen it already."""
    before = state.slots[tour, place - 1].node
    after = state.slots[tour, place].node
    if before == avoid or after == avoid or state.tried[before] == state.attempt:
        return best
    if state.tables.is_customer[before]:
        state.tried[before] = state.attempt
    if uniform(state.dice) < blink:
        return best
    if state.sharpness == 0:
        limit = best[0]
        if len(state.length) > 1:
            limit = min(limit, (state.shift_min - estimate(state, tour)) / state.scale)
        growth = insertion_cost(state, customer, tour, place, limit)
        return (growth, tour, place) if growth < limit else best
    duration = estimate(state, tour) * state.unit
    per_cost = state.scale * state.unit
    term = power(duration, state.sharpness)
    limit = (root(max(0.0, term + best[0]), state.sharpness) - duration) / per_cost
    cost = insertion_cost(state, customer, tour, place, limit)
    return (power(max(0.0, duration + cost * per_cost), state.sharpness) - term, tour, place) if cost < limit else best


@compiled
def _anywhere(state: SplitState, customer: int, blink: float, best: Choice) -> Choice:
    lightest = 0
    state.attempt += 1
    for tour in range(len(state.length)):
        if state.load[tour] < state.load[lightest]:
            lightest = tour
    for tour in range(len(state.length)):
        if tour == lightest or _has_room(state, tour, customer):
            for place in range(1, state.length[tour]):
                best = _try(state, customer, tour, place, blink, NONE, best)
    return (inf, lightest, 1) if best[1] == NONE else best


@compiled
def _within(state: SplitState, customer: int, scope: Scope, blink: float) -> Choice:
    """The cheapest place that a customer's ties leave it, or else the first."""
    best = (inf, scope.tour, scope.first)
    for place in range(scope.first, min(scope.last + 1, state.length[scope.tour])):
        best = _try(state, customer, scope.tour, place, blink, NONE, best)
    return best


@implements(evaluating.place_customer, SplitState)
@compiled
def _place_customer(state: SplitState, customer: int, blink: float, worth: float) -> float:
    """Everyone whose ties allow it gets a place, even one that breaks a rule: only the walk can tell."""
    _, tour, place = best_insertion(state, customer, blink, NONE)
    if worth == -inf or (has_ties(state) and place > scope_of(state, customer).last):
        return inf
    put_customer(state, customer, tour, place)
    return 0.0


@inline
def estimate(state: SplitState, tour: int) -> float:
    """A tour's duration as last judged, plus what its split has changed since."""
    if state.length[tour] == 2:
        return 0.0
    return max(0.0, state.scale * split_cost(state, tour) + state.kept_timings[tour].offset)
