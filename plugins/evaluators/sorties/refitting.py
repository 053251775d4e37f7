"""Finding a cheaper kind of truck for a tour, or a larger one."""

from math import inf

from voltwing.kernels import NONE
from voltwing.kernels.editing import give_kind, is_free
from voltwing.kernels.ties import room_needed_kg

from ...rules.compiled import compiled
from ...rules.kinds import vehicle_at, vehicle_of
from ...rules.legs import drive
from ...rules.load import overload_kg
from .listing import fresh
from .state import SortiesState
from .stations import MOST_ADDED, add_stations
from .trying import OUTER, restore, save
from .value import guidance


@compiled
def cheapest_other_kind(state: SortiesState, tour: int, customer: int) -> tuple[int, float]:
    """The free kind that could most cheaply carry a tour's load and any further `customer`, and about what more it
    would cost; NONE if there is none."""
    if len(state.fleet.counts) == 1 or tour < state.fleet.pinned:
        return NONE, inf
    summary = fresh(state, tour)
    own = vehicle_of(state, tour)
    first = state.slots[tour, 1].node
    last = state.slots[tour, state.length[tour] - 2].node
    between_km = summary.km - drive(own, own.start, first)[2] - drive(own, last, own.end)[2]
    load = state.load[tour] + (0.0 if customer == NONE else room_needed_kg(state, customer))
    best = NONE, inf
    for kind in range(len(state.fleet.counts)):
        other = vehicle_at(state, kind)
        if kind == summary.kind or not is_free(state, kind) or overload_kg(other, load):
            continue
        if customer != NONE and not other.admitted[customer]:
            continue
        km = between_km + drive(other, other.start, first)[2] + drive(other, last, other.end)[2]
        more = other.per_tour - own.per_tour + other.per_km * km - own.per_km * summary.km
        more += (other.per_min - own.per_min) * summary.duration
        if more < best[1]:
            best = kind, more
    return best


@compiled
def refit(state: SortiesState, tour: int) -> None:
    """Give a tour to a free truck that drives it for less."""
    if not fresh(state, tour).customers:
        return
    kind, more = cheapest_other_kind(state, tour, NONE)
    if more < 0:
        summary = state.summaries[tour]
        cost = summary.cost + guidance(state, summary)
        save(state, tour, OUTER)
        give_kind(state, tour, kind)
        if not (add_stations(state, tour, MOST_ADDED, 0) and summary.cost + guidance(state, summary) < cost):
            restore(state, tour, OUTER)
