"""Reads the folder of public files, which holds data/ and cases/; docs/benchmarks.md describes it."""

import csv
import json
import math
import os
import platform
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs

import voltwing as vw


@attrs.frozen
class Case:
    """A problem and a reference value, which is infinite if it has no plan."""

    name: str
    problem: vw.Problem
    value: float
    proven: bool = False


def lines(folder: Path, file: str, prefix: str | tuple[str, ...] = "") -> Iterator[dict[str, Any]]:
    rows = map(json.loads, (folder / "cases" / f"{file}.jsonl").read_text().splitlines())
    return (row for row in rows if row["name"].startswith(prefix))


def cases(folder: Path, file: str, prefix: str | tuple[str, ...] = "", variant: str | None = None) -> list[Case]:
    return [
        Case(
            row["name"], vw.problem_from_dict(row["problem"], variant=variant), row["value"] or math.inf, row["proven"]
        )
        for row in lines(folder, file, prefix)
    ]


def _rows(path: Path) -> Iterator[dict[str, str]]:
    return csv.DictReader(path.read_text().splitlines())


def tspd_files(folder: Path, nodes: int) -> list[vw.Problem]:
    return [vw.read(path) for path in sorted((folder / "data" / "tspd").glob(f"uniform-*-n{nodes}.txt"))]


def tspd_optima(folder: Path) -> list[Case]:
    files, found = folder / "data" / "tspd", []
    for row in _rows(files / "optima.csv"):
        overrides: dict[str, Any] = {"constraints.loops": {}} if row["needs_loops"] == "1" else {}
        problem = vw.read(files / f"{row['instance']}.txt", overrides=overrides)
        found.append(Case(row["instance"], problem, float(row["optimum"]), proven=True))
    return found


def evdrp(folder: Path, least: int, most: int, column: str) -> list[Case]:
    """The workbooks of some sizes, each with its value in one column of the reference table."""
    files = folder / "data" / "evdrp"
    return [
        Case(row["instance"], vw.read(files / f"{row['instance']}.xlsx"), float(row[column]), column == "exhaustive")
        for row in _rows(files / "reference.csv")
        if least <= int(row["customers"]) <= most
    ]


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    names = [line for line in info.read_text().splitlines() if line.startswith("model name")] if info.exists() else []
    processor = names[0].partition(":")[2].strip() if names else platform.processor()
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}"
