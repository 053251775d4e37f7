"""What holding up the rest of a tour costs where customers are paid for lateness.

That cost is convex and has a bend for each of them. A task keeps only its slope now, and the next bend.
"""

from voltwing.kernels import NONE, SLACK, Records

from ...rules.compiled import Record, compiled, inline
from ...rules.following import SEND, SERVE
from ...rules.vehicle import VehicleTables

NEVER = 1e30
"""A time after every due, which fits a task's single precision."""


@compiled
def look_back_at_dues(vehicle: VehicleTables, tasks: Records, count: int) -> None:
    """Fill in each task's `late_price`, `due` and `due_price`."""
    late_price = due_price = 0.0
    due = NEVER
    for at in range(count - 1, 0, -1):
        task = tasks[at]
        begins = task.early - task.minutes
        due -= task.minutes
        if task.verb == SEND or (task.verb == SERVE and task.stop != NONE):
            own_due = vehicle.due_min[task.node]
            if task.verb == SEND:
                own_due -= task.minutes + vehicle.drone_min[task.stop, task.node]
            if own_due <= begins:
                late_price += vehicle.late_price[task.node]
            elif own_due < due and vehicle.late_price[task.node]:
                due = own_due
                due_price = vehicle.late_price[task.node]
        if late_price and begins > tasks[at - 1].early + SLACK:  # the wait takes up a delay at first
            due = begins
            due_price = late_price
            late_price = 0.0
        task.late_price = late_price
        task.due = due
        task.due_price = due_price


@inline
def cost_of_pushing(task: Record, now_min: float, then_min: float) -> float:
    """About what the customers from a task on are paid more, if it can start only then and not now."""
    return task.late_price * (then_min - now_min) + task.due_price * max(0.0, then_min - task.due)
