"""Turns the table of one list into nodes."""

import re
from collections.abc import Sequence
from itertools import compress
from typing import Any

import voltwing as vw

from ..tables.headings import squeezed, words
from ..tables.sheets import Row, filled_texts, quoted
from ..tables.table import Table
from . import clock, leftovers, places
from .amounts import DURATIONS, Weights, amount, with_units_of_time
from .choosing import is_in_our_terms
from .columns import (
    ENDS,
    GIVES,
    KINDS,
    LATE_COST,
    LEAST_CHARGE,
    NO,
    PARKING_SITE,
    PARKING_TIME,
    PICKUP_WEIGHT,
    RELOAD_CHARGER,
    SOFT_DUE,
    YES,
)
from .fitting import rests_on_numbers
from .jobs import Jobs, with_job_type
from .leftovers import listed
from .loads import Loads, measures
from .orders import Order, orders
from .remarks import opening, remarks
from .windows import Windows

_SHIFT = {"earliest_min": "start_min", "latest_min": "end_min"}
_NO_VALUE = r"=.*[(&]|#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|SPILL!)$"
_MOST_NAMED = 12
_OVER_NAMES = ["charger"], ["reload", "charger"]
"""The words of the headings under which a charger may be named."""


class StopList:
    """The nodes, chargers and shifts of a `table`, with notes and doubts about how it was read.

    A row without a kind is of the `usual_kind`, and the one whose id is `depot` is a depot. `settled` are the squeezed
    headings of which the user has spoken.
    """

    def __init__(
        self,
        table: Table,
        node_fields: Sequence[vw.NodeField],
        settled: Sequence[str],
        *,
        usual_kind: str = "customer",
        depot: str | None = None,
        skip_hidden: bool = False,
    ) -> None:
        self.table = table
        self.node_fields = node_fields
        self.shadowed = {field.name for field in node_fields}
        self.usual_kind = usual_kind
        self.depot = depot
        self.shifts: dict[str, dict[str, float]] = {}
        self.chargers: dict[str, Any] = {}
        self.notes: list[str] = []
        self.doubts: list[str] = []
        rows = self.stop_rows(skip_hidden)
        if usual_kind == "customer":
            table = self.table = with_job_type(table, rows, settled)
        self.jobs = Jobs(table, rows)
        is_ours = is_in_our_terms(table.columns, rows)
        self.texts = leftovers.text_columns(table)
        self.note_columns()
        by_kind = self.rows_by_kind(rows)
        self.doubts += leftovers.vet(table, rows, by_kind["station"], settled)
        self.table = with_units_of_time(table, rows, self.notes, self.doubts, is_ours=is_ours)
        self.windows = Windows(self.table, rows, by_kind["depot"], self.doubts)
        stops = orders(self.jobs, rows, self.notes, self.doubts, is_ours=is_ours)
        self.weights = Weights(self.table, [stop.rows for stop in stops], self.notes, self.doubts)
        self.pickups = Weights(self.table, [stop.rows for stop in stops], self.notes, self.doubts, PICKUP_WEIGHT)
        joined = [stop.as_one_row(self.table) for stop in stops]
        self.nodes = [self.node(stop, row) for stop, row in zip(stops, joined, strict=True)]
        Loads(self.jobs, stops, self.nodes, self.shadowed, self.doubts).settle()
        if PARKING_TIME in table.columns and "site" not in self.shadowed:
            places.share_sites(self.nodes)
        self.voice_doubts(joined)
        self.doubts = list(dict.fromkeys(self.doubts))  # a depot's hours are read twice

    def stop_rows(self, skip_hidden: bool) -> list[Row]:
        table = self.table
        passed = {row.number: row for row in remarks(table)}
        self.doubts += [
            f"row {at} ({quoted(opening(row))}) is not a stop, and was passed over" for at, row in passed.items()
        ]
        rows = [row for row in table.rows if row.number not in passed]
        if hidden := [row for row in rows if row.number in table.hidden]:
            names = ", ".join(
                f"{row.number} ({quoted(table.text(row, 'id') or opening(row))})" for row in hidden[:_MOST_NAMED]
            )
            more = f" and {len(hidden) - _MOST_NAMED} more" * (len(hidden) > _MOST_NAMED)
            fate = (
                "are not planned; without --skip-hidden they are"
                if skip_hidden
                else "are planned too; --skip-hidden leaves them out"
            )
            self.doubts.append(f"the sheet hides or filters out the rows {names}{more}. They {fate}")
        return [row for row in rows if not (skip_hidden and row.number in table.hidden)]

    def note_columns(self) -> None:
        columns = sorted(self.table.columns.values(), key=lambda column: column.place)
        if taken := [f"{c.heading!r} as {c.field.name}" for c in columns if c.heading != c.field.name]:
            self.notes.append(f"Columns taken: {', '.join(taken)}. --column OURS=THEIRS changes that.")
        if self.texts:
            self.notes.append(f"Columns only shown, as text: {', '.join(map(quoted, self.texts.values()))}.")

    def rows_by_kind(self, rows: Sequence[Row]) -> dict[str, list[Row]]:
        found: dict[str, list[Row]] = {kind: [] for kind in KINDS.values()}
        for number, row in enumerate(rows, 1):
            found[self.kind(self.table.text(row, "id") or str(number), row)].append(row)
        return found

    def kind(self, name: str, row: Row) -> str:
        table = self.table
        if name == self.depot:
            return "depot"
        if table.is_blank(row, "kind"):
            return self.usual_kind
        given = table.wording(row, "kind")
        with table.at(row, "kind"):
            if not (kind := self.jobs.kinds.get(squeezed(given))):
                cure = "if the column means something else, say --column text=HEADING"
                raise vw.InputError(f"{quoted(given)} must be depot, customer or station, or else pickup; {cure}")
        return kind

    def node(self, stop: Order, row: Row) -> dict[str, Any]:
        table = self.table
        if re.match(_NO_VALUE, stop.id):
            self.doubts.append(f"row {row.number}: the id {quoted(stop.id)} looks like a formula, or the error of one")
        kind = self.kind(stop.id, row)
        node: dict[str, Any] = {"id": stop.id, "kind": kind, **places.place(table, row)}
        amounts: dict[str, Any] = {"weight_kg": self.weights.of(stop.rows), "pickup_kg": self.pickups.of(stop.rows)}
        amounts |= measures(table, stop)
        amounts |= {GIVES.get(name, name): amount(table, row, name) for name in (*DURATIONS, LATE_COST)}
        parcel = {field: value for field, value in amounts.items() if value}
        if kind == "customer":
            node |= parcel | {"drone": self.flag(row, "drone", True) and not self.flag(row, "truck_only", False)}
        elif parcel:
            self.doubts.append(f"row {row.number}: a {kind} has no {' or '.join(parcel)}, so that was passed over")
        if kind == "station":
            node["charger"] = self.charger(row, "power_kw", amount(table, row, LEAST_CHARGE))
        elif not table.is_blank(row, "power_kw") and re.search("[1-9]", table.text(row, "power_kw")):
            self.doubts.append(f"row {row.number}: a {kind} does not charge; to charge there, add a station's row")
        if not table.is_blank(row, RELOAD_CHARGER) and squeezed(table.text(row, RELOAD_CHARGER)) not in NO:
            if kind == "depot":
                node["reload_charger"] = self.charger(row, RELOAD_CHARGER)
            else:
                self.doubts.append(f"row {row.number}: a {kind} has no reload charger, so that was passed over")
        if not table.is_blank(row, PARKING_SITE):
            node["site"] = table.wording(row, PARKING_SITE)
        if details := leftovers.details(stop.rows, self.texts):
            node["details"] = details
        return node | self.working_day(row, stop.id, kind) | self.own_values(row)

    def working_day(self, row: Row, name: str, kind: str) -> dict[str, Any]:
        """The node's windows, skip cost and kinds of truck. A depot's window is kept as the shift of its trucks."""
        table = self.table
        window = self.windows.of(row, is_shift=kind == "depot")
        if "windows" in window.keys() & self.shadowed:
            raise vw.InputError(f"row {row.number}: a plugin's field takes the place of windows; keep one window")
        given = {"skip_cost": amount(table, row, "skip_cost"), "due_min": self.windows.soft_due(row), **window}
        given["ready_min"] = self.windows.parcel_ready(row)
        if not table.is_blank(row, "trucks") and squeezed(kinds := table.wording(row, "trucks")) not in ("all", "any"):
            given["trucks"] = [each.strip() for each in re.split(r"[,;|]", kinds) if each.strip()]
        if kind == "depot" and window:
            self.shifts[name] = {_SHIFT[field]: given.pop(field) for field in window}
        given = {field: value for field, value in given.items() if value is not None}
        if idle := [field for field in given if kind != "customer" and (kind, field) != ("station", "trucks")]:
            self.doubts.append(f"row {row.number}: a {kind} has no {' or '.join(idle)}, so that was passed over")
        return {field: value for field, value in given.items() if field not in idle}

    def own_values(self, row: Row) -> dict[str, Any]:
        """The node's values of the fields that plugins declare."""
        values = {}
        for field in (field for field in self.node_fields if not self.table.is_blank(row, field.name)):
            value: Any = self.table.wording(row, field.name)
            if isinstance(field.default, bool):
                value = self.flag(row, field.name, field.default)
            elif not isinstance(field.default, str) and field.name.endswith("_min") and clock.is_on_the_clock(value):
                with self.table.at(row, field.name):
                    value = clock.time_of_day(value)
            elif not isinstance(field.default, str):
                value = self.table.number(row, field.name)
            with self.table.at(row, field.name):
                values[field.name] = field.checked(value)
        return values

    def flag(self, row: Row, field: str, default: bool) -> bool:
        if self.table.is_blank(row, field):
            return default
        text = self.table.wording(row, field)
        if (word := squeezed(re.sub(r"[.,]0+$", "", text))) not in YES | NO:
            with self.table.at(row, field):
                raise vw.InputError(f"{quoted(text)} must be yes or no")
        return word in YES

    def charger(self, row: Row, column: str, least: float | None = None) -> str | None:
        """The name of the charger in a `column`: one made for its power, or one that `--config` is to describe."""
        text = None if self.table.is_blank(row, column) else self.table.wording(row, column)
        if not text or (words(self.table.columns[column].heading) in _OVER_NAMES and text[0].isalpha()):
            if least:
                self.doubts.append(
                    f"row {row.number}: the least charge was passed over, as the station has no power of its own;"
                    f" give it one, or say --set chargers.{text or 'default'}.least_kwh={least:g}"
                )
            return text
        if not (power := amount(self.table, row, column)):
            with self.table.at(row, column):
                if column == RELOAD_CHARGER:
                    raise vw.InputError("the power must be above 0; leave it empty if the depot does not charge")
                raise vw.InputError("a station's power must be above 0; leave it empty for the variant's charger")
        name = f"{power:.10g}kW" + (f"-from-{least:.10g}kWh" if least else "")
        self.chargers[name] = {"type": "linear", "power_kw": power} | ({"least_kwh": least} if least else {})
        return name

    def voice_doubts(self, rows: Sequence[Row]) -> None:
        """Say where the reading, though the plainest, may not be what was meant."""
        table = self.table
        nodes = self.nodes
        customers = [row for row, node in zip(rows, nodes, strict=True) if node["kind"] == "customer"]
        kept = {row.number for row in rows}
        if across := [row for row in table.merged_across if row.number in kept]:
            self.doubts.append(f"{listed(across)}: a value is merged over several columns; only the first has it")
        blank = {name: [row for row in customers if table.is_blank(row, name)] for name in table.columns}
        sources = {node.get("collect_at") for node in nodes}
        weighed = {
            row.number
            for row, node in zip(rows, nodes, strict=True)
            if node["id"] in sources or node.keys() & {"weight_kg", "pickup_kg"}
        }
        if weightless := [row for row in blank.get(self.weights.name, ()) if row.number not in weighed]:
            self.doubts.append(f"no weight is given in {listed(weightless)}; it counts as 0 kg")
        due = [row for row in customers if not table.is_blank(row, SOFT_DUE)]
        if unpriced := [row for row in due if table.is_blank(row, LATE_COST)]:
            self.doubts.append(
                f"{listed(unpriced)}: the soft due time has no effect, as being late costs nothing;"
                " give the cost in a column headed Late cost per min"
            )
        if 0 < len(blank.get("drone", ())) < len(customers) and all(node.get("drone", True) for node in nodes):
            self.doubts.append(f"the drone's cell is empty in {listed(blank['drone'])}; that counts as yes")
        ends = [table.columns[end] for end in ENDS if end in table.columns]
        if len(ends) == 1 and rests_on_numbers(ends[0], list(dict.fromkeys(filled_texts(rows, ends[0].place)))):
            self.doubts.append(
                f"the numbers under {quoted(ends[0].heading)} were taken as times of day;"
                f' if they are something else, say --column "text={ends[0].heading}"'
            )
        if far := list(compress(rows, places.far_from_the_rest(nodes))):
            self.doubts.append(f"{listed(far)}: {places.TOO_FAR}")
