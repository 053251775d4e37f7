"""Giving a tour the cheapest truck of its family that can carry its load."""

from math import inf

from voltwing.kernels.editing import give_kind, is_free

from ...rules.compiled import compiled
from ...rules.kinds import vehicle_at, vehicle_of
from ...rules.load import overload_kg
from .state import DrivesState
from .tours import fresh, refresh


@compiled
def cheapest_relative(state: DrivesState, tour: int, load_kg: float) -> tuple[int, float]:
    """The cheapest free kind that could drive a tour as it is with this load, and what more it costs; else infinity."""
    kinds = state.legs.kinds
    own = state.fleet.kind[tour]
    best = own, inf
    if tour < state.fleet.pinned:
        return best
    for kind in range(len(kinds)):
        vehicle = vehicle_at(state, kind)
        if (
            kinds[kind].family == kinds[own].family
            and kind != own
            and is_free(state, kind)
            and not overload_kg(vehicle, load_kg)
        ):
            dearer = vehicle.per_tour - vehicle_at(state, own).per_tour
            dearer += state.summaries[tour].variable * (kinds[kind].rate / kinds[own].rate - 1)
            if dearer < best[1]:
                best = kind, dearer
    return best


@compiled
def refit(state: DrivesState, tour: int) -> None:
    """Change a tour's truck if another is cheaper, or if its own is overloaded."""
    if len(state.fleet.counts) > 1 and fresh(state, tour).customers:
        kind, dearer = cheapest_relative(state, tour, state.load[tour])
        if dearer < 0 or (dearer < inf and overload_kg(vehicle_of(state, tour), state.load[tour])):
            give_kind(state, tour, kind)
            refresh(state, tour)
