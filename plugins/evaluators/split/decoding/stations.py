"""Charging labels.

For fixed stops and fixed pieces of the curves, the amounts are a linear programme, so a best plan lies at a vertex: a
station is reached at an end of a label or at a breakpoint, and the amount then runs along one piece of the curve. A
sortie adds one constraint, the drone's return, that can tie the amount at a station in flight to the one before the
launch. For that case a label passes the station with its amount undecided, which is fixed once the way on is known.
"""

from math import inf
from typing import Any

from voltwing.kernels import NONE, SLACK

from ....rules.compiled import compiled, inline
from ....rules.energy import curve_min_at, read_off, top_of
from .labels import TIE, Label, child, clip, is_airborne, narrow, offer, spend
from .state import OPENS, Decoder


@compiled
def charge_arrivals(decoder: Decoder, row: int, slot: int) -> None:
    """Turn a station's fresh arrivals into departures."""
    tables = decoder.tables
    station = decoder.places[row, slot]
    fills = tables.curve_points[station] > 0 and tables.fill[station]
    index = decoder.arrivals[row, slot]
    vertices = 0
    while index != NONE:
        arrival = decoder.labels[index]
        if arrival.fresh:
            arrival.fresh = False
            passing = child(decoder, index)
            spend(decoder.labels[passing], tables.visit_min[station], 0.0)
            top = top_of(tables, station) if fills else -inf
            if clip(decoder.labels[passing], arrival.level0 - top, arrival.level1 - top):
                offer(decoder, decoder.departures, row, slot, passing)
            if fills:
                _fill(decoder, row, slot, index)
            elif tables.curve_points[station]:
                vertices = _list_vertices(decoder, station, index, vertices)
                if decoder.exact and abs(arrival.left1 - arrival.left0) > TIE:
                    _postpone(decoder, row, slot, index)
        index = arrival.next
    for vertex in range(vertices):
        if _worth_charging(decoder, vertex, vertices, is_airborne(decoder, row)):
            _charge_from(decoder, row, slot, decoder.vertices[vertex])


@compiled
def _on_piece(decoder: Decoder, station: int, piece: int, parent: int) -> int:
    """A child that holds the part of a label whose level lies on one piece of a curve; NONE if there is none."""
    low = decoder.tables.curve_kwh[station, piece]
    high = decoder.tables.curve_kwh[station, piece + 1]
    whole = decoder.labels[parent]
    if max(whole.level0, whole.level1) < low - SLACK or min(whole.level0, whole.level1) > high:
        return NONE
    index = child(decoder, parent)
    part = decoder.labels[index]
    clip(part, part.level0 - low, part.level1 - low)
    clip(part, high - part.level0, high - part.level1)
    return index


@compiled
def _raise_to(decoder: Decoder, station: int, label: Label, level0: float, level1: float) -> None:
    """Charge each end of a label to a level; the old and the new levels must each lie on one piece."""
    tables = decoder.tables
    label.time0 += curve_min_at(tables, station, level0) - curve_min_at(tables, station, label.level0)
    label.time1 += curve_min_at(tables, station, level1) - curve_min_at(tables, station, label.level1)
    label.charge0 = level0 - label.level0
    label.charge1 = level1 - label.level1
    label.level0 = level0
    label.level1 = level1


@inline
def _plug_in(decoder: Decoder, station: int, label: Label) -> None:
    label.role = OPENS
    spend(label, decoder.tables.visit_min[station] + decoder.tables.setup_min[station], 0.0)


@compiled
def _fill(decoder: Decoder, row: int, slot: int, arrival: int) -> None:
    station = decoder.places[row, slot]
    top = top_of(decoder.tables, station)
    for piece in range(decoder.tables.curve_points[station] - 1):
        index = _on_piece(decoder, station, piece, arrival)
        if index != NONE:
            _plug_in(decoder, station, decoder.labels[index])
            _raise_to(decoder, station, decoder.labels[index], top, top)
            offer(decoder, decoder.departures, row, slot, index)


@compiled
def _list_vertices(decoder: Decoder, station: int, index: int, count: int) -> int:
    """Append a label's ends, and the points at which its level crosses a breakpoint."""
    tables = decoder.tables
    label = decoder.labels[index]
    rise = label.level1 - label.level0
    for point in range(-2, tables.curve_points[station]):
        origin = point + 2.0 if point < 0 else (tables.curve_kwh[station, point] - label.level0) / rise
        if count == len(decoder.vertices):
            decoder.exhausted = True
        elif 0 <= origin <= 1:
            vertex = decoder.vertices[count]
            vertex.label = index
            vertex.origin = origin
            vertex.level = label.level0 + origin * rise
            vertex.left = label.left0 + origin * (label.left1 - label.left0)
            vertex.lead = (
                label.time0 + origin * (label.time1 - label.time0) - curve_min_at(tables, station, vertex.level)
            )
            count += 1
    return count


