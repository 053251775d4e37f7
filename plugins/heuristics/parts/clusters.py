"""The memetic algorithm's first plan: cluster, route each cluster exactly, then add stations and sorties."""

from itertools import pairwise

import numpy as np

import voltwing as vw
from voltwing.kernels import SLACK, Floats, Ints

from . import cpsat
from .placement import place_sorties
from .plans import out_of_time
from .savings import SavingsRoutes
from .sketch import Sketch
from .sorties import fly_by_savings
from .stations import refuel

ROUNDS = 20
NEIGHBOURS = 25
"""A larger cluster's model has only the roads to so many nearest nodes, and those of a first route."""
TIME_SHARE = 0.3
"""The share of the time left that each kind of model may take."""


def clustered_start(run: vw.Run, sketch: Sketch, spare: Sketch, effort: float) -> None:
    """Fill a sketch. The drone serves those for whom a sortie saves time, and a model places these sorties."""
    problem, depot = run.problem, run.problem.depot
    # Under an iteration limit only `effort` may end a model early, or the run would not repeat.
    share = TIME_SHARE if run.limits.iterations is None else 1.0
    nodes, groups = [depot], cluster(problem, run.rng)
    for done, group in enumerate(groups):
        seconds = run.seconds_left * (share / (len(groups) - done) if share < 1 else share)
        nodes += [*quickest_trip(sketch.work.road_min, depot, group, run.rng, effort, seconds), depot]
    sketch.load(nodes)
    refuel(sketch)
    fly_by_savings(sketch, spare)
    before, cost = sketch.sequence(), sketch.cost
    place_sorties(sketch, spare, sketch.flown(), run.rng, effort, lambda: share * run.seconds_left)
    if refuel(sketch) > cost:
        sketch.load(*before)
    if sketch.violations:  # clusters and round trips know nothing of precedence or of the battery
        SavingsRoutes(spare, out_of_time(run)).build(problem.customers)
        if spare.cost < sketch.cost:
            sketch.load(*spare.sequence())


def cluster(problem: vw.Problem, rng: np.random.Generator) -> list[Ints]:
    """k-means with a cluster for each truck; the heaviest parcels choose first, among the clusters with room."""
    customers, count = problem.customers, problem.tables.trucks
    if count == 1:
        return [customers]
    points, weights = _points(problem), problem.weights[customers]
    centres, chosen = points[rng.permutation(len(points))[:count]], np.full(len(points), -1)
    for _ in range(ROUNDS):
        distances = np.stack([((points - centre) ** 2).sum(axis=1) for centre in centres], axis=1)
        last, room = chosen.copy(), np.full(count, problem.truck.capacity_kg + SLACK)
        for point in np.argsort(-weights, kind="stable"):
            fits = room >= weights[point]
            chosen[point] = np.where(fits, distances[point], np.inf).argmin() if fits.any() else room.argmax()
            room[chosen[point]] -= weights[point]
        if np.array_equal(chosen, last):
            break
        for group in np.unique(chosen):
            centres[group] = points[chosen == group].mean(axis=0)
    return [customers[chosen == group] for group in range(count)]


def _points(problem: vw.Problem) -> Floats:
    """The customers' coordinates or, without them, their driving times to the depot and a few of their number."""
    nodes = [problem.nodes[customer] for customer in problem.customers]
    for axes in ("x", "y"), ("lat", "lon"):
        points = np.array([[getattr(node, axis) for axis in axes] for node in nodes], dtype=float)
        if not np.isnan(points).any():
            return points
    landmarks = [problem.depot, *problem.customers[:: 1 + len(nodes) // 20]]
    minutes = problem.truck_min[np.ix_(problem.customers, landmarks)]
    return np.minimum(minutes, minutes[np.isfinite(minutes)].max(initial=0.0))


def quickest_trip(
    road_min: Floats, depot: int, customers: Ints, rng: np.random.Generator, effort: float, seconds: float
) -> list[int]:
    """The order of least driving time. Service times are the same in any order, so the model leaves them out."""
    nodes = np.array([depot, *customers])
    minutes = road_min[np.ix_(nodes, nodes)]
    order = _nearest_first(minutes)
    if len(nodes) > 2 and seconds > 0:
        first_route = np.zeros(minutes.shape, bool)
        first_route[order, np.roll(order, -1)] = True
        near = minutes.argsort(axis=1, kind="stable").argsort(axis=1) <= NEIGHBOURS
        arcs = np.argwhere((near | first_route) & ~np.eye(len(nodes), dtype=bool))
        model = cpsat.Model()
        used = [model.new_bool_var("") for _ in arcs]
        model.add_circuit([(*arc, literal) for arc, literal in zip(arcs.tolist(), used, strict=True)])
        for literal, is_hinted in zip(used, first_route[tuple(arcs.T)].tolist(), strict=True):
            model.add_hint(literal, is_hinted)
        cpsat.minimise(model, used, minutes[tuple(arcs.T)])
        if values := cpsat.solve(model, rng, effort, seconds):
            successor = dict(arcs[np.flatnonzero(values[: len(arcs)])].tolist())
            for before, at in pairwise(range(len(order))):
                order[at] = successor[order[before]]
    return nodes[order[1:]].tolist()


def _nearest_first(minutes: Floats) -> list[int]:
    order, unseen = [0], np.arange(len(minutes)) > 0
    while unseen.any():
        order.append(int(np.where(unseen, minutes[order[-1]], np.inf).argmin()))
        unseen[order[-1]] = False
    return order
