"""What the breaks that a tour's tasks have been given, and the loading at its depots, do to their times."""

from math import inf

from voltwing.kernels import NONE, SLACK, Records

from ...rules.compiled import Record, compiled, inline
from ...rules.following import DRIVE
from ...rules.shift import break_window, owed_min
from ...rules.vehicle import VehicleTables


@inline
def has_break(task: Record, number: int) -> bool:
    return task.breaks >> number & 1 != 0


@inline
def host_of(tasks: Records, count: int, number: int) -> int:
    """The task that has a break; NONE if it is not taken."""
    for at in range(count):
        if has_break(tasks[at], number):
            return at
    return NONE


@compiled
def toggle_break(vehicle: VehicleTables, task: Record, number: int) -> None:
    """Give a task a break, or take it away again."""
    change = vehicle.breaks[number].duration_min * (-1 if has_break(task, number) else 1)
    task.breaks ^= 1 << number
    task.rest_min += change
    task.minutes += change


@compiled
def rest_and_load(vehicle: VehicleTables, task: Record, start_min: float) -> float:
    """When a task that begins at `task.done` has had its breaks, and has arrived or has loaded its parcels."""
    clock = task.done
    to_drive = task.minutes - task.rest_min if task.verb == DRIVE else 0.0
    rested = 0.0
    task.not_done_before = -inf
    for number in range(len(vehicle.breaks)):
        if not has_break(task, number):
            continue
        rest = vehicle.breaks[number]
        opens, closes = break_window(rest, start_min)
        if clock < opens:
            to_drive = max(0.0, to_drive - (opens - clock))
            clock = opens
        elif clock > closes + SLACK:
            task.late += clock - closes
        task.room = min(task.room, closes - task.unhindered - rested)
        task.not_done_before = max(task.not_done_before, opens) + rest.duration_min
        clock += rest.duration_min
        rested += rest.duration_min
    if task.verb == DRIVE:
        return clock + to_drive
    loading_min = vehicle.reload_min * task.is_reload
    task.not_done_before = max(task.not_done_before, task.not_before) + loading_min
    return max(clock, task.not_before) + loading_min


@compiled
def overrun_min(vehicle: VehicleTables, tasks: Records, count: int, start_min: float) -> float:
    """By how much a timed tour is too long: for its truck, and for each break that it does not take."""
    end_min = tasks[count - 1].done + tasks[count - 1].warp
    overrun = end_min - start_min - vehicle.longest_min
    overrun = overrun if overrun > SLACK else 0.0
    for number in range(len(vehicle.breaks)):
        if host_of(tasks, count, number) == NONE:
            overrun += owed_min(vehicle.breaks[number], start_min, end_min)
    return overrun
