"""From an order to its tasks. The order says who is flown to, and between which nodes; the tasks follow from that."""

from math import inf

from voltwing.kernels import NONE, Records

from ...rules.compiled import Record, compiled, inline
from ...rules.following import DRIVE, RETRIEVE, SEND, SERVE
from ...rules.kinds import vehicle_of
from ...rules.legs import drive, may_launch, sortie
from ...rules.load import overload_kg
from ...rules.shift import parking_min
from ...rules.vehicle import VehicleTables
from .loading import measure_load, stow
from .records import AT_END, AT_START
from .ruling import in_fine_units, ready_for_estimates, weigh
from .shifts import search_start, time_like, time_shift
from .slack import look_back, sum_up
from .state import SortiesState
from .timing import time_tasks
from .trying import OUTER

PHASE = 1e7
"""More than any rank. Without `free_order`, a stop's retrieves, service, loops and launches are so far apart."""


@inline
def fresh(state: SortiesState, tour: int) -> Record:
    """A tour's summary, with its tasks up to date."""
    if state.summaries[tour].is_stale:
        refresh(state, tour, NONE)
    return state.summaries[tour]


@compiled
def refresh(state: SortiesState, tour: int, inserted: int) -> None:
    """List and time a tour's tasks. The truck serves any customer whose sortie is no longer possible.

    If all that has changed since the last `OUTER` save is a customer at the place `inserted`, the breaks may stay.
    """
    vehicle = vehicle_of(state, tour)
    slots = state.slots[tour]
    tasks = state.tasks[tour]
    summary = state.summaries[tour]
    lost = first_lost_sortie(state, tour, 1)
    while lost != NONE:
        slots[lost].is_flown = False
        slots[lost].is_forced = True
        lost = first_lost_sortie(state, tour, lost + 1)
    count = summary.count = _list_tasks(state, vehicle, tour)
    summary.kind = state.fleet.kind[tour]
    summary.is_required = vehicle.is_required and tour < state.fleet.pinned
    _mark_misplaced_stops(vehicle, tasks, count)
    measure_load(vehicle, tasks, count, state.amounts[tour])
    summary.reloads = 0
    summary.overloaded = NONE
    if vehicle.has_cargo:
        stow(state, vehicle, tour)
    elif vehicle.rules.has_outside_rules:
        weigh(vehicle, tasks, count)
    if vehicle.has_shift_rules:
        saved = state.backups.summaries[OUTER]
        last_start = summary.start
        may_keep_breaks = inserted != NONE and saved.kind == summary.kind and not state.is_thorough
        if not (may_keep_breaks and time_like(vehicle, tasks, summary, state.backups.tasks[OUTER], saved, inserted)):
            time_shift(vehicle, tasks, summary, state.is_thorough)
        if vehicle.rules.has_outside_rules:
            search_start(vehicle, tasks, summary, last_start, state.start_halvings)
            ready_for_estimates(tasks, count)
    else:
        time_tasks(vehicle, tasks, summary, vehicle.start_min)
        sum_up(vehicle, tasks, summary)
        look_back(vehicle, tasks, summary)
    summary.excess = 0.0
    if summary.is_driven:
        overload = overload_kg(vehicle, state.load[tour])
        summary.excess = summary.late * state.fines.late_unit + overload * state.fines.overload_unit
        summary.excess += in_fine_units(state, vehicle, summary.rule_excess)
        if not state.fines.is_relaxed:
            summary.faults += (summary.late > 0) + (overload > 0)
    summary.is_stale = False
    if vehicle.drones:
        _rank_by_index(state, slots, tasks, count)


@inline
def _rank_by_index(state: SortiesState, slots: Records, tasks: Records, count: int) -> None:
    """Make the ranks the tasks' indices, so that a new task can be ranked between two."""
    for at in range(count):
        task = tasks[at]
        if task.verb == SERVE:
            slots[task.place].rank = at
        elif task.verb == SEND:
            slots[state.place_of[task.node]].rank = at
            slots[state.place_of[task.node]].land_rank = task.partner


