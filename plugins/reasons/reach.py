"""Where a van can get to and come back from, if it had nothing else to do.

This relaxes the model: the van may pass a customer more than once, it may reload as often as it likes, and the drone
costs it nothing. So a node that is out of reach here is out of reach in every plan, whether or not the matrices are
symmetric or metric. What a rule adds to a leg is left out, and where one may take something off, driving uses nothing.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from voltwing.base.fields import TOLERANCE
from voltwing.base.lazy import LazyMatrix
from voltwing.model.problem import Problem
from voltwing.model.vehicle import Vehicle

SLACK = 10 * TOLERANCE
"""What a limit must be missed by before that counts as a proof."""

BLOCK_CELLS = 2**18
"""So many cells of a matrix are looked at together."""

Levels = NDArray[np.float64]
Nodes = NDArray[np.int64]


def figure(value: float) -> str:
    """Two decimals or, of a small amount, two digits."""
    return f"{value:,.2f}" if value == 0 or abs(value) >= 0.1 else f"{value:.2g}"


def may_beat_matrices(vehicle: Vehicle) -> bool:
    """Whether a rule may make a leg of this `vehicle` quicker or thriftier, so that its matrices bound nothing."""
    return not all(each.rule.only_adds for each in vehicle.rules.along)


@attrs.frozen(eq=False, slots=False)
class Reach:
    """By node, in kWh above the reserve. An infinite value means that no road leads there, or back."""

    brings: Levels
    """The most that a van can arrive with; negative if it runs out on the way."""
    leaves: Levels
    """The most that it can leave with."""
    needs: Levels
    """The least that it must arrive with to get to the end of its tour."""
    road_kwh: Levels
    """By pair of nodes; infinite where there is no road, or one end is closed to this kind of van."""

    @property
    def short_kwh(self) -> Levels:
        """How much is lacking to get there and on to the end; negative if some is to spare."""
        return self.needs - self.brings

    @property
    def visitable(self) -> NDArray[np.bool_]:
        """The nodes that a plan might drive to."""
        return self.short_kwh <= SLACK

    def why_not(self, node: int) -> str:
        """Why a `node` that is not visitable is so, in words."""
        if math.isinf(self.brings[node]):
            return "no road leads there from the depot"
        if math.isinf(self.needs[node]):
            return "no road leads from there back to the depot"
        short = figure(self.needs[node] - self.brings[node])
        return f"the van is {short} kWh short of getting there and back by any stations"

    @cached_property
    def drivable(self) -> NDArray[np.bool_]:
        """The roads that a plan might take; the exact models leave out the others."""
        lasts = self.leaves[:, None] - np.asarray(self.road_kwh) >= self.needs - TOLERANCE
        return lasts & ~np.eye(len(lasts), dtype=bool)


def reach(problem: Problem, vehicle: Vehicle | None = None, *, past_customers: bool = True) -> Reach:
    """Where a van can get to.

    Parameters
    ----------
    problem
        Its nodes.
    vehicle
        The kind of van, with its roads, battery, stations, start and end; by default the problem's first.
    past_customers
        Whether a way may lead past a customer. Without that it is far quicker, and finds some of the ways only.

    Returns
    -------
    Reach
        The levels at each node. They are bounds: under a rule that is not `only_adds`, driving counts as free.
    """
    vehicle = vehicle or problem.vehicles[0]
    truck = vehicle.truck
    limited = math.isfinite(truck.start_kwh)
    drains = limited and not may_beat_matrices(vehicle)
    opened = vehicle.admitted.copy()
    opened[problem.depots] = [depot in (vehicle.start, vehicle.end, *vehicle.reloads) for depot in problem.depots]
    legs = vehicle.legs
    if legs.are_lazy:

        def road_kwh(rows: Nodes, columns: Nodes) -> Levels:
            return np.where(opened[rows] & opened[columns], legs.truck_kwh[rows, columns] if drains else 0.0, math.inf)

        kwh: Any = LazyMatrix(len(opened), road_kwh)
    else:
        roads = np.isfinite(legs.truck_min) & opened & opened[:, None]
        kwh = np.where(roads, legs.truck_kwh if drains else 0.0, math.inf)
    top = np.full(len(kwh), -math.inf)
    for station, curve in {**vehicle.curves, **vehicle.reload_curves}.items():
        top[station] = curve.top_kwh - truck.reserve_kwh

    def deficit_on_leaving(nodes: Nodes, deficit: Levels) -> Levels:
        return np.where(deficit <= SLACK, np.minimum(deficit, -top[nodes]), deficit)

    def need_on_arrival(nodes: Nodes, need: Levels) -> Levels:
        return np.where(need <= top[nodes] + SLACK, 0.0, need)

    start = truck.start_kwh - truck.reserve_kwh if limited else 0.0
    passable = passable_nodes(problem, vehicle, past_customers)
    deficits = spread(kwh, np.array([vehicle.start]), -start, deficit_on_leaving, passable, comes_back=True)
    needs = spread(kwh.T, last_stops(problem, vehicle), 0.0, need_on_arrival, passable)
    every = np.arange(len(kwh))
    return Reach(-deficits, -deficit_on_leaving(every, deficits), need_on_arrival(every, needs), kwh)


def passable_nodes(problem: Problem, vehicle: Vehicle, past_customers: bool) -> NDArray[np.bool_]:
    """The nodes that a way may lead past."""
    passable = np.ones(len(problem.nodes), dtype=bool)
    passable[problem.customers] = past_customers and not vehicle.legs.are_lazy
    passable[problem.depots] = [depot in vehicle.reloads for depot in problem.depots]
    return passable


def last_stops(problem: Problem, vehicle: Vehicle) -> Nodes:
    """The nodes at which a tour may end."""
    return problem.customers[vehicle.admitted[problem.customers]] if vehicle.end is None else np.array([vehicle.end])


def spread(
    legs: Levels,
    sources: Nodes,
    first: float,
    passing: Callable[[Nodes, Levels], Levels],
    passable: NDArray[np.bool_],
    *,
    comes_back: bool = False,
) -> Levels:
    """The least solution of cost[j] = min over passable i of passing(i, cost[i]) + legs[i, j]; `first` at sources.

    If a way `comes_back`, it may lower that at a passable source, as a van does that has charged meanwhile.
    """
    cost = np.full(len(legs), math.inf)
    cost[sources] = first
    is_open = np.ones(len(cost), dtype=bool)
    is_open[sources] = False
    between = np.flatnonzero((is_open | comes_back) & passable)

    def offers(origins: Nodes, targets: Nodes) -> Levels:
        least = np.full(len(targets), math.inf)
        step = max(1, BLOCK_CELLS // max(1, len(targets)))
        for block in (origins[at : at + step] for at in range(0, len(origins), step)):
            ways = passing(block, cost[block])[:, None] + legs[block[:, None], targets]
            np.minimum(least, ways.min(axis=0), out=least)
        return least

    changed = sources
    while len(changed):
        offered = offers(changed, between)
        is_better = offered < cost[between] - 1e-12 * np.abs(offered.clip(max=1e300))
        changed = between[is_better]
        cost[changed] = offered[is_better]
    ends = np.flatnonzero(is_open & ~passable)
    cost[ends] = offers(np.append(sources, between[np.isfinite(cost[between])]), ends)
    return cost
