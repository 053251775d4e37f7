"""What a timed tour comes to, and how much room each of its tasks leaves.

A tour's end is a longest path through its tasks, in which each sortie is a second way from its launch to its retrieve.
Knowing the path up to each task and the path from there on, a change can be priced without timing the tour again.
"""

from math import inf

from voltwing.kernels import NONE, SLACK, Records
from voltwing.kernels.rules import DRIVE, RETRIEVE, SEND, SERVE

from ...rules.clock import Ahead, at_the_end, before_task, before_window, join, meet, note_ahead
from ...rules.compiled import Record, compiled, inline
from ...rules.vehicle import VehicleTables


@compiled
def look_back(vehicle: VehicleTables, tasks: Records, count: int) -> None:
    """Note in each task what lies ahead of it, from the end of the tour backwards."""
    ahead = at_the_end(vehicle.end_min)
    for at in range(count - 1, 0, -1):
        task = tasks[at]
        if task.verb == SEND:
            outbound = vehicle.drone_min[task.stop, task.node]
            delivery = before_task(tasks[task.partner], task.flight - outbound)
            delivery = before_window(delivery, vehicle.earliest_min[task.node], vehicle.latest_min[task.node])
            ahead = meet(ahead, before_task(delivery, outbound))
            _bear_on_drives(vehicle, tasks, at)
        ahead = before_task(ahead, task.minutes)
        if task.verb == SERVE and task.stop != NONE:
            ahead = before_window(ahead, vehicle.earliest_min[task.node], vehicle.latest_min[task.node])
        elif task.verb == DRIVE:
            task.over = task.over_without = -inf
            task.over_by = NONE
            task.stretch = inf
        # A rule that is broken already is not held against a change.
        ahead = Ahead(max(ahead.latest, tasks[at - 1].early), ahead.tail, ahead.earliest_end)
        note_ahead(task, ahead)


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
def sum_up(vehicle: VehicleTables, tasks: Records, summary: Record) -> float:
    """Fill in a tour's summary from its timed tasks, and return the minutes by which they are late in all."""
    tasks[0].load = load = late = km = kwh = window_waits = extras = latency = charged_kwh = charged_min = paid = 0.0
    customers = sorties = stations = faults = 0
    stranded = 0 if tasks[0].spare < -SLACK else NONE
    for at in range(1, summary.count):
        task = tasks[at]
        faults += task.is_faulty
        kwh += task.kwh
        late += task.late
        load += vehicle.weight_kg[task.node] if task.verb in (SERVE, SEND) else 0.0
        task.load = load
        if task.verb == DRIVE:
            km += task.km
            if task.partner != NONE and stranded == NONE:  # `listing` marks a missing road so
                stranded = at
        elif task.verb == SEND:
            customers += 1
            sorties += 1
            legs = task.flight - vehicle.drone_service_min[task.node]
            extras += vehicle.per_sortie + vehicle.per_flight_min * legs
            latency += task.back - task.flight + vehicle.drone_min[task.stop, task.node] - vehicle.fleet_start_min
        elif task.verb == RETRIEVE or task.stop == NONE:
            continue
        elif vehicle.is_customer[task.node]:
            customers += 1
            window_waits += max(0.0, task.done - task.minutes - tasks[at - 1].done)
            latency += task.done - task.minutes - vehicle.fleet_start_min
        elif vehicle.is_station[task.node]:
            stations += 1
            if task.station == at:
                charged_kwh += task.charge_kwh
                charged_min += task.minutes - vehicle.visit_min[task.node]
                paid += task.charge_kwh * vehicle.kwh_price[task.node]
                if task.spare < -SLACK and stranded == NONE:
                    stranded = at
    summary.customers = customers
    summary.sorties = sorties
    summary.stations = stations
    summary.faults = faults if customers else 0
    summary.stranded = stranded if customers else NONE
    summary.km = km
    summary.duration = tasks[summary.count - 1].done + tasks[summary.count - 1].warp - vehicle.start_min
    summary.least_end = join(vehicle.start_min, tasks[1])[0]
    if late:
        summary.least_end = vehicle.start_min + summary.duration
    summary.work = vehicle.per_min * (summary.duration - window_waits) if customers else 0.0
    summary.fixed = vehicle.per_tour if customers else 0.0
    summary.gross = vehicle.per_tour + vehicle.per_min * summary.duration + vehicle.per_km * km + vehicle.per_kwh * kwh
    summary.gross += extras + paid + vehicle.per_latency_min * latency
    summary.cost = summary.gross if customers else 0.0
    summary.min_per_kwh = charged_min / charged_kwh if charged_kwh > SLACK else 0.0
    summary.price_per_kwh = paid / charged_kwh if charged_kwh > SLACK else 0.0
    return late
