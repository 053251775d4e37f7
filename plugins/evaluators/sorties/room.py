"""Where in a tour there is room for one more customer's cargo, as it is or with a further reload.

A trip runs from one depot to the next. A parcel takes room from its loading up to the customer, and a pickup from there
to the trip's end. A reload puts down what has been picked up, and loads only then what is delivered after it.
"""

from math import inf

from voltwing.kernels import NONE, Records

from ...rules.compiled import Record, compiled, inline
from ...rules.following import SEND, SERVE
from ...rules.vehicle import VehicleTables
from .records import TRACKED_MEASURES
from .state import SortiesState


@compiled
def survey_room(state: SortiesState, vehicle: VehicleTables, tasks: Records, count: int, customer: int) -> None:
    """Fill in `state.room` for a customer. For a depot, which has no cargo, it says what a reload alone would do."""
    source = vehicle.source[customer]
    is_carried = source == NONE or not vehicle.is_customer[source] or state.tour_of[source] != NONE
    _note_waits(state.room, vehicle, tasks, count, customer, is_carried)
    for measure in range(min(len(vehicle.cargo_limit), TRACKED_MEASURES)):
        if vehicle.cargo_limit[measure] < inf:
            _look_ahead(state.room, vehicle, tasks, count, measure)
            _note_excess(state.room, vehicle, tasks, count, customer, measure, is_carried)


@inline
def _loads(task: Record, at: int, source: int) -> bool:
    """Whether a parcel from a source would be loaded at a task."""
    if source == NONE:
        return at == 0 or task.is_reload
    return task.verb == SERVE and task.node == source


@inline
def _note_waits(
    room: Records, vehicle: VehicleTables, tasks: Records, count: int, customer: int, is_carried: bool
) -> None:
    """A parcel that is ready late holds up its whole trip."""
    leaves = inf if is_carried else -inf
    tail = 0.0
    late = -inf
    for at in range(count - 1):
        task = tasks[at]
        if _loads(task, at, vehicle.source[customer]):
            leaves = vehicle.ready_min[customer] + vehicle.reload_min * task.is_reload
            if leaves <= task.early or vehicle.is_customer[task.node]:
                leaves = -inf
            tail = tasks[at + 1].tail
            late = leaves - tasks[at + 1].latest
        here = room[at]
        here.held_min = max(0.0, leaves + tail - tasks[at + 1].tail - task.early)
        here.late = late
        here.excess = here.excess_reloading_first = here.excess_reloading_after = -inf


@inline
def _look_ahead(room: Records, vehicle: VehicleTables, tasks: Records, count: int, measure: int) -> None:
    peak = to_deliver = 0.0
    for at in range(count - 2, -1, -1):
        task = tasks[at]
        peak = max(peak, task.aboard[measure])
        room[at].peak_ahead = peak
        room[at].to_deliver = to_deliver
        if task.is_reload:
            peak = to_deliver = 0.0
        elif task.verb in (SERVE, SEND) and vehicle.source[task.node] == NONE:
            to_deliver += vehicle.parcel[measure, task.node]


@inline
def _note_excess(
    room: Records, vehicle: VehicleTables, tasks: Records, count: int, customer: int, measure: int, is_carried: bool
) -> None:
    source = vehicle.source[customer]
    is_loaded_anew = source == NONE or not vehicle.is_customer[source]
    parcel = vehicle.parcel[measure, customer] * is_carried
    pickup = vehicle.pickup[measure, customer]
    limit = vehicle.cargo_limit[measure]
    picked_up = vehicle.cargo_first[measure]
    trip_peak = carried_peak = 0.0  # since the trip's start, and since the parcel's loading
    for at in range(count - 1):
        task = tasks[at]
        aboard = task.aboard[measure]
        if task.is_reload:
            picked_up = trip_peak = 0.0
        elif task.verb == SERVE:
            picked_up += vehicle.pickup[measure, task.node]
        trip_peak = max(trip_peak, aboard)
        carried_peak = aboard if _loads(task, at, source) else max(carried_peak, aboard)
        here = room[at]
        here.excess = max(here.excess, carried_peak + parcel - limit, here.peak_ahead + pickup - limit)

        # A reload cuts the trip in two.
        first_trip = trip_peak - here.to_deliver
        first_with_parcel = max(first_trip, carried_peak - here.to_deliver + parcel)
        second_trip = here.peak_ahead - picked_up
        reloading_first = max(first_trip if is_loaded_anew else first_with_parcel, aboard - picked_up + parcel)
        reloading_after = max(first_with_parcel, aboard - here.to_deliver + pickup, second_trip)
        here.excess_reloading_first = max(
            here.excess_reloading_first, max(reloading_first, second_trip + pickup) - limit
        )
        here.excess_reloading_after = max(here.excess_reloading_after, reloading_after - limit)
