"""A planner's list of stops, from a spreadsheet."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import voltwing as vw

from .lists import places
from .lists.choosing import layout
from .lists.columns import KINDS
from .lists.orders import unused
from .lists.stop_list import StopList
from .tables.headings import squeezed
from .tables.sheets import TEXTS, WORKBOOKS, as_text, quoted
from .tables.table import Table, read_table

VARIANT = "evtspd-ff"
DETOUR_FACTOR = 1.3
"""How much longer than the great circle a drive is taken to be."""


def read(
    path: Path,
    node_fields: Sequence[vw.NodeField] = (),
    *,
    depot: str | Sequence[float] | None = None,
    chargers: str | Path | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    skip_hidden: bool = False,
) -> dict[str, Any]:
    """A list of stops in CSV, TSV or XLSX.

    Parameters
    ----------
    path, node_fields
        The file, and the fields of plugins that it may hold.
    depot, chargers, columns, skip_hidden
        As in `vw.read`.

    Returns
    -------
    dict
        The fields of a problem file, and `notes` on how the list was read.
    """
    columns = columns or {}
    wanted = layout(node_fields, columns)
    settled = list(wanted.assigned)
    table = read_table(path, wanted)
    tables = [table]
    if chargers is not None:
        with vw.blaming(f"--chargers {chargers}"):
            tables.append(read_table(Path(chargers), layout((), columns, of_chargers=True)))
    _check_headings(columns, tables)
    depot = depot if depot is None or isinstance(depot, str) else ", ".join(map(str, depot))
    depot_id = _id_among(table, depot)
    stops = StopList(table, node_fields, settled, depot=depot_id, skip_hidden=skip_hidden)
    for doubt in stops.doubts:
        vw.warn(f"{path}: {doubt}")
    if not stops.nodes:
        raise vw.InputError("there are no stops below the header")
    nodes = sorted(stops.nodes, key=lambda node: node["id"] != depot_id)
    if depot is not None and nodes[0]["id"] != depot_id:
        with vw.blaming(f"--depot {depot}"):
            nodes.insert(0, _new_depot(depot, table, nodes))
    _check_depot(nodes)
    if chargers is not None:
        with vw.blaming(f"--chargers {chargers}"):
            stations = StopList(tables[1], (), settled, usual_kind="station", skip_hidden=skip_hidden)
            nodes += _beside(nodes, stations.nodes)
        for doubt in stations.doubts:
            vw.warn(f"{chargers}: {doubt}")
        stops.chargers |= stations.chargers
        stops.notes += [f"{Path(chargers).name}: {note}" for note in stations.notes]
    document = {"variant": VARIANT, "nodes": nodes, "chargers": stops.chargers, "notes": stops.notes}
    if places.axes(table) == ("lat", "lon"):
        document["truck"] = {"metric": "haversine", "detour_factor": DETOUR_FACTOR}
        document["drone"] = {"metric": "haversine"}
    return document | {"shifts": stops.shifts} if stops.shifts else document


def _check_headings(columns: Mapping[str, str | Sequence[str]], tables: Sequence[Table]) -> None:
    headings = [as_text(cell) for table in tables for cell in table.header.cells if cell != ""]
    for ours, theirs in columns.items():
        for heading in [theirs] if isinstance(theirs, str) else theirs:
            if squeezed(heading) not in map(squeezed, headings):
                known = ", ".join(map(quoted, headings))
                raise vw.InputError(f"--column {ours}={heading}: no column is headed so; there are {known}")


def _id_among(table: Table, depot: str | None) -> str | None:
    """The id that `--depot` names, in whatever letter case if that leaves no doubt."""
    if depot is None:
        return None
    ids = {table.text(row, "id") for row in table.rows} - {""}
    alike = [name for name in ids if name.casefold() == depot.strip().casefold()]
    return alike[0] if len(alike) == 1 else depot


def _new_depot(text: str, table: Table, nodes: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    if sum(char.isdigit() for char in text) < 2 or not any(mark in text for mark in ",; "):
        example = f", such as {nodes[0]['id']!r}" if nodes else ""
        raise vw.InputError(f"no row has this id; give LAT,LON or the id of a row{example}")
    if places.axes(table) == ("lat", "lon"):
        place = places.pair(text)
    else:
        try:
            scale = table.columns["x"].field.units.get(table.columns["x"].unit, 1)
            place = {axis: scale * float(part) for axis, part in zip("xy", text.split(","), strict=True)}
        except ValueError:
            raise vw.InputError("no row has this id, and it is not X,Y") from None
    depot = {"id": unused("depot", {node["id"] for node in nodes}), "kind": "depot", **place}
    if places.far_from_the_rest([depot, *nodes, *nodes])[0]:
        vw.warn(f"--depot {text}: {places.TOO_FAR}")
    return depot


def _check_depot(nodes: Sequence[Mapping[str, Any]]) -> None:
    if not any(node["kind"] == "depot" for node in nodes):
        likely = next((node["id"] for node in nodes if KINDS.get(squeezed(node["id"])) == "depot"), None)
        raise vw.InputError(
            "no row is of kind depot; say where the vans start with --depot LAT,LON, or name a row with"
            + (f' --depot "{likely}"' if likely else " --depot ID")
        )


def _beside(nodes: Sequence[Mapping[str, Any]], stations: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """The stations of a second list, under ids that the first does not use."""
    if not stations:
        raise vw.InputError("there are no chargers below the header")
    if ("lat" in nodes[0]) != ("lat" in stations[0]):
        raise vw.InputError("one list has lat and lon, and the other x and y; give both the same")
    taken = {node["id"] for node in nodes}
    if not taken.isdisjoint(station["id"] for station in stations):
        return [station | {"id": unused(f"charger {station['id']}", taken)} for station in stations]
    return list(stations)


READER = vw.Reader(
    "stops",
    (*TEXTS, *WORKBOOKS),
    read,
    keeps_chargers=True,
    takes_node_fields=True,
    options=("depot", "chargers", "columns", "skip_hidden"),
)
