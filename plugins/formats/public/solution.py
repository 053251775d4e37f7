"""VRPLIB's solution files."""

from collections.abc import Iterator
from itertools import chain

import voltwing as vw

from .trucks import VEHICLE_ORDER

_NO_DRONES = "a VRPLIB solution cannot hold a drone's flights; save the plan as .json, or add --set drone=null"


def render(problem: vw.Problem, plan: vw.Plan) -> str:
    """A VRPLIB solution: the trucks' routes and the objective."""
    if any(tour.sorties for tour in plan.tours):
        raise vw.InputError(_NO_DRONES)
    replayed = vw.replay(problem, plan)
    if not replayed.feasible:
        raise vw.InputError(f"a VRPLIB solution cannot say that a plan is infeasible: {replayed.violations[0]}")
    routes = dict(_numbered(problem, plan))
    lines = []
    for number in range(1, max(routes, default=0) + 1):
        stops = routes[number].stops if number in routes else ()
        places = [problem.index[stop.node] for stop in stops[1:]]
        if places and problem.nodes[places[-1]].kind == "depot":  # any before it is a reload
            places.pop()
        lines.append(" ".join([f"Route #{number}:", *map(str, places)]))
    return "\n".join([*lines, f"Cost {replayed.objective:.12g}", ""])


def _numbered(problem: vw.Problem, plan: vw.Plan) -> Iterator[tuple[int, vw.Tour]]:
    """With a mixed fleet, only a route's number tells its kind: it is that of a vehicle."""
    if not problem.fleet:
        yield from enumerate(plan.tours, 1)
        return
    order = problem.nodes[problem.depot].details.get(VEHICLE_ORDER, "").split()
    first = len(order) + 1
    for vehicle in problem.vehicles:
        listed = [number for number, name in enumerate(order, 1) if name == vehicle.name]
        others = range(first, first + max(0, vehicle.truck.count - len(listed)))
        tours = (tour for tour in plan.tours if tour.truck == vehicle.name)
        yield from zip(chain(listed, others), tours, strict=False)
        first = others.stop


def objections(problem: vw.Problem) -> list[str]:
    return [_NO_DRONES] if "drone" in problem.features else []


WRITER = vw.Writer("vrplib", (".sol",), render, objections=objections)