@compiled
def first_lost_sortie(state: SortiesState, tour: int, start: int) -> int:
    """Find the places of the sorties from a place on. Return the place of the first that is impossible, or NONE."""
    vehicle = vehicle_of(state, tour)
    slots = state.slots[tour]
    last = state.length[tour] - 1
    for place in range(start, last):
        slot = slots[place]
        if not slot.is_flown:
            continue
        launch = _place_of_stop(state, tour, slot.launch, place, -1)
        land = launch if slot.is_loop else _place_of_stop(state, tour, slot.land, place, 1)
        if launch == NONE or land == NONE or not vehicle.flyable[slot.node]:
            return place
        if launch > land:  # this stretch has been reversed
            launch, land = land, launch
            slot.launch, slot.land = slot.land, slot.launch
            slot.rank = PHASE / 2
            slot.land_rank = -1.0
        if launch == land and not (vehicle.loops and slot.is_loop):
            return place
        if land == last and vehicle.end == NONE:
            return place
        if not may_launch(vehicle, slots[launch].node, slot.node):
            return place
        if sortie(vehicle, slots[launch].node, slot.node, slots[land].node)[0] == inf:
            return place
        slot.launch_place = launch
        slot.land_place = land
    return NONE


@compiled
def _place_of_stop(state: SortiesState, tour: int, node: int, near: int, side: int) -> int:
    """Where the truck stops at a node, or NONE. Of a waypoint's visits it is the nearest, on the given side first."""
    slots = state.slots[tour]
    last = state.length[tour] - 1
    if node < 0:
        return 0 if node == AT_START else last
    if state.tables.is_customer[node]:
        return (
            state.place_of[node] if state.tour_of[node] == tour and not slots[state.place_of[node]].is_flown else NONE
        )
    for step in (side, -side):
        place = near + step
        while 0 < place < last:
            if slots[place].node == node:
                return place
            place += step
    return NONE


@inline
def anchor(task: Record, last_place: int) -> int:
    """How a slot names the stop at which a task is done."""
    return AT_START if task.place == 0 else AT_END if task.place == last_place else task.stop


@compiled
def _list_tasks(state: SortiesState, vehicle: VehicleTables, tour: int) -> int:
    slots = state.slots[tour]
    tasks = state.tasks[tour]
    last = state.length[tour] - 1
    free = state.next_task  # for each stop, first how many tasks its sorties bring, and then where the next one goes
    flown = 0
    for place in range(last + 1):
        free[place] = 0
    for place in range(1, last):
        if slots[place].is_flown:
            flown += 1
            free[slots[place].launch_place] += 1
            free[slots[place].land_place] += 1
    count = 0
    here = vehicle.start
    for place in range(last + 1):
        slot = slots[place]
        if slot.is_flown:
            continue
        stop = vehicle.end if place == last else slot.node
        if place:
            _describe_drive(vehicle, tasks[count], here, stop, place)
            count += 1
        _describe(tasks[count], SERVE, slot.node, stop, place)
        tasks[count].minutes = vehicle.service_min[slot.node] + parking_min(vehicle, here, stop)
        tasks[count].is_misplaced = not vehicle.admitted[slot.node]
        if 0 < place < last and not vehicle.is_customer[stop]:
            _describe_waypoint(vehicle, tasks[count])
        tasks[count].handover = slot.handover
        tasks[count].rank = -inf if place == 0 else inf if place == last else slot.rank
        more = free[place]
        free[place] = count + 1
        count += 1 + more
        here = stop
    if flown:
        _list_sorties(state, vehicle, tour, count)
    return count


