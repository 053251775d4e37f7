"""The passes over an order: set out the states, bound them backwards, and push labels forwards."""

from math import inf
from typing import Any

from voltwing.kernels import NONE, SLACK, Ints, kernel

from ....rules.compiled import compiled, inline
from ....rules.flights import flight_kwh, flight_min, loop_end_min, retrieve_kwh
from .arcs import Way, bound_states, detour, fits, list_arcs, on_arrival, onward
from .labels import offer
from .state import NEAREST, Decoder, tune
from .tracing import write_steps
from .travel import arrive, depart, drive, drive_frontier, land, spread

FIRST_MARGIN = 0.05


@kernel(nogil=True, allocates=False)
def decode_order(decoder: Decoder, nodes: Ints, count: int, cutoff: float) -> float:
    """Find the best sorties, stations and charges for an order. The load is not looked at.

    Parameters
    ----------
    decoder
        Settings and memory. The tour is left in the first `step_count` of its `steps`.
    nodes, count
        The order: the first `count` nodes. Stations among them are suggestions.
    cutoff
        The longest duration that is of interest; a tight one saves much work.

    Returns
    -------
    float
        The best tour's minutes; infinite if none is within the cutoff.
    """
    decoder.exhausted = False
    decoder.reached = 0
    decoder.stops_are_fixed = False
    _set_out(decoder, nodes, count)
    tune(decoder, cutoff)
    if len(decoder.tables.stations):
        for gap in range(decoder.count + 1):
            _choose_stations(decoder, gap)
    bound_states(decoder)
    tables = decoder.tables
    bound = max(
        decoder.plain_to_go[0, 0], decoder.priced_to_go[0, 0] - decoder.price * (tables.start_kwh - tables.reserve_kwh)
    )
    # An exact pass is far quicker under a tight cutoff, so try those first.
    margin = FIRST_MARGIN if decoder.exact else inf
    while bound <= cutoff + SLACK and bound < inf and not decoder.exhausted:
        decoder.cutoff = min(cutoff, bound * (1 + margin) if margin < 5 else inf)
        best = _push_labels(decoder)
        if best != NONE and write_steps(decoder, best):
            return decoder.labels[best].time0
        if decoder.cutoff == cutoff:
            break
        margin *= 2
    return inf


@compiled
def _set_out(decoder: Decoder, nodes: Ints, count: int) -> None:
    tables = decoder.tables
    order = decoder.order
    gap = 0
    decoder.places[0, 0] = tables.start
    decoder.slots[0] = 1
    for node in nodes[:count]:
        if tables.is_station[node]:
            _allow(decoder, gap, node)
        elif tables.is_customer[node]:
            order[gap] = node
            gap += 1
            decoder.places[gap, 0] = node
            decoder.slots[gap] = 1
    decoder.count = count = gap
    order[count] = decoder.places[count + 1, 0] = tables.end
    decoder.slots[count + 1] = 1
    decoder.home_min[count] = decoder.home_kwh[count] = 0.0
    for gap in range(count - 1, -1, -1):
        loop = flight_min(tables, tables.end, order[gap], tables.end) if tables.loops else inf
        decoder.home_min[gap] = loop_end_min(tables, decoder.home_min[gap + 1], tables.end, loop)
        decoder.home_kwh[gap] = decoder.home_kwh[gap + 1] + flight_kwh(tables, loop)


@compiled
def _choose_stations(decoder: Decoder, gap: int) -> None:
    """Allow all stations, or those nearest to the gap's road, also as it runs when a customer beside it is flown."""
    stations = decoder.tables.stations
    if decoder.breadth > NEAREST:
        for slot in range(len(stations)):
            decoder.places[gap, slot + 1] = stations[slot]
        decoder.slots[gap] = len(stations) + 1
        return
    for back, on in ((0, 0), (1, 0), (0, 1)):
        nearest = detour(decoder, decoder.places[max(gap - back, 0), 0], decoder.order[min(gap + on, decoder.count)])
        for rank in range(decoder.breadth):
            if nearest.stations[rank] != NONE:
                _allow(decoder, gap, stations[nearest.stations[rank]])


@compiled
def _allow(decoder: Decoder, gap: int, station: int) -> None:
    for slot in range(1, decoder.slots[gap]):
        if decoder.places[gap, slot] == station:
            return
    decoder.places[gap, decoder.slots[gap]] = station
    decoder.slots[gap] += 1


@compiled
def clear_row(decoder: Decoder, row: int) -> None:
    for slot in range(decoder.slots[row]):
        decoder.arrivals[row, slot] = decoder.departures[row, slot] = NONE


@compiled
def leave_start(decoder: Decoder) -> None:
    """Forget all labels, and put the first into the state (0, 0)."""
    decoder.used = 0
    first = decoder.labels[0]
    first.time0 = first.time1 = first.left0 = first.left1 = first.since_kwh = first.least_kwh = 0.0
    first.origin0 = first.origin1 = first.charge0 = first.charge1 = 0.0
    first.level0 = first.level1 = decoder.tables.start_kwh
    first.undecided = first.parent = first.flown = NONE
    first.node = decoder.tables.start
    first.gap = 0
    first.role = 0
    offer(decoder, decoder.departures, 0, 0, 0)


@compiled
def earliest(decoder: Decoder, index: int) -> int:
    """The label of a frontier that is there first."""
    best = index
    while index != NONE:
        if decoder.labels[index].time0 < decoder.labels[best].time0:
            best = index
        index = decoder.labels[index].next
    return best


