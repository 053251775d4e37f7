"""What a timed tour comes to, and how much room each of its tasks leaves.

A tour's end is a longest path through its tasks, in which each sortie is a second way from its launch to its retrieve.
Knowing the path up to each task and the path from there on, a change can be priced without timing the tour again.
"""

from math import inf

from voltwing.kernels import NONE, SLACK, Records

from ...rules.clock import Ahead, at_the_end, before_task, before_window, join, meet, note_ahead
from ...rules.compiled import Record, compiled, inline
from ...rules.following import DRIVE, RETRIEVE, SEND, SERVE
from ...rules.shift import closing_before, cost_of_being_late, cost_of_overtime, window_at
from ...rules.vehicle import VehicleTables


@compiled
def look_back(vehicle: VehicleTables, tasks: Records, summary: Record) -> None:
    """Note in each task what lies ahead of it, from the end of the tour backwards. It must start as early as it may."""
    count = summary.count
    ahead = at_the_end(vehicle.end_min)
    for at in range(count - 1, 0, -1):
        task = tasks[at]
        if task.verb == SEND:
            outbound = vehicle.drone_min[task.stop, task.node]
            delivery = before_task(tasks[task.partner], task.flight - outbound)
            delivery = _before_service(vehicle, delivery, task.node, task.early_back - task.flight + outbound)
            ahead = meet(ahead, before_task(delivery, outbound))
            _bear_on_drives(vehicle, tasks, at)
        if (
            task.breaks or task.is_reload
        ):  # the end of a break's window is left out, as it could move to an earlier task
            ahead = before_window(ahead, task.not_done_before, inf)
        ahead = before_task(ahead, task.minutes)
        if task.verb == SERVE and task.stop != NONE:
            ahead = _before_service(vehicle, ahead, task.node, task.early - task.minutes)
        elif task.verb == DRIVE:
            task.over = task.over_without = -inf
            task.over_by = NONE
            task.stretch = inf
        # A rule that is broken already is not held against a change.
        ahead = Ahead(max(ahead.latest, tasks[at - 1].early), ahead.tail, ahead.earliest_end)
        note_ahead(task, ahead)
    last = tasks[count - 1]
    is_late = last.warp > 0 or (summary.late > 0 and not vehicle.has_shift_rules)
    summary.least_end = last.done + last.warp if is_late else join(tasks[0].early, ahead)[0]


@inline
def _before_service(vehicle: VehicleTables, ahead: Ahead, node: int, start_min: float) -> Ahead:
    """The end is that of the window in which service starts now, but any window will do for being in time."""
    opens, closes = window_at(vehicle, node, start_min)
    return before_window(ahead, opens, closes if vehicle.grace else closing_before(vehicle, node, ahead.latest))


@inline
def _bear_on_drives(vehicle: VehicleTables, tasks: Records, at: int) -> None:
    """Tell the drives that a sortie spans what it asks of them."""
    launch = tasks[at]
    retrieve = tasks[launch.partner]
    end = launch.early_back + retrieve.tail
    stretch = launch.most_aloft - (retrieve.busy - retrieve.minutes - launch.busy)
    if retrieve.passed - launch.passed >= vehicle.leg_customers + 2 * vehicle.free_order:
        stretch = -inf
    for between in range(at + 1, launch.partner):
        task = tasks[between]
        if task.verb == DRIVE:
            task.stretch = min(task.stretch, stretch)
            task.over_without = max(task.over_without, min(task.over, end))
            if end > task.over:
                task.over = end
                task.over_by = at


@compiled
def sum_up(vehicle: VehicleTables, tasks: Records, summary: Record) -> None:
    """Fill in a tour's summary from its timed tasks."""
    tasks[0].load = load = km = kwh = window_waits = extras = latency = charged_kwh = charged_min = paid = 0.0
    late = tasks[0].late
    customers = sorties = stations = faults = floating_breaks = 0
    stranded = 0 if tasks[0].spare < -SLACK else NONE
    for at in range(1, summary.count):
        task = tasks[at]
        faults += task.is_faulty
        kwh += task.kwh
        late += task.late
        extras += task.rule_cost
        load += vehicle.weight_kg[task.node] if task.verb in (SERVE, SEND) else 0.0
        task.load = load
        if task.verb == DRIVE:
            km += task.km
            floating_breaks |= task.breaks
            if task.partner != NONE and stranded == NONE:  # `listing` marks a missing road so
                stranded = at
        elif task.verb == SEND:
            customers += 1
            sorties += 1
            legs = task.flight - vehicle.drone_service_min[task.node]
            extras += vehicle.per_sortie + vehicle.per_flight_min * legs
            start = task.back - task.flight + vehicle.drone_min[task.stop, task.node]
            latency += start - vehicle.fleet_start_min
            if vehicle.has_dues:
                extras += cost_of_being_late(vehicle, task.node, start)
        elif task.verb == RETRIEVE or task.stop == NONE:
            continue
        elif vehicle.is_customer[task.node]:
            customers += 1
            window_waits += max(0.0, task.done - task.minutes - tasks[at - 1].done)
            latency += task.done - task.minutes - vehicle.fleet_start_min
            if vehicle.has_dues:
                extras += cost_of_being_late(vehicle, task.node, task.done - task.minutes)
        elif task.is_reload or vehicle.is_station[task.node]:
            stations += 1
            if task.station == at:
                charged_kwh += task.charge_kwh
                charged_min += max(0.0, task.minutes - task.rest_min - vehicle.visit_min[task.node])
                paid += task.charge_kwh * vehicle.kwh_price[task.node]
                if task.spare < -SLACK and stranded == NONE:
                    stranded = at
    summary.customers = customers
    summary.sorties = sorties
    summary.stations = stations
    summary.floating_breaks = floating_breaks
    summary.is_driven = is_driven = customers > 0 or summary.is_required != 0
    summary.faults = faults + (km > vehicle.most_km + SLACK) + (summary.overloaded != NONE) if is_driven else 0
    summary.stranded = stranded if is_driven else NONE
    summary.km = km
    summary.late = late
    summary.duration = tasks[summary.count - 1].done + tasks[summary.count - 1].warp - summary.start
    summary.work = vehicle.per_min * (summary.duration - window_waits) if is_driven else 0.0
    summary.fixed = vehicle.per_tour if is_driven else 0.0
    summary.gross = vehicle.per_tour + vehicle.per_min * summary.duration + vehicle.per_km * km + vehicle.per_kwh * kwh
    summary.gross += extras + paid + vehicle.per_latency_min * latency
    summary.gross += vehicle.per_start_delay_min * (summary.start - vehicle.start_min)
    summary.gross += cost_of_overtime(vehicle, summary.duration)
    summary.cost = summary.gross if is_driven else 0.0
    summary.min_per_kwh = charged_min / charged_kwh if charged_kwh > SLACK else 0.0
    summary.price_per_kwh = paid / charged_kwh if charged_kwh > SLACK else 0.0


@inline
def put_off(vehicle: VehicleTables, summary: Record, minutes: float) -> None:
    """Let a tour start later by minutes that it would have waited. Its tasks keep the times that they had."""
    summary.gross += (vehicle.per_start_delay_min - vehicle.per_min) * minutes
    summary.gross += cost_of_overtime(vehicle, summary.duration - minutes) - cost_of_overtime(vehicle, summary.duration)
    summary.cost = summary.gross if summary.is_driven else 0.0
    summary.start += minutes
    summary.duration -= minutes
