"""Moving labels: loops and launch, a drive, a landing, and the chains of stations within one gap."""

from math import inf

from voltwing.kernels import LAND, LAUNCH, LOOPED, NONE, SLACK

from ....rules.compiled import compiled, inline
from ....rules.energy import curve_min_at, top_of
from ....rules.flights import launch_kwh, retrieve_kwh
from .arcs import on_arrival
from .labels import TIE, Label, child, clip, clone, offer, spend
from .state import OPENS, Decoder
from .stations import charge_arrivals, fix_amount, reach_undecided


@compiled
def depart(decoder: Decoder, parent: int, gap: int, loop_min: float, loop_kwh: float, flown: int, flight: float) -> int:
    """A child that has flown its loops, up to `gap`, and launched any drone to the place `flown` of the order."""
    index = child(decoder, parent)
    label = decoder.labels[index]
    tables = decoder.tables
    label.role = LOOPED
    label.gap = gap
    label.flown = flown
    spend(label, loop_min, loop_kwh)
    if flown != NONE:
        label.role |= LAUNCH
        spend(label, tables.launch_min[label.node], launch_kwh(tables, flight))
        label.left0 = label.time0
        label.left1 = label.time1
    return index


@compiled
def drive(decoder: Decoder, parent: int, minutes: float, kwh: float, gap: int, node: int) -> int:
    """A child that has driven on to `node`, serving the customers up to `gap`."""
    index = child(decoder, parent)
    label = decoder.labels[index]
    label.node = node
    label.gap = gap
    spend(label, minutes, kwh)
    return index


@compiled
def arrive(decoder: Decoder, index: int, row: int, slot: int) -> None:
    """Put a label that has just reached a stop, and any drone that lands there, into the stop's frontier."""
    label = decoder.labels[index]
    tables = decoder.tables
    minutes, kwh = on_arrival(decoder, label.gap, row, label.node)
    spend(label, minutes, kwh)
    if label.undecided != NONE and top_of(tables, label.undecided) - label.since_kwh < tables.reserve_kwh - SLACK:
        return
    if slot and label.undecided != NONE:
        reach_undecided(decoder, row, slot, index)
    else:
        offer(decoder, decoder.arrivals if slot else decoder.departures, row, slot, index)


@compiled
def land(decoder: Decoder, index: int, flight: float, row: int, slot: int) -> None:
    """Meet the drone. An undecided station has charged until the drone is due, or until it can hover no longer."""
    label = decoder.labels[index]
    tables = decoder.tables
    if label.undecided == NONE:
        _retrieve(decoder, index, flight, row, slot)
        return
    until0 = curve_min_at(tables, label.undecided, label.level0) - (label.time0 - label.left0)
    until1 = curve_min_at(tables, label.undecided, label.level1) - (label.time1 - label.left1)
    for aloft in (flight, tables.airborne_min - tables.retrieve_min):
        if aloft == inf:
            continue
        for piece in range(tables.curve_points[label.undecided] - 1):
            fixed = fix_amount(decoder, index, piece, until0 + aloft, until1 + aloft)
            if fixed != NONE:
                _retrieve(decoder, fixed, flight, row, slot)


@compiled
def _retrieve(decoder: Decoder, index: int, flight: float, row: int, slot: int) -> None:
    """time = max(time, left + flight) + retrieve; a label on both sides of that maximum becomes two."""
    label = decoder.labels[index]
    tables = decoder.tables
    limit = tables.airborne_min - tables.retrieve_min
    if not clip(label, limit - (label.time0 - label.left0), limit - (label.time1 - label.left1)):
        return
    label.role |= LAND
    wait0 = label.left0 + flight - label.time0
    wait1 = label.left1 + flight - label.time1
    if wait0 * wait1 < 0:
        other = clone(decoder, index)
        clip(decoder.labels[other], -wait0, -wait1)
        _take_aboard(decoder, decoder.labels[other], flight)
        arrive(decoder, other, row, slot)
        clip(label, wait0, wait1)
    _take_aboard(decoder, label, flight)
    arrive(decoder, index, row, slot)


@inline
def _take_aboard(decoder: Decoder, label: Label, flight: float) -> None:
    label.time0 = max(label.time0, label.left0 + flight)
    label.time1 = max(label.time1, label.left1 + flight)
    spend(label, decoder.tables.retrieve_min, retrieve_kwh(decoder.tables, flight))


@compiled
def drive_frontier(decoder: Decoder, index: int, gap: int, row: int, slot: int, flight: float) -> None:
    """Drive each label of a frontier over one road to a state; the drone lands there unless `flight` is negative."""
    while index != NONE:
        _take_road(decoder, index, gap, row, slot, flight)
        index = decoder.labels[index].next


@compiled
def _take_road(decoder: Decoder, index: int, gap: int, row: int, slot: int, flight: float) -> None:
    tables = decoder.tables
    label = decoder.labels[index]
    node = decoder.places[row, slot]
    minutes = tables.truck_min[label.node, node]
    kwh = tables.truck_kwh[label.node, node]
    if minutes == inf or node == label.node or _is_hopeless(decoder, label, minutes, kwh, row, slot):
        return
    if label.undecided != NONE and not decoder.stops_are_fixed and _passed_in_vain(decoder, label, node):
        return
    moved = drive(decoder, index, minutes, kwh, gap, node)
    if flight < 0:
        arrive(decoder, moved, row, slot)
    else:
        land(decoder, moved, flight, row, slot)


@inline
def _is_hopeless(decoder: Decoder, label: Label, minutes: float, kwh: float, row: int, slot: int) -> bool:
    """Whether `offer` is sure to refuse a label after a road; most are refused, and this saves making them."""
    room = decoder.cutoff + SLACK - minutes
    price = decoder.price
    needed = kwh + decoder.tables.reserve_kwh
    if min(label.time0, label.time1) + decoder.plain_to_go[row, slot] > room:
        return True
    spent = min(label.time0 - price * label.level0, label.time1 - price * label.level1)
    runs_dry = label.undecided == NONE and max(label.level0, label.level1) < needed - SLACK
    return runs_dry or spent + price * needed + decoder.priced_to_go[row, slot] > room


@compiled
def _passed_in_vain(decoder: Decoder, label: Label, target: int) -> bool:
    """Whether a label merely drove through its station, though the direct road to `target` is as good."""
    tables = decoder.tables
    origin = label
    station = label.node
    if label.role & OPENS or not tables.is_station[station]:
        return False
    while origin.node == station:
        origin = decoder.labels[origin.parent]
    before = origin.node
    return (
        before != target
        and tables.truck_min[before, target]
        <= tables.truck_min[before, station] + tables.truck_min[station, target] + TIE
        and tables.truck_kwh[before, target]
        <= tables.truck_kwh[before, station] + tables.truck_kwh[station, target] + TIE
    )


@compiled
def spread(decoder: Decoder, row: int, gap: int) -> None:
    """Charge at a row's stations and drive between them, until no label is fresh."""
    busy = decoder.slots[row] > 1
    while busy and not decoder.exhausted:
        busy = False
        for slot in range(decoder.slots[row]):
            if slot and decoder.arrivals[row, slot] != NONE:
                charge_arrivals(decoder, row, slot)
            index = decoder.departures[row, slot]
            while index != NONE:
                label = decoder.labels[index]
                if label.fresh:
                    label.fresh = False
                    busy = True
                    for other in range(1, decoder.slots[row]):
                        _take_road(decoder, index, gap, row, other, -1.0)
                index = label.next
        decoder.exhausted |= decoder.work > decoder.work_limit
