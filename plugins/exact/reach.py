"""Arc elimination: the battery levels that a truck can have at each node, and the roads that it can therefore take."""

import math

import attrs
import networkx as nx
import numpy as np
from numpy.typing import NDArray

import voltwing as vw


@attrs.frozen(eq=False)
class Reach:
    """Limits on the level, by node, that every feasible plan keeps.

    They follow least-energy paths, so they hold without the triangle inequality.
    """

    highest_kwh: NDArray[np.float64]
    """The most that a truck can have on leaving."""
    lowest_kwh: NDArray[np.float64]
    """The least that it must have on arriving, if it is to get on to a charger or the depot."""
    drivable: NDArray[np.bool_]
    """The roads that these limits leave."""

    @classmethod
    def of(cls, problem: vw.Problem) -> "Reach":
        truck, size = problem.truck, len(problem.nodes)
        is_road = np.isfinite(problem.truck_min) & ~np.eye(size, dtype=bool)
        if math.isinf(truck.start_kwh):
            return cls(np.full(size, math.inf), np.full(size, truck.reserve_kwh), is_road)
        roads: nx.DiGraph = nx.empty_graph(size, nx.DiGraph)
        roads.add_weighted_edges_from((i, j, problem.truck_kwh[i, j]) for i, j in np.argwhere(is_road).tolist())
        least_kwh = nx.floyd_warshall_numpy(roads)
        tops = {problem.depot: truck.start_kwh} | {station: curve.top_kwh for station, curve in problem.curves.items()}
        highest = np.max([top - least_kwh[source] for source, top in tops.items()], axis=0)
        lowest = truck.reserve_kwh + least_kwh[:, list(tops)].min(axis=1)
        return cls(highest, lowest, is_road & (highest[:, None] - problem.truck_kwh >= lowest - vw.TOLERANCE))
