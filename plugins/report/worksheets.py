"""Lays out tables on the sheets of a workbook, for the screen and for paper."""

import re
import textwrap
from collections.abc import Mapping, Sequence
from datetime import timedelta

from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from .xml_text import xml_text

Value = str | float | timedelta | None
Row = Mapping[str, Value]
"""Cells by their heading."""

HEADING_ROW = 2
"""The title is above it."""
_WIDEST = 45
"""In characters. Longer text is wrapped, so that a printed page need not shrink much."""
_NUMBER_WIDTH = 7
"""Enough for 9999.99, and for any time."""
_PADDING = 3
"""In characters, for bold or wide letters."""
_LINE_POINTS = 15
"""The height of a line in the font of 11 points."""
_MARGIN_INCHES = 0.4
"""About the least that office printers leave."""
_LOOKS_ESCAPED = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
"""A spreadsheet reads _x0041_ as A, unless the first underscore is itself escaped."""
_BOLD = Font(name="Calibri", size=11, bold=True)
_TITLE = Font(name="Calibri", size=13, bold=True)
_SHADE = PatternFill("solid", fgColor="E7E6E6")
_RULE = Border(bottom=Side("thin", color="BFBFBF"))


def new_sheet(book: Workbook, name: str, title: str, rows: Sequence[Row]) -> Worksheet:
    """A sheet of a `book` with this `name` and `title`. The headings of its `rows` stay in view, and on each page."""
    sheet = book.create_sheet(name)
    _write(sheet.cell(1, 1), title).font = _TITLE
    _table(sheet, rows)
    sheet.freeze_panes = f"A{HEADING_ROW + 1}"
    sheet.print_title_rows = f"1:{HEADING_ROW}"
    sheet.page_setup.orientation = "landscape"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0  # one page wide, and as long as it takes
    sheet.page_margins.left = sheet.page_margins.right = sheet.page_margins.top = _MARGIN_INCHES
    sheet.oddFooter.center.text = "&A, page &P of &N"
    return sheet


def shade(sheet: Worksheet, row: int) -> None:
    """Make a `row` of a `sheet` stand out, also in black and white."""
    for column in range(1, sheet.max_column + 1):
        sheet.cell(row, column).fill = _SHADE


def _table(sheet: Worksheet, rows: Sequence[Row]) -> None:
    """The first row gives the headings. A column that holds nothing is left out."""
    columns = {heading: [row.get(heading) for row in rows] for row in rows[:1] for heading in row}
    filled = [(heading, values) for heading, values in columns.items() if set(values) - {None, ""}]
    for column, (heading, values) in enumerate(filled, start=1):
        texts = [value for value in values if isinstance(value, str) and value]
        alignment = Alignment("left" if texts else "center", "top", wrap_text=True)
        for row, value in enumerate([heading, *values], start=HEADING_ROW):
            cell = _write(sheet.cell(row, column), value)
            cell.alignment = alignment
            cell.border = _RULE
        sheet.cell(HEADING_ROW, column).font = _BOLD
        width = min(max([_NUMBER_WIDTH, *map(len, [*heading.split(), *texts])]), _WIDEST)
        sheet.column_dimensions[get_column_letter(column)].width = width + _PADDING
        _make_room(sheet, [heading, *values], width)
    shade(sheet, HEADING_ROW)


def _make_room(sheet: Worksheet, column: Sequence[Value], width: int) -> None:
    """Heighten the rows in which text wraps, which LibreOffice does not always do when it opens the file."""
    for row, value in enumerate(column, start=HEADING_ROW):
        if isinstance(value, str):
            lines = sum(len(textwrap.wrap(line, width)) or 1 for line in value.splitlines())
            size = sheet.row_dimensions[row]
            size.height = max(size.height or _LINE_POINTS, lines * _LINE_POINTS)


def _write(cell: Cell, value: Value) -> Cell:
    if isinstance(value, str):
        if value:
            cell.value = _LOOKS_ESCAPED.sub("_x005F_", xml_text(value))
            cell.data_type = "s"  # openpyxl takes =A1 for a formula, and #N/A for an error
            cell.quotePrefix = True  # so it stays text when the cell is edited
    elif isinstance(value, timedelta):
        cell.value = value
        cell.number_format = "[hh]:mm"  # goes on past midnight, as the other outputs do
    else:
        cell.value = value
        cell.number_format = "0.0##" if isinstance(value, float) else "General"
    return cell
