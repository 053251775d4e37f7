"""A heading only proposes a field. This says whether the cells below bear it out."""

import re
from collections.abc import Sequence
from itertools import product

import attrs

from ..tables.headings import Column, squeezed
from ..tables.sheets import Row, as_text, filled_texts
from . import clock
from .columns import (
    ALL_TIMES,
    COLLECT_AT,
    DATE,
    ENDS,
    FIELDS,
    JOB_TYPE,
    KINDS,
    LATE_COST,
    LEAST_CHARGE,
    PARCEL_READY,
    PARKING_TIME,
    PAST,
    PICKUP_WEIGHT,
    RELOAD_CHARGER,
    SAMPLE,
    SECOND_ENDS,
    SECOND_WINDOW,
    SECONDS,
    WEIGHED,
    WHOLE_WINDOWS,
    is_flag,
    is_pickup,
)
from .places import is_pair
from .signs import is_surely_a_pickup_weight, is_surely_a_window
from .windows import LAST_MIN, UNIX_TIMES, are_packed_quarters

_NAMES_A_TIME = (
    "time|hour|window|^tw|slot|zeit|fenster|heure|hora|creneau|franja|ventana|tijd|venster|earliest|latest|deadline"
    "|arriv|.(by|before|after|until)$|opens|closes|fru?e?hest|spa?e?test|vroegst|uiterlijk|^soft|^parcel"
)
"""Unlike Due, Ready or Start, which may as well stand over money, a flag or a year."""
_YEARS = range(1950, 2100)
_DOTTED_QUARTER = r"(0?[6-9]|1\d|2[0-3])\.(00|15|30|45)"
_DAWN_MIN = 5 * 60
_NEXT_DAWN_MIN = _DAWN_MIN + clock.DAY_MIN
_TOO_MANY_FOR_CHANCE = 8
"""So many different prices or counts would hardly all lie between one dawn and the next."""
_BY_NAME = {field.name: field for field in FIELDS}
_WHOLE = dict.fromkeys(ENDS, _BY_NAME["window"]) | dict.fromkeys(SECOND_ENDS, _BY_NAME[SECOND_WINDOW])
"""By the column of an end, the field of its whole window."""
_DURATION = r"[\d.,:]+ ?[a-zA-Z]*\.?|PT\w+|=.*"


def borne_out(found: Sequence[Column], rows: Sequence[Row], *, is_ours: bool) -> list[Column]:
    """Those of the columns `found` that hold what their heading proposes. A list `is_ours` if it marks its depot."""
    cells = {column.place: list(dict.fromkeys(filled_texts(rows, column.place))) for column in found}
    found = [_as_window(column, cells[column.place][:SAMPLE]) for column in found]
    paired = _paired_ends(found, rows)
    fitting = [column for column in found if column in paired or _fits(column, cells[column.place], is_ours=is_ours)]
    others = [column for column in fitting if column.field.name != PARCEL_READY or column.rank < 0]
    dated = [cell for column in fitting if column.field.name in (*ALL_TIMES, "date") for cell in cells[column.place]]
    return others if len(others) < len(fitting) and _span_days(dated) else fitting


def _span_days(cells: Sequence[str]) -> bool:
    """Parcels that were ready on other days tell what has happened, and hold up no truck."""
    dates = [date for cell in cells for date in clock.without_dates(cell)[1]]
    return not all(date.may_be(dates[0]) for date in dates)


def _fits(column: Column, cells: Sequence[str], *, is_ours: bool) -> bool:
    """Whether the user chose the column, or its heading leaves no doubt, or a cell bears the heading out."""
    name = column.field.name
    if column.rank < 0:
        return True
    if cells and column.name == "trucks":
        return not all(cell.isdigit() or is_flag(cell) for cell in cells)
    if name in SECONDS and not is_surely_a_window(column.heading, cells):
        return False
    if name == PARKING_TIME:  # a bare Parking may be a fee, a bay or a remark
        is_named = column.rank == 0 or column.unit in column.field.units
        return is_named and any(re.fullmatch(_DURATION, cell) for cell in cells)
    if name == LEAST_CHARGE:  # a Minimum charge may be a price
        return column.unit in column.field.units or any(cell.lower().endswith("kwh") for cell in cells)
    if name == JOB_TYPE:  # it is taken later, like any other column that marks pickups
        return False
    if name == PICKUP_WEIGHT:
        return is_surely_a_pickup_weight(column.heading, cells)
    if name == RELOAD_CHARGER:
        return not all(map(is_flag, cells))
    if name == LATE_COST:
        return not re.search("h(ou)?r?$|day$", column.unit)
    if cells and name in ALL_TIMES:
        telling = [cell for cell in cells[:SAMPLE] if not clock.is_any_time(cell)]
        needed = 1 if _names_a_time(column) else max(1, len(telling) / 2)
        are_times = sum(_is_time(column, cell) for cell in telling) >= needed or rests_on_numbers(column, telling)
        return are_times and not re.search(PAST, column.name)
    if name == COLLECT_AT or (is_ours and not column.is_loose):
        return True
    if name == "id":
        is_something_else = all(map(is_pair, cells)) or (column.is_loose and any(map(is_pickup, cells)))
        return bool(cells) and (column.rank == 0 or not is_something_else)
    if name == "date" and is_ours and re.fullmatch(DATE, column.name):
        return False
    is_sure = column.rank == 0 and not (cells and name == "service_min")  # a Service may be Express
    return is_sure or any(_bears_out(column, cell) for cell in cells)


