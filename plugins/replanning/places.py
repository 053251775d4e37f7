"""Gives a problem other nodes, and keeps its matrices and roads in step with them."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

import voltwing as vw

Matrix = NDArray[np.float64]


def place_of(node: vw.Node) -> dict[str, Any]:
    """The fields that say where a `node` is."""
    return {"x": node.x, "y": node.y, "lat": node.lat, "lon": node.lon, "site": node.site}


def changed_matrices(fields: Mapping[str, Any], size: int, change: Callable[[Matrix], Matrix]) -> dict[str, Any]:
    """Those `fields` that hold a matrix for `size` nodes, after a `change`."""
    return {
        key: change(np.asarray(value))
        for key, value in fields.items()
        if isinstance(value, np.ndarray) and value.shape == (size, size)
    }


def with_matrices(
    problem: vw.Problem, kinds: Sequence[Mapping[str, Any]], change: Callable[[Matrix], Matrix]
) -> dict[str, Any]:
    """The `problem`'s vehicles and constraints, with `kinds` as its fleet, after a `change` to every matrix."""
    size = len(problem.nodes)

    def part(owner: Any) -> Any:
        fields = attrs.asdict(owner, recurse=False) if attrs.has(type(owner)) else {}
        changes = changed_matrices(fields, size, change)
        return attrs.evolve(owner, **changes) if changes else owner

    def kind(fields: Mapping[str, Any]) -> vw.TruckKind:
        drone = fields["drone"] and {**fields["drone"], **changed_matrices(fields["drone"], size, change)}
        return vw.TruckKind(**{**fields, **changed_matrices(fields, size, change), "drone": drone})

    return {
        "truck": part(problem.truck),
        "drone": part(problem.drone),
        "fleet": [kind(fields) for fields in kinds],
        "constraints": [part(constraint) for constraint in problem.constraints],
    }


def picked(rows: Sequence[int], matrix: Matrix) -> Matrix:
    """The `matrix` for nodes that stand at these `rows`. Two that stand at the same are no way apart."""
    return np.where(np.equal.outer(rows, rows), 0.0, matrix[np.ix_(rows, rows)])


@attrs.frozen
class SameRoads:
    """A `road_shape` for nodes of which some stand where others did."""

    shape: Callable[[str, str], Any]
    standing_at: Mapping[str, str]

    def __call__(self, start: str, end: str) -> Any:
        return self.shape(self.standing_at.get(start, start), self.standing_at.get(end, end))


def with_stops(problem: vw.Problem, added: Sequence[vw.Node], roads: str | None) -> vw.Problem:
    """The `problem` with the `added` stops. Their ways are measured on `roads`, or else estimated from the others'."""
    for node in added:
        if node.id in problem.index:
            raise vw.InputError(f"the added stop {node.id!r} has the id of one in the problem; give it another")
        if node.kind != "customer":
            raise vw.InputError(f"the added stop {node.id!r} is a {node.kind}; list only customers")
    nodes = [*problem.nodes, *added]
    size = len(problem.nodes)
    estimated = []

    def grown(matrix: Matrix) -> Matrix:
        km = _straight_km(nodes)
        usable = np.isfinite(matrix) & (km[:size, :size] > 0)
        if not usable.any():
            raise vw.InputError("the added stops' ways cannot be estimated; give --roads, or add them to the problem")
        whole = km * matrix[usable].sum() / km[:size, :size][usable].sum()
        whole[:size, :size] = matrix
        estimated.append(whole)
        return whole

    kinds = [{"name": kind.name, "drone": kind.drone, **kind.truck} for kind in problem.fleet]
    parts = with_matrices(problem, kinds, grown)
    notes = problem.notes
    if roads is not None:
        places = [{"id": node.id, "kind": "depot", "lat": node.lat, "lon": node.lon} for node in nodes]
        measured = vw.problem_from_dict({"nodes": places, "truck": {"metric": "haversine"}}, roads=roads)
        ways = {"time_min": measured.truck.time_min, "distance_km": measured.truck.distance_km}
        parts |= {"truck": attrs.evolve(parts["truck"], **ways), "road_shape": measured.road_shape}
    elif estimated:
        parts["road_shape"] = None
        notes += ("The ways to the added stops are estimated from straight lines; --roads measures them.",)
    return attrs.evolve(problem, nodes=nodes, notes=notes, **parts)


def _straight_km(nodes: Sequence[vw.Node]) -> Matrix:
    for metric, axes in ("haversine", ("lat", "lon")), ("euclidean", ("x", "y")):
        points = np.array([[getattr(node, axis) for axis in axes] for node in nodes], dtype=float)
        if not any(map(math.isnan, points.flat)):
            return np.asarray(vw.distance_km(points[:, None], points[None, :], metric))
    raise vw.InputError(
        "stops cannot be added to matrices unless all nodes have coordinates of one sort;"
        " give them those, or add the stops and their rows to the problem"
    )
