"""How large a table may be."""

import voltwing as vw

MAX_COLUMNS = 256
"""Columns further right are not read."""
MAX_ROWS = 2**20
"""No spreadsheet has more, but a damaged file can claim billions."""
MAX_LINES = 2 * MAX_ROWS
"""Some exports put an empty line after each row."""
MAX_ROW_CHARACTERS = 1_000_000
MAX_TEXT_MB = 256
"""Of a text file, and of a workbook's cells together, which may all show one long text that is stored once."""
MAX_UNPACKED_MB = 64
MAX_PARTS = 10_000
"""The files within a workbook. A sheet or a picture takes a few."""
MAX_ELEMENTS = 6_000_000
"""Of a workbook's XML; a filled cell has two."""
MAX_STYLE_ELEMENTS = 500_000
"""Of each part that openpyxl turns into objects whole."""


def check_lines(text: str) -> None:
    """Refuse a text of too many lines, empty ones included."""
    if text.count("\n") > MAX_LINES:
        raise vw.InputError(f"the file is longer than the limit of {MAX_LINES:,} lines")


def row_too_long(number: int) -> vw.InputError:
    """The refusal of the row that starts in that line."""
    return vw.InputError(f"row {number} is longer than the limit of {MAX_ROW_CHARACTERS:,} characters")