@compiled
def _worth_charging(decoder: Decoder, which: int, count: int, airborne: bool) -> bool:
    """Whether no other vertex reaches every level as soon. `lead` is the time less the curve's own up to the level."""
    vertex = decoder.vertices[which]
    hovers = airborne and decoder.tables.airborne_min < inf
    has_best_lead = has_first_launch = True
    decoder.work += count // 4
    for other in range(count):
        rival = decoder.vertices[other]
        margin = TIE if other < which else -TIE  # of equals, the first stands
        as_good = rival.level <= vertex.level + TIE and rival.lead <= vertex.lead + margin
        as_good = as_good and rival.left <= vertex.left + TIE
        if as_good and not (hovers and rival.lead - rival.left > vertex.lead - vertex.left + TIE):
            return False
        has_best_lead &= rival.lead >= vertex.lead - TIE
        has_first_launch &= rival.left >= vertex.left - TIE
    return decoder.exact or not airborne or has_best_lead or has_first_launch


@compiled
def _charge_from(decoder: Decoder, row: int, slot: int, vertex: Any) -> None:
    tables = decoder.tables
    station = decoder.places[row, slot]
    for piece in range(tables.curve_points[station] - 1):
        low = tables.curve_kwh[station, piece]
        high = tables.curve_kwh[station, piece + 1]
        if high > vertex.level + TIE:
            index = child(decoder, vertex.label)
            label = decoder.labels[index]
            narrow(label, vertex.origin, vertex.origin)
            _plug_in(decoder, station, label)
            _raise_to(decoder, station, label, max(low, vertex.level), high)
            offer(decoder, decoder.departures, row, slot, index)


@compiled
def _postpone(decoder: Decoder, row: int, slot: int, arrival: int) -> None:
    station = decoder.places[row, slot]
    for piece in range(decoder.tables.curve_points[station] - 1):
        index = _on_piece(decoder, station, piece, arrival)
        if index != NONE:
            label = decoder.labels[index]
            _plug_in(decoder, station, label)
            label.undecided = station
            label.since_kwh = 0.0
            label.least_kwh = 0.0
            offer(decoder, decoder.departures, row, slot, index)


@compiled
def fix_amount(decoder: Decoder, parent: int, piece: int, until0: float, until1: float) -> int:
    """A child whose undecided station charges up to the curve's time `until`, as far as that ends on one piece."""
    tables = decoder.tables
    whole = decoder.labels[parent]
    station = whole.undecided
    low = max(tables.curve_min[station, piece], curve_min_at(tables, station, whole.least_kwh))
    high = tables.curve_min[station, piece + 1]
    if max(until0, until1) < low - TIE or min(until0, until1) > high + TIE:
        return NONE
    index = child(decoder, parent)
    label = decoder.labels[index]
    rise = until1 - until0
    start0 = curve_min_at(tables, station, label.level0)
    start1 = curve_min_at(tables, station, label.level1)
    if not (
        clip(label, until0 - start0, until1 - start1)
        and clip(label, until0 + label.origin0 * rise - low, until0 + label.origin1 * rise - low)
        and clip(label, high - until0 - label.origin0 * rise, high - until0 - label.origin1 * rise)
    ):
        return NONE
    points = tables.curve_points[station]
    level0 = read_off(tables.curve_min, tables.curve_kwh, station, points, until0 + label.origin0 * rise)
    level1 = read_off(tables.curve_min, tables.curve_kwh, station, points, until0 + label.origin1 * rise)
    _raise_to(decoder, station, label, max(level0, label.level0), max(level1, label.level1))
    label.undecided = NONE
    spend(label, 0.0, label.since_kwh)
    label.since_kwh = 0.0
    return index


@compiled
def reach_undecided(decoder: Decoder, row: int, slot: int, index: int) -> None:
    """At another station, an undecided amount is fixed at a breakpoint of either curve, or the label passes on."""
    tables = decoder.tables
    label = decoder.labels[index]
    station = decoder.places[row, slot]
    own = tables.curve_points[label.undecided]
    reached = tables.curve_points[station]
    for point in range(own + reached + 2):
        if point < own:
            level = tables.curve_kwh[label.undecided, point]
        elif point < own + reached:
            level = tables.curve_kwh[station, point - own] + label.since_kwh
        else:
            level = tables.reserve_kwh + label.since_kwh if point == own + reached else label.least_kwh
        until = curve_min_at(tables, label.undecided, level)
        for piece in range(own - 1):
            fixed = fix_amount(decoder, index, piece, until, until)
            if fixed != NONE:
                offer(decoder, decoder.arrivals, row, slot, fixed)
    passing = child(decoder, index)
    spend(decoder.labels[passing], tables.visit_min[station], 0.0)
    if reached and tables.fill[station]:
        decoder.labels[passing].least_kwh = max(label.least_kwh, top_of(tables, station) + label.since_kwh)
    if decoder.labels[passing].least_kwh <= top_of(tables, label.undecided) and not _circles(decoder, index):
        offer(decoder, decoder.departures, row, slot, passing)


@compiled
def _circles(decoder: Decoder, arrival: int) -> bool:
    """Whether an undecided label, which no dominance stops, is back at a station without having done anything."""
    label = decoder.labels[arrival]
    before = decoder.labels[label.parent]
    while before.undecided != NONE and before.gap == label.gap and not decoder.stops_are_fixed:
        if before.node == label.node and not before.role & OPENS:
            return True
        before = decoder.labels[before.parent]
    return False