@compiled
def _push_labels(decoder: Decoder) -> int:
    for row in range(decoder.count + 2):
        clear_row(decoder, row)
    leave_start(decoder)
    leeway = decoder.leeway * max(SLACK, decoder.plain_to_go[0, 0]) / (decoder.count + 1)
    for gap in range(decoder.count + 1):
        spread(decoder, gap, gap)
        for slot in range(decoder.slots[gap]):
            frontier = decoder.departures[gap, slot]
            if frontier == NONE:
                continue
            decoder.reached = gap
            _find_room(decoder, frontier, True)
            decoder.worst_arc = decoder.priced_to_go[gap, slot] + leeway + SLACK
            list_arcs(decoder, gap, decoder.places[gap, slot])
            for arc in range(decoder.arc_count):
                if decoder.exhausted or decoder.work > decoder.work_limit:
                    decoder.exhausted = True
                    return NONE
                _follow(decoder, frontier, decoder.arcs[arc])
    return NONE if decoder.exhausted else earliest(decoder, decoder.departures[decoder.count + 1, 0])


@compiled
def _find_room(decoder: Decoder, index: int, whole_frontier: bool) -> None:
    """Set the rooms to the most that a label, or any label of its frontier, may still spend."""
    decoder.plain_room = decoder.priced_room = -inf
    while index != NONE:
        label = decoder.labels[index]
        price = decoder.price
        spent = min(label.time0 - price * label.level0, label.time1 - price * label.level1)
        decoder.plain_room = max(decoder.plain_room, decoder.cutoff + SLACK - label.time0)
        decoder.priced_room = max(
            decoder.priced_room, decoder.cutoff + SLACK - spent - price * decoder.tables.reserve_kwh
        )
        index = label.next if whole_frontier else NONE


@compiled
def _follow(decoder: Decoder, index: int, arc: Any) -> None:
    """Take a frontier along an arc: directly and, for a sortie, by way of stations."""
    used = decoder.used
    kept = decoder.kept
    air = decoder.count + 2
    decoder.departures[air, 0] = NONE
    while index != NONE:
        _find_room(decoder, index, False)
        direct = fits(decoder, arc.plain, arc.priced)
        by_station = fits(decoder, arc.detour_plain, arc.detour_priced)
        if direct or by_station:
            leaving = depart(decoder, index, arc.start, arc.loop_min, arc.loop_kwh, arc.flown, arc.flight)
            if direct:
                moved = drive(decoder, leaving, arc.drive_min, arc.drive_kwh, _gap_after(decoder, arc), arc.node)
                if arc.flown == NONE:
                    arrive(decoder, moved, arc.row, arc.slot)
                else:
                    land(decoder, moved, arc.flight, arc.row, arc.slot)
            if by_station:
                label = decoder.labels[leaving]
                label.next = decoder.departures[air, 0]
                label.fresh = True
                decoder.departures[air, 0] = leaving
        index = decoder.labels[index].next
    if decoder.departures[air, 0] != NONE:
        _fly_past_stations(decoder, arc)
    if decoder.kept == kept:
        decoder.used = used


@inline
def _gap_after(decoder: Decoder, arc: Any) -> int:
    return arc.gap + decoder.tables.is_customer[arc.node]


@compiled
def _fly_past_stations(decoder: Decoder, arc: Any) -> None:
    """Follow the truck gap by gap while the drone is away. The two rows for that take turns."""
    row = decoder.count + 2
    other = decoder.count + 3
    gap = arc.start + (arc.flown == arc.start)
    launched = decoder.departures[row, 0]
    _prepare_air_row(decoder, row, decoder.labels[launched].node, gap, arc)
    decoder.departures[row, 0] = launched
    while True:
        spread(decoder, row, gap)
        if gap == arc.gap:
            break
        following = gap + 1 + (gap + 1 == arc.flown)
        _prepare_air_row(decoder, other, decoder.order[gap], following, arc)
        for slot in range(decoder.slots[row]):
            drive_frontier(decoder, decoder.departures[row, slot], gap + 1, other, 0, -1.0)
        row, other = other, row
        gap = following
    for slot in range(decoder.slots[row]):
        drive_frontier(decoder, decoder.departures[row, slot], _gap_after(decoder, arc), arc.row, arc.slot, arc.flight)


@compiled
def _prepare_air_row(decoder: Decoder, row: int, here: int, gap: int, arc: Any) -> None:
    """Give a row the gap's stations, with bounds by the least way to the arc's end."""
    tables = decoder.tables
    next_stop = last = arc.node if gap == arc.gap else decoder.order[gap]
    rest = Way(0.0, 0.0, 0.0, 0.0, inf)
    for place in range(gap + 1, arc.gap + 1):
        if place != arc.flown:
            node = arc.node if place == arc.gap else decoder.order[place]
            rest = onward(decoder, rest, last, node, tables.service_min[last])
            last = node
    minutes, kwh = on_arrival(decoder, arc.gap, arc.row, arc.node)
    decoder.slots[row] = decoder.slots[gap]
    clear_row(decoder, row)
    for slot in range(decoder.slots[row]):
        decoder.places[row, slot] = node = decoder.places[gap, slot] if slot else here
        way = onward(decoder, rest, node, next_stop, minutes + tables.retrieve_min)
        decoder.plain_to_go[row, slot] = way.least_min + decoder.plain_to_go[arc.row, arc.slot]
        energy = way.least_kwh + kwh + retrieve_kwh(tables, arc.flight) if way.least_min < inf else 0.0
        decoder.priced_to_go[row, slot] = (
            way.least_min + decoder.price * energy + decoder.priced_to_go[arc.row, arc.slot]
        )
