"""The plan in the making, and the groups of its tours that are searched together."""

import math
from collections.abc import Iterable, Sequence

import attrs
import numpy as np

import voltwing as vw

from .atlas import Atlas, Nodes
from .cutting import compact_sets
from .scope import LARGEST_PART

SPARE_TRUCKS = 3
"""A group is given so many more of each kind, and one for every four tours, unless it needs all that it can get."""


@attrs.frozen(eq=False)
class PricedTour:
    """A tour with its customers. Its cost is infinite if it may break a rule, as one of a start plan may."""

    tour: vw.Tour
    kind: int
    customers: Nodes
    cost: float


@attrs.frozen(eq=False)
class Group:
    """Some tours, the customers near them who are left out, and the trucks of each kind that they may use."""

    routes: tuple[PricedTour, ...]
    left_out: Nodes
    trucks: Nodes

    @property
    def customers(self) -> Nodes:
        return np.concatenate([self.left_out, *(route.customers for route in self.routes)])


def routes_of(problem: vw.Problem, tours: Iterable[vw.Tour], costs: Iterable[float]) -> list[PricedTour]:
    """Those of the tours that have a truck and a customer; a customer belongs to the first that names it."""
    kinds = {vehicle.name: kind for kind, vehicle in enumerate(problem.vehicles)}
    free = [vehicle.truck.count for vehicle in problem.vehicles]
    taken: set[int] = set()
    routes = []
    for tour, cost in zip(tours, costs, strict=True):
        kind = kinds.get(tour.truck) if problem.fleet else 0
        names = [*(stop.node for stop in tour.stops), *(sortie.customer for sortie in tour.sorties)]
        nodes = {problem.index[name] for name in names if name in problem.index} - taken
        customers = sorted(node for node in nodes if problem.nodes[node].kind == "customer")
        if customers and kind is not None and free[kind]:
            free[kind] -= 1
            taken.update(customers)
            routes.append(PricedTour(tour, kind, np.array(customers), cost))
    return routes


class WholePlan:
    """All the tours, and who is left out."""

    def __init__(self, atlas: Atlas, routes: Sequence[PricedTour] = ()) -> None:
        self.atlas = atlas
        self.problem = problem = atlas.problem
        self.skip_costs = np.array([np.nan if node.skip_cost is None else node.skip_cost for node in problem.nodes])
        self.routes = list(routes)
        self.is_out = np.zeros(len(problem.nodes), dtype=bool)
        self.is_out[problem.customers] = True
        for route in routes:
            self.is_out[route.customers] = False

    def rank(self, group: Group | None = None) -> tuple[int, float, float]:
        """Of a group or of all: how many who must be served are not, the objective, and the sum of the tours' costs."""
        costs = [route.cost for route in (group.routes if group else self.routes)]
        skipped = self.skip_costs[group.left_out if group else self.is_out]
        total = math.fsum(costs)
        value = max(costs, default=0.0) if self.problem.goal.worst_tour else total
        return int(np.isnan(skipped).sum()), value + float(np.nansum(skipped)), total

    def replace(self, old: Group, new: Group) -> None:
        self.routes = [*(route for route in self.routes if route not in old.routes), *new.routes]
        self.is_out[old.left_out] = False
        self.is_out[new.left_out] = True

    def all_groups(self, count: int, rng: np.random.Generator) -> list[Group]:
        """About so many groups, which hold every tour and everyone who is left out."""
        left_out = np.flatnonzero(self.is_out)
        tours = len(self.routes)
        places = np.concatenate([self._centres(), self.atlas.places[left_out]])
        weights = np.array([len(route.customers) for route in self.routes] + [1.0] * len(left_out))
        sets = [
            ([self.routes[at] for at in members[members < tours]], left_out[members[members >= tours] - tours])
            for members in compact_sets(places, weights, count, LARGEST_PART, rng)
        ]
        return self._with_trucks(sets, rng)

    def dearest_groups(self, count: int, size: int, rng: np.random.Generator) -> list[Group]:
        """Up to so many groups of about `size` customers: a dearest tour, and near, cheap ones to relieve it."""
        costs = np.array([route.cost for route in self.routes])
        cheapness = np.argsort(np.argsort(costs, kind="stable")) / len(costs)
        centres = self._centres()
        sizes = np.array([len(route.customers) for route in self.routes])
        free = np.argsort(-costs, kind="stable")
        sets: list[tuple[list[PricedTour], Nodes]] = []
        while len(free) and len(sets) < count:
            apart = np.linalg.norm(centres[free] - centres[free[0]], axis=1)
            order = np.argsort(apart * (0.5 + cheapness[free]) * rng.uniform(0.7, 1.3, len(free)), kind="stable")
            total = np.cumsum(sizes[free[order]])
            taken = max(1, int((total - sizes[free[order]] / 2 <= size).sum()), int((total[:2] <= LARGEST_PART).sum()))
            sets.append(([self.routes[at] for at in free[order[:taken]]], np.empty(0, np.int64)))
            free = np.delete(free, order[:taken])
        return self._with_trucks(sets, rng)

    def _centres(self) -> np.ndarray:
        return np.array([self.atlas.places[route.customers].mean(axis=0) for route in self.routes]).reshape(-1, 2)

    def _count_kinds(self, routes: Sequence[PricedTour]) -> Nodes:
        return np.bincount(np.array([route.kind for route in routes], np.int64), minlength=len(self.problem.vehicles))

    def _with_trucks(self, sets: list[tuple[list[PricedTour], Nodes]], rng: np.random.Generator) -> list[Group]:
        """Deal out the idle trucks, above all to where someone who must be served is not."""
        fleet = [min(vehicle.truck.count, len(self.problem.customers)) for vehicle in self.problem.vehicles]
        missing = np.array([np.isnan(self.skip_costs[left_out]).sum() for _, left_out in sets])
        needs = np.where(missing, 10 + missing, 0.1)
        spares = np.array(
            [rng.multinomial(idle, needs / needs.sum()) for idle in fleet - self._count_kinds(self.routes)]
        )
        groups = []
        for (routes, left_out), spare, lacking in zip(sets, spares.T, missing, strict=True):
            most = math.inf if self.problem.goal.worst_tour else SPARE_TRUCKS + len(routes) // 4 + lacking
            groups.append(Group(tuple(routes), left_out, self._count_kinds(routes) + spare.clip(max=most).astype(int)))
        return groups
