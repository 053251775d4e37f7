"""Finding the place for a customer. Every place of every tour with room is priced; few get further than that."""

from math import inf, nan
from typing import NamedTuple

from voltwing.kernels import NONE, SLACK, evaluating, implements, uniform
from voltwing.kernels.editing import claim, give_kind, idle_tour, is_free, is_place, put, put_customer
from voltwing.kernels.pool import park
from voltwing.kernels.ties import Scope, room_needed_kg, scope_of, worth_of

from ...rules.clock import join, serve
from ...rules.compiled import Record, compiled, inline, signed, unsigned
from ...rules.kinds import vehicle_at
from ...rules.load import has_room, overload_kg
from ...rules.shift import cost_of_overtime
from .cargo import may_carry
from .pairs import partner_to_place, place_pair
from .refitting import cheapest_relative
from .ruling import rules_on_detour, walk
from .state import MOST_OPTIONS, DrivesState
from .stations import added_kwh, choose_stations, extra_of
from .tours import fresh, least_charging_min, least_extra, leg_km, refresh

ENOUGH_WALKED = 12
"""After so many places have been walked with further rules, the best option so far is taken. More gain too little."""


class Request(NamedTuple):
    """A look for a customer's place."""

    customer: int
    first: int
    last: int
    """The places that it may get."""
    blink: float
    avoid: int
    breadth: int
    """How many options to list."""


class Spot(NamedTuple):
    """A place that has passed the first test."""

    tour: int
    kind: int
    """The kind of truck that would drive the tour."""
    place: int
    plain: float
    """What it costs, waiting and charging aside."""


@implements(evaluating.place_customer, DrivesState)
@compiled
def _place_customer(state: DrivesState, customer: int, blink: float, worth: float) -> float:
    partner = partner_to_place(state, customer)
    if partner != NONE:
        return place_pair(state, customer, partner, blink, worth)
    winner = _best_option(state, customer, scope_of(state, customer), blink, NONE, worth)
    if winner == NONE:
        return inf
    option = state.options[winner]
    if state.kinds.has_rules and winner == state.last_walked:
        state.walked = option.walked
    _take(state, customer, option)
    state.walked = nan
    return option.cost


@implements(evaluating.best_insertion, DrivesState)
@compiled
def _best_insertion(state: DrivesState, customer: int, blink: float, avoid: int) -> tuple[float, int, int]:
    """Where there is no place, `insert` will park the customer."""
    _catch_up(state)
    scope = scope_of(state, customer)
    worth = worth_of(state, customer)
    winner = _best_option(state, customer, scope, blink, avoid, worth)
    if winner == NONE and (blink or avoid != NONE):
        winner = _best_option(state, customer, scope, 0.0, NONE, worth)
    choice = state.choices[customer]
    if winner == NONE:
        choice.cost = inf
        choice.tour = 0
        choice.place = 1
    else:
        state.choices[customer] = state.options[winner]
    choice.edition = state.edition
    return (
        (choice.cost if winner != NONE else min(state.skip_cost[customer], state.great_cost)),
        choice.tour,
        choice.place,
    )


@implements(evaluating.insertion_cost, DrivesState)
@compiled
def _insertion_cost(state: DrivesState, customer: int, tour: int, place: int, limit: float) -> float:
    """What the value grows by if the customer gets this place; more than any other if that is not feasible."""
    _catch_up(state)
    before = state.slots[tour, place - 1].node
    while state.tables.is_station[state.slots[tour, place - 1].node]:
        place -= 1
    winner = _best_option(state, customer, Scope(tour, place, place), 0.0, NONE, inf)
    if winner == NONE:
        return min(limit, state.great_cost + state.road_min[before, customer])
    return min(limit, state.options[winner].cost)


@implements(evaluating.insert, DrivesState)
@compiled
def _insert(state: DrivesState, node: int, tour: int, place: int) -> bool:
    """Put an unserved customer, or a station, at a place of a tour, even if that makes the tour infeasible."""
    if not is_place(state, node, tour, place):
        return False
    choice = state.choices[node]
    if not (choice.edition == state.edition and choice.tour == tour and choice.place == place):
        return put(state, node, tour, place)
    if not claim(state, node):
        return False
    if choice.cost == inf:
        park(state, node)
    else:
        _take(state, node, choice)
    return True


@compiled
def _catch_up(state: DrivesState) -> None:
    """An operator may have changed tours since the last look."""
    for tour in state.touched[: state.touched_count]:
        if fresh(state, tour).cost < inf and state.has_battery and state.effort.is_thorough:
            choose_stations(state, tour, inf)


@compiled
def _take(state: DrivesState, customer: int, option: Record) -> None:
    if option.kind != state.fleet.kind[option.tour]:
        give_kind(state, option.tour, option.kind)
    put_customer(state, customer, option.tour, option.place)
    refresh(state, option.tour)
    if state.has_battery and state.effort.is_thorough:
        state.summaries[option.tour].extra = option.extra
        state.summaries[option.tour].has_stations_chosen = True


