"""Tells the rows of a list that are pickups from those that are deliveries."""

import re
from collections.abc import Collection, Sequence

import attrs

from ..tables.headings import LOOSE, Column, squeezed, words
from ..tables.sheets import Row, as_text, filled_texts
from ..tables.table import Table
from .columns import FIELDS, JOB_HEADING, JOB_TYPE, KINDS, YES, is_pickup, kinds_among
from .leftovers import text_columns

_FIELD = next(field for field in FIELDS if field.name == JOB_TYPE)
_NAMES_A_TYPE = "(type?|kind|art)$"


def with_job_type(table: Table, rows: Sequence[Row], settled: Collection[str]) -> Table:
    """The table with a column that marks pickups, if one that no field takes does. The user has `settled` others."""
    if JOB_TYPE in table.columns:
        return table
    for place in text_columns(table):
        heading = as_text(table.header.cell(place))
        name = squeezed(heading)
        if name not in settled and re.search(JOB_HEADING, name) and _marks_pickups(name, filled_texts(rows, place)):
            return attrs.evolve(table, columns=table.columns | {JOB_TYPE: Column(_FIELD, place, heading, "", LOOSE)})
    return table


def _marks_pickups(heading: str, cells: Sequence[str]) -> bool:
    """A bare P may be a priority or a pallet, unless it stands with D alone under the name of a type."""
    others = {word for word in map(squeezed, cells) if len(word) == 1 or word not in KINDS}
    return any(map(is_pickup, cells)) or (others == {"p", "d"} and bool(re.search(_NAMES_A_TYPE, heading)))


class Jobs:
    """What the columns for the kind and the job's type say of some `rows` of a `table`."""

    def __init__(self, table: Table, rows: Sequence[Row]) -> None:
        self.table = table
        self.kinds = kinds_among([table.text(row, "kind") for row in rows])
        self.columns = [name for name in ("kind", JOB_TYPE) if name in table.columns]

    def is_blank(self, row: Row) -> bool:
        return all(self.table.is_blank(row, name) for name in self.columns)

    def is_pickup(self, row: Row) -> bool:
        return any(self._says_pickup(row, name) for name in self.columns)

    def is_both(self, row: Row) -> bool:
        """As `Pickup & delivery` is."""
        texts = [squeezed(self.table.text(row, name)) for name in self.columns]
        return any(is_pickup(text) and re.search("delivery|dropoff", text) for text in texts)

    def may_be_pickup(self, row: Row) -> bool:
        """Whether a job such as `Customer pickup`, which is taken for a delivery, has the word in it."""
        return not self.is_pickup(row) and any(map(is_pickup, words(self.table.text(row, JOB_TYPE))))

    def _says_pickup(self, row: Row, name: str) -> bool:
        word = squeezed(self.table.text(row, name))
        return word == "p" or is_pickup(word) or (word in YES and is_pickup(self.table.columns[name].heading))
