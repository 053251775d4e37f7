"""After Murray and Raj, "The multiple flying sidekicks traveling salesman problem". The variant has their drones."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import voltwing as vw

from .lines import Node, cannot_honour, check_node_count, lines_of, numbers_in

_LOCATIONS = "tbl_locations.csv"
_ROADS = "tbl_truck_travel_data_PG.csv"
_SEPARATORS = ",;\t"
_KG_PER_POUND = 0.453592
_SERVICE = {"service_min": 0.5, "drone_service_min": 1}


def read(path: Path) -> dict[str, Any]:
    """The folder of an mFSTSP instance of Murray and Raj."""
    with vw.blaming(_LOCATIONS):
        nodes = _nodes(path / _LOCATIONS)
    with vw.blaming(_ROADS):
        seconds, metres = _roads(path / _ROADS, [node["id"] for node in nodes])
    return {
        "name": path.resolve().name,
        "variant": "mfstsp",
        "nodes": nodes,
        "truck": {"metric": "haversine", "speed_kmh": None, "time_min": seconds / 60, "distance_km": metres / 1000},
        "drone": {"metric": "haversine"},
    }


def _rows(path: Path, columns: Sequence[str]) -> Iterator[tuple[int, list[float]]]:
    for number, line in lines_of(path, comment="%"):
        cells = _cells(line, len(columns))
        if any(cells) and not cells[0].startswith("%"):
            with vw.blaming(f"line {number}"):
                values = numbers_in(cells, columns)
            yield number, values


def _cells(line: str, count: int) -> list[str]:
    """Split by the separator that comes closest to giving `count`, as a spreadsheet may have saved the file."""
    bare = line.replace('"', "").rstrip(f"{_SEPARATORS} ")
    return min((bare.split(separator) for separator in _SEPARATORS), key=lambda cells: abs(len(cells) - count))


def _nodes(path: Path) -> list[Node]:
    nodes: list[Node] = []
    columns = "nodeID", "nodeType", "latDeg", "lonDeg", "altMeters", "parcelWtLbs"
    for number, (name, kind, lat, lon, altitude, pounds) in _rows(path, columns):
        with vw.blaming(f"line {number}"):
            if kind not in (0, 1):
                raise vw.InputError(f"nodeType must be 0 (depot) or 1 (customer), not {kind:g}")
            if altitude:
                raise vw.InputError("Voltwing cannot honour altMeters, as its ground is flat; make it 0")
            if kind == 0 and pounds > 0:
                raise cannot_honour("a parcel for the depot")
        own = {"kind": "customer", "weight_kg": pounds * _KG_PER_POUND, **_SERVICE} if kind else {"kind": "depot"}
        nodes.append({"id": f"{name:.15g}", "lat": lat, "lon": lon, **own})
        check_node_count(len(nodes))
    return nodes


def _roads(path: Path, ids: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
    """The seconds and the metres between the nodes."""
    places = {float(name): place for place, name in enumerate(ids)}
    if len(places) < len(ids):
        raise vw.InputError(f"its nodes cannot be told apart, as {_LOCATIONS} has a nodeID twice")
    roads = np.full((len(ids), len(ids), 2), np.nan)
    for number, (start, end, *figures) in _rows(path, ("from", "to", "seconds", "metres")):
        for name in (name for name in (start, end) if name not in places):
            raise vw.InputError(f"line {number}: node {name:g} is not in {_LOCATIONS}")
        road = roads[places[start], places[end]]
        if not np.isnan(road[0]) and road.tolist() != figures:
            raise vw.InputError(f"line {number}: the road from {start:g} to {end:g} was given before; keep one")
        road[:] = figures
    roads[np.diag_indices(len(ids))] = 0
    for row, column in np.argwhere(np.isnan(roads[..., 0]))[:1]:
        raise vw.InputError(f"the road from {ids[row]} to {ids[column]} is missing; each pair needs a row")
    return roads[..., 0], roads[..., 1]


def recognises(path: Path) -> bool:
    return (path / _LOCATIONS).is_file()


READER = vw.Reader("mfstsp", ("/",), read, recognises=recognises)
