"""The code of the generic kernels for an evaluator that gives none of its own."""

from math import inf

from ..compiling import implements, kernel
from ..model.tables import NONE
from . import evaluating
from .dice import uniform
from .editing import put, put_customer
from .state import DraftState
from .ties import scope_of


@implements(evaluating.best_insertion, DraftState)
@kernel
def _try_every_place(state: DraftState, customer: int, blink: float, avoid: int) -> tuple[float, int, int]:
    scope = scope_of(state, customer)
    best = inf, max(scope.tour, 0), 1
    for tour in range(len(state.length)):
        is_allowed = state.length[tour] > 2 or state.fleet.busy < state.fleet.most_tours
        if not is_allowed or scope.tour not in (NONE, tour):
            continue
        for place in range(scope.first, min(scope.last + 1, state.length[tour])):
            is_avoided = state.slots[tour, place - 1].node == avoid or state.slots[tour, place].node == avoid
            if best[0] == inf or not (is_avoided or uniform(state.dice) < blink):
                cost = evaluating.insertion_cost(state, customer, tour, place, best[0])
                if cost < best[0]:
                    best = cost, tour, place
    return best


@implements(evaluating.place_customer, DraftState)
@kernel
def _place_at_the_best(state: DraftState, customer: int, blink: float, worth: float) -> float:
    cost, tour, place = evaluating.best_insertion(state, customer, blink, NONE)
    if not cost < worth:
        return inf
    put_customer(state, customer, tour, place)
    return cost


implements(evaluating.insert, DraftState)(put)


@implements(evaluating.removal_saving, DraftState)
@kernel
def _detour(state: DraftState, customer: int) -> float:
    slots = state.slots[state.tour_of[customer]]
    before = slots[state.place_of[customer] - 1].node
    after = slots[state.place_of[customer] + 1].node
    direct = state.road_min[before, after] if before != after else 0.0
    return state.road_min[before, customer] + state.road_min[customer, after] - direct


@implements(evaluating.best_tail_swap, DraftState)
@kernel
def _least_added_driving(state: DraftState, tour: int, start: int, other: int) -> tuple[float, int]:
    road_min = state.road_min
    before = state.slots[tour, start - 1].node
    after = state.slots[tour, start].node
    best = inf, 1
    # Two whole tours, or two empty ends, would change places to no effect.
    for place in range(1 + (start == 1), state.length[other] - (start == state.length[tour] - 1)):
        other_before = state.slots[other, place - 1].node
        other_after = state.slots[other, place].node
        added = road_min[before, other_after] + road_min[other_before, after]
        added -= road_min[before, after] + road_min[other_before, other_after]
        if added < best[0]:
            best = added, place
    return best


@implements(evaluating.is_flown, DraftState)
@kernel(forceinline=True)
def _never(state: DraftState, tour: int, place: int) -> bool:
    return False


@implements(evaluating.blank_slot, DraftState)
@kernel(forceinline=True)
def _name_the_node(state: DraftState, place: int, node: int) -> None:
    state.piece[place].node = node


@implements(evaluating.least_cost, DraftState)
@kernel(forceinline=True)
def _no_bound(state: DraftState) -> float:
    return -inf


@implements(evaluating.remember_best, DraftState)
@kernel
def _copy_orders(state: DraftState) -> None:
    best = state.best_orders
    for tour in range(state.fleet.reach):
        best.length[tour] = state.length[tour]
        best.kind[tour] = state.fleet.kind[tour]
        for place in range(state.length[tour]):
            best.slots[tour, place].node = state.slots[tour, place].node


@implements(evaluating.order_changed, DraftState)
@kernel(forceinline=True)
def _ignore_a_change(state: DraftState, tour: int, first: int, last: int) -> None:
    pass


@implements(evaluating.begin_iteration, DraftState)
@implements(evaluating.keep_tour, DraftState)
@implements(evaluating.restore_tour, DraftState)
@kernel(forceinline=True)
def _do_nothing_with(state: DraftState, argument: float) -> None:
    pass


@implements(evaluating.after_ruin, DraftState)
@implements(evaluating.mend, DraftState)
@kernel(forceinline=True)
def _do_nothing(state: DraftState) -> None:
    pass
