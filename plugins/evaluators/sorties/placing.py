"""Finding the place for a customer. Estimates make a shortlist; trying its options decides."""

from math import inf

from voltwing.kernels import NONE, evaluating, implements, uniform
from voltwing.kernels.editing import claim, give_kind, idle_tour, is_free, is_in_use, is_place, put, put_customer
from voltwing.kernels.pool import park
from voltwing.kernels.ties import Scope, room_needed_kg, scope_of, worth_of

from ...rules.compiled import Record, compiled, inline
from ...rules.kinds import vehicle_at, vehicle_of
from ...rules.load import has_room, overload_kg
from .driving import offer_stops
from .flying import offer_sorties
from .leanings import draw_handover
from .listing import fresh, refresh
from .refitting import cheapest_other_kind
from .room import survey_room
from .shortlist import Request, Target
from .state import SortiesState, customer_cost
from .stations import MOST_ADDED, add_stations
from .trying import OUTER, restore, save
from .value import exact_growth, growth, guidance, survey

EVERYWHERE_UP_TO = 30
NEAR = 24
"""With more customers than the first, one is at first tried only among so many of its nearest."""
FEW_TOURS = 5
"""So many tours are all looked through, even for a customer who is only tried near by."""
MOST_LATE = 5.0
"""Near by, a relaxed tour may get as late as so many customers take."""
ANY_LATENESS = 1e9
ROUNDS = 3
"""A customer who must be served gets so many shortlists, each from a wider look than the last."""
NOTABLE_BLINK = 0.05
"""Only if more places than this were overlooked is it worth looking again without overlooking any."""
CLOSE_ENOUGH = 0.02
"""An option is not tried for a gain of less than this share of what a customer costs."""
ENOUGH_TIMED = 40
"""A rule makes every option dearer than it promised. Once so many tasks are timed, the best so far is taken."""


@implements(evaluating.place_customer, SortiesState)
@compiled
def _place_customer(state: SortiesState, customer: int, blink: float, worth: float) -> float:
    cost = _place(state, _anywhere(state, customer, blink, NONE), worth_of(state, customer))
    if cost < inf:
        state.leanings.sortie_quota -= state.choices[customer].launch != NONE
    return cost


@implements(evaluating.best_insertion, SortiesState)
@compiled
def _best_insertion(state: SortiesState, customer: int, blink: float, avoid: int) -> tuple[float, int, int]:
    """Where there is no place, `insert` will park the customer."""
    cost = _look(state, _anywhere(state, customer, blink, avoid), worth_of(state, customer))
    choice = state.choices[customer]
    if cost == inf:
        cost = min(state.skip_cost[customer], state.great_cost)
    return cost, choice.tour, choice.place


@implements(evaluating.insertion_cost, SortiesState)
@compiled
def _insertion_cost(state: SortiesState, customer: int, tour: int, place: int, limit: float) -> float:
    """What the value grows by if the customer gets this place; more than any other if that is not feasible."""
    cost = _look(state, _exactly(state, customer, tour, place), inf)
    choice = state.choices[customer]
    choice.edition = NONE
    if cost < inf:
        return min(limit, cost - choice.bias)
    return min(limit, state.great_cost + state.road_min[state.slots[tour, place - 1].node, customer])


@implements(evaluating.insert, SortiesState)
@compiled
def _insert(state: SortiesState, node: int, tour: int, place: int) -> bool:
    """Put an unserved customer, a station or a reload at a place of a tour, even if that makes the tour infeasible."""
    if not is_place(state, node, tour, place):
        return False
    if state.is_waypoint[node]:
        is_done = put(state, node, tour, place)
        if is_done:
            state.slots[tour, place].handover = draw_handover(state, node)
        return is_done
    if not claim(state, node):
        return False
    choice = state.choices[node]
    if choice.edition == state.edition and choice.tour == tour and choice.place == place:
        if choice.cost == inf:
            park(state, node)
            return True
        survey(state)
        if _apply(state, node, choice) < inf:
            return True
        _undo(state, node, tour)
    if _place(state, _exactly(state, node, tour, place), inf) == inf:
        put_customer(state, node, tour, place)
        state.slots[tour, place].is_forced = True
    return True


@implements(evaluating.removal_saving, SortiesState)
@compiled
def _removal_saving(state: SortiesState, customer: int) -> float:
    """The truck's detour for a served customer, or for a flown one half of the flight."""
    slots = state.slots[state.tour_of[customer]]
    before = after = state.place_of[customer]
    if slots[before].is_flown:
        fresh(state, state.tour_of[customer])
        return 0.5 * state.tasks[state.tour_of[customer], int(slots[before].rank)].flight
    before -= 1
    after += 1
    while slots[before].is_flown:
        before -= 1
    while slots[after].is_flown:
        after += 1
    road_min = state.road_min
    direct = road_min[slots[before].node, slots[after].node] if slots[before].node != slots[after].node else 0.0
    return road_min[slots[before].node, customer] + road_min[customer, slots[after].node] - direct


