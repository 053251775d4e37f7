"""Driving times from a list of road links."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

import voltwing as vw

from ..formats.tables.headings import DEGREES, KILOMETRES, MINUTES, Field
from ..formats.tables.sheets import TEXTS, WORKBOOKS, Row
from ..formats.tables.table import Layout, Table, read_table
from .snapping import coordinates, refuse_far, snap_note

MAX_LINKS = 1_000_000

_AXES = {"lat": ("lat", "latitude"), "lon": ("lon", "lng", "long", "longitude")}
_ENDS = {"from": ("from", "start", "source"), "to": ("to", "end", "target")}
_FIELDS = (
    *(
        Field(f"{end}_{axis}", " ".join(f"{a}{b} {b}{a}" for a in _ENDS[end] for b in _AXES[axis]), DEGREES)
        for end in _ENDS
        for axis in _AXES
    ),
    Field("distance_km", "distance length dist", KILOMETRES),
    Field("time_min", "time duration traveltime freeflowtime", MINUTES),
)
_LAYOUT = Layout(_FIELDS, [[field.name for field in _FIELDS]], MAX_LINKS)
_RANGES = {"lat": (-90, 90), "lon": (-180, 180), "km": (0, 10**6), "min": (0, 10**6)}


def recognises(source: str) -> bool:
    return "://" not in source and source.lower().endswith((*TEXTS, *WORKBOOKS))


def measure(source: str, nodes: Sequence[vw.Node]) -> vw.Travel:
    """A CSV file of one-way links, with the columns from_lat, from_lon, to_lat, to_lon, distance_km and time_min."""
    from .network import Network, Shapes

    points, table = coordinates(nodes), read_table(Path(source), _LAYOUT)
    if not table.rows:
        raise vw.InputError("there are no links below the header")
    starts, ends, km, minutes = np.hsplit(np.array([_link(table, row) for row in table.rows]), [2, 4, 5])
    network = Network.of(starts, ends, minutes.ravel(), km.ravel())
    stops = network.nearest_usable(points)
    snapped_km = vw.distance_km(points, network.junctions[stops], "haversine")
    refuse_far(nodes, snapped_km)
    note = f"Driving follows the fastest paths over {len(table.rows):,} links of {Path(source).name}."
    shapes = Shapes(network, {node.id: int(stop) for node, stop in zip(nodes, stops, strict=True)})
    return vw.Travel(*network.fastest(stops), shape=shapes, notes=(f"{note} {snap_note(nodes, snapped_km)}",))


def _link(table: Table, row: Row) -> list[float]:
    values = []
    for field in _FIELDS:
        value, (low, high) = table.number(row, field.name), _RANGES[field.name.partition("_")[2]]
        if value is None or not low <= value <= high:
            with table.at(row, field.name):
                raise vw.InputError(f"{table.text(row, field.name)!r} must be a number from {low:,} to {high:,}")
        values.append(value)
    return values


ROADS = vw.Roads("links", recognises, measure)
