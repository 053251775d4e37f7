"""Times in a workbook. A cell holds days, and openpyxl makes a date of any from 1 up, such as 24:30."""

import datetime
import re
from functools import cached_property
from typing import Any

import attrs

from .workbooks import rows_of

_MOST_DAYS = 31
"""No list is dated in the first month of a workbook's calendar, January of 1900 or 1904."""
_NEXT_MORNING = 1.25
"""In days: 06:00 after the first midnight."""
_LITERAL = re.compile(r'"[^"]*"|\[[^\]]*\]|\\.')


@attrs.frozen(slots=False)
class Times:
    """Reads the times of one of openpyxl's sheets."""

    sheet: Any

    def of(self, cell: Any) -> datetime.timedelta | None:
        """The time since midnight or the duration that a cell holds, to the second; None for all else."""
        days = self._days(cell)
        if days is None:
            return None
        is_dated = isinstance(cell.value, datetime.datetime) and _shows(cell, "dy")
        if is_dated and (not _shows(cell, "h") or self._has_stand_in_date):
            return None
        return datetime.timedelta(seconds=round(datetime.timedelta(days).total_seconds()))

    def _days(self, cell: Any) -> float | None:
        if not isinstance(cell.value, datetime.time | datetime.timedelta | datetime.datetime):
            return None
        from openpyxl.utils.datetime import to_excel

        days: float = to_excel(cell.value, self.sheet.parent.epoch)
        if isinstance(cell.value, datetime.datetime) and abs(days) > _MOST_DAYS:
            return None
        return days

    @cached_property
    def _has_stand_in_date(self) -> bool:
        """Programs date a bare time 1 January 1900. Then none is earlier, and they are not all in the small hours."""
        cells = (cell for _, row in rows_of(self.sheet) for cell in row)
        dated = {days for cell in cells if (days := self._days(cell)) is not None and _shows(cell, "dy")}
        return min(dated) >= 1 and max(dated) > _NEXT_MORNING


def _shows(cell: Any, letters: str) -> bool:
    """Whether the cell's format has any of these codes."""
    return not set(letters).isdisjoint(_LITERAL.sub("", cell.number_format).lower())
