"""The windows of a list's rows, and the one date that they must share."""

import datetime
import re
from collections.abc import Collection, Sequence
from typing import Any

import voltwing as vw

from ..tables.sheets import Row, quoted
from ..tables.table import Table
from . import clock
from .columns import ALL_TIMES, ENDS, PARCEL_READY, SECONDS, SOFT_DUE, TIMES, WHOLE_WINDOWS

_NUMBER = r"-?\d+([.,]\d+)?( ?(min|mins|minutes|s))?"
LAST_MIN = 2 * clock.DAY_MIN
_NIGHT_MIN = 6 * 60
_EVENING_MIN = 18 * 60
_ROUND_MINUTES = 0, 14, 15, 29, 30, 44, 45, 59
"""Windows open on a quarter of an hour, and close on one or a minute before."""
UNIX_TIMES = range(10**9, 2 * 10**9)
"""Seconds since 1970, for the years 2001 to 2033."""


class Windows:
    """Reads the windows of some `rows` of a `table`. What it had to settle is added to the `doubts`.

    `depots` are those of the rows that give the shifts.
    """

    def __init__(self, table: Table, rows: Sequence[Row], depots: Sequence[Row], doubts: list[str]) -> None:
        self.table = table
        self.doubts = doubts
        self._check_dates(rows)
        self._check_weekdays(rows)
        self._check_zones(rows)
        self.unit = self._unit_of_bare_numbers(rows, depots)
        self.night: tuple[float, float] | None = None
        shifts = [self.of(row, is_shift=True) for row in depots]
        if any(shift.get("latest_min", 0) > clock.DAY_MIN for shift in shifts):
            start = min(shift.get("earliest_min", 0) for shift in shifts)
            self.night = start, max(shift.get("latest_min", 0) for shift in shifts)

    def of(self, row: Row, *, is_shift: bool) -> dict[str, Any]:
        """The ends that a row gives, or its several `windows`, in minutes after midnight."""
        found = [
            (self._settled(row, name, window, is_shift=is_shift), name)
            for columns in (TIMES, SECONDS)
            for window, name in self._given(row, *columns)
            if window
        ]
        if len(found) < 2:
            return found[0][0] if found else {}
        pairs: list[tuple[float, float]] = []
        for place, (window, name) in enumerate(found, 1):
            with self.table.at(row, name):
                if is_shift:
                    raise vw.InputError("a depot has one shift; give its start and end, and a pause in truck.breaks")
                pairs.append(self._closed(window, is_first=place == 1, is_last=place == len(found)))
                vw.Node("stop", windows=pairs)  # judges their order
        return {"windows": pairs}

    def soft_due(self, row: Row) -> float | None:
        """The time from which a row's service counts as late."""
        if (time := self._time(row, SOFT_DUE)) is None:
            return None
        return self._settled(row, SOFT_DUE, {"latest_min": time}, is_shift=False)["latest_min"]

    def parcel_ready(self, row: Row) -> float | None:
        """The time from which a row's parcel can be loaded."""
        if (time := self._time(row, PARCEL_READY)) is None:
            return None
        return self._settled(row, PARCEL_READY, {"earliest_min": time}, is_shift=False)["earliest_min"]

    def _given(self, row: Row, opens: str, closes: str, whole: str) -> list[tuple[dict[str, float], str]]:
        """The windows in a pair of columns and in one of `whole` windows, each with the column that ends it."""
        table = self.table
        window = _ends((self._time(row, opens), self._time(row, closes)))
        if table.is_blank(row, whole):
            return [(window, closes if "latest_min" in window else opens)]
        text = table.wording(row, whole)
        with table.at(row, whole):
            first, *others = map(_ends, clock.windows(text))
            if any(window.get(end, time) != time for end, time in first.items()):
                raise vw.InputError("the row's other columns give another window; say --column text=HEADING of one")
        return [(each, whole) for each in (window | first, *others)]

    def _closed(self, window: dict[str, float], *, is_first: bool, is_last: bool) -> tuple[float, float]:
        """One of several windows needs both ends. The day, or a night shift, gives the outer two."""
        for end, is_outer, lacking in ("earliest_min", is_first, "start"), ("latest_min", is_last, "end"):
            if end not in window and not is_outer:
                time = vw.clock_time(*window.values())
                raise vw.InputError(f"the window with {time} is one of several, and has no {lacking}; give it one")
        opens = window.get("earliest_min", 0)
        midnight = (opens // clock.DAY_MIN + 1) * clock.DAY_MIN
        return opens, window.get("latest_min", max(midnight, self.night[1] if self.night else 0))

    def _settled(self, row: Row, last: str, window: dict[str, float], *, is_shift: bool) -> dict[str, float]:
        """A window on the day on which it is meant. `last` is the column that ends it."""
        table = self.table
        if window.get("latest_min") == 0 and not re.fullmatch(_NUMBER, table.text(row, last)):
            window["latest_min"] = clock.DAY_MIN
        if not is_shift and (moved := self._past_midnight(window)):
            times = " and ".join(map(vw.clock_time, moved.values()))
            self.doubts.append(
                f"row {row.number}: the window fits the shift only after midnight, and was read as {times};"
                " past midnight, count on like that"
            )
            window |= moved
        opens = window.get("earliest_min", 0)
        if (closes := window.get("latest_min")) is not None and (closes <= opens if is_shift else closes < opens):
            with table.at(row, last):
                raise vw.InputError(
                    f"the {'shift' if is_shift else 'window'} ends at {vw.clock_time(closes)}, but starts at"
                    f" {vw.clock_time(opens)}; use the 24-hour clock, and past midnight count on,"
                    f" as in {vw.clock_time(closes + clock.DAY_MIN)}"
                )
        if closes and closes < _NIGHT_MIN and re.search(r"(?<![\d:])[1-5]:\d\d$", table.text(row, last)):
            self.doubts.append(f"row {row.number}: the window ends at {vw.clock_time(closes)} at night; is pm meant?")
        return window

    def _past_midnight(self, window: dict[str, float]) -> dict[str, float]:
        """The ends that fit a night shift only on the next day, counted on."""
        if self.night is None or not any(window.values()):
            return {}
        start, end = self.night
        opens = window.get("earliest_min", 0)
        closes = window.get("latest_min", opens)
        if closes >= start or end - start >= clock.DAY_MIN:  # a shift of a whole day has every time twice
            return {}
        if closes < opens:
            return {"latest_min": closes + clock.DAY_MIN}
        is_met = opens + clock.DAY_MIN <= end
        return {name: time + clock.DAY_MIN for name, time in window.items() if is_met}

    def _time(self, row: Row, name: str) -> float | None:
        table = self.table
        if table.is_blank(row, name):
            return None
        column = table.columns[name]
        if isinstance(cell := row.cell(column.place), datetime.timedelta):
            return cell.total_seconds() / 60
        text = table.wording(row, name)
        unit = column.unit if _is_stated(table, name) else self.unit
        if not re.fullmatch(_NUMBER, text) or (_is_dotted_clock(text) and not _has_scale(table, name)):
            with table.at(row, name):
                return clock.time_of_day(text)
        number = float(text.replace(",", ".")) if unit == "day" else table.number(row, name) or 0.0
        with table.at(row, name):
            if number < 0:
                raise vw.InputError(f"{text!r} cannot be negative")
            if float(re.split(r"\D", text)[0] or 0) >= UNIX_TIMES.start:
                raise vw.InputError(
                    f"{quoted(text)} looks like a Unix time, which does not give the local time of day;"
                    " write it as 09:30 or 2026-05-12 09:30"
                )
            if unit == "day":
                return round(number * clock.DAY_MIN, 1)
            if unit in ("hhmm", "hmm") and number % 100 < 60 and not 0 < number < 100:
                return 60 * (number // 100) + number % 100
            if unit == "hours" and number.is_integer():
                return 60 * number
            if unit in ("hhmm", "hmm", "hours", "doubtful") or (not unit and number > LAST_MIN):
                ours = name.removesuffix("_min")
                raise vw.InputError(
                    f"{quoted(text)} can be read as several times of day; write it as 09:30, or give the unit with"
                    f" --column {ours}_min=HEADING, or {ours}_hhmm, {ours}_h or {ours}_s, all counted from midnight"
                )
        return number

    def _bare_numbers(self, rows: Sequence[Row]) -> list[str]:
        names = [name for name in ALL_TIMES if name in self.table.columns and name not in WHOLE_WINDOWS]
        names = [name for name in names if not _is_stated(self.table, name)]
        texts = [self.table.text(row, name) for row in rows for name in names]
        return [text for text in texts if re.fullmatch(r"\d+([.,]\d+)?", text) and not _is_dotted_clock(text)]

    def _unit_of_bare_numbers(self, rows: Sequence[Row], depots: Sequence[Row]) -> str:
        """Minutes after midnight, which is no unit here, unless the numbers together speak for another."""
        texts = self._bare_numbers(rows)
        numbers = _values(texts)
        if not numbers:
            return ""
        are_round = are_packed_quarters(numbers)
        is_past_midnight = max(numbers) > clock.DAY_MIN
        if any(re.fullmatch(r"0\d{3}", text) for text in texts) or (are_round and is_past_midnight):
            return "hhmm"
        if max(numbers) <= 24:
            unit = "day" if max(numbers) <= 1 else "hours"
            meaning = "fractions of a day, as a spreadsheet keeps them" if unit == "day" else "hours of the day"
            self.doubts.append(f"times such as {texts[0]} were taken as {meaning}; else say --column earliest_min=...")
            return unit
        are_odd_as_minutes = all(map(_may_be_packed, numbers)) and any(number % 15 for number in numbers)
        is_overlong = is_past_midnight and not _suit_a_late_shift(numbers, _values(self._bare_numbers(depots)))
        if (are_round and len(numbers) > 1) or (are_odd_as_minutes and is_overlong):
            return "doubtful"
        if are_odd_as_minutes:
            self.doubts.append(
                f"times such as {max(numbers):g} were taken as minutes after midnight, {vw.clock_time(max(numbers))};"
                " for hours and minutes say --column earliest_hhmm=HEADING and --column latest_hhmm=HEADING"
            )
        return ""

    def _check_dates(self, rows: Sequence[Row]) -> None:
        seen: dict[clock.Date, Row] = {}
        for row, name in ((row, name) for row in rows for name in (*ALL_TIMES, "date") if name in self.table.columns):
            for date in clock.without_dates(self.table.text(row, name))[1]:
                for other in (other for other in seen if not date.may_be(other)):
                    with self.table.at(row, name):
                        raise vw.InputError(
                            f"the list spans several dates, {other.text} (row {seen[other].number}) and {date.text},"
                            " but a plan is for one day; give each date a list of its own."
                            " If this is not the date of delivery, say --column text=HEADING"
                        )
                seen.setdefault(date, row)

    def _check_weekdays(self, rows: Sequence[Row]) -> None:
        """A cell with several, such as `Mon-Fri 9-17`, gives opening hours and no day of delivery."""
        texts = dict.fromkeys(self.table.text(row, name) for row in rows for name in ALL_TIMES)
        named = {days.pop(): text for text in texts if len(days := clock.weekdays(text)) == 1}
        if len(named) > 1:
            first, second, *_ = map(quoted, named.values())
            raise vw.InputError(f"the list spans several days, as in {first} and {second}; give each a list of its own")

    def _check_zones(self, rows: Sequence[Row]) -> None:
        texts = {(self.table.text(row, name), name) for row in rows for name in ALL_TIMES}
        zones = {zone for text, name in texts if (zone := clock.zone(text, is_window=name in WHOLE_WINDOWS))}
        if len(zones) > 1:
            raise vw.InputError(f"the windows are in several time zones, {' and '.join(sorted(zones))}; use one")
        if zones == {"utc"}:
            self.doubts.append("the windows are in UTC, and so are the plan's times; give the shift in UTC too")


def _ends(window: clock.Window) -> dict[str, float]:
    return {end: time for end, time in zip(ENDS, window, strict=True) if time is not None}


def _values(texts: Sequence[str]) -> set[float]:
    """The numbers, but for 0, which is midnight in any unit."""
    return {float(text.replace(",", ".")) for text in texts} - {0}


def _may_be_packed(number: float) -> bool:
    """Whether a number may be a daytime without its colon, as 1730 is."""
    return number % 100 < 60 and _NIGHT_MIN < number <= 2400


def are_packed_quarters(numbers: Collection[float]) -> bool:
    """Whether all numbers look like 900, 1159 or 1730."""
    return all(_may_be_packed(number) and number % 100 in _ROUND_MINUTES for number in numbers)


def _suit_a_late_shift(times: Collection[float], shifts: Collection[float]) -> bool:
    """Whether minutes past midnight are believable: all `times` are at night, or the `shifts` are not packed."""
    is_night = min(times) >= _EVENING_MIN and all(time % 5 == 0 for time in times)
    return is_night or not are_packed_quarters(shifts)


def _has_scale(table: Table, name: str) -> bool:
    """Whether the heading says minutes, hours or seconds."""
    return name in table.columns and bool(re.fullmatch(r"min.*|s|se[ck].*|h|hrs?|hours?", table.columns[name].unit))


def _is_stated(table: Table, name: str) -> bool:
    """Whether the heading or the user says how a column's bare numbers are meant."""
    column = table.columns[name]
    return _has_scale(table, name) or (column.rank < 0 and column.unit in ("hhmm", "hmm"))


def _is_dotted_clock(text: str) -> bool:
    return bool(re.fullmatch(r"([1-9]|[012]\d)\.(00|15|30|45|[1-5]0)", text))
