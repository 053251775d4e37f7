"""The best stations and amounts for the customers of `state.route`, by labels.

After Desaulniers, Errico, Irnich and Schneider, "Exact Algorithms for Electric Vehicle-Routing Problems with Time
Windows", with a label for each straight piece of a curve. Only the stations on a leg's shortlist are tried, and at
most two in a row.
"""

from math import inf

from voltwing.kernels import NONE, SLACK, Records

from ...rules.clock import at_the_end, join, note_ahead
from ...rules.compiled import Record, compiled, inline
from ...rules.energy import least_slope, slope_of, top_of
from ...rules.kinds import vehicle_at
from ...rules.vehicle import VehicleTables
from .labels import TIE, Label, driven, enlist, money_with, read_label, time_with, write_label
from .state import MOST_LABELS, SHORTLIST, ChargedRoute, DrivesState
from .tours import before_stop

LONG_LEG = 0.4
"""A second station is tried after a first only if the leg from that would take so much of a full battery."""
LISTED = 2
"""Is added to the entries of a shortlist, NONE too, so that untouched memory says that it has not been made."""


@compiled
def label_route(state: DrivesState, cutoff: float) -> float:
    """What stations add to the cost of a route that needs one; infinite if that is not less than the cutoff.

    The visits lead back from `route.last_visit`.
    """
    route = state.route
    vehicle = vehicle_at(state, route.kind)
    _look_ahead(state, vehicle)
    route.least_extra = cutoff
    route.last_visit = NONE
    route.visit_count = 0
    route.label_counts[0] = 1
    full = vehicle.start_kwh
    write_label(route.labels[0, 0], Label(0.0, vehicle.start_min, full, full, 0.0, 0.0, 0.0, NONE))
    for at in range(route.count - 1):
        labels = route.labels[at & 1, : route.label_counts[at & 1]]
        stop = route.stops[at]
        route.work += len(labels)
        route.label_counts[1 - (at & 1)] = 0
        for record in labels:
            _arrive(state, at + 1, driven(read_label(record), vehicle.reserve_kwh, 0.0, stop.minutes, stop.kwh))
        for record in labels:
            route.midway_count = 0
            _by_stations(state, at, stop.node, read_label(record))
            for waiting in route.midway[: route.midway_count]:
                _by_stations(state, at, route.visits[waiting.visit].station, read_label(waiting))
    return inf if route.last_visit == NONE else route.least_extra


@inline
def _look_ahead(state: DrivesState, vehicle: VehicleTables) -> None:
    """Fill in the stops from their nodes, backwards."""
    route = state.route
    legs = state.legs
    matrix = legs.kinds[route.kind].matrix
    ahead = at_the_end(vehicle.end_min)
    need_kwh = vehicle.reserve_kwh
    least_money = least_detour_min = inf
    for at in range(route.count - 1, -1, -1):
        stop = route.stops[at]
        if at < route.count - 1:
            target = route.stops[at + 1].node
            stop.minutes = legs.minutes[matrix, stop.node, target]
            stop.kwh = legs.kwh[matrix, stop.node, target]
            ahead = before_stop(vehicle, ahead, stop.node, stop.minutes)
            need_kwh += stop.kwh
            station = _listed(state, stop.node, target, 0)
            if station != NONE:
                money, into, out = _detour(state, vehicle, stop.node, station, target)
                least_money = min(least_money, money)
                least_detour_min = min(least_detour_min, into + out - stop.minutes)
        note_ahead(stop, ahead)
        stop.need_kwh = need_kwh
        stop.least_money = least_money
        stop.least_detour_min = least_detour_min
    route.plain_end = join(vehicle.start_min, ahead)[0]


