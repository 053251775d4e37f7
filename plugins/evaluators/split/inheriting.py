"""Giving a candidate the current draft's sorties wherever their orders agree.

The decoder may have chosen other sorties than the split, to make the battery last. The split would undo that all along
the tour, and so fail the walk of every neighbouring order, however small its change.
"""

from voltwing.kernels import BY_DRONE, LAND, LAUNCH, NONE, Records

from ...rules.compiled import compiled
from .state import SplitState


@compiled
def inherit_sorties(state: SplitState, tour: int, steps: Records) -> bool:
    """Copy the kept roles into a tour's traced split, within each unchanged stretch. Return whether any differed."""
    slots = state.slots[tour]
    has_changed = False
    first = 0
    for place in range(1, state.length[tour] + 1):
        goes_on = place < state.length[tour] and slots[place].kept_place == slots[place - 1].kept_place + 1
        if not (goes_on and slots[place].kept_tour == slots[first].kept_tour and slots[first].kept_place != NONE):
            if place - first > 2:
                kept = state.kept_steps[slots[first].kept_tour, slots[first].kept_place :]
                has_changed |= _copy_roles(kept, steps[first:place])
            first = place
    return has_changed


@compiled
def _copy_roles(kept: Records, steps: Records) -> bool:
    """Only between the first and the last stop at which the drone is aboard in both."""
    first = last = NONE
    is_aboard = was_aboard = False  # until a stretch's first launch or landing, this is not known
    for at in range(len(steps)):
        is_aboard |= steps[at].role & (LAND | LAUNCH) != 0
        was_aboard |= kept[at].role & (LAND | LAUNCH) != 0
        if is_aboard and was_aboard and not (steps[at].role | kept[at].role) & BY_DRONE:
            first = at if first == NONE else first
            last = at
        is_aboard &= not steps[at].role & LAUNCH
        was_aboard &= not kept[at].role & LAUNCH
    if first == last:
        return False
    has_changed = False
    for at in range(first, last + 1):
        own = LAND * (at == first) | LAUNCH * (at == last)  # these belong to sorties outside
        role = steps[at].role & own | kept[at].role & ~own
        has_changed |= role != steps[at].role
        steps[at].role = role
    return has_changed
