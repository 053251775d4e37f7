"""What it costs two tours to exchange their ends."""

from math import inf

from voltwing.kernels import Records, evaluating, implements

from ...rules.clock import join
from ...rules.compiled import compiled
from ...rules.kinds import vehicle_of
from ...rules.legs import drive
from ...rules.load import overload_kg
from .listing import fresh
from .state import SortiesState
from .value import growth

HARD_FINE = 3.0
"""Where a tour may not be late or overloaded, customers would have to leave it, which is taken to cost this fine."""


@implements(evaluating.best_tail_swap, SortiesState)
@compiled
def _best_tail_swap(state: SortiesState, tour: int, start: int, other: int) -> tuple[float, int]:
    """The cost and the place in another tour at which it best exchanges its end for a tour's from `start` on.

    Sorties that span a cut, and the battery, are left out.
    """
    ours = state.tasks[tour]
    theirs = state.tasks[other]
    count = fresh(state, tour).count
    other_count = fresh(state, other).count
    at = 1
    while ours[at].place < start:
        at += 1
    best = inf, 1
    for cut in range(1, other_count - 1):
        is_trivial = (ours[at - 1].place == 0 and theirs[cut - 1].place == 0) or (
            ours[at].place == ours[count - 1].place and theirs[cut].place == theirs[other_count - 1].place
        )
        if theirs[cut].place != theirs[cut - 1].place and not is_trivial:
            cost = _joined(state, tour, ours, at, other, theirs, cut) + _joined(
                state, other, theirs, cut, tour, ours, at
            )
            if cost < best[0]:
                best = cost, int(theirs[cut].place)
    return best


@compiled
def _joined(state: SortiesState, tour: int, ours: Records, at: int, other: int, theirs: Records, cut: int) -> float:
    """What a tour's value grows by if its drive `at` leads into the other's tasks after their drive `cut`."""
    vehicle = vehicle_of(state, tour)
    summary = state.summaries[tour]
    before = ours[at - 1]
    after = theirs[cut + 1]
    last = theirs[state.summaries[other].count - 1]
    minutes, _, km = drive(vehicle, before.stop, theirs[cut].stop)
    if minutes == inf:
        return inf
    ready = before.early + minutes
    end, late = join(ready, after)
    later = end + before.warp - summary.least_end
    more = vehicle.per_min * later + vehicle.per_km * (km - ours[at].km)
    late = max(0.0, late) - min(last.warp - theirs[cut].warp, max(0.0, theirs[cut].early - ready))
    load = before.load + last.load - theirs[cut].load
    overload = overload_kg(vehicle, load) - overload_kg(vehicle, state.load[tour])
    fine = state.fines.rate if state.fines.is_relaxed else HARD_FINE * state.tour_weight
    work = state.work_weight * vehicle.per_min * (minutes - ours[at].minutes)
    return (
        growth(state, summary.cost, more)
        + work
        + fine * (late * state.fines.late_unit + overload * state.fines.overload_unit)
    )
