"""The objects of a request, read field by field so that an error names its place."""

import reprlib
from collections.abc import Collection
from typing import Any

import voltwing as vw

MAX_NUMBER = 2**32 - 1
"""The largest time, distance or cost that VROOM holds."""
MAX_ID = 2**64 - 1


class Entry:
    """An object of a request, found at `where`, with no fields but the `known` ones. A null is a field left out."""

    def __init__(self, given: Any, where: str, known: Collection[str], refused: Collection[str] = ()) -> None:
        if not isinstance(given, dict):
            raise vw.InputError(f"{where or 'the request'} must be an object, not {reprlib.repr(given)}")
        self.where = where
        self.fields = {key: value for key, value in given.items() if value is not None}
        for key, value in self.fields.items():
            if key in refused and value not in (False, [], {}):
                raise vw.UnsupportedError(f"{self.name(key)} cannot be honoured; remove it")
            if key not in known and key not in refused:
                raise vw.InputError(f"{self.name(key)} is an unknown field; the fields here are: {', '.join(known)}")

    def __contains__(self, key: str) -> bool:
        return key in self.fields

    def name(self, key: str) -> str:
        return f"{self.where}.{key}" if self.where else key

    def wrong(self, key: str, wanted: str) -> vw.InputError:
        if key not in self:
            return vw.InputError(f"{self.name(key)} is missing; give {wanted}")
        return vw.InputError(f"{self.name(key)} must be {wanted}, not {reprlib.repr(self.fields[key])}")

    def whole(self, key: str, default: int | None = None, most: int = MAX_NUMBER) -> int:
        value: Any = self.fields.get(key, default)
        if not _is_whole(value, most):
            raise self.wrong(key, f"a whole number from 0 to {most}")
        return value

    def wholes(self, key: str) -> list[int]:
        values = self.listed(key)
        if not all(_is_whole(value, MAX_ID) for value in values):
            raise self.wrong(key, "a list of whole numbers from 0 on")
        return values

    def text(self, key: str, default: str = "") -> str:
        if not isinstance(value := self.fields.get(key, default), str):
            raise self.wrong(key, "text")
        return value

    def listed(self, key: str) -> list[Any]:
        if not isinstance(values := self.fields.get(key, []), list):
            raise self.wrong(key, "a list")
        return values

    def entries(self, key: str, known: Collection[str], refused: Collection[str] = ()) -> list["Entry"]:
        return [Entry(each, f"{self.name(key)}[{at}]", known, refused) for at, each in enumerate(self.listed(key))]

    def window(self, key: str) -> list[float]:
        """In minutes."""
        if not _is_window(self.fields[key]):
            raise self.wrong(key, "[start, end] in whole seconds, with the start first")
        return [seconds / 60 for seconds in self.fields[key]]

    def windows(self) -> list[list[float]]:
        """Its `time_windows` in minutes, rising."""
        given = self.listed("time_windows")
        if not all(map(_is_window, given)):
            raise self.wrong("time_windows", "a list of [start, end] in whole seconds, each with the start first")
        return [[opens / 60, closes / 60] for opens, closes in sorted(given)]

    def point(self, key: str) -> dict[str, float]:
        """A node's `lon` and `lat`, if the field is given."""
        if key not in self:
            return {}
        pair = self.listed(key)
        is_pair = len(pair) == 2 and all(type(degrees) in (int, float) for degrees in pair)
        if not (is_pair and abs(pair[0]) <= 180 and abs(pair[1]) <= 90):
            raise self.wrong(key, "[longitude, latitude] in degrees")
        return {"lon": pair[0], "lat": pair[1]}


def _is_whole(value: Any, most: int = MAX_NUMBER) -> bool:
    return type(value) is int and 0 <= value <= most


def _is_window(pair: Any) -> bool:
    return isinstance(pair, list) and len(pair) == 2 and all(map(_is_whole, pair)) and pair[0] <= pair[1]


def check_ids(entries: list[Entry]) -> None:
    """Refuse an id that two of the `entries` have."""
    owners: dict[int, Entry] = {}
    for entry in entries:
        if (first := owners.setdefault(entry.whole("id", most=MAX_ID), entry)) is not entry:
            raise vw.InputError(f"{entry.name('id')} is also that of {first.where}; give each its own")
