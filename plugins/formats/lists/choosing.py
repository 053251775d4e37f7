"""Decides, from headings and cells together, which column of a stop list is taken for what."""

import re
from collections.abc import Collection, Mapping, Sequence

import attrs

import voltwing as vw

from ..tables.headings import Column, Field, choose_columns, recognise, squeezed
from ..tables.sheets import Row, as_text, filled_texts
from ..tables.table import Layout
from .columns import (
    ADDRESS,
    COLLECT_AT,
    FIELDS,
    GIVES,
    LATE_COST,
    LEAST_CHARGE,
    NEEDS,
    ORDER_ID,
    SECONDS,
    SOFT_DUE,
    TIMES,
    kinds_among,
    own_fields,
)
from .fitting import borne_out
from .places import is_pair
from .remarks import is_total

TEXT = "text"
"""What `--column` calls a column that is only to be shown."""
_OF_CHARGERS = {"id", "power_kw", LEAST_CHARGE, "trucks", *(name for need in NEEDS for name in need)}
_LENGTHS = "lange", "laenge", "lengte", "breite", "breedte"


def layout(
    node_fields: Sequence[vw.NodeField], columns: Mapping[str, str | Sequence[str]], *, of_chargers: bool = False
) -> Layout:
    """What to look for in a list of stops or of chargers, given the user's own choice of `columns`."""
    shadowed = {field.name for field in node_fields}
    fields = [*own_fields(node_fields), *(field for field in FIELDS if GIVES.get(field.name) not in shadowed)]
    assigned = {}
    for ours, theirs in columns.items():
        for heading in [theirs] if isinstance(theirs, str) else theirs:
            assigned[squeezed(heading)] = _meant_by(ours, fields, shadowed)
    if of_chargers:
        fields = [field for field in fields if field.name in _OF_CHARGERS]
        assigned = {name: column for name, column in assigned.items() if column is None or column.field in fields}
    return Layout(fields, NEEDS, vw.MAX_NODES, marks=("id", "kind"), assigned=assigned, choose=_choose)


def _meant_by(ours: str, fields: Sequence[Field], shadowed: Collection[str]) -> Column | None:
    column = recognise(ours, 0, fields)
    measured = [name for name in ("load", "pickup") if name not in shadowed]
    field, _, measure = ours.partition(".")
    if column is None and measure and field in measured:
        return Column(Field(ours, "", is_number=True), 0, ours, "", 0)
    if column is None and ours != TEXT:
        known = [*(each.name for each in fields), *(f"{name}.MEASURE" for name in measured)]
        raise vw.InputError(f"--column cannot give {ours!r}; choose from {', '.join(known)} or {TEXT}")
    return column


def is_order_id(column: Column) -> bool:
    """Whether a column names an order, and not a person or a place, of which two may be called alike."""
    return column.rank <= 0 or bool(re.fullmatch(f"{ORDER_ID}|.*id", squeezed(column.heading)))


def is_in_our_terms(columns: Mapping[str, Column], rows: Sequence[Row]) -> bool:
    """Whether a list marks its own depot, and so was written for Voltwing and not exported from elsewhere."""
    kinds = filled_texts(rows, columns["kind"].place) if "kind" in columns else []
    meanings = kinds_among(kinds)
    return any(meanings.get(squeezed(kind)) == "depot" for kind in kinds)


def _choose(found: Sequence[Column], header: Row, rows: Sequence[Row]) -> dict[str, Column]:
    kinds = [column for column in found if column.field.name == "kind"]
    is_ours = any(is_in_our_terms({"kind": column}, rows) for column in kinds)
    fitting = borne_out(found, rows, is_ours=is_ours)
    ids = [column for column in fitting if column.field.name == "id"]
    others = [column for column in fitting if column.field.name != "id"]
    if sum(column.field.name == "lat" for column in others) > 1 or sum(c.field.name == "lon" for c in others) > 1:
        others = [column for column in others if column.rank < 0 or column.name not in _LENGTHS]  # of a parcel
    names = {column.field.name for column in others}
    place = next((need for need in NEEDS if names >= set(need)), ())
    idle = {name for need in NEEDS for name in need} - set(place) if place else set()
    idle |= {"item_weight_kg"} if "weight_kg" in names else set()
    idle |= set() if names & {"weight_kg", "item_weight_kg"} else {"weight_unit"}
    idle |= set() if "item_weight_kg" in names - idle else {"quantity"}
    idle |= set() if names & set(TIMES) else set(SECONDS) - {column.field.name for column in others if column.rank < 0}
    idle |= set() if SOFT_DUE in names else {LATE_COST}
    chosen = choose_columns([column for column in others if column.field.name not in idle])
    if is_ours and any(not column.is_loose for column in ids):
        chosen |= choose_columns(ids)
    elif ids:
        stops = _stops_among(rows)
        chosen["id"] = min(ids, key=lambda column: _demerits_as_id(column, filled_texts(rows, column.place), stops))
    if COLLECT_AT in chosen and not _names_rows(chosen[COLLECT_AT], chosen.get("id"), rows):
        del chosen[COLLECT_AT]
    return chosen if place else _with_pairs(chosen, header, rows)


def _names_rows(column: Column, ids: Column | None, rows: Sequence[Row]) -> bool:
    """Collect at may as well stand over an address, a counter or a time."""
    known = {text.casefold() for text in filled_texts(rows, ids.place)} if ids else set()
    return column.rank < 0 or any(text.casefold() in known for text in filled_texts(rows, column.place))


def _stops_among(rows: Sequence[Row]) -> int:
    return sum(not is_total(row) and sum(cell != "" for cell in row.cells) > 1 for row in rows)


def _demerits_as_id(column: Column, cells: Sequence[str], rows: int) -> tuple[int, ...]:
    """Gaps count most: of several rows for one order, some shops give only the first its number."""
    names_the_order = column.rank == 0 or re.fullmatch(ORDER_ID, column.name)
    gaps = max(0, rows - len(cells))
    is_address = bool(re.search(ADDRESS, column.name))
    return column.rank >= 0, gaps, not names_the_order, not is_order_id(column), is_address, column.rank


def _with_pairs(chosen: dict[str, Column], header: Row, rows: Sequence[Row]) -> dict[str, Column]:
    """A heading such as Location does not say that it is over coordinates, but its cells do."""
    cells = {place: filled_texts(rows, place) for place in range(len(header.cells))}
    places = [place for place, texts in cells.items() if texts and all(map(is_pair, texts))]
    if len(places) != 1 or not (column := recognise("coordinates", places[0], FIELDS)):
        return chosen
    kept = {name: other for name, other in chosen.items() if other.place != column.place}
    return kept | {"coordinates": attrs.evolve(column, heading=as_text(header.cell(column.place)))}
