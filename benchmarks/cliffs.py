"""What a change that does not change the problem costs the default search.

python benchmarks/cliffs.py [trucks] [drones] [--seconds S] [--seeds N] [--data FOLDER]

`trucks` are the ten `cvrp` files, and `drones` ten drawn `evtspd-ff` problems of 50 and 100 customers. The runs of a
problem take turns, so that a machine's drift is not taken for a loss. Exits 1 if a mean loss is above its limit.
"""

import math
import sys
from collections.abc import Callable, Sequence
from statistics import fmean, stdev
from typing import Any

import attrs
import public
from python_operator import neighbours

import voltwing as vw

NEVER_MIN = 10_000
"""Later than any of these problems ends."""


@attrs.frozen
class Change:
    """Something harmless, to the problem or to the settings, and the most that it may lose in percent."""

    words: str
    most_percent: float
    to_problem: Callable[[vw.Problem], vw.Problem] = lambda problem: problem
    settings: dict[str, Any] = attrs.field(factory=dict)


def as_two_kinds(problem: vw.Problem) -> vw.Problem:
    count = problem.truck.count
    return attrs.evolve(
        problem, fleet=[vw.TruckKind("a", count=count // 2), vw.TruckKind("b", count=count - count // 2)]
    )


def with_volume(problem: vw.Problem) -> vw.Problem:
    volume = vw.plugins().get("constraint", "volume")(capacity_m3=len(problem.nodes))
    nodes = [attrs.evolve(node, fields={"volume_m3": 1}) if node.kind == "customer" else node for node in problem.nodes]
    return attrs.evolve(problem, nodes=nodes, constraints=[*problem.constraints, volume])


def with_shift(problem: vw.Problem) -> vw.Problem:
    return attrs.evolve(problem, truck=attrs.evolve(problem.truck, end_min=NEVER_MIN))


def with_window(problem: vw.Problem) -> vw.Problem:
    nodes = list(problem.nodes)
    first = problem.customers[0]
    nodes[first] = attrs.evolve(nodes[first], latest_min=NEVER_MIN)
    return attrs.evolve(problem, nodes=nodes)


def truck_changes() -> list[Change]:
    destroy = (*vw.plugins().get("solver", "alns")().destroy, neighbours)
    return [
        Change("Trucks: a `patience` that never binds", 0.25, settings={"patience": 10**9}),
        Change("Trucks: the same trucks as two kinds", 0.3, as_two_kinds),
        Change("Trucks: a `volume` that never binds", 0.3, with_volume),
        Change("Trucks: a destroy operator in plain Python, added to the defaults", 0.6, settings={"destroy": destroy}),
    ]


DRONE_CHANGES = [
    Change("`evtspd-ff`: a shift end that never binds", 0.3, with_shift),
    Change("`evtspd-ff`: one window that never binds", 0.8, with_window),
]


def losses(cases: Sequence[public.Case], changes: Sequence[Change], seconds: float, seeds: int) -> list[list[float]]:
    """For each change, the percent that it loses in each run."""
    found: list[list[float]] = [[] for _ in changes]
    for case in cases:
        for seed in range(seeds):
            plain = public.objective(case.problem, seconds, seed=seed)
            for change, percents in zip(changes, found, strict=True):
                changed = public.objective(change.to_problem(case.problem), seconds, seed=seed, **change.settings)
                percents.append(100 * (changed / plain - 1))
        print(case.name, *(f"{fmean(percents[-seeds:]):+.2f}%" for percents in found), flush=True)
    return found


def main() -> int:
    parser = public.command_line(__doc__)
    parser.add_argument("--seconds", type=float, default=3, help="the time for each run")
    parser.add_argument("--seeds", type=int, default=1, help="the runs for each problem")
    options = public.parse(parser, ["trucks", "drones"])
    groups = []
    if "trucks" in options.parts:
        groups.append((public.published("cvrp", options.data), truck_changes()))
    if "drones" in options.parts:
        drawn = [case for customers in (50, 100) for case in public.drawn(customers, 5, variant="evtspd-ff")]
        groups.append((drawn, DRONE_CHANGES))
    rows = []
    holds = True
    for cases, changes in groups:
        for change, percents in zip(changes, losses(cases, changes, options.seconds, options.seeds), strict=True):
            error = stdev(percents) / math.sqrt(len(percents))
            rows.append([change.words, f"{fmean(percents):+.2f}% ±{error:.2f}", f"{change.most_percent}%"])
            holds &= fmean(percents) <= change.most_percent
    public.print_table(["Change", "Loss, with its standard error", "At most"], rows)
    return int(not holds)


if __name__ == "__main__":
    sys.exit(main())
