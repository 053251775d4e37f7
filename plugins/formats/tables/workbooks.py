"""Opening an XLSX workbook within limits."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import voltwing as vw

MAX_UNPACKED_MB = 64
MAX_ROWS = 2**20
"""No spreadsheet has more, but a damaged file can claim billions."""
MAX_COLUMNS = 256


@contextmanager
def open_workbook(path: Path, formulas: bool = False) -> Iterator[Any]:
    """An openpyxl workbook to read, with the values that its formulas last gave, or the `formulas` themselves."""
    import openpyxl

    with path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions, which are not read
        try:
            with zipfile.ZipFile(file) as archive:  # zipfile never unpacks more than a member declares
                if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_MB * 2**20:
                    raise vw.InputError(f"the workbook unpacks to more than the limit of {MAX_UNPACKED_MB} MB")
            yield openpyxl.load_workbook(file, read_only=True, data_only=not formulas, keep_links=False)
        except vw.InputError:
            raise
        except Exception as error:  # openpyxl passes on whatever its parsers raise
            raise vw.InputError(
                f"this is not a readable XLSX workbook ({error}); save it again as XLSX, without a password"
            ) from None


def rows_of(sheet: Any) -> Iterator[tuple[int, tuple[Any, ...]]]:
    """The sheet's rows that hold anything, as cells, with their numbers."""
    sheet.reset_dimensions()  # some programs declare a wrong size
    for number, cells in enumerate(sheet.iter_rows(), 1):
        if number > MAX_ROWS:
            raise vw.InputError(f"the sheet {sheet.title} is longer than the limit of {MAX_ROWS:,} rows")
        if any(cell.value is not None for cell in cells[:MAX_COLUMNS]):
            yield number, tuple(cells[:MAX_COLUMNS])
