"""Compares the solvers at equal time, on one worker, and prints Markdown tables of their mean makespans.

python benchmarks/solvers.py FOLDER [table] [targets] [repairs] [--seconds 5] [--solvers NAME ...]

FOLDER holds the public files, as data/ and cases/. `table` runs every solver on the EVTSPD-FF cases of 10, 25 and 50
customers. `targets` exits 1 unless the published heuristics do as well as their papers report. `repairs` adds each
of the papers' repairs to the default search.
"""

import argparse
import csv
import json
import math
import statistics
import sys
from pathlib import Path
from typing import Any

import voltwing as vw

SIZES = (10, 25, 50)
HEURISTICS = ("alns", "alns-paper", "vns", "memetic", "decomposition", "savings")
EXACT = ("exact", "dp", "branch-and-price", "milp-arc", "milp-three-index")
PUBLISHED_GAPS = {"alns-paper": 3.5, "vns": 3.5, "memetic": 3.5, "decomposition": 16.0}
FLEET_FILE, FLEET_SECONDS, FLEET_GAP = "c104_21", 60, 10.0

Case = tuple[vw.Problem, float]


def cases(folder: Path, customers: int) -> list[Case]:
    """The problems of one size, each with the value that comes with it."""
    rows = map(json.loads, (folder / "cases" / "ff.jsonl").read_text().splitlines())
    chosen = [row for row in rows if row["name"].startswith(f"ff-{customers}-")]
    return [(vw.problem_from_dict(row["problem"]), row["value"]) for row in chosen]


def objectives(problems: list[Case], solver: str, seconds: float, **settings: Any) -> list[float]:
    """Infinite where no plan was found. An exact solver gets no first plan from `alns`, so that it shows its own."""
    if solver in EXACT:
        settings["warm_start"] = False
    return [vw.solve(problem, solver, time_limit=seconds, **settings).objective or math.inf for problem, _ in problems]


def gap(objective: float, reference: float) -> float:
    return 100 * (objective / reference - 1)


def print_table(heading: str, rows: dict[str, list[list[float]]]) -> None:
    """Each row has a list of objectives for each size; a cell is their mean, and how many are missing."""
    print(f"\n| {heading} | {' | '.join(f'{size} customers' for size in SIZES)} |\n|{'---|' * (1 + len(SIZES))}")
    for name, row in rows.items():
        cells = []
        for found in row:
            missing = found.count(math.inf)
            cells.append(f"no plan for {missing} of {len(found)}" if missing else f"{statistics.mean(found):.1f}")
        print(f"| {name} | {' | '.join(cells)} |")


def table(folder: Path, seconds: float, solvers: list[str]) -> None:
    problems = [cases(folder, size) for size in SIZES]
    print_table("Solver", {f"`{name}`": [objectives(some, name, seconds) for some in problems] for name in solvers})


def repairs(folder: Path, seconds: float) -> None:
    problems, default = [cases(folder, size) for size in SIZES], list(vw.plugins().get("solver", "alns")().repair)
    rows = {}
    for added in [], ["greedy"], ["nearby"], ["cp"]:
        name = f"with `{added[0]}`" if added else "default"
        rows[name] = [objectives(some, "alns", seconds, repair=default + added) for some in problems]
    print_table("Repairs", rows)


def targets(folder: Path, seconds: float, solvers: list[str]) -> bool:
    problems, met = cases(folder, 10), []
    for solver in (name for name in PUBLISHED_GAPS if name in solvers):
        found = objectives(problems, solver, seconds)
        mean = statistics.mean(gap(objective, value) for objective, (_, value) in zip(found, problems, strict=True))
        print(f"{solver} on 10 customers: mean gap {mean:.2f}% (at most {PUBLISHED_GAPS[solver]}%)", flush=True)
        met.append(mean <= PUBLISHED_GAPS[solver])
    if "memetic" in solvers:
        files = folder / "data" / "evdrp"
        rows = csv.DictReader((files / "reference.csv").read_text().splitlines())
        published = next(float(row["best_published"]) for row in rows if row["instance"] == FLEET_FILE)
        (found_min,) = objectives([(vw.read(files / f"{FLEET_FILE}.xlsx"), published)], "memetic", FLEET_SECONDS)
        print(f"memetic on {FLEET_FILE}: {found_min:.2f}, {gap(found_min, published):+.1f}% (at most {FLEET_GAP}%)")
        met.append(gap(found_min, published) <= FLEET_GAP)
    return all(met)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", default=["table", "targets", "repairs"])
    parser.add_argument("--seconds", type=float, default=5.0)
    parser.add_argument("--solvers", nargs="+", default=[*HEURISTICS, *EXACT])
    given = parser.parse_args()
    if unknown := set(given.parts) - {"table", "targets", "repairs"}:
        parser.error(f"there is no part {unknown.pop()!r}")
    if "table" in given.parts:
        table(given.folder, given.seconds, given.solvers)
    if "repairs" in given.parts:
        repairs(given.folder, given.seconds)
    return int("targets" in given.parts and not targets(given.folder, given.seconds, given.solvers))


if __name__ == "__main__":
    sys.exit(main())
