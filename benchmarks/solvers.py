"""Compares the solvers at equal time, on one worker, and prints Markdown tables of their mean makespans.

python benchmarks/solvers.py FOLDER [table] [targets] [repairs] [--seconds 5] [--solvers NAME ...]

FOLDER holds the public files, as data/ and cases/. `table` runs every solver on the EVTSPD-FF cases of 10, 25 and 50
customers. `targets` exits 1 unless the published heuristics do as well as their papers report, and the
published U/L vectors replay to their values. `repairs` adds each of the papers' repairs to the default search.
"""

import argparse
import json
import math
import statistics
import sys
from pathlib import Path
from typing import Any

import public

import voltwing as vw
from voltwing_plugins.heuristics.vectors import decode

SIZES = (10, 25, 50)
HEURISTICS = ("alns", "alns-paper", "vns", "memetic", "decomposition", "savings")
EXACT = ("exact", "dp", "branch-and-price", "milp-arc", "milp-three-index")
PUBLISHED_GAPS = {"alns-paper": 3.5, "vns": 3.5, "memetic": 3.5, "decomposition": 16.0}
FLEET_FILE, FLEET_SECONDS, FLEET_GAP = "c104_21", 60, 10.0

Case = tuple[vw.Problem, float]


def cases(folder: Path, customers: int) -> list[Case]:
    """The problems of one size, each with the value that comes with it."""
    return [(case.problem, case.value) for case in public.cases(folder, "ff", f"ff-{customers}-")]


def solve_all(problems: list[Case], solver: str, seconds: float, **settings: Any) -> list[vw.Result]:
    return [vw.solve(problem, solver, time_limit=seconds, **settings) for problem, _ in problems]


def gap(result: vw.Result, reference: float) -> float:
    return 100 * ((result.objective or math.inf) / reference - 1)


def cell(problems: list[Case], seconds: float, method: dict[str, Any]) -> str:
    """The mean objective, and how many of the plans are proved optimal."""
    try:
        results = solve_all(problems, seconds=seconds, **method)
    except vw.UnsupportedError:
        return "refused"
    objectives = [result.objective for result in results if result.objective is not None]
    if len(objectives) < len(results):
        return f"no plan for {len(results) - len(objectives)}"
    proved = sum(result.status == "optimal" for result in results)
    return f"{statistics.mean(objectives):.1f}" + (f" ({proved} proved)" if proved else "")


def print_table(heading: str, folder: Path, seconds: float, rows: dict[str, dict[str, Any]]) -> None:
    """Each row is given as the solver and its settings."""
    problems = [cases(folder, size) for size in SIZES]
    print(f"\n| {heading} | {' | '.join(f'{size} customers' for size in SIZES)} |\n|{'---|' * (1 + len(SIZES))}")
    for name, method in rows.items():
        cells = [cell(some, seconds, method) for some in problems]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def table(folder: Path, seconds: float, solvers: list[str]) -> None:
    print_table("Solver", folder, seconds, {f"`{name}`": {"solver": name} for name in solvers})


def repairs(folder: Path, seconds: float) -> None:
    default = vw.plugins().get("solver", "alns")().repair
    added = {f"With `{name}`": {"solver": "alns", "repair": [*default, name]} for name in ("greedy", "nearby", "cp")}
    print_table("Repairs", folder, seconds, {"The default": {"solver": "alns"}} | added)


def targets(folder: Path, seconds: float, solvers: list[str]) -> bool:
    problems, met = cases(folder, 10), []
    for solver in (name for name in PUBLISHED_GAPS if name in solvers):
        found = solve_all(problems, solver, seconds)
        mean = statistics.mean(gap(result, value) for result, (_, value) in zip(found, problems, strict=True))
        print(f"{solver} on 10 customers: mean gap {mean:z.2f}% (at most {PUBLISHED_GAPS[solver]}%)", flush=True)
        met.append(mean <= PUBLISHED_GAPS[solver])
    if "memetic" in solvers:
        (case,) = (case for case in public.evdrp(folder, 100, 100, "best_published") if case.name == FLEET_FILE)
        result = vw.solve(case.problem, "memetic", time_limit=FLEET_SECONDS)
        minutes, above = result.objective or math.inf, gap(result, case.value)
        print(f"memetic on {FLEET_FILE}: {minutes:.2f} min, {above:+.1f}% (at most {FLEET_GAP}%)")
        met.append(above <= FLEET_GAP)
    return all(met)


def published_vectors(folder: Path) -> bool:
    files, met = folder / "data" / "evdrp", []
    for name, given in json.loads((files / "published-solutions.json").read_text()).items():
        problem = vw.read(files / f"{name}.xlsx")
        replayed = vw.replay(problem, decode(problem, given))
        print(f"the published U/L vectors of {name}: {replayed.objective:.4f} min (published {given['published']})")
        met.append(replayed.feasible and round(replayed.objective, 2) == given["published"])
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
    if "targets" in given.parts:
        return int(not published_vectors(given.folder) & targets(given.folder, given.seconds, given.solvers))
    return 0


if __name__ == "__main__":
    sys.exit(main())