@compiled
def _best_option(state: DrivesState, customer: int, scope: Scope, blink: float, avoid: int, worth: float) -> int:
    """List the cheapest places in `state.options`, and return the number of the best; NONE if none is worth it."""
    needs_trying = (state.has_battery and state.effort.is_thorough) or state.kinds.has_rules
    breadth = MOST_OPTIONS if needs_trying else 1
    request = Request(customer, scope.first, scope.last, blink, avoid, breadth)
    state.option_count = 0
    limit = _offer_tours(state, request, scope.tour, worth)
    if scope.tour == NONE:
        if needs_trying:  # a tour of its own is the surest to pass, so it gets a further place on the list
            _offer_idle_tours(state, Request(customer, 1, 1, 0.0, NONE, breadth + 1), worth)
        else:
            _offer_idle_tours(state, Request(customer, 1, 1, 0.0, NONE, breadth), limit)
    if needs_trying:
        return _try_options(state, customer, worth)
    return 0 if state.option_count else NONE


@compiled
def _offer_idle_tours(state: DrivesState, request: Request, limit: float) -> None:
    customer = request.customer
    tour = NONE
    for kind in range(len(state.fleet.counts)):
        vehicle = vehicle_at(state, kind)
        about = state.legs.kinds[kind]
        alone = (
            state.legs.price_into[about.matrix, customer, vehicle.start]
            + state.legs.price[about.matrix, customer, about.end]
        )
        cost = vehicle.per_tour + about.rate * alone + vehicle.per_min * vehicle.service_min[customer]
        if not (cost < limit and is_free(state, kind) and vehicle.admitted[customer]):
            continue
        if tour == NONE:
            tour = idle_tour(state)
        if tour == NONE or overload_kg(vehicle, vehicle.weight_kg[customer]):
            continue
        if has_room(vehicle, state.amounts[tour], customer, False):
            slots = state.idle_slots[kind]
            spot = Spot(tour, kind, 1, cost)
            limit = _offer_place(state, request, spot, slots[0], slots[1], state.idle_summaries[kind], limit)


@compiled
def _offer_tours(state: DrivesState, request: Request, only_tour: int, limit: float) -> float:
    """List the places in tours in use that cost less than the limit, and return the new limit.

    The search spends half its time here, so whatever depends only on the kind of truck is looked up once for it.
    """
    customer = request.customer
    weight_kg = room_needed_kg(state, customer)
    pickup_kg = 0.0
    if state.has_cargo:  # only what is aboard at a tour's start or end can be told without weighing it
        weight_kg = state.tables.weight_kg[customer] * (state.ties.supplier[customer] == NONE)
        pickup_kg = state.kinds.first.pickup[0, customer]
    service_min = state.tables.service_min[customer]
    closes = state.tables.latest_min[customer] + SLACK
    first_done = state.tables.earliest_min[customer] + service_min - SLACK
    summaries = state.summaries
    kind = NONE
    vehicle = vehicle_at(state, 0)
    rate = 1.0
    price_into = price_from = state.legs.price[0, customer]

    # The ruined tours come first, as they soon set a limit that few others can meet.
    turns = range(-state.touched_count, state.fleet.reach) if only_tour == NONE else range(only_tour, only_tour + 1)
    for turn in turns:
        tour = unsigned(state.touched[-1 - turn] if turn < 0 else turn)
        summary = summaries[tour]
        if only_tour == NONE and (weight_kg > summary.most_room_kg or (turn >= 0 and state.is_touched[tour])):
            continue
        if pickup_kg > summary.pickup_room_kg:
            continue
        driver = state.fleet.kind[tour]
        entry = summary.entry
        if weight_kg > summary.room_kg:
            driver, dearer = cheapest_relative(state, signed(tour), state.load[tour] + weight_kg)
            entry += dearer
            if not entry < limit:
                continue
        if driver != kind:
            kind = driver
            vehicle = vehicle_at(state, kind)
            about = state.legs.kinds[kind]
            rate = about.rate
            price_into = state.legs.price_into[about.matrix, customer]
            price_from = state.legs.price[about.matrix, customer]
        if not (vehicle.admitted[customer] and has_room(vehicle, state.amounts[tour], customer, False)):
            continue

        entry += vehicle.per_min * (service_min - summary.waiting)
        slots = state.slots[tour]
        first = max(0, request.first)
        last = min(request.last, state.length[tour] - 1)
        if state.has_windows:
            while first <= last and slots[first].latest < first_done:
                first += 1
        for place in range(max(0, first - 1), last):
            before = slots[place]
            if before.leaves > closes:
                break
            # This is all that it costs but for waiting and charging, which only add to it.
            cost = entry + rate * (
                price_into[unsigned(before.node)] + price_from[unsigned(before.target)] - before.price
            )
            if cost < limit:
                limit = _offer_place(
                    state,
                    request,
                    Spot(signed(tour), kind, place + 1, cost),
                    before,
                    slots[place + 1],
                    summary,
                    limit,
                )
    return limit


