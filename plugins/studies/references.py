"""Reference values, such as optima or published results, that a batch gives its gaps to."""

import csv
import math
from collections.abc import Mapping
from pathlib import Path

import voltwing as vw

_VALUE_HEADINGS = "reference", "optimum", "best_known", "best_published", "value", "objective"


def read_references(path: Path, problems: Mapping[str, Path], column: str | None = None) -> dict[str, float]:
    """Values by problem, from a CSV file whose first column names files, with or without their suffix.

    Of several values for one file, as in an earlier results.csv, the least counts.
    """
    with vw.blaming(path):
        lines = vw.read_text(path).strip().splitlines()
        separator = max(",;\t", key=lines[0].count)
        header, *rows = ([cell.strip() for cell in row] for row in csv.reader(lines, delimiter=separator))
        at = _value_column([heading.lower() for heading in header], column)
        values: dict[str, float] = {}
        for line, row in enumerate(rows, start=2):
            if len(row) > at and row[at]:
                values[row[0]] = min(_number(row[at], line), values.get(row[0], math.inf))
        spellings = {name: (file.stem, file.name, name) for name, file in problems.items()}
        found = {name: values[given] for name in problems for given in spellings[name] if given in values}
        if not found:
            raise vw.InputError(f"it gives no {header[at]} for any of the problems; its first column must name them")
        return found


def _value_column(headings: list[str], wanted: str | None) -> int:
    for name in [wanted.lower()] if wanted else _VALUE_HEADINGS:
        if name in headings[1:]:
            return headings.index(name, 1)
    if wanted is None and len(headings) == 2:
        return 1
    raise vw.InputError(f"name the column of values with --reference-column; the columns are {', '.join(headings)}")


def _number(text: str, line: int) -> float:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise vw.InputError(f"line {line}: {text!r} is not a number of minutes")
    return value
