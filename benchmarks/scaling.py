"""What a second core gives: a batch with two jobs against one, and two cooperating workers against one."""

import argparse
import json
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import fmean


def voltwing(*arguments: object) -> float:
    """Run a command, and return its wall time."""
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "voltwing", *map(str, arguments)], check=True, capture_output=True)
    return time.perf_counter() - began


def jobs(scratch: Path) -> None:
    voltwing("generate", "--customers", 50, "--count", 10, "-o", scratch / "problems")
    files = sorted((scratch / "problems").iterdir())
    voltwing("solve", files[0], "--iterations", 500, "--workers", 1)  # compiles
    one, two = (
        voltwing("batch", *files, "--seeds", 4, "--time-limit", 2, "--jobs", count, "-o", scratch / f"jobs{count}")
        for count in (1, 2)
    )
    print(f"40 runs of 2 s: {one:.1f} s with one job, {two:.1f} s with two, a ratio of {two / one:.3f}")


def workers(scratch: Path, public: Path, seconds: float, seeds: int) -> None:
    problem, plan = scratch / "problem.json", scratch / "plan.json"
    objectives: dict[int, list[float]] = {1: [], 2: []}
    walls: dict[int, list[float]] = {1: [], 2: []}
    for case in map(json.loads, (public / "cases" / "ff.jsonl").read_text().splitlines()):
        if re.match("ff-(50|100)-", case["name"]):
            problem.write_text(json.dumps(case["problem"]))
            voltwing("solve", problem, "--iterations", 500, "--workers", 1)  # compiles
            for count in objectives:
                for seed in range(seeds):
                    limits = "--time-limit", seconds, "--seed", seed, "--workers", count
                    walls[count].append(voltwing("solve", problem, *limits, "-o", plan))
                    objectives[count].append(json.loads(plan.read_text())["objective"])
            print(case["name"], *(f"{fmean(found[-seeds:]):.2f}" for found in objectives.values()), flush=True)
    for count, found in objectives.items():
        print(f"--workers {count}: a mean of {fmean(found):.2f} min in {fmean(walls[count]):.2f} s of wall time")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("public", type=Path, help="the folder of public files, with cases/ in it")
    parser.add_argument("--only", choices=["jobs", "workers"])
    parser.add_argument("--seconds", type=float, default=5, help="the time limit of the workers' runs")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if options.only != "workers":
            jobs(Path(folder))
        if options.only != "jobs":
            workers(Path(folder), options.public, options.seconds, options.seeds)
