"""Times of day, windows and dates as people write them, in English, German, French, Spanish and Dutch."""

import re
import unicodedata
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import voltwing as vw

from ..tables.sheets import quoted

DAY_MIN = 1440
_NOON_MIN = 720
_FIRST_PLAIN_HOUR = 6
"""A bare hour below this, as in `before 5`, may well be in the afternoon."""

_MONTHS = (
    "jan|ene",
    "feb|fev",
    "mar(?!di|tes)|maart|mrt|maerz",
    "apr(?!es)|avr|abr",
    "may|mai|mei",
    "jun|juin",
    "jul|juil",
    "aug|aout|ago",
    "sep",
    "oct|okt",
    "nov",
    "dec|dez|dic",
)
_WEEKDAYS = (
    "mon|monday|mo|montag|lundi|lunes|maandag",
    "tues?|tuesday|di|dienstag|mardi|martes|dinsdag",
    "wed|wednesday|mi|mittwoch|mercredi|miercoles|woensdag",
    "thu|thurs?|thursday|do|donnerstag|jeudi|jueves|donderdag",
    "fri|friday|fr|freitag|vendredi|viernes|vrijdag",
    "sat|saturday|sa|samstag|samedi|sabado|zaterdag",
    "sun|sunday|so|sonntag|dimanche|domingo|zondag",
)
_MONTH = rf"(?P<month>\b(?:{'|'.join(_MONTHS)})[a-z]*)\.?"
_YEAR = r"(?:,?(?: de)?[ -](?P<year>20\d\d)\b)?"
_DATES = [
    re.compile(pattern)
    for pattern in (
        r"(?P<year>\d{4})([-/.])(?P<month>\d\d?)\2(?P<day>\d\d?)(?:t|\b)",
        r"(?<![\d:.])(?P<day>\d\d?)([-/.])(?P<other>\d\d?)\2(?P<year>\d{4}|\d\d)\b(?![:.]\d)",
        rf"(?<![\d:])(?P<day>\d\d?)(?:st|nd|rd|th|er|\.)?(?: de)?[ -]{_MONTH}{_YEAR}",
        rf"{_MONTH} (?P<day>\d\d?)(?:st|nd|rd|th)?\b(?!:){_YEAR}",
    )
]
_ZONE = re.compile(
    r"(?:(?<=\d:\d\d:\d\d)(?:\.\d+)? ?(z|utc|[+-]\d\d(?::?\d\d)?(?![:\d]))|(?<=\d) ?(z|utc|gmt)"
    r"|(?<=\d:\d\d) ?(\+\d\d(?::?\d\d)?))\b"
)
_SHORT_STAMP = re.compile(r"(?:^t|(?<=-\d\d)t|(?<=-\d\d) (?=(?:09|[12]\d):\d\d-0[1-8]))\d\d:\d\d(?=-\d\d(?!:\d\d:))")
"""An ISO time without seconds before an offset west of Greenwich, as in `T11:00-05:00`."""
_MARKED = re.compile(r"\d(:\d\d|h\b|h\d\d| ?[ap]\.?m\b| ?uhr| ?uur)")
_PART_OF_DAY = (
    r"[ap]m|morning|afternoon|evening|(vor|nach)mittags?|abends?|matin|apres-midi|manana|tarde|ochtend|middag"
)
_TIME = re.compile(
    r"(?<![\d.:])(?:(?P<packed>[0-2]\d[0-5]\d)|(?P<hours>\d\d?)(?:(?:[:.u]| ?h ?)(?P<minutes>[0-5]\d)"
    r"(?::(?P<seconds>[0-5]\d)(?:\.\d+)?)?)?)(?![\d:]|[.,]\d)"
    r" ?(?:(?P<half>[ap])(?:\.? ?m\b\.?|\b(?! ?(?:las? )?\d))"
    r"|(?P<unit>uhr|uur|heures?|horas?|hrs?|hs?|u|o'?clock)\b\.?)?"
)
_NOON = re.compile(r"\b(?:12 ?)?(?:noon|midday|mittags?|(?<!apres-)(?<!apres )midi|mediodia)\b")
_ANY_TIME = (
    r"|any(time)?|allday|flexi?b(le|el)|asap|nopreference|egal|ganztags|ganztagig|jederzeit"
    r"|toutelajournee|todoeldia|(de)?heledag"
)
_FROM = (
    r"after|from|since|notbefore|earliest|ab|nach|von|fruhestens|nichtvor|apres|des|apartirde"
    r"|pasavant|desde|despuesde|vanaf|na"
)
_UNTIL = (
    r"before|by|until|till|upto|latest|no?t?laterthan|notafter|bis|vor|spatestens|bisspatestens"
    r"|avant|jusqua|antesde|hasta|voor|tot|uiterlijk"
)
_BETWEEN = r"\W*(-|to|and|until|till|bis|und|a|et|jusqu'?a|y|hasta|tot|en|/|~)( las?)?\W*"
_JOINT = r"[,;&|/+]|\b(?:and|or|und|oder|et|ou|y|o|en|of)\b|^"
_NEXT_WINDOW = re.compile(rf"\s*(?:(?:{_JOINT})\s*)+(?P<lead>(?:(?:{_FROM}|between|zwischen|entre|tussen|de|van) )?)")
"""What stands between the last time of one window and the first of the next."""
_LONGEST_TEXT = 200
_NEGATION = (
    r"\b(not?|except|closed|nicht|ausser|geschlossen|pause|sauf|pas|ferme|excepto|cerrado|niet|behalve|gesloten)\b"
)