def _bears_out(column: Column, text: str) -> bool:
    """Whether a cell holds what the column's field does."""
    match column.field.name:
        case "kind":
            return squeezed(text) in KINDS or is_pickup(text)
        case "date":
            return bool(clock.without_dates(text)[1])
        case "coordinates" | "lon_lat":
            return is_pair(text)
        case "drone":
            return is_flag(text)
        case "item_weight_kg" if not column.unit and column.name in ("lineitem", "variant"):
            return bool(re.fullmatch(WEIGHED, text))
        case "service_min" if not column.unit and re.match("at|on|per", column.name):
            return not (is_flag(text) or re.fullmatch(r"\d+[.,]\d\d", text)) and text[0].isdigit()
        case "service_min" | "quantity" | "weight_kg" | "item_weight_kg":
            return bool(re.match(r"(PT)?[\d.,=-]", text))
        case "power_kw" if column.is_loose:
            return text[0].isdigit()
    return True


def _is_time(column: Column, text: str) -> bool:
    """A bare number is a time only if the heading says so, by a word or a unit, and it is no flag."""
    if text.startswith("="):  # a formula without a value, which is refused once the column is taken
        return not column.is_loose
    if column.field.name in WHOLE_WINDOWS:
        has_hours = "window" in column.name and re.search(
            r"\d-\d\d?$|(before|after|by) \d", clock.without_dates(text)[0]
        )
        return clock.is_period(text) or bool(has_hours) or (column.rank == 0 and clock.is_time(text))
    is_number = re.fullmatch(r"-?\d+([.,]\d+)? ?(min|mins|minutes|s)?", text) and not is_flag(text)
    if is_number and (_names_a_time(column) or text[-1].isalpha()):
        return True
    return clock.is_time(text) or (column.rank == 0 and clock.is_period(text))


def rests_on_numbers(column: Column, cells: Sequence[str]) -> bool:
    """Whether only its numbers make a column such as Due an end of windows: all are times of a working day."""
    if column.rank < 0 or column.unit or column.field.name not in ENDS or _names_a_time(column):
        return False
    texts = [cell for cell in cells if cell != "0" and not clock.is_any_time(cell)]
    if all(re.fullmatch(_DOTTED_QUARTER, text) for text in texts):
        return not all(text.endswith(".00") for text in texts)  # as prices do
    if not all(re.fullmatch(r"\d{3,4}(\.0+)?", text) for text in texts):
        return False
    numbers = [int(float(text)) for text in texts]
    are_round = all(number % 5 == 0 for number in numbers) or len(numbers) >= _TOO_MANY_FOR_CHANCE
    are_in_a_day = all(_DAWN_MIN <= number <= _NEXT_DAWN_MIN for number in numbers)
    are_minutes = are_in_a_day and (are_round or not _may_be_money(column))
    return (are_minutes or are_packed_quarters(numbers)) and not all(number in _YEARS for number in numbers)


def _may_be_money(column: Column) -> bool:
    return bool(re.search("due$|^to$", column.name))


def _names_a_time(column: Column) -> bool:
    if column.unit:
        return column.rank == 0 or column.unit in column.field.units
    return bool(re.search(_NAMES_A_TIME, column.name))


def _as_window(column: Column, cells: Sequence[str]) -> Column:
    """A heading such as Open or Opening hours stands over whole windows if its cells are such."""
    whole = _WHOLE.get(column.field.name)
    if not (whole and column.is_loose) or any(map(clock.is_time, cells)):
        return column
    if re.fullmatch(whole.pattern, squeezed(column.heading)) or any(map(clock.is_period, cells)):
        return attrs.evolve(column, field=whole, unit="")
    return column


def _paired_ends(found: Sequence[Column], rows: Sequence[Row]) -> list[Column]:
    """Two columns of bare numbers, such as From and To, bear each other out if they make a window in most rows."""
    starts, ends = ([c for c in found if c.field.name == end and not re.search(PAST, c.name)] for end in ENDS)
    paired = []
    for start, end in product(starts, ends):
        opens, closes = _numbers(start, rows), _numbers(end, rows)
        in_order = [opens[row] <= closes[row] for row in opens.keys() & closes.keys()]
        numbers = {*opens.values(), *closes.values()}
        are_years = all(number in _YEARS for number in numbers) and any(number % 100 % 15 for number in numbers)
        are_times = all(number <= LAST_MIN or int(number) in UNIX_TIMES for number in numbers)
        has_cents = any(number > 1 and round(100 * number) % 5 for number in numbers)
        is_money = has_cents and _may_be_money(end) and not (_names_a_time(start) or _names_a_time(end))
        if 2 * sum(in_order) > len(in_order) and are_times and not (are_years or is_money):
            paired += [start, end]
    return paired


def _numbers(column: Column, rows: Sequence[Row]) -> dict[int, float]:
    """A column's bare numbers by row; none if they are flags or have a unit of something else."""
    texts = {row.number: as_text(row.cell(column.place)).replace(",", ".") for row in rows}
    numbers = {row: float(text) for row, text in texts.items() if re.fullmatch(r"\d{1,15}(\.\d+)?", text)}
    are_flags = set(numbers.values()) in ({1}, {0, 1}) and not _names_a_time(column)
    return {} if are_flags or (column.unit and column.unit not in column.field.units) else numbers
