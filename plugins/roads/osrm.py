"""Driving times from the table service of an OSRM server."""

import warnings
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

import voltwing as vw

from .osrm_client import Server, TooBigError
from .snapping import coordinates, refuse_far, snap_note

Floats = NDArray[np.float64]

TILE = 100
"""Sources, and destinations, in one request: by default a server allows 10,000 pairs."""


def recognises(source: str) -> bool:
    return source.lower().startswith(("http://", "https://"))


def measure(source: str, nodes: Sequence[vw.Node]) -> vw.Travel:
    """The http:// or https:// address of an OSRM server."""
    server, points, tile = Server.at(source), coordinates(nodes), min(TILE, len(nodes))
    while True:
        try:
            minutes, km, snapped_km = _matrices(server, nodes, points, tile)
            break
        except TooBigError:
            if not (tile := tile // 2):
                raise
    note = f"Driving follows the OSRM server at {server.host}. {snap_note(nodes, snapped_km)}"
    shapes = Shapes(server, {node.id: point for node, point in zip(nodes, points.tolist(), strict=True)})
    return vw.Travel(minutes, km, shape=shapes, notes=(note,))


def _matrices(server: Server, nodes: Sequence[vw.Node], points: Floats, tile: int) -> tuple[Floats, Floats, Floats]:
    minutes, km = np.empty((2, len(points), len(points)))
    snapped_km = np.zeros(len(points))
    parts = [slice(first, first + tile) for first in range(0, len(points), tile)]
    for columns, rows in product(parts, parts):  # this order meets every stop early
        minutes[rows, columns], km[rows, columns], snapped_km[rows] = _tile(server, points[rows], points[columns])
        refuse_far(nodes, snapped_km)
    return minutes, km, snapped_km


def _tile(server: Server, sources: Floats, destinations: Floats) -> tuple[Floats, Floats, Floats]:
    """Minutes, kilometres, and how far each source is from its road."""
    shared = len(sources) > 1 and np.array_equal(sources, destinations)  # a request needs two coordinates
    points = sources if shared else np.vstack([sources, destinations])
    places = [str(place) for place in range(len(points))]
    options = f"sources={';'.join(places[: len(sources)])}&destinations={';'.join(places[-len(destinations) :])}"
    answer = server.ask("table", points, f"{options}&annotations=duration,distance")
    shape = len(sources), len(destinations)
    return _cells(answer, "durations", shape) / 60, _cells(answer, "distances", shape) / 1000, _snaps(answer, sources)


def _cells(answer: Any, key: str, shape: tuple[int, int]) -> Floats:
    try:
        cells = np.array(answer[key], dtype=float)
    except (KeyError, TypeError, ValueError):
        cells = np.empty(0)
    if cells.shape != shape:
        raise vw.InputError(f"the server's answer has no table of {key} of {shape[0]} by {shape[1]}")
    return np.where(np.isnan(cells), np.inf, cells.clip(min=0))  # null is no route; rounding can give -0.1


def _snaps(answer: Any, sources: Floats) -> Floats:
    try:
        places = answer["sources"]
        if all("distance" in place for place in places):
            return np.array([float(place["distance"]) for place in places]).reshape(len(sources)) / 1000
        snapped = np.array([place["location"][::-1] for place in places], dtype=float).reshape(sources.shape)
        return vw.distance_km(sources, snapped, "haversine")
    except (KeyError, TypeError, ValueError):
        raise vw.InputError("the server's answer does not say where it put the stops") from None


@attrs.define(eq=False)
class Shapes:
    """The course of the drive between two stops, asked of the route service when a report wants it."""

    server: Server
    point_of: Mapping[str, Sequence[float]]
    _known: dict[tuple[str, str], list[tuple[float, float]]] = attrs.field(factory=dict, init=False)
    _failed: bool = attrs.field(default=False, init=False)

    def __call__(self, start: str, end: str) -> list[tuple[float, float]] | None:
        if (start, end) not in self._known and not self._failed:
            try:
                points = self.point_of[start], self.point_of[end]
                answer = self.server.ask("route", points, "overview=full&geometries=geojson", patient=False)
                course = answer["routes"][0]["geometry"]["coordinates"]
                self._known[start, end] = [(float(lat), float(lon)) for lon, lat in course]
            except (LookupError, TypeError, ValueError) as error:  # a picture is not worth losing a plan for
                self._failed = True
                warnings.warn(f"some drives are drawn straight, as OSRM gave no route: {error}", stacklevel=2)
        return self._known.get((start, end))


ROADS = vw.Roads("osrm", recognises, measure)
