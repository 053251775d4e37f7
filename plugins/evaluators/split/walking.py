"""Times an explicit tour at compiled speed; the counterpart of the replay."""

from math import inf, isnan, nan

from voltwing.kernels import BY_DRONE, FLOWN, LAND, LAUNCH, LOOPED, SLACK, Records, Tables

from ...rules.clock import serve
from ...rules.compiled import compiled, inline
from ...rules.energy import charge_min, curve_min_at, level_at, top_of
from ...rules.flights import (
    flight_kwh,
    flight_min,
    is_aloft_too_long,
    launch_kwh,
    loop_end_min,
    retrieve_end_min,
    retrieve_kwh,
)
from ...rules.load import overload_kg


@compiled
def walk(tables: Tables, steps: Records, count: int, choose_charges: bool) -> tuple[float, float]:
    """Time a tour, and measure how far it is from feasible.

    Parameters
    ----------
    tables
        The vehicle's tables.
    steps, count
        The tour: the first `count` of these `STEP` records. Their charges are filled in.
    choose_charges
        If true, a station with a free amount charges what the way to the next one needs plus its `spare_kwh`, or more
        while the truck would only wait for the drone. Otherwise it adds its `charge_kwh`.

    Returns
    -------
    duration : float
        The tour's minutes.
    shortfall : float
        0 exactly if no rule is broken. Missing roads and forbidden sorties count as 1 each, and missing energy and
        overload as shares of the limit. Windows and shifts are not looked at.
    """
    return walk_from(tables, steps, count, choose_charges, nan)


@compiled
def walk_from(
    tables: Tables, steps: Records, count: int, choose_charges: bool, start_min: float
) -> tuple[float, float]:
    """As `walk`, for a tour that starts at a time of day and keeps the windows. With NaN they are passed over."""
    has_windows = not isnan(start_min)
    late_min = 0.0
    clock = 0.0
    level = tables.start_kwh
    load = 0.0
    shortfall = 0.0
    here = tables.start
    launched = False
    passed = 0
    left_at = 0.0
    flight = drone_wait_min = 0.0
    for at in range(count):
        step = steps[at]
        node = step.node
        load += tables.weight_kg[node]
        if step.role & FLOWN:
            continue
        if step.role & LOOPED:
            loop = flight_min(tables, here, node, here)
            if loop == inf or not tables.loops:
                loop = 0.0
                shortfall += 1
            if has_windows:
                reached_min = start_min + clock + tables.launch_min[here] + _leg_out_min(tables, here, node)
                wait_min, late_min = _at_the_window(tables, node, reached_min, late_min)
                shortfall += is_aloft_too_long(tables, loop + wait_min + tables.retrieve_min)
                clock += wait_min
            clock += loop_end_min(tables, 0.0, here, loop)
            left_at = clock  # a launch from this stop waits for its loops
            level -= flight_kwh(tables, loop)
        else:
            repeats = node == here and at > 0 and (node != tables.end or launched)
            if repeats or tables.truck_min[here, node] == inf:
                shortfall += 1
            else:
                clock += tables.truck_min[here, node]
                level -= tables.truck_kwh[here, node]
            here = node
            if step.role & LAND:
                clock = retrieve_end_min(tables, clock, left_at + flight + drone_wait_min)
                level -= retrieve_kwh(tables, flight)
                shortfall += is_aloft_too_long(tables, clock - left_at) or passed > tables.leg_customers
                launched = False
            if level < tables.reserve_kwh - SLACK:
                shortfall += (tables.reserve_kwh - level) / max(tables.top_kwh, SLACK)
                level = tables.reserve_kwh
            passed += tables.is_customer[node]
            if has_windows:
                wait_min, late_min = _at_the_window(tables, node, start_min + clock, late_min)
                clock += wait_min
            clock += tables.service_min[node]
            if tables.curve_points[node]:
                due = left_at + flight - clock if launched else -inf
                _set_charge(tables, steps, at, count, level, flight if launched else 0.0, due, choose_charges)
                shortfall += step.charge_kwh > SLACK and level + step.charge_kwh > top_of(tables, node) + SLACK
                clock += step.charge_min
                level += step.charge_kwh
            if step.role & LAUNCH:
                flight = flight_from(tables, steps, at, count)
                if flight == inf:
                    flight = 0.0
                    shortfall += 1
                clock += tables.launch_min[node]
                level -= launch_kwh(tables, flight)
                launched = True
                passed = 0
                left_at = clock
                if has_windows and not shortfall:
                    flown = _flown_after(steps, at)
                    reached_min = start_min + clock + _leg_out_min(tables, node, flown)
                    drone_wait_min, late_min = _at_the_window(tables, flown, reached_min, late_min)
    if level < tables.reserve_kwh - SLACK:
        shortfall += (tables.reserve_kwh - level) / max(tables.top_kwh, SLACK)
    return clock, shortfall + overload_share(tables, load) + late_min / max(clock, SLACK)