@inline
def _describe(task: Record, verb: int, node: int, stop: int, place: int) -> None:
    task.verb = verb
    task.node = node
    task.stop = stop
    task.place = place
    task.partner = NONE
    task.breaks = 0
    task.is_loop = task.is_reload = task.is_charge = task.is_misplaced = False
    task.kwh = task.charge_kwh = task.rest_min = task.not_before = task.rule_cost = 0.0


@inline
def _describe_waypoint(vehicle: VehicleTables, task: Record) -> None:
    task.is_charge = vehicle.curve_points[task.node] > 0
    task.is_reload = not vehicle.is_station[task.node]
    task.minutes = vehicle.reload_min * task.is_reload


@inline
def _describe_drive(vehicle: VehicleTables, task: Record, origin: int, target: int, place: int) -> None:
    _describe(task, DRIVE, target, target, place)
    task.minutes, task.kwh, task.km = drive(vehicle, origin, target)
    task.rank = -inf
    if task.minutes == inf:
        task.minutes = 0.0
        task.partner = 0  # which says that a station must bridge this gap
    task.plain_min = task.minutes
    task.plain_kwh = task.kwh
    task.pace = task.thirst = 1.0
    task.early_excess_min = 0.0


@compiled
def _list_sorties(state: SortiesState, vehicle: VehicleTables, tour: int, count: int) -> None:
    """Put each launch and retrieve at its stop, in the order of the ranks and, unless that is free, of the rules."""
    slots = state.slots[tour]
    tasks = state.tasks[tour]
    for place in range(1, state.length[tour] - 1):
        slot = slots[place]
        if not slot.is_flown:
            continue
        rank = float(slot.rank)
        land_rank = max(float(slot.land_rank), rank) if slot.is_loop else float(slot.land_rank)
        if not vehicle.free_order:
            rank += PHASE if slot.is_loop else 2 * PHASE
            land_rank = rank if slot.is_loop else land_rank - PHASE
        origin = slots[slot.launch_place].node
        target = slots[slot.land_place].node
        flight, kwh, most_aloft = sortie(vehicle, origin, slot.node, target)
        launch = _make_room(state, tasks, slot.launch_place, rank)
        _describe(launch, SEND, slot.node, origin, slot.launch_place)
        launch.minutes = vehicle.launch_min[origin]
        launch.kwh = 0.0 if vehicle.draws_late else kwh
        launch.is_loop = slot.is_loop
        launch.flight = flight
        launch.most_aloft = most_aloft
        retrieve = _make_room(state, tasks, slot.land_place, land_rank)
        _describe(retrieve, RETRIEVE, slot.node, target, slot.land_place)
        retrieve.minutes = vehicle.retrieve_min
        retrieve.kwh = kwh if vehicle.draws_late else 0.0
        retrieve.is_loop = slot.is_loop
    for at in range(count):
        task = tasks[at]
        if task.verb == SEND:
            state.next_task[state.place_of[task.node]] = at
        elif task.verb == RETRIEVE:
            task.partner = state.next_task[state.place_of[task.node]]
            tasks[task.partner].partner = at


@compiled
def _make_room(state: SortiesState, tasks: Records, place: int, rank: float) -> Record:
    """A free record among a stop's tasks, after all of no higher rank."""
    at = state.next_task[place]
    state.next_task[place] += 1
    while tasks[at - 1].rank > rank:
        tasks[at] = tasks[at - 1]
        at -= 1
    tasks[at].rank = rank
    return tasks[at]


@inline
def _mark_misplaced_stops(vehicle: VehicleTables, tasks: Records, count: int) -> None:
    """No station twice running; an open tour ends at a customer; a truck that stays home flies only loops."""
    for at in range(1, count):
        task = tasks[at]
        if task.verb == DRIVE:
            before = tasks[at - 1]
            stays_home = before.place == 0 and task.place == tasks[count - 1].place
            if task.stop == NONE:
                before.is_misplaced |= not vehicle.is_customer[before.stop]
            elif task.stop == before.stop and (not stays_home or (count > 3 and not vehicle.loops)):
                task.is_misplaced = True
