"""The ways from one state to the next, and lower bounds on the time that remains from each state.

Two bounds ignore the battery's limits. The plain one counts minutes. The priced one adds `price` minutes for each kWh
used, since whatever the battery lacks must be charged at that rate or slower.
"""

from math import inf
from typing import Any, NamedTuple

from voltwing.kernels import NONE

from ....rules.compiled import compiled, inline
from ....rules.flights import flight_kwh, flight_min, is_aloft_too_long, loop_end_min
from .state import NEAREST, QUICK, WIDE, Decoder


class Way(NamedTuple):
    """The truck's way past some customers: taken directly, at the least with stations allowed, and at what more
    it visits at least one."""

    minutes: float
    kwh: float
    least_min: float
    least_kwh: float
    detour_min: float


class Start(NamedTuple):
    """Where an arc's drive or sortie begins, after its loops."""

    node: int
    gap: int
    loop_min: float
    loop_kwh: float


@compiled
def detour(decoder: Decoder, origin: int, target: int) -> Any:
    """The least time and energy between two nodes by way of stations, and the best stations for it; cached."""
    tables = decoder.tables
    key = origin * len(tables.is_station) + target + 1
    entry = decoder.detours[key % len(decoder.detours)]
    if entry.key != key:
        entry.key = key
        entry.minutes = inf
        entry.kwh = inf
        for rank in range(NEAREST):
            entry.stations[rank] = NONE
        for via in range(len(tables.stations)):
            minutes = _by_way_of(decoder, origin, via, target)
            if minutes < inf:
                entry.minutes = min(entry.minutes, minutes)
                kwh = decoder.to_station_kwh[origin, via] + tables.truck_kwh[tables.stations[via], target]
                entry.kwh = min(entry.kwh, kwh)
                _rank(decoder, entry, origin, via, target)
    return entry


@inline
def _by_way_of(decoder: Decoder, origin: int, via: int, target: int) -> float:
    station = decoder.tables.stations[via]
    return inf if station == target else decoder.to_station_min[origin, via] + decoder.tables.truck_min[station, target]


@compiled
def _rank(decoder: Decoder, entry: Any, origin: int, via: int, target: int) -> None:
    for rank in range(NEAREST):
        held = entry.stations[rank]
        if held == NONE or _by_way_of(decoder, origin, via, target) < _by_way_of(decoder, origin, held, target):
            entry.stations[rank] = via
            via = held
            if via == NONE:
                return


@compiled
def onward(decoder: Decoder, way: Way, origin: int, target: int, service_min: float) -> Way:
    """A way that goes on from `origin` to `target` and spends `service_min` there."""
    tables = decoder.tables
    minutes = inf if origin == target else tables.truck_min[origin, target]
    kwh = tables.truck_kwh[origin, target]
    least_min = minutes
    least_kwh = kwh if minutes < inf else inf
    extra = inf
    if len(tables.stations):
        by_station = detour(decoder, origin, target)
        if by_station.minutes < inf:
            least_min = min(least_min, by_station.minutes)
            least_kwh = min(least_kwh, by_station.kwh)
            extra = by_station.minutes - least_min
    return Way(
        way.minutes + minutes + service_min,
        way.kwh + kwh,
        way.least_min + least_min + service_min,
        way.least_kwh + least_kwh,
        min(way.detour_min, extra),
    )


@compiled
def list_arcs(decoder: Decoder, gap: int, node: int) -> None:
    """Find the least bounds of the arcs that leave a state, and store those within the rooms.

    Drives between the stations of one gap are left out: they are not arcs, as they can go round in circles.
    """
    tables = decoder.tables
    span = decoder.span
    decoder.arc_count = 0
    decoder.least_plain = inf
    decoder.least_priced = inf
    start = Start(node, gap, 0.0, 0.0)
    while True:
        standing = Way(0.0, 0.0, 0.0, 0.0, inf)
        _end_in_gap(decoder, start, NONE, standing, node, start.gap, start.gap > gap)
        if tables.rendezvous[node]:
            _list_sorties(decoder, start, min(decoder.count, start.gap + span))
        if not tables.loops or start.gap == min(decoder.count, gap + span):
            return
        loop = flight_min(tables, node, decoder.order[start.gap], node)
        if loop == inf:
            return
        loop_min = loop_end_min(tables, start.loop_min, node, loop)
        start = Start(node, start.gap + 1, loop_min, start.loop_kwh + flight_kwh(tables, loop))


