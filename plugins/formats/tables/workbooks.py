"""Opening an XLSX workbook within limits."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO, Any, NamedTuple

import attrs

import voltwing as vw

from . import trimming, unpacking
from .limits import MAX_COLUMNS, MAX_ELEMENTS, MAX_ROWS, MAX_STYLE_ELEMENTS

_READ_WHOLE = re.compile(r"(styles|workbook|\[content_types\]|docprops/\w+)\.xml$|\.rels$", re.IGNORECASE)


class Merge(NamedTuple):
    """Merged cells: the numbers of their rows, and the places of their columns."""

    rows: range
    places: range


@attrs.frozen(slots=False)
class Workbook:
    """A workbook, trimmed to what is read. Its openpyxl forms are loaded when they are first needed."""

    _packed: io.BytesIO
    _merged: dict[str, list[str]]
    _hidden: dict[str, frozenset[int]]

    @cached_property
    def computed(self) -> Any:
        """With the values that formulas last gave."""
        return self._load(data_only=True)

    @cached_property
    def written(self) -> Any:
        """With the formulas themselves."""
        return self._load(data_only=False)

    def _load(self, data_only: bool) -> Any:
        import openpyxl

        book = openpyxl.load_workbook(self._packed, read_only=True, data_only=data_only, keep_links=False)
        # A part counts once towards the limits, so it must be read only once.
        if len({sheet._worksheet_path for sheet in book.worksheets}) < len(book.worksheets):
            raise vw.InputError("several of its sheets are stored as one; save it again")
        return book

    def hidden(self, sheet: Any) -> frozenset[int]:
        """The numbers of the rows that a sheet hides or filters out."""
        return self._hidden.get(sheet._worksheet_path, frozenset())

    def merges(self, sheet: Any) -> list[Merge]:
        """A sheet's merged cells, of which openpyxl's streaming reader says nothing."""
        from openpyxl.utils import range_boundaries

        corners = map(range_boundaries, self._merged.get(sheet._worksheet_path, ()))
        return [Merge(range(top, bottom + 1), range(left - 1, right)) for left, top, right, bottom in corners]


@contextmanager
def open_workbook(path: Path, *, cells: bool = True) -> Iterator[Workbook]:
    """The workbook, or without `cells` only its sheets' names. Any failure inside is blamed on the file."""
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions, which are not read
        try:
            yield _trimmed(file, cells)
        except (vw.InputError, MemoryError):
            raise
        except Exception as error:  # openpyxl passes on whatever its parsers raise
            raise vw.InputError(
                f"this is not a readable XLSX workbook ({error}); save it again as XLSX, without a password"
            ) from None


def _trimmed(file: IO[bytes], cells: bool) -> Workbook:
    packed = io.BytesIO()
    merged = {}
    hidden = {}
    elements = 0
    with zipfile.ZipFile(packed, "w") as copy:
        for name, xml in unpacking.parts(file):
            prefix = trimming.sheet_prefix(xml)
            if not cells and (prefix is not None or name.endswith("sharedStrings.xml")):
                copy.writestr(name, "<empty/>")
                continue
            if prefix is not None:
                xml = trimming.without_long_rows(xml, prefix)
            elements += (own := trimming.elements(xml))
            if elements > MAX_ELEMENTS:
                raise vw.InputError(f"the workbook has more than the limit of {MAX_ELEMENTS:,} XML elements")
            if own > MAX_STYLE_ELEMENTS and _READ_WHOLE.search(name):
                raise vw.InputError(f"its part {name} has more than the limit of {MAX_STYLE_ELEMENTS:,} XML elements")
            if prefix is not None:
                merged[name] = trimming.merged_ranges(xml, prefix)
                hidden[name] = trimming.hidden_rows(xml, prefix)
                xml = trimming.without_idle_cells(xml, prefix)
            copy.writestr(name, xml)
    return Workbook(packed, merged, hidden)


def rows_of(sheet: Any) -> Iterator[tuple[int, tuple[Any, ...]]]:
    """The sheet's rows that hold anything, as cells, with their numbers."""
    sheet.reset_dimensions()  # some programs declare a wrong size
    for number, cells in enumerate(sheet.iter_rows(), 1):
        if number > MAX_ROWS:
            raise vw.InputError(f"the sheet {sheet.title} is longer than the limit of {MAX_ROWS:,} rows")
        if cells and any(cell.value is not None for cell in cells[:MAX_COLUMNS]):
            yield number, tuple(cells[:MAX_COLUMNS])
