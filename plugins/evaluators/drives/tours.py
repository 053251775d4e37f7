"""Bringing a tour's prices and labels up to date with its order."""

from math import inf, isnan

import numpy as np

from voltwing.kernels import NONE, SLACK, Floats, Ints, Records, evaluating, implements
from voltwing.kernels.dice import scramble
from voltwing.kernels.editing import is_in_use

from ...rules.clock import Ahead, at_the_end, before_task, before_window, note_ahead, serve
from ...rules.compiled import Record, compiled, inline, unsigned
from ...rules.kinds import vehicle_at
from ...rules.legs import drive
from ...rules.load import amount_of, is_too_much, overload_kg
from ...rules.shift import cost_of_overtime
from ...rules.vehicle import VehicleTables
from .cargo import may_carry
from .ruling import walk
from .state import DrivesState


@implements(evaluating.blank_slot, DrivesState)
@inline
def _blank_slot(state: DrivesState, place: int, node: int) -> None:
    slot = state.piece[place]
    slot.node = node
    slot.price = slot.minutes = slot.kwh = 0.0


@implements(evaluating.order_changed, DrivesState)
@inline
def _make_stale(state: DrivesState, tour: int, first: int, last: int) -> None:
    for place in range(first, last + 1):
        state.slots[tour, place].target = NONE
    state.summaries[tour].is_stale = True
    state.edition += 1


@inline
def is_passed_over(slot: Record) -> bool:
    """Whether a slot is a station's. Its price makes any insertion behind it infinitely dear, so no scan need ask."""
    return slot.price == -inf


@inline
def fresh(state: DrivesState, tour: int) -> Record:
    """A tour's summary, with its slots up to date."""
    if state.summaries[tour].is_stale:
        refresh(state, tour)
    return state.summaries[tour]


@compiled
def refresh(state: DrivesState, tour: int) -> None:
    kind = state.fleet.kind[tour]
    vehicle = vehicle_at(state, kind)
    about = state.legs.kinds[kind]
    summary = state.summaries[tour]
    slots = state.slots[tour, : state.length[tour]]
    price, service_min, is_admitted = _look_up_legs(state, vehicle, about, slots, summary)
    is_feasible = is_admitted and not overload_kg(vehicle, state.load[tour])
    if state.is_timed:
        is_feasible &= _time(vehicle, slots, summary)
    if state.has_cargo:
        is_feasible &= may_carry(state, vehicle, tour, NONE, NONE)
    if vehicle.most_km < inf:
        is_feasible &= _measure_distance(vehicle, slots, summary)
    if len(vehicle.measure_limit):
        is_feasible &= _measure_load(vehicle, slots, state.amounts[tour])
    if state.has_battery:
        _add_up_energy(state, kind, slots, summary)
    summary.variable = about.rate * price + vehicle.per_min * (service_min + summary.waiting)
    summary.variable += cost_of_overtime(vehicle, summary.busy + summary.waiting)
    summary.has_history = summary.has_future = False
    if state.kinds.has_rules and is_feasible and summary.customers:
        walked = walk(state, kind, slots, state.load[tour], NONE, NONE) if isnan(state.walked) else state.walked
        summary.has_history = is_feasible = walked < inf
        if vehicle.rules.has_outside_rules and is_feasible:
            summary.variable = walked
    summary.cost = summary.entry = 0.0
    if summary.customers:
        summary.cost = vehicle.per_tour + summary.variable if is_feasible else inf
    else:
        summary.entry = vehicle.per_tour + summary.variable
    summary.room_kg = vehicle.capacity_kg - state.load[tour] + SLACK
    summary.most_room_kg = about.largest_kg - state.load[tour] + SLACK if is_in_use(state, tour) else -inf
    if state.has_cargo:
        summary.room_kg = vehicle.cargo_limit[0] - state.aboard_kg[0] + SLACK
        summary.most_room_kg = summary.room_kg if is_in_use(state, tour) else -inf
        summary.pickup_room_kg = vehicle.cargo_limit[0] - state.aboard_kg[len(slots) - 2] + SLACK
    summary.is_stale = False


@inline
def _look_up_legs(
    state: DrivesState, vehicle: VehicleTables, about: Record, slots: Records, summary: Record
) -> tuple[float, float, bool]:
    """Return the legs' price, the minutes of service, and whether the truck may come to every customer.

    Only the legs that are new are looked up, as a matrix is seldom in the processor's cache.
    """
    legs = state.legs
    price = service_min = 0.0
    is_admitted = True
    customers = -1  # the first depot is none
    target = about.end
    for place in range(len(slots) - 2, -1, -1):
        slot = slots[place]
        node = unsigned(slot.node)
        if vehicle.is_station[node]:
            slot.target = 0
            slot.price = -inf
            continue
        if slot.target != target:
            slot.target = target
            slot.price = legs.price[about.matrix, node, target]
            if state.is_timed:
                slot.minutes = legs.minutes[about.matrix, node, target]
            if state.has_battery:
                slot.kwh = legs.kwh[about.matrix, node, target]
        price += slot.price
        service_min += vehicle.service_min[node]
        is_admitted &= vehicle.admitted[node]
        customers += 1
        target = slot.node
    summary.customers = customers
    return price, service_min, is_admitted