@compiled
def _anywhere(state: SortiesState, customer: int, blink: float, avoid: int) -> Request:
    """A first look for a customer: near by on a large problem, and as this repair leans."""
    leanings = state.leanings
    scope = scope_of(state, customer)
    may_fly = leanings.sortie_quota > 0 and (leanings.sortie_share == 1 or uniform(state.dice) < leanings.sortie_share)
    radius = inf
    most_late = ANY_LATENESS
    if len(state.tables.customers) > EVERYWHERE_UP_TO and scope.tour == NONE and state.unserved_count < 2 * NEAR:
        radius = state.road_min[customer, state.nearest[customer, NEAR - 1]]
        most_late = MOST_LATE * customer_cost(state) / state.fines.late_unit
    blink = max(blink, leanings.least_blink)
    most_late = max(most_late * state.fines.is_relaxed, leanings.leeway_min)
    return Request(customer, scope, NONE, avoid, blink, radius, most_late, may_fly)


@inline
def _exactly(state: SortiesState, customer: int, tour: int, place: int) -> Request:
    most_late = max(ANY_LATENESS * state.fines.is_relaxed, state.most_leeway_min)
    return Request(customer, Scope(tour, place, place), place, NONE, 0.0, inf, most_late, True)


@inline
def _without_leanings(state: SortiesState, request: Request) -> Request:
    most_late = max(ANY_LATENESS * state.fines.is_relaxed, state.leanings.leeway_min)
    return Request(request.customer, request.scope, request.place, NONE, 0.0, inf, most_late, True)


@compiled
def _look(state: SortiesState, request: Request, worth: float) -> float:
    """As `_place`, but leave the draft as it was, with the answer in `state.choices`."""
    edition = state.edition
    cost = _place(state, request, worth)
    choice = state.choices[request.customer]
    if cost < inf:
        _undo(state, request.customer, choice.tour)
    else:
        choice.tour = 0
        choice.place = 1
        choice.cost = inf
    state.edition = choice.edition = edition
    return cost


@compiled
def _place(state: SortiesState, request: Request, worth: float) -> float:
    """Insert a customer at the cheapest place that is worth it. Return the cost; infinite if it stays out."""
    survey(state)
    shortlist = state.shortlist
    shortlist.tried_up_to = -inf
    for _ in range(ROUNDS if worth == inf else 1):
        _make_shortlist(state, request, worth)
        if request.radius < inf and worth == inf and shortlist.count and state.length[shortlist.options[0].tour] == 2:
            request = _without_radius(request)  # before a further truck is sent, look everywhere
            _make_shortlist(state, request, worth)
        cost = _try_options(state, request.customer, worth)
        if cost < inf:
            return cost
        if shortlist.count == shortlist.breadth:
            shortlist.tried_up_to = shortlist.options[shortlist.breadth - 1].cost
        elif request.radius < inf or request.avoid != NONE or not request.may_fly or request.blink > NOTABLE_BLINK:
            request = _without_leanings(state, request)
        else:
            break
    return inf


@inline
def _without_radius(request: Request) -> Request:
    customer, scope, place, avoid, blink, _, most_late, may_fly = request
    return Request(customer, scope, place, avoid, blink, inf, most_late, may_fly)


@compiled
def _make_shortlist(state: SortiesState, request: Request, worth: float) -> None:
    state.shortlist.count = 0
    state.shortlist.bound = inf if state.norm.slope else worth  # the norm's estimates overrate a large change
    if request.scope.tour != NONE:
        _offer_tour(state, request, request.scope.tour)
        return
    _mark_near_tours(state, request)
    for tour in range(state.fleet.reach):
        if state.is_near[tour] and is_in_use(state, tour):
            _offer_tour(state, request, tour)
    idle = idle_tour(state)
    if idle == NONE:
        return
    for kind in range(len(state.fleet.counts)):
        vehicle = vehicle_at(state, kind)
        is_able = vehicle.admitted[request.customer] and not overload_kg(vehicle, vehicle.weight_kg[request.customer])
        if is_able and is_free(state, kind):
            summary = state.idle_summaries[kind]
            target = Target(idle, kind, summary.gross, 0.0)
            if vehicle.has_cargo:
                survey_room(state, vehicle, state.idle_tasks[kind], summary.count, request.customer)
            offer_stops(state, vehicle, state.idle_tasks[kind], summary, target, request)
            if request.may_fly and vehicle.flyable[request.customer]:
                offer_sorties(state, vehicle, state.idle_tasks[kind], summary, target, request)


