"""Gathers a list's rows into stops: shops write a row for each article of an order."""

from collections.abc import Sequence

import attrs

import voltwing as vw

from ..tables.headings import squeezed
from ..tables.sheets import Row
from ..tables.table import Table
from .choosing import is_order_id
from .columns import GIVES, LEAST_CHARGE
from .leftovers import listed
from .places import is_placed, place

_MUST_AGREE = (
    "kind",
    "earliest_min",
    "latest_min",
    "window",
    "service_min",
    "drone",
    "truck_only",
    "skip_cost",
    "trucks",
    LEAST_CHARGE,
    *GIVES,
)


@attrs.define
class Order:
    """The rows of one stop."""

    id: str
    rows: list[Row]

    def as_one_row(self, table: Table) -> Row:
        """The first row, with its gaps filled from the others."""
        if len(self.rows) == 1:
            return self.rows[0]
        for name in _MUST_AGREE:
            if len({squeezed(table.text(row, name)) for row in self.rows if not table.is_blank(row, name)}) > 1:
                raise vw.InputError(
                    f"{listed(self.rows)} have the same id, {self.id!r}, and are one stop, but differ in"
                    f" {table.columns[name].heading!r}; make them agree, or choose another id with --column id=HEADING"
                )
        places = range(max(len(row.cells) for row in self.rows))
        cells = (next((row.cell(at) for row in self.rows if row.cell(at) != ""), "") for at in places)
        return Row(self.rows[0].number, tuple(cells))


def orders(table: Table, rows: Sequence[Row], notes: list[str], *, is_ours: bool) -> list[Order]:
    """The stops among some `rows`. Rows with one id and one place are one stop; namesakes elsewhere get a number."""
    if "id" not in table.columns:
        notes.append("No column gives an id, so the stops are numbered from 1; --column id=HEADING chooses one.")
        return [Order(str(number), [row]) for number, row in enumerate(rows, 1)]
    named: dict[str, list[Order]] = {}
    found = []
    for row in rows:
        if not (name := table.wording(row, "id")):
            with table.at(row, "id"):
                raise vw.InputError("the cell is empty; each stop needs an id")
        namesakes = named.setdefault(name, [])
        if same := next((order for order in reversed(namesakes[-20:]) if _is_at(table, row, order)), None):
            same.rows.append(row)
            continue
        if namesakes and (is_ours or is_order_id(table.columns["id"])):
            raise vw.InputError(
                f"{listed([namesakes[0].rows[0], row])} have the same id, {name!r}, at different places;"
                " make each unique, or choose another column with --column id=HEADING"
            )
        namesakes.append(Order(f"{name} ({len(namesakes) + 1})" if namesakes else name, [row]))
        found.append(namesakes[-1])
    if joined := [order for order in found if len(order.rows) > 1]:
        notes.append(f"Rows with one id and one place are one stop, as {listed(joined[0].rows)} ({joined[0].id}) are.")
    if second := next((each[1] for each in named.values() if len(each) > 1), None):
        notes.append(f"Stops of one name at different places were numbered, as in {second.id!r}.")
    return found


def _is_at(table: Table, row: Row, order: Order) -> bool:
    placed = next((other for other in order.rows if is_placed(table, other)), None)
    return placed is None or not is_placed(table, row) or place(table, row) == place(table, placed)
