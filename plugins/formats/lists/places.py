"""Where a stop lies: from two columns, from one, or from the command line."""

import re
import statistics
from collections.abc import Mapping, Sequence
from typing import Any

import voltwing as vw

from ..tables import numerals
from ..tables.sheets import Row, quoted
from ..tables.table import Table

FAR_KM = 1000
TOO_FAR = f"over {FAR_KM:,} km from the other stops; are latitude and longitude swapped, or is a minus sign lost?"
_LIMITS = {"lat": 90, "lon": 180}
_PAIRS = "coordinates", "lon_lat"


def axes(table: Table) -> tuple[str, str]:
    return ("x", "y") if "x" in table.columns else ("lat", "lon")


def _columns(table: Table) -> Sequence[str]:
    return [name for name in _PAIRS if name in table.columns] or axes(table)


def is_placed(table: Table, row: Row) -> bool:
    return all(re.search(r"\d", table.text(row, name)) for name in _columns(table))


def place(table: Table, row: Row) -> dict[str, float]:
    """A row's coordinates, by axis."""
    found: dict[str, float] = {}
    for name in _columns(table):
        value = None if name in _PAIRS else table.number(row, name)
        with table.at(row, name):
            if table.is_blank(row, name):
                raise vw.InputError("the cell is empty; each stop needs both coordinates")
            found |= pair(table.text(row, name), is_lon_first=name == "lon_lat") if value is None else {name: value}
            _check(found)
    return found


def pair(text: str, *, is_lon_first: bool = False) -> dict[str, float]:
    """Latitude and longitude from `30.27, -97.74`, `48,1; 11,5` or `POINT(-97.74 30.27)`."""
    is_point = text.upper().startswith("POINT")
    inner = (text[5:] if is_point else text).strip("()[] ")
    for separator in r"\s*[;|/]\s*", r"\s*,\s+", r"\s+", ",", r"(?<=[NS])\s+":
        if len(parts := re.split(separator, inner)) == 2:
            lat, lon = parts[::-1] if is_point or is_lon_first else parts
            return _check({"lat": numerals.angle(lat, "ns"), "lon": numerals.angle(lon, "ew")})
    raise vw.InputError(f"{quoted(text)} is not a latitude and a longitude, as 44.94, -93.1 is")


def is_pair(text: str) -> bool:
    """Whether a text can hardly be anything but coordinates."""
    return bool(
        re.fullmatch(r"(POINT)?[-+\u2212(\[ NS]*\d+[.,°]\d[^a-z]*?[ ,;|/][-+\u2212 EW]*\d+[.,°]\d[^a-z]*", text[:80])
    )


def _check(place: dict[str, float]) -> dict[str, float]:
    for axis, value in place.items():
        if axis in _LIMITS and abs(value) > _LIMITS[axis]:
            cause = "are latitude and longitude swapped?" if abs(value) <= 180 else "is its decimal mark lost?"
            raise vw.InputError(f"{value:.10g} is not between -{_LIMITS[axis]} and {_LIMITS[axis]}; {cause}")
    return place


def share_sites(nodes: Sequence[dict[str, Any]]) -> None:
    """Give the nodes at one place one `site`, where that saves a time to park. One that a row names is kept."""
    by_place: dict[str, list[dict[str, Any]]] = {}
    for node in nodes:
        spot = ", ".join(f"{node[axis]:z.10g}" for axis in ("lat", "lon", "x", "y") if axis in node)
        by_place.setdefault(spot, []).append(node)
    for spot, together in by_place.items():
        if len(together) > 1 and any("setup_min" in node for node in together):
            site = next((node["site"] for node in together if "site" in node), spot)
            for node in together:
                node.setdefault("site", site)


def far_from_the_rest(nodes: Sequence[Mapping[str, Any]]) -> list[bool]:
    """For each node, whether it lies so far from the middle of all that its coordinates must be wrong."""
    if not nodes or "lat" not in nodes[0]:
        return [False] * len(nodes)
    points = [(node["lat"], node["lon"]) for node in nodes]
    middle = [statistics.median_low(axis) for axis in zip(*points, strict=True)]
    return list(vw.distance_km(points, middle, "haversine") > FAR_KM)
