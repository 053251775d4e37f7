"""What stations add to the cost of a tour, and when to find that out.

A search meets the same tours again and again, so a memo keeps the answers. A thorough iteration asks for each
insertion, and any other only once at its end. Which pays differs from problem to problem, so both get a share of the
work by how many tours they have lately changed for it.
"""

from math import inf

import numpy as np

from voltwing.kernels import NONE, SLACK, Records, evaluating, implements
from voltwing.kernels.editing import splice

from ...rules.compiled import Record, compiled, inline
from ...rules.kinds import vehicle_at
from .charging import label_route
from .labels import TIE
from .state import DrivesState
from .tours import fresh, lacking_kwh, leg_key, refresh

LABELS_PER_ITERATION = 25
"""An iteration takes about as long as the extension of so many labels, beside those that it extends."""
MEMORY = 0.9998
"""The share of the record of work and changes that survives an iteration."""
LEAST_SHARE = 0.15
MOST_SHARE = 0.925
"""Of the work, for thorough iterations. Both kinds must be tried to learn how they do."""


@implements(evaluating.begin_iteration, DrivesState)
@compiled
def _choose_effort(state: DrivesState, phase: float) -> None:
    """Work is counted in labels and not by the clock, so that runs repeat."""
    if not state.has_battery:
        return
    effort = state.effort
    last = int(effort.is_thorough)
    work = state.route.work + LABELS_PER_ITERATION
    state.route.work = 0
    if state.pool.missing:  # an estimate could put a customer where no stations make up for it
        effort.is_thorough = True
        return
    effort.work[last] = MEMORY * effort.work[last] + work
    effort.changes[last] *= MEMORY
    quick = ((effort.changes[0] + 1) / (effort.work[0] + 1)) ** 2
    thorough = ((effort.changes[1] + 1) / (effort.work[1] + 1)) ** 2
    effort.lead += work * (last - min(max(thorough / (thorough + quick), LEAST_SHARE), MOST_SHARE))
    effort.is_thorough = effort.lead <= 0


@compiled
def choose_stations(state: DrivesState, tour: int, cutoff: float) -> bool:
    """Put what its stations add into a tour's summary, unless that is not less than the cutoff; whether it is done."""
    summary = fresh(state, tour)
    if not summary.has_stations_chosen:
        slots = state.slots[tour, : state.length[tour]]
        extra = extra_of(state, state.fleet.kind[tour], slots, summary, NONE, NONE, cutoff)
        if extra == inf:
            return False
        summary.extra = extra
        summary.has_stations_chosen = True
    return True


@compiled
def extra_of(
    state: DrivesState, kind: int, slots: Records, summary: Record, customer: int, place: int, cutoff: float
) -> float:
    """What stations add to a tour, with a `customer` at a `place` unless NONE; infinite from the cutoff on."""
    key = summary.key
    kwh = summary.kwh
    if customer != NONE:
        before = slots[place - 1]
        key += leg_key(before.node, customer) + leg_key(customer, before.target) - leg_key(before.node, before.target)
        kwh += added_kwh(state, kind, before, customer)
    if lacking_kwh(vehicle_at(state, kind), kwh) <= SLACK:
        return 0.0 if cutoff >= 0 else inf
    entry = state.memo[key & np.uint64(len(state.memo) - 1)]
    if entry.key != key or 0 < -entry.extra < cutoff:
        lay_out(state, kind, slots, customer, place)
        extra = label_route(state, max(cutoff, TIE))
        entry.key = key
        entry.extra = max(0.0, extra) if extra < inf else -max(cutoff, TIE)
    return entry.extra if 0 <= entry.extra < cutoff else inf


@inline
def added_kwh(state: DrivesState, kind: int, before: Record, customer: int) -> float:
    """For a customer on the leg that leaves a slot."""
    kwh = state.legs.kwh[state.legs.kinds[kind].matrix]
    return kwh[before.node, customer] + kwh[customer, before.target] - before.kwh


@compiled
def lay_out(state: DrivesState, kind: int, slots: Records, customer: int, place: int) -> None:
    """Make a tour's customers those of `state.route`, with a further one at a `place` unless that is NONE."""
    route = state.route
    route.kind = kind
    count = 0
    for at in range(len(slots)):
        if at == place:
            route.stops[count].node = customer
            count += 1
        if not state.tables.is_station[slots[at].node]:
            route.stops[count].node = slots[at].node
            count += 1
    route.stops[count - 1].node = state.legs.kinds[kind].end
    route.count = count


@compiled
def show_stations(state: DrivesState, tour: int) -> None:
    """Put the stations that a tour uses into its order, in place of any others, for operators to see."""
    kind = state.fleet.kind[tour]
    route = state.route
    summary = state.summaries[tour]
    extra = summary.extra
    needs_stations = summary.customers > 0 and lacking_kwh(vehicle_at(state, kind), summary.kwh) > SLACK
    if not needs_stations and state.length[tour] == summary.customers + 2:
        return
    lay_out(state, kind, state.slots[tour, : state.length[tour]], NONE, NONE)
    route.last_visit = NONE
    if needs_stations:
        label_route(state, extra + SLACK)

    count = route.count - 2
    visit = route.last_visit
    while visit != NONE:
        count += 1
        visit = route.visits[visit].before
    place = count
    visit = route.last_visit
    for at in range(route.count - 2, -1, -1):  # backwards, as the visits lead
        while visit != NONE and route.visits[visit].stop == at:
            place -= 1
            evaluating.blank_slot(state, place, route.visits[visit].station)
            visit = route.visits[visit].before
        if at:
            place -= 1
            evaluating.blank_slot(state, place, route.stops[at].node)
    splice(state, tour, 1, state.length[tour] - 1, count)
    refresh(state, tour)
    summary.extra = extra
    summary.has_stations_chosen = True
