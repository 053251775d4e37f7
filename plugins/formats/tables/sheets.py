"""The rows of a text file or a workbook, before anything is known of their meaning."""

import csv
import datetime
import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import attrs

import voltwing as vw

from .days import Times
from .limits import MAX_COLUMNS, MAX_ROW_CHARACTERS, MAX_TEXT_MB, check_lines, row_too_long
from .workbooks import Merge, open_workbook, rows_of

WORKBOOKS = (".xlsx", ".xlsm")
TEXTS = (".csv", ".tsv", ".tab", ".txt")
SEPARATORS = ",;\t|"
BLANKS = ("", "-", "\u2013", "\u2014", "n/a", "na", "null", "none", "\\n")

Cell = str | float | datetime.timedelta
"""Text, or what a workbook holds as a number or a duration."""


class Formula(str):
    """The text of a workbook's formula that was never computed."""


@attrs.frozen
class Row:
    number: int
    cells: tuple[Cell, ...]
    broken: bool = False
    """Whether its quotation marks do not pair up or a cell is too long, which matters only below the header."""

    def cell(self, place: int) -> Cell:
        return self.cells[place] if place < len(self.cells) else ""


@attrs.frozen
class Sheet:
    rows: list[Row]
    merges: list[Merge] = attrs.field(factory=list)
    hidden: frozenset[int] = frozenset()


def quoted(text: str) -> str:
    """A cell's text for a message, cut short if it is long."""
    return repr(text if len(text) <= 60 else f"{text[:45]}...{text[-10:]}")


def as_text(cell: Cell) -> str:
    if isinstance(cell, datetime.timedelta):  # Python would write 24:30 as "1 day, 0:30:00"
        minutes, seconds = divmod(round(abs(cell).total_seconds()), 60)
        sign = "-" if cell.days < 0 else ""
        return f"{sign}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def filled_texts(rows: Iterable[Row], place: int) -> list[str]:
    """The cells of a column that are not blank."""
    return [text for row in rows if (text := as_text(row.cell(place))).lower() not in BLANKS]


def separators(text: str) -> str:
    """The separator that a first line such as `sep=;` declares, or else all the usual ones."""
    declared = re.match(r'"?sep=(.)', text, re.IGNORECASE)
    return declared[1] if declared else SEPARATORS


def text_rows(text: str, separator: str) -> Iterator[Row]:
    """The rows that hold anything."""
    for number, cells in records(text, separator):
        if cells is None:
            yield Row(number, (), broken=True)
        elif any(tidied := tuple(map(_tidy, cells))):
            yield Row(number, tidied)


def records(text: str, separator: str) -> Iterator[tuple[int, list[str] | None]]:
    """The number and raw cells of each row that is not plainly empty; None for a row that cannot be split."""
    check_lines(text)
    lines = _Lines(text, separator)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ", strict=True)
    while True:
        lines.row_number = reader.line_num + 1
        lines.row_length = 0
        try:
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error:
            yield lines.row_number, None
            continue
        if len(cells) > MAX_COLUMNS:  # of the rest it only matters whether there is any
            cells[MAX_COLUMNS:] = [next(filter(str.strip, cells[MAX_COLUMNS:]), "")]
        if any(cells):
            yield lines.row_number, cells


@attrs.define
class _Lines:
    """A text's lines without idle padding. It stops a row that grows past the limit before that is split."""

    text: str
    separator: str
    row_number: int = 1
    row_length: int = 0

    def __iter__(self) -> Iterator[str]:
        # Padding after a closing quote is harmless; the strict reader is wanted for quotes that never close.
        after_quote = re.compile(f'" ++(?={re.escape(self.separator)}|$)')
        for found in re.finditer(r".+\n?|\n", self.text):
            line = found[0]
            if len(line) > MAX_COLUMNS and len(line) - len(filled := line.rstrip(self.separator + "\n")) > MAX_COLUMNS:
                line = f"{filled}{self.separator * MAX_COLUMNS}\n"
            self.row_length += len(line)
            if self.row_length > MAX_ROW_CHARACTERS:
                raise row_too_long(self.row_number)
            yield after_quote.sub('"', line) if '" ' in line else line


def _tidy(text: str) -> str:
    """Without padding, unseen characters, or the `="007"` with which exports keep text from becoming a number."""
    text = unicodedata.normalize("NFC", text).strip().strip("\u200b\u200e\u200f\ufeff").strip()
    return text[2:-1] if len(text) > 2 and text.startswith('="') and text.endswith('"') else text


def workbook_sheets(path: Path, limit: int) -> dict[str, Sheet]:
    """The first `limit` rows of each visible sheet."""
    sheets = {}
    characters = 0
    with open_workbook(path) as book:
        for sheet in (sheet for sheet in book.computed.worksheets if sheet.sheet_state == "visible"):
            rows = []
            for row in islice(_sheet_rows(book.written[sheet.title], sheet), limit):
                characters += sum(len(cell) for cell in row.cells if isinstance(cell, str))
                if characters > MAX_TEXT_MB * 2**20:
                    raise vw.InputError(f"the workbook's cells hold more than the limit of {MAX_TEXT_MB} MB of text")
                rows.append(row)
            sheets[sheet.title] = Sheet(rows, book.merges(sheet), book.hidden(sheet))
    return sheets


def _sheet_rows(written: Any, computed: Any) -> Iterator[Row]:
    times = Times(computed)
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
        if sum(len(cell.value) for cell in cells if isinstance(cell.value, str)) > MAX_ROW_CHARACTERS:
            raise row_too_long(number)
        found = tuple(_value(cell, times) for cell in cells)
        if any(cell != "" for cell in found):
            yield Row(number, found)


def _value(cell: Any, times: Times) -> Cell:
    value = cell.value
    if cell.data_type == "f" and not re.fullmatch('="[^"]*"', text := str(getattr(value, "text", value))):
        return Formula(text)
    if (time := times.of(cell)) is not None:
        return time
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else _tidy(str(value))
    if isinstance(value, int) and re.fullmatch("0+", cell.number_format):
        return str(value).zfill(len(cell.number_format))  # the sheet shows 007
    return float(value) if abs(value) < 1e15 else str(value)
