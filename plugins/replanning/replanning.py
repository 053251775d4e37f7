"""`replan`: solves the rest of the day, starting from the rest of the old plan."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import attrs

import voltwing as vw

from .changes import least_changed, numbered, told
from .news import read_stops
from .rest import RestOfDay, rest_of_day

NO_VAN = "no van is left, as each has ended its day or is broken down; add a truck to the problem"


def replan(
    problem: vw.Problem,
    plan: vw.Plan,
    now: float | str,
    *,
    status: str | Path | None = None,
    add: str | Path | Iterable[vw.Node] = (),
    roads: str | Path | None = None,
    **options: Any,
) -> tuple[vw.Problem, vw.Result]:
    """Plan the rest of a day that is under way.

    Parameters
    ----------
    problem, plan
        The day, and the feasible plan that is being driven. They may stem from an earlier `replan`.
    now
        The time, in minutes after midnight or as `"11:00"`.
    status
        A table of what really happened, with the columns `tour`, `last_stop`, `left`, `battery_kwh` and `broken`.
    add
        New customers, or a stop list of them.
    roads
        A file or a URL that gives the driving times to the new customers.
    **options
        Those of `solve`, except `start`.

    Returns
    -------
    tuple
        The rest of the day as a problem, and the result of solving it. The notes of its plan say what has changed.
    """
    added = read_stops(Path(add), problem) if isinstance(add, str | os.PathLike) else add
    rest = rest_of_day(problem, plan, now, status, added, None if roads is None else str(roads))
    return rest.problem, solve_rest(rest, **options)


def solve_rest(rest: RestOfDay, **options: Any) -> vw.Result:
    """Solve the `rest` of a day with the `options` of `solve`, and say what has changed."""
    if "start" in options:
        raise vw.InputError("replan starts from the plan that is under way; leave start out")
    start = None if options.get("keep_order") else rest.going_on
    result = vw.solve(rest.problem, start=start, **options)
    if result.plan is None:
        return result
    plan = numbered(rest, result.plan)
    if not rest.has_vans:
        plan = attrs.evolve(plan, unserved=[vw.Unserved(entry.customer, NO_VAN) for entry in plan.unserved])
    if options.get("confidence") is None:  # the old tours need not hold as often
        plan = least_changed(rest, plan)
    return attrs.evolve(result, plan=attrs.evolve(plan, notes=(*plan.notes, *told(rest, plan))))