@inline
def overload_share(tables: Tables, load_kg: float) -> float:
    return overload_kg(tables, load_kg) / max(tables.capacity_kg, SLACK)


@inline
def _at_the_window(tables: Tables, node: int, ready_min: float, late_min: float) -> tuple[float, float]:
    """The wait of whoever is ready at a node, and the tour's lateness so far."""
    start_min, late = serve(ready_min, tables.earliest_min[node], tables.latest_min[node])
    return max(0.0, start_min - ready_min), late_min + late


@inline
def _leg_out_min(tables: Tables, launch: int, customer: int) -> float:
    return tables.outbound_min[customer, launch] - tables.drone_service_min[customer]


@inline
def _flown_after(steps: Records, launch: int) -> int:
    at = launch + 1
    while not steps[at].role & FLOWN:
        at += 1
    return steps[at].node


@compiled
def flight_from(tables: Tables, steps: Records, launch: int, count: int) -> float:
    """The flight of the sortie that starts at a step; infinite unless exactly one FLOWN step precedes its landing."""
    customer = 0
    flown = 0
    for at in range(launch + 1, count):
        if steps[at].role & FLOWN:
            customer = steps[at].node
            flown += 1
        elif steps[at].role & LAND:
            return flight_min(tables, steps[launch].node, customer, steps[at].node) if flown == 1 else inf
    return inf


@compiled
def _set_charge(
    tables: Tables, steps: Records, at: int, count: int, level: float, flight: float, due: float, choose: bool
) -> None:
    """Fill in a station's step. `flight` is that of the drone in the air, which is `due` in so many minutes."""
    step = steps[at]
    station = step.node
    top = top_of(tables, step.node)
    if tables.fill[station]:
        step.charge_kwh = max(0.0, top - level)
    else:
        needed = tables.reserve_kwh + _energy_to_next_station(tables, steps, at, count, flight)
        if choose:
            idle = due - _minutes_to_landing(tables, steps, at, count) - tables.setup_min[station]
            until = curve_min_at(tables, station, level) + idle - tables.visit_min[station]
            for_free = level_at(tables, station, until)
            step.charge_kwh = max(0.0, min(top, max(needed + step.spare_kwh, for_free if idle > 0 else 0.0)) - level)
        else:
            step.spare_kwh = max(0.0, level + step.charge_kwh - needed) if step.charge_kwh > SLACK else 0.0
    step.charge_min = charge_min(tables, station, level, level + step.charge_kwh)


@compiled
def _minutes_to_landing(tables: Tables, steps: Records, start: int, count: int) -> float:
    minutes = 0.0
    here = steps[start].node
    for at in range(start + 1, count):
        if not steps[at].role & BY_DRONE:
            minutes += tables.truck_min[here, steps[at].node]
            here = steps[at].node
            if steps[at].role & LAND:
                break
            minutes += tables.service_min[here]
    return minutes


@compiled
def _energy_to_next_station(tables: Tables, steps: Records, start: int, count: int, flight: float) -> float:
    kwh = 0.0
    here = steps[start].node
    for at in range(start, count):
        node = steps[at].node
        role = steps[at].role
        if role & LOOPED:
            loop = flight_min(tables, here, node, here)
            kwh += flight_kwh(tables, loop) if loop < inf else 0.0
        elif not role & FLOWN:
            if at > start:
                kwh += tables.truck_kwh[here, node] + (retrieve_kwh(tables, flight) if role & LAND else 0.0)
                if tables.curve_points[node]:
                    break
            here = node
            if role & LAUNCH:
                flight = flight_from(tables, steps, at, count)
                flight = flight if flight < inf else 0.0
                kwh += launch_kwh(tables, flight)
    return kwh
