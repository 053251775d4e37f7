"""The load along a list of tasks."""

from voltwing.kernels import Floats, Records
from voltwing.kernels.rules import SEND, SERVE

from ...rules.compiled import compiled
from ...rules.load import amount_of, is_too_much
from ...rules.vehicle import VehicleTables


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