@compiled
def _list_sorties(decoder: Decoder, start: Start, last_gap: int) -> None:
    tables = decoder.tables
    order = decoder.order
    way = Way(0.0, 0.0, 0.0, 0.0, inf)
    here = start.node
    for flown in range(start.gap, last_gap):
        if tables.outbound_min[order[flown], start.node] < inf:
            _list_landings(decoder, start, flown, way, here, last_gap)
        way = onward(decoder, way, here, order[flown], tables.service_min[order[flown]])
        here = order[flown]


@inline
def _list_landings(decoder: Decoder, start: Start, flown: int, way: Way, here: int, last_gap: int) -> None:
    """The sorties to the customer at one place, while the truck, which has come a `way` to `here`, drives on."""
    tables = decoder.tables
    order = decoder.order
    for gap in range(flown + 1, last_gap + 1):
        if gap - 1 - start.gap > tables.leg_customers or is_aloft_too_long(tables, way.least_min):
            return
        _end_in_gap(decoder, start, flown, way, here, gap, True)
        if gap < decoder.count:
            way = onward(decoder, way, here, order[gap], tables.service_min[order[gap]])
            here = order[gap]
            flight = flight_min(tables, start.node, order[flown], here)
            truck_is_later = way.minutes - tables.service_min[here] >= flight
            if truck_is_later and way.minutes < inf and not decoder.exact:
                return


@compiled
def _end_in_gap(decoder: Decoder, start: Start, flown: int, way: Way, here: int, gap: int, stations: bool) -> None:
    """The arcs whose last road leads from `here` to the next customer, to the finish, or to a station of the gap."""
    if gap < decoder.count:
        _add(decoder, start, flown, way, here, gap, gap + 1, 0)
    if decoder.home_min[gap] < inf:
        _add(decoder, start, flown, way, here, gap, decoder.count + 1, 0)
    if not stations:
        return
    for slot in range(1, decoder.slots[gap]):
        if flown == NONE or decoder.tables.rendezvous[decoder.places[gap, slot]]:
            _add(decoder, start, flown, way, here, gap, gap, slot)


@inline
def on_arrival(decoder: Decoder, gap: int, row: int, node: int) -> tuple[float, float]:
    """The minutes and energy of a customer's service, or of the loops that end a tour."""
    if row == decoder.count + 1:
        return decoder.home_min[gap], decoder.home_kwh[gap]
    return decoder.tables.service_min[node], 0.0


@compiled
def _add(decoder: Decoder, start: Start, flown: int, way: Way, here: int, gap: int, row: int, slot: int) -> None:
    """Bound the arc whose last road leads from `here` to the state (row, slot), and store it if it may be of use."""
    tables = decoder.tables
    node = decoder.places[row, slot]
    decoder.work += 1
    flight = 0.0 if flown == NONE else flight_min(tables, start.node, decoder.order[flown], node)
    if flight == inf or decoder.plain_to_go[row, slot] == inf:
        return
    plain_rest, priced_rest = _bounds_beside_the_way(decoder, start, flown, flight, gap, row, slot)

    stays_home = flown == NONE and here == node == tables.end
    way = way if stays_home else onward(decoder, way, here, node, 0.0)
    plain = max(way.minutes, flight) + plain_rest
    priced = max(way.minutes, flight) + decoder.price * way.kwh + priced_rest

    detour_plain = detour_priced = inf
    if flown != NONE and _may_charge_in_flight(decoder, start, slot) and way.least_min + way.detour_min < inf:
        detour_plain = max(way.least_min + way.detour_min + decoder.least_visit_min, flight) + plain_rest
        # Waiting for the drone may turn into charging, so it cannot be counted beside the price.
        detour_priced = way.least_min + way.detour_min + decoder.price * way.least_kwh + priced_rest

    # The state's own bounds count every arc, also those that are not stored.
    decoder.least_plain = min(decoder.least_plain, min(plain, detour_plain))
    decoder.least_priced = min(decoder.least_priced, min(priced, detour_priced))
    if min(priced, detour_priced) > decoder.worst_arc:
        return
    if not (fits(decoder, plain, priced) or fits(decoder, detour_plain, detour_priced)):
        return
    if decoder.arc_count == len(decoder.arcs):
        decoder.exhausted = True
        return
    arc = decoder.arcs[decoder.arc_count]
    decoder.arc_count += 1
    arc.start = start.gap
    arc.flown = flown
    arc.gap = gap
    arc.node = node
    arc.row = row
    arc.slot = slot
    arc.loop_min = start.loop_min
    arc.loop_kwh = start.loop_kwh
    arc.flight = flight
    arc.drive_min = way.minutes
    arc.drive_kwh = way.kwh
    arc.plain = plain
    arc.priced = priced
    arc.detour_plain = detour_plain
    arc.detour_priced = detour_priced