@inline
def _detour(
    state: DrivesState, vehicle: VehicleTables, origin: int, station: int, target: int
) -> tuple[float, float, float]:
    """What the way by a station costs more than the direct one, its time aside; and its minutes in and out."""
    about = state.legs.kinds[state.route.kind]
    price = state.legs.price[about.matrix]
    minutes = state.legs.minutes[about.matrix]
    into = minutes[origin, station]
    out = minutes[station, target]
    dearer = about.rate * (price[origin, station] + price[station, target] - price[origin, target])
    return dearer - vehicle.per_min * (into + out - minutes[origin, target]), into, out


@compiled
def _by_stations(state: DrivesState, at: int, origin: int, label: Label) -> None:
    """Extend a label at a stop, or at a station after it, to the next stop by way of each listed station."""
    route = state.route
    vehicle = vehicle_at(state, route.kind)
    kwh = state.legs.kwh[state.legs.kinds[route.kind].matrix]
    after = route.stops[at + 1]
    is_first = origin == route.stops[at].node
    for rank in range(SHORTLIST):
        station = _listed(state, origin, after.node, rank)
        if station == NONE or route.visit_count + 2 > len(route.visits):
            return
        money, into, out = _detour(state, vehicle, origin, station, after.node)
        if _extra(route, vehicle, label.money + money, label.time + into + out, after) >= route.least_extra:
            return  # the later ones lie further off
        there = driven(label, vehicle.reserve_kwh, money, into, kwh[origin, station])
        if there.low > there.high + SLACK:
            continue
        _charge(state, at, station, there, there.low, is_first)
        # The station before may as well fill up, if it is quicker or cheaper than this one.
        is_better = (
            there.slope < _slope_at(vehicle, station, there.high - TIE) or there.price < vehicle.kwh_price[station]
        )
        if there.high > there.low + TIE and is_better:
            _charge(state, at, station, there, there.high, is_first)


@inline
def _slope_at(vehicle: VehicleTables, station: int, level: float) -> float:
    for piece in range(vehicle.curve_points[station] - 1):
        if level < vehicle.curve_kwh[station, piece + 1]:
            return slope_of(vehicle, station, piece) - TIE
    return inf


@inline
def _extra(route: ChargedRoute, vehicle: VehicleTables, money: float, arrival: float, stop: Record) -> float:
    """What a tour that reaches a stop so late, and needs no further station, costs more than without stations."""
    end, late = join(arrival, stop)
    return inf if late > SLACK else money + vehicle.per_min * (end - route.plain_end)


@compiled
def _charge(state: DrivesState, at: int, station: int, there: Label, level: float, is_first: bool) -> None:
    """Reach a station with a level, and go on from it with a label for each piece of its curve."""
    route = state.route
    vehicle = vehicle_at(state, route.kind)
    matrix = state.legs.kinds[route.kind].matrix
    after = route.stops[at + 1]
    number = route.visit_count
    route.visit_count += 1
    visit = route.visits[number]
    visit.before = there.visit
    visit.station = station
    visit.stop = at
    visit.level_before = level + there.drained

    time = time_with(there, level) + vehicle.visit_min[station] + vehicle.setup_min[station]
    money = money_with(there, level)
    price = vehicle.kwh_price[station]
    minutes = state.legs.minutes[matrix, station, after.node]
    kwh = state.legs.kwh[matrix, station, after.node]
    goes_on = is_first and kwh > LONG_LEG * top_of(vehicle, station)
    pieces = vehicle.curve_points[station] - 1
    fills = vehicle.fill[station] or not (vehicle.curve_min[station, pieces] or price)
    for piece in range(pieces):
        top = vehicle.curve_kwh[station, piece + 1]
        if top <= level:
            continue
        label = Label(money, time, level, top, slope_of(vehicle, station, piece), price, 0.0, number)
        time = time_with(label, top)
        money = money_with(label, top)
        level = top
        if fills:
            if piece + 1 < pieces:
                continue
            label = Label(money, time, top, top, 0.0, 0.0, 0.0, number)
        _arrive(state, at + 1, driven(label, vehicle.reserve_kwh, 0.0, minutes, kwh))
        if goes_on and route.midway_count < MOST_LABELS:
            write_label(route.midway[route.midway_count], label)
            route.midway_count += 1
        if level - kwh >= after.need_kwh and not goes_on:
            return


