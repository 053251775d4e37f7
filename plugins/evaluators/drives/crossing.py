"""What it costs two tours to exchange their ends."""

from math import inf

from voltwing.kernels import SLACK, Records, evaluating, implements

from ...rules.clock import join
from ...rules.compiled import Record, compiled, inline
from ...rules.kinds import vehicle_of
from ...rules.load import overload_kg
from .state import DrivesState
from .tours import fresh, is_passed_over

SPARE_CUSTOMERS = 1.5
"""A tour may come out overloaded by so many of its mean parcels, as the ruin that follows will take some out."""


@implements(evaluating.best_tail_swap, DrivesState)
@compiled
def _best_tail_swap(state: DrivesState, tour: int, start: int, other: int) -> tuple[float, int]:
    """The least added price at which both keep their windows and nearly their load limits, stations aside."""
    fresh(state, tour)
    fresh(state, other)
    ours = state.slots[tour, : state.length[tour]]
    theirs = state.slots[other, : state.length[other]]
    weight_kg = state.tables.weight_kg
    while is_passed_over(ours[start - 1]):
        start -= 1
    our_head_kg = their_head_kg = 0.0
    for place in range(start):
        our_head_kg += weight_kg[ours[place].node]
    best = inf, 1
    for place in range(1, len(theirs)):
        their_head_kg += weight_kg[theirs[place - 1].node]
        is_trivial = start == place == 1 or (start == len(ours) - 1 and place == len(theirs) - 1)
        if is_trivial or is_passed_over(theirs[place - 1]):
            continue
        cost = _joined(state, tour, ours[start - 1], theirs, place, our_head_kg + state.load[other] - their_head_kg)
        if cost < inf:
            cost += _joined(
                state, other, theirs[place - 1], ours, start, their_head_kg + state.load[tour] - our_head_kg
            )
        if cost < best[0]:
            best = cost, place
    return best


@inline
def _joined(state: DrivesState, tour: int, before: Record, others: Records, place: int, load_kg: float) -> float:
    """The added price if a tour's slot leads into another's slots from a place on."""
    vehicle = vehicle_of(state, tour)
    about = state.legs.kinds[state.fleet.kind[tour]]
    target = others[place - 1].target
    if overload_kg(vehicle, load_kg / (1 + SPARE_CUSTOMERS / state.length[tour])):
        return inf
    if state.is_timed:
        ready_min = before.leaves + state.legs.minutes[about.matrix, before.node, target]
        if join(ready_min, others[place])[1] > SLACK:
            return inf
    return about.rate * (state.legs.price[about.matrix, before.node, target] - before.price)
