"""The load along a list of tasks."""

from voltwing.kernels import NONE, SLACK, Floats, Records

from ...rules.compiled import compiled, inline, signed
from ...rules.following import DRIVE, RETRIEVE, SEND, SERVE
from ...rules.load import amount_of, is_too_much
from ...rules.vehicle import VehicleTables
from .records import TRACKED_MEASURES
from .state import SortiesState


@compiled
def measure_load(vehicle: VehicleTables, tasks: Records, count: int, amounts: Floats) -> None:
    """Add up each measure of the load, and mark the tasks whose parcels no longer fit."""
    for measure in range(len(vehicle.measure_limit)):
        amounts[measure] = 0.0
        for task in tasks[1:count]:
            if task.verb in (SERVE, SEND):
                amount = amounts[measure] + amount_of(vehicle, measure, task.node, task.verb == SEND)
                if is_too_much(vehicle, measure, amount):
                    task.is_misplaced = True
                else:
                    amounts[measure] = amount


@compiled
def stow(state: SortiesState, vehicle: VehicleTables, tour: int) -> None:
    """Follow a tour's cargo: fill in what is aboard, when each depot's parcels are ready, and where it goes wrong."""
    tasks = state.tasks[tour]
    summary = state.summaries[tour]
    _find_loadings(state, vehicle, tour)
    for measure in range(len(vehicle.cargo_limit)):
        overloaded = _follow(state, vehicle, tasks, summary.count, measure)
        if overloaded != NONE and not NONE < summary.overloaded < overloaded:
            summary.overloaded = overloaded


@inline
def _find_loadings(state: SortiesState, vehicle: VehicleTables, tour: int) -> None:
    """Fill in `state.loaded_at`. A parcel whose supplier has yet to be inserted is not counted."""
    tasks = state.tasks[tour]
    summary = state.summaries[tour]
    last_place = state.length[tour] - 1
    trip = 0
    for at in range(summary.count):
        task = tasks[at]
        state.loaded_at[at] = NONE
        if task.verb == SERVE and task.place < last_place:
            state.served_at[task.node] = at
        if task.is_reload:
            trip = at
            summary.reloads += 1
            task.is_misplaced |= summary.reloads > vehicle.most_reloads or not vehicle.may_stop[task.node]
        if task.verb == DRIVE or task.verb == RETRIEVE or not vehicle.is_customer[task.node]:
            continue
        source = vehicle.source[task.node]
        loaded = trip if source == NONE else state.served_at[source]
        is_at_a_depot = not (vehicle.is_customer[task.stop] or vehicle.is_station[task.stop])
        is_before_reload = is_at_a_depot and tasks[trip].place < task.place < last_place
        if is_before_reload and source in (NONE, signed(task.stop)):
            task.is_misplaced = True  # it is launched before the reload that loads it
        elif source == NONE or (loaded < at and tasks[loaded].verb == SERVE and tasks[loaded].node == source):
            state.loaded_at[at] = loaded
            if not vehicle.is_customer[tasks[loaded].node]:
                tasks[loaded].not_before = max(tasks[loaded].not_before, vehicle.ready_min[task.node])
        elif not vehicle.is_customer[source]:
            task.is_misplaced = True
            summary.overloaded = at if summary.overloaded == NONE else summary.overloaded
        elif state.tour_of[source] == tour:
            task.is_misplaced = True


@inline
def _follow(state: SortiesState, vehicle: VehicleTables, tasks: Records, count: int, measure: int) -> int:
    """Follow one measure, and return the first task after which there is too much of it, or NONE."""
    parcel = vehicle.parcel[measure]
    taken_on = state.taken_on
    for at in range(count):
        taken_on[at] = 0.0
        if state.loaded_at[at] != NONE:
            taken_on[state.loaded_at[at]] += parcel[tasks[at].node]
    aboard = picked_up = vehicle.cargo_first[measure]
    launched = 0.0
    overloaded = NONE
    for at in range(count):
        task = tasks[at]
        leaving = parcel[task.node] if state.loaded_at[at] != NONE else 0.0
        if task.verb == DRIVE:
            aboard -= launched
            launched = 0.0
        elif task.verb == SEND:
            launched += leaving
        elif task.verb == SERVE:
            change = -picked_up if task.is_reload else vehicle.pickup[measure, task.node]
            picked_up += change
            aboard += taken_on[at] + change - leaving
            if aboard > vehicle.cargo_limit[measure] + SLACK and overloaded == NONE:
                overloaded = at
        if measure < TRACKED_MEASURES:
            task.aboard[measure] = aboard
    return overloaded