@compiled
def _arrive(state: DrivesState, at: int, label: Label) -> None:
    """Note the tour that a label makes without a further station, and list the label if one could better that."""
    if label.low > label.high + SLACK:
        return
    route = state.route
    vehicle = vehicle_at(state, route.kind)
    stop = route.stops[at]
    if label.high >= stop.need_kwh - SLACK:
        extra = _extra(route, vehicle, money_with(label, stop.need_kwh), time_with(label, stop.need_kwh), stop)
        if extra < route.least_extra - TIE:
            route.least_extra = extra
            route.last_visit = label.visit
            route.last_level = stop.need_kwh + label.drained
    lack = stop.need_kwh - label.low
    if lack <= SLACK or label.time > stop.latest + SLACK or at == route.count - 1:
        return

    least_end = label.time + stop.tail + stop.least_detour_min + route.quickest[route.kind] * lack
    least_extra = label.money + stop.least_money
    if vehicle.per_min:
        least_extra += vehicle.per_min * (max(least_end, stop.earliest_end) - route.plain_end)
    if least_end > vehicle.end_min + SLACK or not least_extra < route.least_extra:
        return

    # The last station may charge for as long as the truck would wait, and until it would be late.
    start = max(label.time, vehicle.earliest_min[stop.node])
    high = low = min(label.high, stop.need_kwh)
    if label.slope:
        high = min(high, label.low + max(0.0, stop.latest - label.time) / label.slope)
        low = min(high, label.low + (start - label.time) / label.slope)
    elif label.price:
        low = label.low
    leaves = start + vehicle.service_min[stop.node]
    served = Label(money_with(label, low), leaves, low, high, label.slope, label.price, label.drained, label.visit)
    route.label_counts[at & 1] = enlist(route.labels[at & 1], route.label_counts[at & 1], served)


@inline
def _listed(state: DrivesState, origin: int, target: int, rank: int) -> int:
    """A station of a leg's shortlist, or NONE beyond its end."""
    shortlists = state.route.shortlists
    listed = shortlists[state.route.kind * shortlists.shape[1] + origin, target]
    if not listed[0]:
        _make_shortlist(state, origin, target, listed)
    return listed[rank] - LISTED


@compiled
def _make_shortlist(state: DrivesState, origin: int, target: int, listed: Records) -> None:
    """List the stations of the least detours, but none to which a listed one is preferable in every way."""
    vehicle = vehicle_at(state, state.route.kind)
    minutes = state.legs.minutes[state.legs.kinds[state.route.kind].matrix]
    is_open_end = target == len(vehicle.admitted)  # such a tour ends at a customer
    for rank in range(len(listed)):
        least = inf
        listed[rank] = NONE + LISTED
        for station in state.tables.stations:
            detour = minutes[origin, station] + minutes[station, target]
            if detour >= least or is_open_end or station == origin:
                continue
            is_of_use = vehicle.admitted[station] and vehicle.curve_points[station] > 0
            for entry in listed[:rank]:
                rival = entry - LISTED
                is_nearer = (
                    minutes[origin, station] < minutes[origin, rival]
                    or minutes[station, target] < minutes[rival, target]
                )
                is_of_use = is_of_use and (is_nearer or _may_charge_better(vehicle, station, rival))
            if is_of_use:
                least = detour
                listed[rank] = station + LISTED
        if least == inf:
            return


@compiled
def _may_charge_better(vehicle: VehicleTables, station: int, rival: int) -> bool:
    return (
        least_slope(vehicle, station) < least_slope(vehicle, rival)
        or vehicle.visit_min[station] + vehicle.setup_min[station] < vehicle.visit_min[rival] + vehicle.setup_min[rival]
        or vehicle.kwh_price[station] < vehicle.kwh_price[rival]
        or top_of(vehicle, station) > top_of(vehicle, rival)
    )
