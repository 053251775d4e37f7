"""CSV for spreadsheets, in which text stays text, and the driver's itinerary in it."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence

import voltwing as vw

from .itinerary import itinerary
from .text import printable
from .totals import schedules

Row = Mapping[str, object]
COLUMNS = "van", "stop", "vehicle", "id", "kind", "task", "arrive_min", "leave_min", "distance_km"
BATTERY_COLUMNS = "arrive_kwh", "charge_kwh", "leave_kwh"

# A spreadsheet that splits at semicolons ignores our quotes, so a cell may begin after any of them.
_FORMULA = re.compile(r"""(^|;)(?=[\s"]*[=+\-@])""")


def csv_text(columns: Sequence[str], rows: Iterable[Row]) -> str:
    """A table as CSV. Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    return buffer.getvalue()


def _cell(value: object) -> object:
    return _FORMULA.sub(r"\1'", printable(value)) if isinstance(value, str) else value


def driver_csv(problem: vw.Problem, plan: vw.Plan) -> str:
    """The driver's itinerary, for a spreadsheet."""
    rows = [
        {
            "van": van,
            "stop": step.stop,
            "vehicle": step.vehicle,
            "id": step.node.id,
            "kind": step.node.kind,
            "task": step.task,
            "distance_km": _rounded(step.km),
            **{name: _rounded(getattr(step, name)) for name in ("arrive_min", "leave_min", *BATTERY_COLUMNS)},
            **{axis: getattr(step.node, axis) for axis in ("lat", "lon", "x", "y")},
        }
        for van, tour in enumerate(schedules(problem, plan), start=1)
        for step in itinerary(problem, tour)
    ]
    optional = (*BATTERY_COLUMNS, "lat", "lon", "x", "y")
    filled = [column for column in optional if any(row[column] is not None for row in rows)]
    return "\ufeff" + csv_text([*COLUMNS, *filled], rows)  # the mark makes Excel read it as UTF-8


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 4) + 0.0  # adding zero turns -0.0 into 0.0
