"""The rows of a text file or a workbook, before anything is known of their meaning."""

import csv
import datetime
import io
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import attrs

from .workbooks import open_workbook, rows_of

WORKBOOKS = (".xlsx", ".xlsm")
TEXTS = (".csv", ".tsv", ".tab", ".txt")
SEPARATORS = ",;\t|"

Cell = str | float | datetime.timedelta
"""Text, or what a workbook holds as a number or a duration."""


@attrs.frozen
class Row:
    number: int
    cells: tuple[Cell, ...]
    broken: bool = False
    """Whether its quotation marks do not pair up, which matters only below the header."""

    def cell(self, place: int) -> Cell:
        return self.cells[place] if place < len(self.cells) else ""


def as_text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def separators(text: str) -> str:
    """The separator that a first line such as `sep=;` declares, or else all the usual ones."""
    declared = re.match(r'"?sep=(.)', text, re.IGNORECASE)
    return declared[1] if declared else SEPARATORS


def text_rows(text: str, separator: str) -> Iterator[Row]:
    """The rows that hold anything."""
    # Padding after a closing quote is harmless; the strict reader is wanted for quotes that never close.
    text = re.sub(f'" +(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != " ", strict=True)
    number = 1
    while True:
        try:
            cells = tuple(map(_tidy, next(reader)))
        except StopIteration:
            return
        except csv.Error:
            yield Row(number, (), broken=True)
        else:
            if any(cells):
                yield Row(number, cells)
        number = reader.line_num + 1


def _tidy(text: str) -> str:
    """Without padding, unseen characters, or the `="007"` with which exports keep text from becoming a number."""
    text = unicodedata.normalize("NFC", text).strip().strip("\u200b\u200e\u200f\ufeff").strip()
    return text[2:-1] if len(text) > 2 and text.startswith('="') and text.endswith('"') else text


def workbook_rows(path: Path, limit: int) -> dict[str, list[Row]]:
    """The first `limit` rows of each visible sheet."""
    with open_workbook(path) as book, open_workbook(path, formulas=True) as written:
        return {
            sheet.title: list(islice(_sheet_rows(written[sheet.title], sheet), limit))
            for sheet in book.worksheets
            if sheet.sheet_state == "visible"
        }


def _sheet_rows(written: Any, computed: Any) -> Iterator[Row]:
    computed.reset_dimensions()
    results = enumerate(computed.iter_rows(), 1)
    for number, cells in rows_of(written):
        if any(cell.data_type == "f" for cell in cells):
            values = next(values for at, values in results if at == number)
            # A formula that was never computed stays as its text, to be refused if its column is read.
            cells = tuple(
                formula if value.value is None and value.data_type == "n" else value
                for formula, value in zip(cells, values, strict=False)
            )
        found = tuple(map(_value, cells))
        if any(cell != "" for cell in found):
            yield Row(number, found)


def _value(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, datetime.time):
        return datetime.timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, datetime.timedelta):
        return value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else _tidy(str(value))
    if isinstance(value, int) and re.fullmatch("0+", cell.number_format):
        return str(value).zfill(len(cell.number_format))  # the sheet shows 007
    return float(value) if abs(value) < 1e15 else str(value)
