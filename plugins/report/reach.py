"""Where a van can get to and come back from, if it had nothing else to do.

This relaxes the model: the van may pass a customer more than once, and the drone costs it nothing. So a node that is
out of reach here is out of reach in every plan, whether or not the matrices are symmetric or metric.
"""

import math
from collections.abc import Callable

import attrs
import numpy as np
from numpy.typing import NDArray

import voltwing as vw

SLACK = 10 * vw.TOLERANCE
"""What a limit must be missed by before that counts as a proof."""

Levels = NDArray[np.float64]
Nodes = NDArray[np.int64]


@attrs.frozen(eq=False)
class Reach:
    """By node, in kWh above the reserve. An infinite value means that no road leads there, or back."""

    brings: Levels
    """The most that a van can arrive with; negative if it runs out on the way."""
    needs: Levels
    """The least that it must arrive with to get back to the depot."""

    @property
    def short_kwh(self) -> Levels:
        return self.needs - self.brings

    @property
    def visitable(self) -> NDArray[np.bool_]:
        return self.short_kwh <= SLACK


def reach(problem: vw.Problem) -> Reach:
    truck = problem.truck
    limited = math.isfinite(truck.start_kwh)
    kwh = np.where(np.isfinite(problem.truck_min), problem.truck_kwh if limited else 0.0, math.inf)
    top = np.full(len(kwh), -math.inf)
    for station, curve in problem.curves.items():
        top[station] = curve.top_kwh - truck.reserve_kwh

    def deficit_on_leaving(nodes: Nodes, deficit: Levels) -> Levels:
        return np.where(deficit <= SLACK, np.minimum(deficit, -top[nodes]), deficit)

    def need_on_arrival(nodes: Nodes, need: Levels) -> Levels:
        return np.where(need <= top[nodes] + SLACK, 0.0, need)

    start = truck.start_kwh - truck.reserve_kwh if limited else 0.0
    deficits = _spread(kwh, problem.depot, -start, deficit_on_leaving)
    needs = _spread(kwh.T, problem.depot, 0.0, need_on_arrival)
    return Reach(-deficits, need_on_arrival(np.arange(len(kwh)), needs))


def _spread(kwh: Levels, depot: int, first: float, passing: Callable[[Nodes, Levels], Levels]) -> Levels:
    """The least solution of cost[j] = min over i of passing(i, cost[i]) + kwh[i, j], with cost[depot] = first."""
    cost = np.full(len(kwh), math.inf)
    cost[depot] = first
    changed = np.array([depot])
    while len(changed):
        offers = (passing(changed, cost[changed])[:, None] + kwh[changed]).min(axis=0)
        offers[depot] = math.inf  # no tour passes through the depot
        changed = np.flatnonzero(offers < cost - 1e-12 * np.abs(offers.clip(max=1e300)))
        cost[changed] = offers[changed]
    return cost
