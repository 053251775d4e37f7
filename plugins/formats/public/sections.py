"""Files in the manner of TSPLIB: `KEY : value` lines, then sections of numbered rows.

The `vrplib` library is not used for them, as it drops the rows' numbers, names no line and reads few matrices.
"""

import math
from array import array
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np

import voltwing as vw

from .lines import Node, cannot_honour, check_node_count, lines_of, number_in, numbers_in

_MOST_ROWS = 100_000
"""Of a section. Fleets without a limit are written with several vehicles for each customer."""
_REMARKS = "NAME", "COMMENT", "OPTIMAL_VALUE", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE"
_DRAWING = "DISPLAY_DATA_SECTION"
"""Says only where to draw the nodes."""
_COLUMNS = {
    "NODE_COORD_SECTION": ("x", "y"),
    _DRAWING: ("x", "y"),
    "TIME_WINDOW_SECTION": ("the earliest time", "the latest time"),
    "STATIONS_COORD_SECTION": (),
    "DEPOT_SECTION": (),
}
HOMES = "VEHICLES_DEPOT_SECTION"
ALLOWED = "VEHICLES_ALLOWED_CLIENTS_SECTION"
RELOADS = "VEHICLES_RELOAD_DEPOT_SECTION"
_LISTS = {ALLOWED: "a customer", RELOADS: "a depot"}
"""The sections whose rows are of any length, and what they list."""
_WEIGHTS = "EDGE_WEIGHT_SECTION"
_TRIANGLES = {
    "LOWER_ROW": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_ROW": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    # One triangle by columns is the other by rows.
    "UPPER_COL": (np.tril_indices, -1),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
    "LOWER_COL": (np.triu_indices, 1),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
}
"""What gives the cells of a symmetric matrix in the file's order, and how far from the diagonal they start."""


class Sections:
    """A parsed file, which holds nothing but the `known` keys and sections, and remarks."""

    def __init__(self, path: Path, known: Collection[str]) -> None:
        self._known = {*known, _DRAWING}
        self._keys: dict[str, str] = {}
        self._rows: dict[str, list[list[float]]] = {}
        self._weights = array("d")
        for number, line in lines_of(path):
            if line.upper() == "EOF":
                break
            with vw.blaming(f"line {number}"):
                self._add(line)

    def _add(self, line: str) -> None:
        head, colon, value = (part.strip() for part in line.partition(":"))
        name = head.upper()
        if colon or name.endswith("_SECTION"):
            if name not in _REMARKS:
                self._add_heading(name, value)
        elif self._rows:
            self._add_row(next(reversed(self._rows)), line.split())
        else:
            raise vw.InputError(
                f"{line!r} is neither 'KEY : value' nor the name of a section;"
                " if the file is in another format, end its name as that format's"
            )

    def _add_heading(self, name: str, value: str) -> None:
        if name not in self._known:
            raise cannot_honour(name)
        if twins := [given for given in (*self._keys, *self._rows) if _stem(given) == _stem(name)]:
            raise vw.InputError(f"{name} repeats {twins[0]}; keep one of the two")
        if not name.endswith("_SECTION"):
            self._keys[name] = value
        elif value:
            raise vw.InputError(f"the rows of {name} must start on the next line")
        else:
            self._rows[name] = []

    def _add_row(self, section: str, words: list[str]) -> None:
        if section == _WEIGHTS:  # one stream of numbers, however it is wrapped
            self._weights.extend(number_in(word, "a length") for word in words)
            check_node_count(math.sqrt(len(self._weights)))
        elif words != ["-1"]:
            columns = _COLUMNS.get(section, (f"the value in {section}",))
            columns = (_LISTS[section],) * (len(words) - 1) if section in _LISTS else columns
            self._rows[section].append(numbers_in(words, ("its number", *columns)))
            if len(self._rows[section]) > _MOST_ROWS:
                raise vw.InputError(f"{section} is longer than the limit of {_MOST_ROWS:,} rows")

    def __contains__(self, name: str) -> bool:
        return name in self._keys or name in self._rows

    def _require(self, name: str) -> None:
        if name not in self:
            raise vw.InputError(f"{name} is missing")

    def word(self, key: str, allowed: Collection[str]) -> str:
        """The value of a key, which must be among the `allowed`; if it is not given, the first of those."""
        word = self._keys.get(key, next(iter(allowed))).upper()
        if word not in allowed:
            raise vw.InputError(f"Voltwing cannot honour {key} : {word}; it reads {', '.join(allowed)}")
        return word

    def number(self, key: str) -> float:
        self._require(key)
        return number_in(self._keys[key], key)

    def count(self, key: str) -> int:
        if (value := self.number(key)) < 0 or not value.is_integer():
            raise vw.InputError(f"{key} must be a whole number of at least 0, not {value:g}")
        return int(value)

    def length(self, section: str) -> int:
        self._require(section)
        return len(self._rows[section])

    def rows(self, section: str, count: int, first: int = 1) -> list[Any]:
        """The values of a section in the order of its rows' numbers, which must be `count` from `first` on."""
        if self.length(section) != count:
            raise vw.InputError(f"{section} needs {count:,} rows, but has {self.length(section):,}")
        rows = sorted(self._rows[section])
        if missing := set(range(first, first + count)).difference(row[0] for row in rows):
            span = f"from {first} to {first + count - 1}"
            raise vw.InputError(f"{section} has no row {min(missing)}; number its rows {span}")
        return [values[0] if len(values) == 1 and section not in _LISTS else values for _, *values in rows]

    def matrix(self, count: int) -> np.ndarray:
        """The lengths that the file lists between its `count` nodes."""
        self._require(_WEIGHTS)
        self._require("EDGE_WEIGHT_FORMAT")
        form = self.word("EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", *_TRIANGLES))
        if form == "FULL_MATRIX":
            return self._lengths(count**2, form).reshape(count, count)
        indices, offset = _TRIANGLES[form]
        rows, columns = indices(count, offset)
        matrix = np.zeros((count, count))
        matrix[rows, columns] = matrix[columns, rows] = self._lengths(len(rows), form)
        return matrix

    def _lengths(self, needed: int, form: str) -> np.ndarray:
        if len(self._weights) != needed:
            raise vw.InputError(
                f"{_WEIGHTS} has {len(self._weights):,} lengths, but a {form} of this DIMENSION needs {needed:,}"
            )
        return np.array(self._weights)

    def nodes(self, count: int) -> list[Node]:
        """The depots and customers, named by their numbers, with any coordinates."""
        check_node_count(count)
        depots = {row[0] for row in self._rows.get("DEPOT_SECTION", [[1]])}
        if len(depots) > 1 and HOMES not in self:
            cure = f"{HOMES} must say where each vehicle starts" if HOMES in self._known else "a problem file can"
            raise vw.InputError(f"this file cannot have several depots in DEPOT_SECTION; {cure}")
        if not depots or not depots.issubset(range(1, count + 1)):
            raise vw.InputError(f"DEPOT_SECTION must name a node from 1 to {count}")
        nodes: list[Node] = [
            {"id": str(number), "kind": "depot" if number in depots else "customer"} for number in range(1, count + 1)
        ]
        if "NODE_COORD_SECTION" in self:
            for node, (x, y) in zip(nodes, self.rows("NODE_COORD_SECTION", count), strict=True):
                node.update(x=x, y=y)
        return nodes


def _stem(name: str) -> str:
    return name.removesuffix("_SECTION")
