"""The graphs that the models are laid on: places that a truck may stop at, and legs between them."""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import pairwise, product

import attrs
import numpy as np
from numpy.typing import NDArray

import voltwing as vw

from ...reasons.reach import Reach, reach
from ..multigraph import Path, multigraph
from .events import stay_min

START = 0
END = 1
"""The places at which a tour starts and ends."""


@attrs.frozen
class Leg:
    """A drive from the place `tail` to the place `head`, which one tour takes at `most` so many times."""

    tail: int
    head: int
    path: Path
    most: int = 1


IDLE = Leg(START, END, Path((), 0.0, 0.0))
"""The truck stays at the depot."""


@attrs.frozen(slots=False, eq=False)
class Network:
    """Places and legs, both known by their index. `nodes[place]` is the problem's node at a place."""

    problem: vw.Problem
    vehicle: vw.Vehicle
    reach: Reach
    nodes: list[int]
    legs: list[Leg]
    pooled: frozenset[int] = frozenset()
    """Places that stand for any number of visits, whose levels and times are then only known in sum."""
    gaps: Mapping[int, Mapping[int, range]] = attrs.field(factory=dict)
    """If stations are copied for each gap: by the place that it follows, and by station, the copies in turn."""

    @property
    def places(self) -> range:
        return range(len(self.nodes))

    @cached_property
    def places_of(self) -> dict[int, list[int]]:
        """Each node's places."""
        grouped: dict[int, list[int]] = {}
        for place, node in enumerate(self.nodes):
            grouped.setdefault(node, []).append(place)
        return grouped

    @cached_property
    def into(self) -> list[list[int]]:
        return self._by_place(leg.head for leg in self.legs)

    @cached_property
    def out_of(self) -> list[list[int]]:
        return self._by_place(leg.tail for leg in self.legs)

    @cached_property
    def owner_of(self) -> dict[int, int]:
        """For each copy in a gap, the place that the gap follows."""
        return {place: owner for owner, gap in self.gaps.items() for places in gap.values() for place in places}

    @cached_property
    def exits(self) -> dict[int, list[int]]:
        """For each gap, the legs that lead out of its stations."""
        exits: dict[int, list[int]] = {owner: [] for owner in self.gaps}
        for place, owner in self.owner_of.items():
            exits[owner] += [n for n in self.out_of[place] if self.legs[n].head not in self.owner_of]
        return exits

    def is_stop(self, place: int) -> bool:
        """False for the end of an open tour, which follows its last stop at once."""
        return place != END or self.vehicle.end is not None

    def along(self, leg: Leg, matrix: NDArray[np.float64]) -> float:
        """The sum of a matrix over the roads of a leg."""
        if leg is IDLE or not self.is_stop(leg.head):
            return 0.0
        return sum(
            float(matrix[road]) for road in pairwise([self.nodes[leg.tail], *leg.path.stations, self.nodes[leg.head]])
        )

    def window(self, node: int) -> tuple[float, float]:
        """When service may start at a node, counted from the start of the shift."""
        customer = self.problem.nodes[node]
        if customer.kind != "customer":
            return 0.0, math.inf
        start_min = self.vehicle.truck.start_min
        return max(0.0, customer.earliest_min - start_min), customer.latest_min - start_min

    def between(self, tail: int, head: int) -> list[int]:
        return [leg for leg in self.out_of[tail] if self.legs[leg].head == head]

    def stay_min(self, place: int) -> float:
        """The minutes that every visit takes, whatever the battery's level."""
        node = self.nodes[place]
        return stay_min(self.problem.nodes[node], self.vehicle.curves.get(node))

    def _by_place(self, ends: Iterable[int]) -> list[list[int]]:
        grouped: list[list[int]] = [[] for _ in self.nodes]
        for leg, place in enumerate(ends):
            grouped[place].append(leg)
        return grouped


def path_network(problem: vw.Problem, vehicle: vw.Vehicle) -> Network:
    """The depot and the customers, joined by the multigraph's paths."""
    nodes = ends_and_customers(problem, vehicle)
    graph = multigraph(problem)
    legs = [
        Leg(tail, head, edge["path"])
        for tail, head in _pairs(nodes)
        for edge in graph.get_edge_data(nodes[tail], nodes[head], default={}).values()
    ]
    return Network(problem, vehicle, reach(problem), nodes, [IDLE, *legs])


def copy_network(problem: vw.Problem, vehicle: vw.Vehicle, copies: Mapping[int, int], *, pool: bool) -> Network:
    """The depot, the customers and so many copies of each station, joined by roads.

    With `pool`, a station's last copy takes all further visits. Every plan then fits, so a bound holds for them all.
    """
    nodes = ends_and_customers(problem, vehicle)
    van = reach(problem)
    pooled = set()
    for station, count in copies.items():
        nodes += [station] * count
        pooled |= {len(nodes) - 1} if pool else set()
    legs = [IDLE]
    limited = math.isfinite(vehicle.truck.start_kwh)
    repeats = _most_repeats(problem, vehicle)
    for tail, head in _pairs(nodes):
        road = nodes[tail], nodes[head]
        if van.drivable[road]:
            path = Path((), float(vehicle.truck_min[road]), float(vehicle.truck_kwh[road]) * limited)
            legs.append(Leg(tail, head, path, repeats if {tail, head} <= pooled else 1))
    return Network(problem, vehicle, van, nodes, legs, frozenset(pooled))


def ends_and_customers(problem: vw.Problem, vehicle: vw.Vehicle) -> list[int]:
    """The nodes of the first places. An open tour's end is no stop, so any node will do for it."""
    return [vehicle.start, vehicle.start if vehicle.end is None else vehicle.end, *problem.customers.tolist()]


def _pairs(nodes: list[int]) -> list[tuple[int, int]]:
    return [(tail, head) for tail, head in product(range(len(nodes)), repeat=2) if tail != END and head != START]


def _most_repeats(problem: vw.Problem, vehicle: vw.Vehicle) -> int:
    """How often the best plan with the fewest stops can take one road between stations.

    Customers, launches and landings cut a tour into at most 2n + 1 stretches. Within one, a station is reached with
    more than it was last left with, so each breakpoint (the reserve is one) is met at most twice. That limits the
    charges at a vertex of the amounts' linear program, and between two charges no road is taken twice.
    """
    breakpoints = sum(len(curve.kwh) + 1 for curve in vehicle.curves.values())
    return (2 * len(problem.customers) + 1) * (2 * breakpoints + 3)
