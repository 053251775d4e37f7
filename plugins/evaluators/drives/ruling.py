"""Further rules. The labels know nothing of them, so a tour is walked to learn what they make of it."""

from math import inf

from voltwing.kernels import NONE, SLACK, Records

from ...rules.clock import serve
from ...rules.compiled import compiled, inline, signed
from ...rules.following import (
    DRIVE,
    SERVE,
    Step,
    begin,
    begin_at_the_end,
    carry,
    carry_back,
    note,
    note_future,
    rewind,
    try_detour,
)
from ...rules.kinds import vehicle_at
from ...rules.legs import drive
from ...rules.shift import cost_of_overtime
from ...rules.vehicle import VehicleTables
from .state import DrivesState


@inline
def _leg(vehicle: VehicleTables, origin: int, target: int, clock: float, aboard_kg: float) -> Step:
    return Step(DRIVE, origin, target, clock, inf, aboard_kg, *drive(vehicle, origin, target))


@inline
def _service(vehicle: VehicleTables, customer: int, clock: float, aboard_kg: float) -> Step:
    return Step(SERVE, customer, customer, clock, inf, aboard_kg, vehicle.service_min[customer], 0.0, 0.0)


@inline
def _node_at(vehicle: VehicleTables, slots: Records, place: int) -> int:
    return vehicle.end if place == len(slots) - 1 else signed(slots[place].node)


@compiled
def walk(state: DrivesState, kind: int, slots: Records, load_kg: float, customer: int, place: int) -> float:
    """What a tour costs beyond its truck, with a `customer` at a `place` unless NONE; infinite if it breaks a rule."""
    vehicle = vehicle_at(state, kind)
    book = vehicle.rules
    here = vehicle.start
    clock = vehicle.start_min
    aboard_kg = load_kg + (vehicle.weight_kg[customer] if customer != NONE else 0.0)
    cost = 0.0
    begin(book, clock)
    for turn in range(1, len(slots) + (customer != NONE)):
        node = customer if turn == place else _node_at(vehicle, slots, turn - (NONE < place < turn))
        state.passings[here].cost_out = 0.0
        if node in (NONE, here):
            continue
        step = _leg(vehicle, here, node, clock, aboard_kg)
        driven = carry(book, step)
        clock += driven.minutes
        cost += driven.cost + vehicle.per_km * step.km + vehicle.per_kwh * driven.kwh
        if driven.excess or clock > vehicle.latest_min[node] + SLACK:
            return inf
        state.passings[here].cost_out = state.passings[node].cost_into = driven.cost
        if vehicle.is_customer[node]:
            clock = serve(clock, vehicle.earliest_min[node], inf)[0]
            served = carry(book, _service(vehicle, node, clock, aboard_kg))
            if served.excess:
                return inf
            clock += served.minutes
            cost += served.cost
            aboard_kg -= vehicle.weight_kg[node]
            state.passings[node].aboard_kg = aboard_kg
            note(book, _row_of(vehicle, node))
        here = node
    if clock > vehicle.end_min + SLACK:
        return inf
    duration = clock - vehicle.start_min
    return cost + vehicle.per_min * duration + cost_of_overtime(vehicle, duration)


@inline
def _row_of(vehicle: VehicleTables, node: int) -> int:
    """The rules' history is kept by customer, so that it holds all tours. Row 0 is that of any tour's start or end."""
    return node + 1 if node != NONE and vehicle.is_customer[node] else 0


@compiled
def _look_back(vehicle: VehicleTables, slots: Records) -> None:
    """Note what lies ahead of the arrival at each customer."""
    book = vehicle.rules
    begin_at_the_end(book, 0)
    for place in range(len(slots) - 2, 0, -1):
        node = signed(slots[place].node)
        target = _node_at(vehicle, slots, place + 1)
        if target != NONE:
            carry_back(book, _leg(vehicle, node, target, 0.0, 0.0))
        carry_back(book, _service(vehicle, node, 0.0, 0.0))
        note_future(book, _row_of(vehicle, node))


@compiled
def rules_on_detour(state: DrivesState, tour: int, customer: int, place: int) -> float:
    """What the rules add for a customer at a place of a tour in use, later stops aside; infinite if it breaks one."""
    kind = state.fleet.kind[tour]
    vehicle = vehicle_at(state, kind)
    book = vehicle.rules
    slots = state.slots[tour, : state.length[tour]]
    summary = state.summaries[tour]
    if not summary.has_history:
        if walk(state, kind, slots, state.load[tour], NONE, NONE) == inf:
            return 0.0
        summary.has_history = True
    if book.looks_ahead and not summary.has_future:
        _look_back(vehicle, slots)
        summary.has_future = True
    origin = signed(slots[place - 1].node)
    target = _node_at(vehicle, slots, place)
    rewind(book, _row_of(vehicle, origin))
    aboard_kg = state.passings[origin].aboard_kg if place > 1 else state.load[tour]
    loaded_kg = aboard_kg + vehicle.weight_kg[customer]
    into = _leg(vehicle, origin, customer, book.now[0], loaded_kg)
    service = _service(vehicle, customer, 0.0, loaded_kg)
    out = _leg(vehicle, customer, target, 0.0, aboard_kg)
    cost, excess = try_detour(book, into, vehicle.earliest_min[customer], service, out, _row_of(vehicle, target))
    cost -= state.passings[origin].cost_out if place > 1 else state.passings[target].cost_into
    return inf if excess else max(0.0, cost)