@inline
def _time(vehicle: VehicleTables, slots: Records, summary: Record) -> bool:
    """Fill in the clock's labels both ways, and return whether the tour is in time."""
    clock = vehicle.start_min
    late_min = 0.0
    for place in range(len(slots) - 1):
        slot = slots[place]
        node = unsigned(slot.node)
        start, late = serve(clock, vehicle.earliest_min[node], vehicle.latest_min[node])
        late_min += late
        slot.leaves = start + vehicle.service_min[node]
        clock = slot.leaves + slot.minutes
    ahead = at_the_end(vehicle.end_min)
    note_ahead(slots[len(slots) - 1], ahead)
    for place in range(len(slots) - 2, -1, -1):
        slot = slots[place]
        ahead = before_stop(vehicle, ahead, unsigned(slot.node), slot.minutes)
        note_ahead(slot, ahead)
    summary.busy = ahead.tail
    summary.last_start = max(vehicle.start_min, min(vehicle.latest_start_min, ahead.latest))
    summary.waiting = max(0.0, ahead.earliest_end - summary.last_start - ahead.tail) if ahead.tail < inf else 0.0
    is_short = summary.busy + summary.waiting <= vehicle.longest_min + SLACK
    return late_min == 0 and clock <= vehicle.end_min + SLACK and is_short


@compiled
def best_start(vehicle: VehicleTables, customers: Ints) -> float:
    """The earliest of the starts that make a tour to these customers shortest."""
    ahead = at_the_end(vehicle.end_min)
    target = vehicle.end
    for at in range(len(customers) - 1, -2, -1):
        node = customers[at] if at >= 0 else vehicle.start
        ahead = before_stop(vehicle, ahead, node, drive(vehicle, node, target)[0])
        target = node
    return max(vehicle.start_min, min(vehicle.latest_start_min, ahead.latest, ahead.earliest_end - ahead.tail))


@compiled
def _measure_distance(vehicle: VehicleTables, slots: Records, summary: Record) -> bool:
    summary.km = 0.0
    for slot in slots[: len(slots) - 1]:
        summary.km += leg_km(vehicle, slot.node, slot.target)
    return summary.km <= vehicle.most_km + SLACK


@inline
def leg_km(vehicle: VehicleTables, origin: int, target: int) -> float:
    """The distance to a slot's target, which for an open tour's last stop is beyond the nodes."""
    return drive(vehicle, origin, target if target < len(vehicle.admitted) else NONE)[2]


@inline
def before_stop(vehicle: VehicleTables, ahead: Ahead, node: int, leg_min: float) -> Ahead:
    """The clock backwards over a stop, and the leg that leaves it."""
    ahead = before_task(ahead, vehicle.service_min[node] + leg_min)
    return before_window(ahead, vehicle.earliest_min[node], vehicle.latest_min[node])


@inline
def _measure_load(vehicle: VehicleTables, slots: Records, amounts: Floats) -> bool:
    fits = True
    for measure in range(len(vehicle.measure_limit)):
        amount = 0.0
        for place in range(1, len(slots) - 1):
            amount += amount_of(vehicle, measure, unsigned(slots[place].node), False)
        amounts[measure] = amount
        fits &= not is_too_much(vehicle, measure, amount)
    return fits


@inline
def _add_up_energy(state: DrivesState, kind: int, slots: Records, summary: Record) -> None:
    kwh = 0.0
    key = scramble(np.uint64(kind))
    for place in range(len(slots) - 1):
        slot = slots[place]
        if not is_passed_over(slot):
            kwh += slot.kwh
            key += leg_key(slot.node, slot.target)
    summary.kwh = kwh
    summary.key = key
    summary.extra = least_extra(state, kind, kwh) if summary.customers else 0.0
    summary.has_stations_chosen = summary.customers == 0


@inline
def leg_key(origin: int, target: int) -> np.uint64:
    """The keys of a tour's legs add up to its own, so that an insertion changes it in constant time."""
    return scramble(np.uint64((origin + 1) << 20 | target))


@inline
def lacking_kwh(vehicle: VehicleTables, kwh: float) -> float:
    """What must be charged on a tour that uses so much."""
    return max(0.0, kwh - (vehicle.start_kwh - vehicle.reserve_kwh))


@inline
def least_charging_min(state: DrivesState, kind: int, kwh: float) -> float:
    return state.route.quickest[kind] * lacking_kwh(vehicle_at(state, kind), kwh)


@inline
def least_extra(state: DrivesState, kind: int, kwh: float) -> float:
    """The least that stations add to a tour's cost. With windows it may be nothing, as the truck might have waited."""
    if state.has_windows:
        return 0.0
    return vehicle_at(state, kind).per_min * least_charging_min(state, kind, kwh)