@inline
def _offer_place(
    state: DrivesState, request: Request, spot: Spot, before: Record, after: Record, summary: Record, limit: float
) -> float:
    """List a place between two slots if it is in time, and still costs less than the limit. Return the new limit."""
    customer = request.customer
    cost = plain = spot.plain
    if state.is_timed:
        vehicle = vehicle_at(state, spot.kind)
        matrix = state.legs.kinds[spot.kind].matrix
        into = state.legs.minutes_into[matrix, customer, before.node]
        onward = vehicle.service_min[customer] + state.legs.minutes[matrix, customer, before.target]
        start, is_late = serve(before.leaves + into, vehicle.earliest_min[customer], vehicle.latest_min[customer])
        end, late = join(start + onward, after)
        if is_late or late > SLACK:
            return limit
        busy = summary.busy + into + onward - before.minutes
        end_without_waiting = vehicle.start_min + busy
        duration = end - vehicle.start_min
        if vehicle.has_shift_rules:
            until_arrival = busy - after.tail - onward
            last_start = min(
                summary.last_start, min(after.latest - onward, vehicle.latest_min[customer]) - until_arrival
            )
            duration = max(busy, end - max(vehicle.start_min, last_start))
            if duration > vehicle.longest_min + SLACK:
                return limit
            plain += cost_of_overtime(vehicle, duration) - cost_of_overtime(vehicle, summary.busy + summary.waiting)
        cost = plain = plain + vehicle.per_min * (duration - busy)
        if vehicle.most_km < inf and summary.km + _added_km(vehicle, before, customer) > vehicle.most_km + SLACK:
            return limit
        if state.has_battery:
            kwh = summary.kwh + added_kwh(state, spot.kind, before, customer)
            if end_without_waiting + least_charging_min(state, spot.kind, kwh) > vehicle.end_min + SLACK:
                return limit
            cost += least_extra(state, spot.kind, kwh) - least_extra(state, spot.kind, summary.kwh)
    is_avoided = request.avoid != NONE and request.avoid in (before.node, after.node)
    if not cost < limit or is_avoided or uniform(state.dice) < request.blink:
        return limit

    if state.has_cargo and not may_carry(state, vehicle_at(state, spot.kind), spot.tour, customer, spot.place):
        return limit

    if state.kinds.has_rules and summary.customers and _is_worth_asking(state, spot):
        cost += rules_on_detour(state, spot.tour, customer, spot.place)
        if not cost < limit:
            return limit

    options = state.options
    at = min(state.option_count, request.breadth - 1)
    while at and options[at - 1].cost > cost:
        options[at] = options[at - 1]
        at -= 1
    option = options[at]
    option.cost = cost
    option.plain = plain
    option.tour = spot.tour
    option.place = spot.place
    option.kind = spot.kind
    state.option_count = min(request.breadth, state.option_count + 1)
    return options[request.breadth - 1].cost if state.option_count == request.breadth else limit


@inline
def _is_worth_asking(state: DrivesState, spot: Spot) -> bool:
    book = vehicle_at(state, spot.kind).rules
    return book.has_judged and book.has_outside_rules


@inline
def _added_km(vehicle: Record, before: Record, customer: int) -> float:
    into_km = leg_km(vehicle, before.node, customer)
    return into_km + leg_km(vehicle, customer, before.target) - leg_km(vehicle, before.node, before.target)


@compiled
def _try_options(state: DrivesState, customer: int, limit: float) -> int:
    """Ask the further rules, and choose the stations, for each option that may still win. Return the best."""
    winner = NONE
    places_walked = 0
    for at in range(state.option_count):
        option = state.options[at]
        if option.cost >= limit:
            continue
        slots = state.idle_slots[option.kind]
        summary = state.idle_summaries[option.kind]
        if state.length[option.tour] > 2:
            slots = state.slots[option.tour, : state.length[option.tour]]
            summary = state.summaries[option.tour]
        if state.kinds.has_rules:
            vehicle = vehicle_at(state, option.kind)
            if winner != NONE and places_walked > ENOUGH_WALKED:
                break
            places_walked += len(slots)
            state.summaries[option.tour].has_history = False
            state.last_walked = at
            option.walked = walk(state, option.kind, slots, state.load[option.tour], customer, option.place)
            if option.walked == inf:
                continue
            if vehicle.rules.has_outside_rules:
                option.cost = vehicle.per_tour + option.walked - summary.cost
        if state.has_battery and state.effort.is_thorough:
            cutoff = limit - option.plain + summary.extra
            option.extra = extra_of(state, option.kind, slots, summary, customer, option.place, cutoff)
            option.cost = option.plain + option.extra - summary.extra
        if option.cost < limit:
            limit = option.cost
            winner = at
    return winner
