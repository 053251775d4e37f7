"""Weights and times at a stop, whose units a list often leaves unsaid."""

import re
import statistics
from collections.abc import Sequence

import attrs

import voltwing as vw

from ..tables.headings import KILOGRAMS, squeezed
from ..tables.sheets import Row, quoted
from ..tables.table import Table
from .columns import ONE_LINE, PARKING_TIME, PICKUP_WEIGHT, WHOLE_ORDER

DURATIONS = "service_min", "drone_service_min", PARKING_TIME
_LONGEST_USUAL_MIN = 120
_HEAVIEST_USUAL_KG = 300


def amount(table: Table, row: Row, name: str) -> float | None:
    """A number that cannot be negative."""
    value = table.number(row, name)
    if value is not None and value < 0:
        with table.at(row, name):
            raise vw.InputError(f"{table.text(row, name)!r} cannot be negative")
    return value


def _bare_numbers(table: Table, rows: Sequence[Row], name: str) -> list[float]:
    return [amount(table, row, name) or 0.0 for row in rows if re.fullmatch(r"[\d.,' ]+", table.text(row, name))]


def _example(table: Table, name: str, ours: str) -> str:
    return f'--column "{ours}={table.columns[name].heading}"'


def with_units_of_time(
    table: Table, rows: Sequence[Row], notes: list[str], doubts: list[str], *, is_ours: bool
) -> Table:
    """The table with a unit for each column of durations that names none, as far as its cells settle that."""
    columns = dict(table.columns)
    for name in (name for name in DURATIONS if name in columns and columns[name].unit in ("", "min")):
        column = columns[name]
        ours = name.removesuffix("_min")
        leads = [int(m[1]) for row in rows if (m := re.fullmatch(r"(\d\d?):[0-5]\d", table.text(row, name)))]
        numbers = [] if column.unit else list(filter(None, _bare_numbers(table, rows, name)))
        if leads and (min(leads) == 0 or min(leads) > 2) and not (min(leads) == 0 and max(leads) > 2):
            unit, other = ("hmm", "mmss") if min(leads) == 0 else ("mmss", "hmm")
            meaning = "hours and minutes" if unit == "hmm" else "minutes and seconds"
            columns[name] = attrs.evolve(column, unit=unit)
            notes.append(
                f"{column.heading!r} was taken as {meaning}; else say {_example(table, name, f'{ours}_{other}')}."
            )
        elif numbers and not is_ours and statistics.median(numbers) > _LONGEST_USUAL_MIN:
            columns[name] = attrs.evolve(column, unit="s")
            doubts.append(
                f"{column.heading!r} names no unit, and was taken as seconds, since {max(numbers):g} minutes at a stop"
                f" are hard to believe; for minutes say {_example(table, name, name)}"
            )
        elif numbers:
            notes.append(
                f"{column.heading!r} was taken as minutes; for seconds say {_example(table, name, ours + '_s')}."
            )
    return attrs.evolve(table, columns=columns)


class Weights:
    """Reads the weight of each of the `orders` of a `table`, and adds to `notes` and `doubts` what that assumes.

    `name` is the column, if it is not that of the parcels.
    """

    def __init__(
        self, table: Table, orders: Sequence[Sequence[Row]], notes: list[str], doubts: list[str], name: str = ""
    ) -> None:
        self.table = table
        self.name = name or ("item_weight_kg" if "item_weight_kg" in table.columns else "weight_kg")
        self.is_counted = "quantity" in table.columns and self.name != PICKUP_WEIGHT
        self.is_repeated = False
        if self.name not in table.columns:
            return
        column = table.columns[self.name]
        rows = [row for order in orders for row in order if table.is_blank(row, "weight_unit")]
        if not column.unit and (numbers := _bare_numbers(table, rows, self.name)):
            ours = self.name.removesuffix("_kg")
            cure = _example(table, self.name, f"{ours}_lb")
            said = f"{column.heading!r} was taken as kilograms; for another unit say {cure}"
            if statistics.median(numbers) > _HEAVIEST_USUAL_KG and "kind" not in table.columns:
                doubts.append(f"{said}, or {ours}_g; {max(numbers):g} kg is much for one stop")
            else:
                notes.append(f"{said}, or {ours}_g or {ours}_oz.")
        if self.is_counted:
            notes.append(f"{column.heading!r} was multiplied by {table.columns['quantity'].heading!r}.")
        if several := [order for order in orders if len(self._lines(order)) > 1]:
            self.is_repeated = self._is_repeated(several)
            told = "the whole order's, and counted once" if self.is_repeated else "one row's, and added up"
            notes.append(f"Where an order has several rows, {column.heading!r} was taken as {told}.")

    def of(self, order: Sequence[Row]) -> float | None:
        """None if no row of the order gives a weight."""
        lines = self._lines(order)
        return (lines[0] if self.is_repeated or len(lines) == 1 else round(sum(lines), 9)) if lines else None

    def _lines(self, order: Sequence[Row]) -> list[float]:
        return [weight for row in order if (weight := self._line(row)) is not None]

    def _line(self, row: Row) -> float | None:
        table = self.table
        if (weight := amount(table, row, self.name)) is None:
            return None
        if not table.is_blank(row, "weight_unit") and not re.search("[a-z]$", table.text(row, self.name).lower()):
            if (unit := squeezed(table.text(row, "weight_unit"))) not in KILOGRAMS:
                with table.at(row, "weight_unit"):
                    raise vw.InputError(f"{quoted(table.text(row, 'weight_unit'))} must be kg, g, lb or oz")
            weight *= KILOGRAMS[unit] / KILOGRAMS.get(table.columns[self.name].unit, 1)
        count = amount(table, row, "quantity") if self.is_counted else None
        return weight if count is None else weight * count

    def _is_repeated(self, several: Sequence[Sequence[Row]]) -> bool:
        """Whether each row of an order gives the weight of all of it."""
        column = self.table.columns[self.name]
        if self.name == "item_weight_kg" or re.search(ONE_LINE, column.name):
            return False
        if any(len(set(self._lines(order))) > 1 for order in several):
            return False
        if re.search(WHOLE_ORDER, column.name):
            return True
        if self.name == PICKUP_WEIGHT and not any(self._lines(order)[0] for order in several):
            return False
        with self.table.at(several[0][1], self.name):
            if self.name == PICKUP_WEIGHT:
                raise vw.InputError("the rows of one order repeat a pickup's weight; give its total in only one")
            raise vw.InputError(
                "the rows of one order repeat a weight, which may be the order's or each row's; say"
                f" {_example(self.table, self.name, 'order_weight')}"
                f" or {_example(self.table, self.name, 'line_weight')}"
            )
