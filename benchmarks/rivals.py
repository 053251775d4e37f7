"""PyVRP on a VRPLIB file. It needs the extra `benchmarks`."""

import importlib
import math
import multiprocessing
from pathlib import Path
from types import ModuleType

import voltwing as vw

ROUNDING = {"cvrp": ("round", 1), "solomon": ("dimacs", 10), "prizes": ("dimacs", 10), "hfvrp": ("exact", 100_000)}
ROUNDING |= dict.fromkeys(["sites", "depots"], ("exact", 1000))
ROUNDING |= {"multitrip": ("dimacs", 10), "backhauls": ("round", 1)}
"""By set: how PyVRP's authors turn its figures into whole numbers, and the factor that this puts on a cost."""
GRACE_S = 20
"""How long past its limit PyVRP may take, with starting and reading. On some files of `sites` it never returns."""

Route = tuple[int, int, list[tuple[bool, int]]]
"""The type of vehicle, its start time and its stops, in PyVRP's numbers: each a client or else a depot."""


def library(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise SystemExit(f'This comparison needs {name}: pip install ".[benchmarks]"') from None


def _solved(path: Path, rounding: str, seconds: float) -> tuple[float, list[Route]]:
    pyvrp = library("pyvrp")
    result = pyvrp.solve(pyvrp.read(path, rounding), pyvrp.stop.MaxRuntime(seconds), collect_stats=False)
    return result.cost(), [
        (route.vehicle_type(), route.start_time(), [(activity.is_client(), activity.idx) for activity in route])
        for route in result.best.routes()
    ]


def pyvrp_objective(name: str, path: Path, problem: vw.Problem, seconds: float) -> float:
    """The value of PyVRP's plan for a file of the set `name`, by our replay; infinite if it returns none."""
    library("pyvrp")
    rounding, factor = ROUNDING[name]
    with multiprocessing.get_context("spawn").Pool(1) as pool:  # leaving it ends the process
        try:
            cost, routes = pool.apply_async(_solved, (path, rounding, seconds)).get(seconds + GRACE_S)
        except multiprocessing.TimeoutError:
            print(f"PyVRP did not return on {path.name} within {seconds + GRACE_S:g} s", flush=True)
            return math.inf
    if math.isinf(cost):
        return math.inf
    customers = [problem.nodes[customer].id for customer in problem.customers]
    depots = [problem.nodes[depot].id for depot in problem.depots]
    tours = []
    for kind, start, visits in routes:
        vehicle = problem.vehicles[kind]
        stops = [(customers if is_client else depots)[number] for is_client, number in visits]
        start_min = start / factor if vehicle.truck.chooses_start else None
        tours.append(vw.Tour(stops, truck=vehicle.name if problem.fleet else None, start_min=start_min))
    skipped = set(customers) - {stop.node for tour in tours for stop in tour.stops}
    replayed = vw.replay(problem, vw.Plan(tours, unserved=sorted(skipped)))
    assert replayed.feasible, replayed.violations
    assert math.isclose(replayed.objective, cost / factor, rel_tol=1e-4), "the two read the file differently"
    return replayed.objective
