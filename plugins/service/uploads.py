"""Reads a stop list that came in a request, and says how it was understood. This runs in a worker."""

import base64
import re
from collections.abc import Mapping
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

import voltwing as vw

from ..formats.lists.choosing import TEXT, layout
from ..formats.lists.columns import FIELDS
from ..formats.tables.headings import find_columns
from ..formats.tables.limits import MAX_COLUMNS
from ..formats.tables.sheets import TEXTS, WORKBOOKS, Row, as_text, filled_texts, separators, text_rows, workbook_sheets
from ..formats.tables.table import TITLE_ROWS, read_table
from ..report.cautions import assumptions, input_warnings
from .bodies import Document, parsed
from .worker import Line

_SETTING = re.compile(
    r"allow_unserved|drone|(truck|drone|constraints\.launch_retrieve)\.\w+|chargers\.default\.(power_kw|cost_per_kwh)"
)
"""These take only plain values, so none can name a variant, a file or a plugin."""
_IDLE = "chargers.default has no effect"
"""The form always gives that charger, so this warning is none of the user's doing."""
_CHOICES = [TEXT, *(field.name for field in FIELDS), "weight_lb", "weight_g", "weight_oz", "service_s"]
"""What a column can be said to hold. The last are for headings that do not name their unit."""
_SAMPLES = 3
"""So many cells show a person what a column holds."""
_REWORDED = {
    r"say where the vans start with --depot.*": "type LAT,LON or the id of a row under Depot",
    r" --column OURS=THEIRS changes that\.": "",
    r'(?:say|choose with) --column "([^="]+)=([^"]+)"': r"choose \1 for the column '\2'",
    r"say --column (\S+)=HEADING": r"choose \1 for that column",
    r"--depot\b": "Depot",
}
"""The readers' cures name options of the command, for which the page has fields."""


class ListBody(BaseModel):
    """A stop list, and what the file does not say."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)

    name: str = Field(description="The file's name, whose ending tells its format.")
    content: str = Field(description="The file, in base64.")
    columns: dict[str, str] = Field({}, description="By heading, what a column holds, such as weight_kg or text.")
    depot: str = Field("", description="LAT,LON, or the id of a row.")
    settings: dict[str, bool | int | float | str | None] = Field({}, description="Fields such as truck.count.")


def understood(_: Line, data: bytes) -> Document:
    """The answer to the upload in `data`. An error in the list comes with its columns, which may need correcting."""
    upload = parsed(ListBody, data)
    name = Path(upload.name)
    if name.suffix.lower() not in (*TEXTS, *WORKBOOKS):
        raise vw.InputError(f"{upload.name} is not a stop list; save it as CSV or XLSX")
    answer: Document = {"columns": [], "choices": _CHOICES}
    corrections: dict[str, list[str]] = {}
    for heading, meaning in upload.columns.items():
        corrections.setdefault(meaning, []).append(heading)
    with TemporaryDirectory() as folder:
        path = Path(folder, "list" + name.suffix.lower())  # the user's name is only ever shown
        path.write_bytes(_decoded(upload.content))

        def reworded(message: str) -> str:
            for pattern, words in _REWORDED.items():
                message = re.sub(pattern, words, message)
            return message.replace(str(path), path.name).replace(path.name, upload.name)

        try:
            with vw.blaming(path):
                answer["columns"] = _columns(path, corrections)
            overrides = _overrides(upload.settings)
            problem = vw.read(path, overrides=overrides, depot=upload.depot or None, columns=corrections)
        except vw.InputError as error:
            return answer | {"error": reworded(str(error))}
    document: Document = vw.problem_to_dict(problem) | {"name": name.stem}
    # The distances follow from the coordinates. Spelled out, a long list's would be too large to send back as a job.
    document["truck"].pop("distance_km", None)
    document["truck"]["detour_factor"] = problem.truck.detour_factor
    notes = [reworded(note) for note in (*input_warnings(problem), *assumptions(problem)) if _IDLE not in note]
    counts = {"customers": len(problem.customers), "stations": len(problem.stations)}
    return answer | counts | {"notes": notes, "problem": document}


def _decoded(content: str) -> bytes:
    try:
        return base64.b64decode(content, validate=True)
    except ValueError:
        raise vw.InputError("content must be the file in base64") from None


def _overrides(settings: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    """A price asks for the cheapest plan, and a power for a charger that plugs in."""
    for field in settings:
        if not _SETTING.fullmatch(field):
            raise vw.InputError(f"settings cannot give {field!r}; they take fields such as truck.count")
    is_priced = any("cost" in field and value for field, value in settings.items() if field.startswith("truck."))
    implied: list[Mapping[str, Any]] = [{"objective": "cost"}] if is_priced else []
    if settings.get("chargers.default.power_kw") is not None:
        implied += [{"chargers.default.type": "linear"}]
    return [*implied, settings]


def _columns(path: Path, corrections: Mapping[str, list[str]]) -> list[Document]:
    wanted = layout((), corrections)
    try:
        table = read_table(path, wanted)
        header, rows, found = table.header, table.rows, list(table.columns.values())
    except vw.InputError:  # vw.read says why; the headings are needed to put it right
        header, *rows = _from_the_likely_header(path)
        found = find_columns([as_text(cell) for cell in header.cells[:MAX_COLUMNS]], wanted.fields, wanted.assigned)
    taken = {column.place: column for column in found}
    return [
        {
            "heading": as_text(cell),
            "meaning": taken[place].field.name if place in taken else TEXT,
            "unit": taken[place].unit if place in taken else "",
            "samples": filled_texts(rows[:TITLE_ROWS], place)[:_SAMPLES],
        }
        for place, cell in enumerate(header.cells[:MAX_COLUMNS])
        if cell != ""
    ]


def _from_the_likely_header(path: Path) -> list[Row]:
    """The top of a table whose header was not recognised. A header has more cells of words than other rows."""
    if path.suffix in WORKBOOKS:
        readings = [sheet.rows for sheet in workbook_sheets(path, TITLE_ROWS).values()]
    else:
        text = vw.read_text(path)
        readings = [list(islice(text_rows(text, mark), TITLE_ROWS)) for mark in separators(text)]
    tops = [rows[start:] for rows in readings for start in range(len(rows))]
    return max(tops, key=lambda rows: sum(map(_is_wording, rows[0].cells)), default=[Row(0, ())])


def _is_wording(cell: object) -> bool:
    return isinstance(cell, str) and any(map(str.isalpha, cell))
