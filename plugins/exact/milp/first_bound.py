"""A bound that needs no model, for a run that ends before the first relaxation is solved."""

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

import voltwing as vw


def first_bound(problem: vw.Problem) -> float:
    """The longest trip to one customer and back, by the quicker vehicle on every leg and with no battery to mind."""
    legs = csgraph_from_dense(np.minimum(problem.truck_min, problem.drone_min), null_value=np.inf)
    trips = dijkstra(legs, indices=problem.depot) + dijkstra(legs.T, indices=problem.depot)
    return float(trips[problem.customers].max(initial=0.0))