Window = tuple[float | None, float | None]


class Date(NamedTuple):
    """A date as written. `numbers` are its day and month, in that order only if `is_certain`."""

    text: str
    numbers: tuple[int, int]
    year: int | None
    is_certain: bool

    def may_be(self, other: "Date") -> bool:
        orders = [other.numbers] if self.is_certain == other.is_certain else [other.numbers, other.numbers[::-1]]
        return self.numbers in orders and (self.year == other.year or None in (self.year, other.year))


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text[:_LONGEST_TEXT]).casefold().removeprefix("'")
    bare = "".join(char for char in letters if not unicodedata.combining(char))
    return " ".join(re.sub("[\u2010-\u2015\u2212\u2192]", "-", bare).split())


def without_dates(text: str) -> tuple[str, list[Date]]:
    """A text in lower case without its dates, and those."""
    dates = []

    def taken(match: re.Match[str]) -> str:
        parts = match.groupdict()
        month = parts.get("month") or parts["other"]
        number = int(month) if month.isdigit() else 1 + [bool(re.match(name, month)) for name in _MONTHS].index(True)
        year = int(parts["year"]) % 100 if parts["year"] else None
        dates.append(Date(match[0].removesuffix("t"), (int(parts["day"]), number), year, "month" in parts))
        return " "

    plain = _plain(text)
    for pattern in _DATES:
        plain = pattern.sub(taken, plain)
    return plain.strip(" ,"), dates


def weekdays(text: str) -> set[int]:
    """The days of the week that a text names, with Monday as 0."""
    plain = _plain(text)
    return {day for day, names in enumerate(_WEEKDAYS) if re.search(rf"\b({names})\b", plain)}


def _with_seconds(text: str, *, is_window: bool) -> str:
    """Seconds tell an offset from the end of a window. A window with only one such stamp has no offset."""
    plain = _plain(text)
    padded, count = _SHORT_STAMP.subn(r"\g<0>:00", plain)
    return re.sub(r"^t(?=\d)", "", plain if is_window and count < 2 else padded)


def zone(text: str, *, is_window: bool) -> str | None:
    """The time zone that a text names; `utc` for any spelling of that."""
    if not (found := _ZONE.search(_with_seconds(text, is_window=is_window))):
        return None
    name = "".join(found.groups("")).replace(":", "")
    return "utc" if re.fullmatch(r"z|utc|gmt|[+-]0+", name) else name.ljust(len("+0100"), "0")


def _bare(text: str, *, is_window: bool) -> str:
    plain = _ZONE.sub("", without_dates(_with_seconds(text, is_window=is_window))[0])
    return _NOON.sub("12:00 pm", plain) if plain in ("noon", "midday") or " " in plain or "-" in plain else plain


def _minutes(time: re.Match[str], half: str | None = None) -> float:
    hours, minutes = (
        divmod(int(time["packed"]), 100) if time["packed"] else (int(time["hours"]), int(time["minutes"] or 0))
    )
    if (half := time["half"] or half) and hours <= 12:
        hours = hours % 12 + 12 * (half == "p")
    elif time["half"] == "a" or (time["half"] and hours > 23):
        raise vw.InputError(f"{quoted(time[0])} is not a time of day")
    if time[0].strip() == time["hours"] and len(time["hours"]) == 1 and 0 < hours < _FIRST_PLAIN_HOUR and not half:
        raise vw.InputError(
            f"{hours} o'clock may be at night or in the afternoon; write 0{hours}:00 or {hours + 12}:00"
        )
    return 60 * hours + minutes + int(time["seconds"] or 0) / 60


def is_any_time(text: str) -> bool:
    return text == "24/7" or bool(re.fullmatch(_ANY_TIME, re.sub(r"\W", "", _plain(text))))


def time_of_day(text: str) -> float | None:
    """Minutes after midnight from `09:30`, `25:30`, `2 pm`, `9h30` or `2026-05-12T09:30`; None for any time."""
    plain = _bare(text, is_window=False)
    if is_any_time(plain):
        return None
    lead = r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+)?(?:(?:at|um|ab|bis|by|from|until) )?"
    if time := _TIME.fullmatch(re.sub(lead, "", plain)):
        return _minutes(time)
    raise vw.InputError(f"{quoted(text)} is not a time of day; write it as 09:30, or as minutes after midnight")


