"""Gathers a list's rows into stops: shops write a row for each article of an order."""

from collections.abc import Collection, Sequence

import attrs

import voltwing as vw

from ..tables.headings import squeezed
from ..tables.sheets import Row
from ..tables.table import Table
from .choosing import is_order_id
from .columns import GIVES, LEAST_CHARGE, PICKUP_WEIGHT
from .jobs import Jobs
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
    *(name for name in GIVES if name != PICKUP_WEIGHT),
)


@attrs.define
class Order:
    """The rows of one stop. A delivery's `supplier` is the pickup of the same order."""

    id: str
    rows: list[Row]
    is_pickup: bool = False
    supplier: "Order | None" = None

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


def orders(jobs: Jobs, rows: Sequence[Row], notes: list[str], doubts: list[str], *, is_ours: bool) -> list[Order]:
    """The stops among some `rows`. Rows with one id and one place are one stop; namesakes elsewhere get a number."""
    table = jobs.table
    if "id" not in table.columns:
        notes.append("No column gives an id, so the stops are numbered from 1; --column id=HEADING chooses one.")
        return [Order(str(number), [row], jobs.is_pickup(row)) for number, row in enumerate(rows, 1)]
    are_orders = is_ours or is_order_id(table.columns["id"])
    named: dict[tuple[str, bool], list[Order]] = {}
    latest: dict[str, bool] = {}
    found = []
    for row in rows:
        if not (name := table.wording(row, "id")):
            with table.at(row, "id"):
                raise vw.InputError("the cell is empty; each stop needs an id")
        goes_on = name in latest and jobs.is_blank(row) and not is_placed(table, row)
        is_pickup = latest[name] = latest[name] if goes_on else jobs.is_pickup(row)
        namesakes = named.setdefault((name, is_pickup), [])
        if same := next((order for order in reversed(namesakes[-20:]) if _is_at(table, row, order)), None):
            same.rows.append(row)
            continue
        if namesakes and are_orders:
            raise vw.InputError(
                f"{listed([namesakes[0].rows[0], row])} have the same id, {name!r}, at different places;"
                " make each unique, or choose another column with --column id=HEADING"
                + ". If one row supplies the other, its type must be Pickup"
                * (not is_pickup)
            )
        namesakes.append(Order(f"{name} ({len(namesakes) + 1})" if namesakes else name, [row], is_pickup))
        found.append(namesakes[-1])
    if joined := [order for order in found if len(order.rows) > 1]:
        notes.append(f"Rows with one id and one place are one stop, as {listed(joined[0].rows)} ({joined[0].id}) are.")
    if second := next((each[1] for each in named.values() if len(each) > 1), None):
        notes.append(f"Stops of one name at different places were numbered, as in {second.id!r}.")
    _pair(table, found, notes, doubts, are_orders=are_orders)
    return found


def _pair(table: Table, stops: Sequence[Order], notes: list[str], doubts: list[str], *, are_orders: bool) -> None:
    """A pickup with a delivery's id gets one of its own, and supplies that delivery if it lies elsewhere."""
    taken = {stop.id for stop in stops}
    deliveries = {stop.id: stop for stop in stops if not stop.is_pickup}
    pairs = [(stop, deliveries[stop.id]) for stop in stops if stop.is_pickup and stop.id in deliveries]
    for pickup, _ in pairs:
        pickup.id = unused(f"{pickup.id} pickup", taken)
        taken.add(pickup.id)
    apart = [pair for pair in pairs if not all(_is_at(table, row, pair[1]) for row in pair[0].rows)]
    if len(apart) < len(pairs):
        notes.append("A pickup with the id and the place of a delivery is a stop of its own, and goes to the depot.")
    if not apart:
        return
    first = listed([stop.rows[0] for stop in apart[0]])
    if are_orders:
        notes.append(f"A pickup supplies the delivery with its id, as in {first} ({apart[0][0].id}).")
        for pickup, delivery in apart:
            delivery.supplier = pickup
    else:
        doubts.append(
            f"{first} are a pickup and a delivery of one name, but the pickup goes to the depot;"
            f' if they are one order, say --column "id={table.columns["id"].heading}"'
        )


def unused(name: str, taken: Collection[str]) -> str:
    """The name, with as many plus signs as it takes to be none of those `taken`."""
    return unused(f"{name}+", taken) if name in taken else name


def _is_at(table: Table, row: Row, order: Order) -> bool:
    placed = next((other for other in order.rows if is_placed(table, other)), None)
    return placed is None or not is_placed(table, row) or place(table, row) == place(table, placed)