@inline
def _bounds_beside_the_way(
    decoder: Decoder, start: Start, flown: int, flight: float, gap: int, row: int, slot: int
) -> tuple[float, float]:
    """What both bounds count whichever way the truck takes: loops, launch, retrieve, service and all that follows."""
    tables = decoder.tables
    node = decoder.places[row, slot]
    minutes, kwh = on_arrival(decoder, gap, row, node)
    minutes += start.loop_min + (0.0 if flown == NONE else tables.launch_min[start.node] + tables.retrieve_min)
    kwh += start.loop_kwh + flight_kwh(tables, flight)
    plain = minutes + tables.visit_min[node] + decoder.plain_to_go[row, slot]
    priced = minutes + decoder.price * kwh + decoder.priced_to_go[row, slot]
    return plain, priced


@inline
def _may_charge_in_flight(decoder: Decoder, start: Start, slot: int) -> bool:
    """Stations under a sortie cost much work, so a QUICK pass tries them only if neither of its ends is one."""
    has_station = slot > 0 or decoder.tables.is_station[start.node]
    return decoder.effort >= WIDE or (decoder.effort == QUICK and not has_station)


@inline
def fits(decoder: Decoder, plain: float, priced: float) -> bool:
    """Whether an arc with these bounds can still meet the cutoff."""
    return plain < inf and plain <= decoder.plain_room and priced <= decoder.priced_room


@compiled
def bound_states(decoder: Decoder) -> None:
    """Fill in both bounds, from the finish backwards: to_go[state] = min over its arcs of cost + to_go[end]."""
    tables = decoder.tables
    plain = decoder.plain_to_go
    priced = decoder.priced_to_go
    decoder.plain_room = decoder.priced_room = -inf
    plain[decoder.count + 1, 0] = priced[decoder.count + 1, 0] = 0.0
    for gap in range(decoder.count, -1, -1):
        if decoder.work > decoder.work_limit:
            decoder.exhausted = True
            return
        for slot in range(decoder.slots[gap]):
            list_arcs(decoder, gap, decoder.places[gap, slot])
            plain[gap, slot] = decoder.least_plain
            priced[gap, slot] = decoder.least_priced
        changed = True
        while changed:
            changed = False
            for slot in range(decoder.slots[gap]):
                for other in range(1, decoder.slots[gap]):
                    here = decoder.places[gap, slot]
                    station = decoder.places[gap, other]
                    by_plain = tables.truck_min[here, station] + tables.visit_min[station] + plain[gap, other]
                    by_priced = tables.truck_min[here, station] + priced[gap, other]
                    by_priced += decoder.price * tables.truck_kwh[here, station]
                    if by_plain < plain[gap, slot] or by_priced < priced[gap, slot]:
                        plain[gap, slot] = min(plain[gap, slot], by_plain)
                        priced[gap, slot] = min(priced[gap, slot], by_priced)
                        changed = True
