"""What VROOM says of a vehicle and a `Truck` has no field for: its ids, two limits, and the price of driving."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

import voltwing as vw

ANYWHERE = "anywhere"
"""The depot of vehicles without a start, from which every place is reached at once."""


@attrs.frozen
class Terms(vw.Constraint):
    """The vehicles of a request in VROOM's format, with their limits on tasks and on driving time.

    Parameters
    ----------
    kinds
        By kind of truck: its `vehicles` and `breaks` as an answer names them, and its other fields in VROOM's units.
    """

    name = "vroom"
    _is_for_trucks = True
    kinds: Mapping[str, Any] = attrs.field(factory=dict, hash=False)

    def shape(self, problem: vw.Problem, rules: vw.Rules) -> None:
        own = self.kinds.get(problem.vehicles[0].name or "", {})
        if "max_tasks" in own:
            tasks = np.array([node.kind == "customer" for node in problem.nodes], dtype=float)
            rules.resources.append(vw.Resource(name="max_tasks", limit=own["max_tasks"], per_stop=tasks, per_sortie=1))
        if "max_travel_time" in own:
            seconds = 60 * _finite(problem.truck_min)
            rules.resources.append(vw.Resource(name="max_travel_time", limit=own["max_travel_time"], per_leg=seconds))


def kinds_of(problem: vw.Problem) -> Mapping[str, Any]:
    """The `kinds` of a problem's `Terms`; none if it was not read from a request."""
    return next((each.kinds for each in problem.constraints if isinstance(each, Terms)), {})


def _finite(matrix: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.where(np.isfinite(matrix), matrix, 0.0)


def leg_prices(problem: vw.Problem, own: Mapping[str, Any], driving: NDArray[np.float64]) -> NDArray[np.float64]:
    """What each leg costs a kind with its `own` terms: the `driving` in seconds, and the task to which it leads."""
    prices = _finite(driving) * own["per_hour"] / 3600
    if own["per_task_hour"]:
        tasks = [[node.service_min + node.setup_after(before) for node in problem.nodes] for before in problem.nodes]
        prices += np.array(tasks) * own["per_task_hour"] / 60
    return prices


class PricedLegs(vw.Objective):
    """Cost as VROOM counts it, for vans without a battery: `energy_kwh` holds the price of each leg."""

    # No weight prices driving apart from waiting, and the search weighs energy much faster than it follows a rule.
    name = "vroom"

    def weights(self, problem: vw.Problem, vehicle: vw.Vehicle) -> vw.Weights:
        return attrs.evolve(vw.plugins().get("objective", "cost")().weights(problem, vehicle), used_kwh=1)


@attrs.frozen
class DrivingCost(vw.Rule):
    """Each leg costs what VROOM's `per_hour` and `per_task_hour` come to, for vans whose energy is counted."""

    name = "vroom_driving"
    only_adds = True

    def data(self, problem: vw.Problem) -> Mapping[str, Any]:
        own = kinds_of(problem).get(problem.vehicles[0].name or "")
        seconds = 60 * problem.truck_min
        return {"prices": leg_prices(problem, own, seconds) if own else np.zeros(seconds.shape)}

    def forward(self: Any, state: Any, task: vw.Task) -> None:
        if task.is_drive:
            task.cost = self.prices[task.origin, task.node] * task.share
