"""What the dispatcher has learnt since the plan was made: how the vans stand, and which stops have come in."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

import voltwing as vw

from ..formats.lists import clock
from ..formats.lists.choosing import layout
from ..formats.lists.stop_list import StopList
from ..formats.tables.headings import KILOWATT_HOURS, Field
from ..formats.tables.numerals import is_ordinary
from ..formats.tables.sheets import Row
from ..formats.tables.table import Layout, Table, read_table

_FIELDS = (
    Field("tour", "tour van truck", is_number=True),
    Field("last_stop", "laststop"),
    Field("left", "left leftat"),
    Field("battery_kwh", "battery", KILOWATT_HOURS),
    Field("broken", "broken"),
)
_LAYOUT = Layout(_FIELDS, [["tour", field.name] for field in _FIELDS[1:]], vw.MAX_NODES)
_FLAGS = dict.fromkeys(["yes", "y", "true", "1", "x", "broken"], True) | dict.fromkeys(["no", "n", "false", "0"], False)


@attrs.frozen
class Status:
    """What really happened to a tour; None is as planned. `source` names the file and the row, for errors."""

    source: str = ""
    last_stop: str | None = None
    left_min: float | None = None
    battery_kwh: float | None = None
    is_broken: bool = False


def minutes_of(time: float | str) -> float:
    """The minutes after midnight of a `time`, which is such a number or a text such as `11:00`."""
    is_text = isinstance(time, str) and not is_ordinary(time)
    minutes = clock.time_of_day(str(time)) if is_text else float(time)
    if minutes is None or not 0 <= minutes < math.inf:
        raise vw.InputError(f"{time!r} is not a time of day; write it as 09:30, or as minutes after midnight")
    return minutes


def read_status(path: Path, numbers: Sequence[int], now_min: float) -> dict[int, Status]:
    """The rows of the table at `path` by their tours, which must be among `numbers`. None lies after `now_min`."""
    found: dict[int, Status] = {}
    with vw.blaming(path):
        table = read_table(path, _LAYOUT)
        for row in table.rows:
            number = table.number(row, "tour")
            with table.at(row, "tour"):
                if number is None or number not in numbers:
                    known = ", ".join(map(str, sorted(numbers)))
                    raise vw.InputError(f"the plan has no tour {table.text(row, 'tour')!r}; choose from {known}")
                if number in found:
                    raise vw.InputError(f"tour {number:g} has a row already; keep only the latest")
            found[int(number)] = Status(
                f"{path}: row {row.number}",
                table.wording(row, "last_stop") or None,
                _left_min(table, row, now_min),
                table.number(row, "battery_kwh"),
                _is_broken(table, row),
            )
    return found


def _left_min(table: Table, row: Row, now_min: float) -> float | None:
    if table.is_blank(row, "left"):
        return None
    with table.at(row, "left"):
        minutes = minutes_of(table.text(row, "left"))
        if minutes > now_min + vw.TOLERANCE:
            raise vw.InputError(
                f"{vw.clock_time(minutes)} is in the future, as it is now {vw.clock_time(now_min)};"
                " give the time at which the van really left"
            )
    return minutes


def _is_broken(table: Table, row: Row) -> bool:
    if table.is_blank(row, "broken"):
        return False
    with table.at(row, "broken"):
        if (text := table.text(row, "broken")).lower() not in _FLAGS:
            raise vw.InputError(f"{text!r} is neither yes nor no; write one of the two")
    return _FLAGS[text.lower()]


def read_stops(
    path: Path, problem: vw.Problem, columns: Mapping[str, Sequence[str]] | None = None, skip_hidden: bool = False
) -> list[vw.Node]:
    """The stops of the list at `path`, to be added to `problem`. `columns` and `skip_hidden` are as in `vw.read`."""
    installed = [entry.value for entry in vw.plugins().entries("node-field")]
    fields = {field.name: field for field in (*installed, *problem.node_fields)}
    with vw.blaming(path):
        wanted = layout(list(fields.values()), columns or {})
        table = read_table(path, wanted)
        stops = StopList(table, list(fields.values()), list(wanted.assigned), skip_hidden=skip_hidden)
        for doubt in stops.doubts:
            vw.warn(f"{path}: {doubt}")
        return [_node(each, fields) for each in stops.nodes]


def _node(given: Mapping[str, Any], declared: Mapping[str, vw.NodeField]) -> vw.Node:
    own = {**given.get("fields", {}), **{key: value for key, value in given.items() if key in declared}}
    with vw.blaming(f"stop {given['id']!r}"):
        return vw.Node(**{key: value for key, value in given.items() if key not in (*declared, "fields")}, fields=own)