def window(text: str) -> Window:
    """The ends of a window such as `9:00 AM - 11:30 AM`, `before 12` or `ab 14 Uhr`; None for an open one."""
    plain = _bare(text, is_window=True)
    times = list(_TIME.finditer(plain))
    rest = _TIME.sub(" ", plain)
    if is_any_time(plain):
        return None, None
    if len(times) > 3:
        raise _unclear(text)
    if len(times) == 2 and not re.search(rf"\d|{_NEGATION}", rest):
        first, second = times
        if re.fullmatch(_BETWEEN, plain[first.end() : second.start()]):
            return _range(first, second)
    if len(times) == 1:
        phrase = re.sub(r"\W|\blas?\b|\bthe\b", "", rest)
        if re.fullmatch(_FROM, phrase) or (re.fullmatch(r">=? *| *[-+] *", rest) and plain[0] != "-"):
            return _minutes(times[0]), None
        if re.fullmatch(_UNTIL, phrase) or re.fullmatch(r"(<=?|-) *", rest):
            return None, _minutes(times[0])
        if not phrase:
            raise vw.InputError(
                f"{quoted(text)} is one time, which may open or close the window; write 'before' or 'after' with it,"
                " or take the column with --column latest=HEADING or --column earliest=HEADING"
            )
    raise vw.InputError(f"{quoted(text)} is not a window; write it as 09:00-11:30, before 12:00 or after 14:00")


def windows(text: str) -> list[Window]:
    """The one or more windows of a text such as `10:00-12:00, 14:00-18:00` or `before 12 or after 14`."""
    if _reads(window, text):
        return [window(text)]
    plain = _bare(text, is_window=True).replace(",", ", ")
    parts = []
    start = 0
    for before, after in pairwise(_TIME.finditer(plain)):
        joint = _NEXT_WINDOW.fullmatch(plain[before.end() : after.start()])
        if joint and _reads(window, part := plain[start : before.end()]):
            parts.append(part)
            start = before.end() + joint.start("lead")
    if not parts:
        return [window(text)]
    if weekdays(plain[start:]) or len(text) > _LONGEST_TEXT:
        raise _unclear(text)
    return [window(part) for part in (*parts, plain[start:])]


def _unclear(text: str) -> vw.InputError:
    return vw.InputError(
        f"{quoted(text)} seems to hold several windows; write only those of the day, as in 10:00-12:00, 14:00-18:00"
    )


def _range(first: re.Match[str], second: re.Match[str]) -> Window:
    """In `1-3 pm` and `11-1 pm`, the start lies in whichever half of the day keeps it before the end."""
    if first["half"] and not second["half"]:
        opens = _minutes(first)
        closes = _minutes(second, first["half"])
        return opens, closes + _NOON_MIN * (closes < opens < _NOON_MIN)
    closes = _minutes(second)
    opens = _minutes(first, second["half"])
    if second["half"] and not first["half"] and opens > (closes or DAY_MIN):
        opens -= _NOON_MIN * (opens >= _NOON_MIN)
    return opens, closes


def _reads(parse: Callable[[str], object], text: str) -> bool:
    try:
        return parse(text) not in (None, (None, None))
    except vw.InputError:
        return False


def is_time(text: str) -> bool:
    """Whether a text is meant as a time of day. A bare number may be anything, and a workbook's date has no time."""
    if re.fullmatch(r"(?!0\d{3}$)[\d.,]+|[\d-]{10} 00:00:00", text):
        return False
    return bool(re.fullmatch(r"(\d+ days?, )?\d\d?:\d\d(:\d\d)?", text)) or _reads(time_of_day, text)


def is_period(text: str) -> bool:
    """Whether a text is meant as one window or several, even if it cannot be read."""
    plain = _bare(text, is_window=True)
    if re.fullmatch(rf"{_PART_OF_DAY}|(([6-9]|[012]\d)(\.\d\d)? ?- ?\d\d?(\.\d\d)?[,;&/ ]*)+", plain):
        return True
    return _reads(window, text) or (bool(_MARKED.search(plain)) and len(_TIME.findall(plain)) > 1)


def mentions_a_time(text: str) -> bool:
    """Whether a text holds a time of day, written as no other number is."""
    return bool(_MARKED.search(text.lower().removesuffix(" 00:00:00")))


def is_on_the_clock(text: str) -> bool:
    return mentions_a_time(text) and is_time(text)


def is_only_periods(text: str) -> bool:
    """Whether a text can be nothing but windows: it has their times, and no word of four letters or more."""
    return mentions_a_time(text) and not re.search("[a-z]{4}", without_dates(text)[0]) and is_period(text)
