"""Making tours feasible again after an operator has changed them: by stations, or else by taking customers out."""

from voltwing.kernels import NONE, below, evaluating, implements, remove_stretch

from ...rules.compiled import compiled, inline
from ...rules.following import DRIVE, SERVE
from ...rules.kinds import vehicle_of
from ...rules.load import overload_kg
from .listing import first_lost_sortie, fresh
from .reloads import drop_empty_trips, trip_of
from .state import SortiesState
from .stations import add_stations
from .trying import OUTER, restore, save


@implements(evaluating.mend, SortiesState)
@compiled
def mend_tours(state: SortiesState) -> None:
    """Make every changed tour feasible. Customers who are in the way become unserved."""
    for tour in state.touched[: state.touched_count]:
        if state.length[tour] > 2 or tour < state.fleet.pinned:
            _mend(state, tour)


@compiled
def _mend(state: SortiesState, tour: int) -> None:
    while True:
        if state.summaries[tour].is_stale:
            if state.has_reloads:
                drop_empty_trips(state, tour)
            _take_out_lost_sorties(state, tour)
        summary = fresh(state, tour)
        stranded = summary.stranded
        if summary.faults == 0 and stranded == NONE:
            return
        if summary.faults == 0 or summary.breach != NONE or summary.overloaded != NONE:
            save(state, tour, OUTER)
            if add_stations(state, tour, state.most_places, 0):
                return
            restore(state, tour, OUTER)
        if state.length[tour] == 2:  # a required truck cannot even go home
            return
        if fresh(state, tour).faults:
            _take_out_faulty(state, tour)
        else:
            _take_out(state, tour, _someone_after(state, tour, stranded))


@compiled
def _take_out_lost_sorties(state: SortiesState, tour: int) -> None:
    """Those whose sortie has lost its launch or its landing."""
    lost = first_lost_sortie(state, tour, 1)
    while lost != NONE:
        _take_out(state, tour, lost)
        lost = first_lost_sortie(state, tour, lost)


@inline
def _take_out(state: SortiesState, tour: int, place: int) -> None:
    remove_stretch(state, tour, place, place + 1, False)


@compiled
def _someone_after(state: SortiesState, tour: int, start: int) -> int:
    """The place of a random customer between a task and the next charge or, failing that, of the nearest stop."""
    tasks = state.tasks[tour]
    place = min(max(1, tasks[start].place), state.length[tour] - 2)
    seen = 0
    for at in range(start + 1, state.summaries[tour].count):
        task = tasks[at]
        if task.station == at or (seen and tasks[start].verb == DRIVE):
            break
        if task.verb != DRIVE and state.tables.is_customer[task.node]:
            seen += 1
            place = state.place_of[task.node] if below(state.dice, seen) == 0 else place
    return place


@compiled
def _take_out_faulty(state: SortiesState, tour: int) -> None:
    """Take out one who was forced in; else all whose tasks fail; else one of an overloaded trip; else any."""
    slots = state.slots[tour]
    tasks = state.tasks[tour]
    length = state.length[tour]
    for place in range(1, length - 1):
        if slots[place].is_forced:
            _take_out(state, tour, place)
            return
    for at in range(state.summaries[tour].count - 1, 0, -1):
        task = tasks[at]
        if not (task.is_faulty or (task.late and not state.fines.is_relaxed)) or task.stop == NONE:
            continue
        if state.tables.is_customer[task.node]:
            if state.tour_of[task.node] == tour:
                _take_out(state, tour, state.place_of[task.node])
        elif state.length[tour] == length and state.is_waypoint[task.node] and task.verb in (DRIVE, SERVE):
            _take_out(state, tour, task.place)
    overloaded = state.summaries[tour].overloaded
    if overloaded != NONE and state.length[tour] == length:
        first, last = trip_of(tasks, state.summaries[tour].count, overloaded)
        _take_out(state, tour, tasks[first].place + 1 + below(state.dice, tasks[last].place - tasks[first].place - 1))
    while state.length[tour] > 2:
        is_overloaded = not state.fines.is_relaxed and overload_kg(vehicle_of(state, tour), state.load[tour]) > 0
        if state.length[tour] < length and not is_overloaded:
            return
        _take_out(state, tour, 1 + below(state.dice, state.length[tour] - 2))