@inline
def _mark_near_tours(state: SortiesState, request: Request) -> None:
    """Every tour passes a customer near the depot."""
    near = state.nearest[request.customer, :NEAR]
    are_all_near = request.radius == inf or state.fleet.busy <= FEW_TOURS
    for node in near:
        are_all_near |= node == state.tables.depot
    for tour in range(state.fleet.reach):
        state.is_near[tour] = are_all_near
    for node in near:
        if state.tables.is_customer[node] and state.tour_of[node] != NONE:
            state.is_near[state.tour_of[node]] = True


@compiled
def _offer_tour(state: SortiesState, request: Request, tour: int) -> None:
    customer = request.customer
    vehicle = vehicle_of(state, tour)
    summary = fresh(state, tour)
    target = Target(tour, summary.kind, summary.gross - summary.cost, 0.0)
    overload = overload_kg(vehicle, state.load[tour] + room_needed_kg(state, customer))
    if overload or not vehicle.admitted[customer]:  # so it takes another kind of truck, or else a fine
        kind, more = cheapest_other_kind(state, tour, customer)
        more_value = growth(state, summary.cost, more) if kind != NONE else inf
        fine = inf
        if state.fines.is_relaxed and vehicle.admitted[customer]:
            fine = state.fines.rate * state.fines.overload_unit * min(overload, vehicle.weight_kg[customer])
        if min(fine, more_value) >= state.shortlist.bound:
            return
        if fine < more_value:
            target = Target(tour, summary.kind, target.entry, fine)
        else:
            target = Target(tour, kind, target.entry + more, 0.0)
    if vehicle.has_cargo:
        survey_room(state, vehicle, state.tasks[tour], summary.count, customer)
    if has_room(vehicle, state.amounts[tour], customer, False):
        offer_stops(state, vehicle, state.tasks[tour], summary, target, request)
    if request.may_fly and vehicle.flyable[customer] and has_room(vehicle, state.amounts[tour], customer, True):
        offer_sorties(state, vehicle, state.tasks[tour], summary, target, request)


@compiled
def _try_options(state: SortiesState, customer: int, worth: float) -> float:
    """Try the options until none that is left promises to beat the best, and leave that one in place."""
    options = state.shortlist.options[: state.shortlist.count]
    margin = CLOSE_ENOUGH * state.unit_cost
    least = inf
    winner = NONE
    tasks_timed = 0
    for at in range(len(options)):
        option = options[at]
        if option.cost >= least - margin or (winner != NONE and _has_tried_enough(state, tasks_timed)):
            break
        before = fresh(state, option.tour).cost
        cost = _apply(state, customer, option)
        tasks_timed += state.summaries[option.tour].count
        pays = worth == inf or exact_growth(state, before, state.summaries[option.tour].cost - before) < worth
        if cost < least and pays:
            least = cost
            winner = at
            state.choices[customer] = option
            if (
                at + 1 == len(options)
                or options[at + 1].cost >= least - margin
                or _has_tried_enough(state, tasks_timed)
            ):
                return least
        _undo(state, customer, option.tour)
    if winner != NONE and _apply(state, customer, options[winner]) == inf:
        _undo(state, customer, options[winner].tour)
        return inf
    return least


@inline
def _has_tried_enough(state: SortiesState, tasks_timed: int) -> bool:
    return tasks_timed > ENOUGH_TIMED and state.kinds.first.rules.has_outside_rules and not state.is_thorough


@compiled
def _apply(state: SortiesState, customer: int, option: Record) -> float:
    """Carry an option out, with any stations that it needs. Return its true cost; infinite if it breaks a rule."""
    tour = option.tour
    summary = fresh(state, tour)
    cost = summary.cost
    guided = guidance(state, summary)
    faults = summary.faults
    save(state, tour, OUTER)
    if option.kind != summary.kind:
        give_kind(state, tour, option.kind)
    if option.takes_launch != NONE:
        state.slots[tour, state.place_of[option.takes_launch]].launch = customer
    if option.takes_landing != NONE:
        state.slots[tour, state.place_of[option.takes_landing]].land = customer
    put_customer(state, customer, tour, option.place)
    slot = state.slots[tour, option.place]
    slot.rank = option.rank
    if option.launch != NONE:
        slot.is_flown = True
        slot.is_loop = option.is_loop != 0
        slot.launch = option.launch
        slot.land = option.land
        slot.land_rank = option.land_rank
    if option.reload == NONE:
        refresh(state, tour, option.place)
    else:
        put(state, option.reload, tour, option.place + (not option.reloads_first))
    if not add_stations(state, tour, MOST_ADDED, faults):
        return inf
    return growth(state, cost, summary.cost - cost) + guidance(state, summary) - guided + option.bias


@inline
def _undo(state: SortiesState, customer: int, tour: int) -> None:
    restore(state, tour, OUTER)
    state.tour_of[customer] = NONE
