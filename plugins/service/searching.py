"""The tasks that search: a job, the rest of a day, and a request in VROOM's format. They run in a worker."""

import csv
import math
import tempfile
from pathlib import Path
from typing import Any

import attrs

import voltwing as vw

from ..replanning.replanning import solve_rest
from ..replanning.rest import RestOfDay, rest_of_day
from ..report.cautions import with_cautions
from ..report.diagnosis import diagnose
from ..shared.proofs import proofs
from .bodies import Document, ReplanBody, SearchBody, SolveBody, parsed
from .limits import DEFAULT_S, Refusal
from .names import check_settings, problem_of
from .worker import Line

PLAN_EVERY_S = 1.0
"""Writing out a plan takes a replay, which must not crowd out the search."""
_IMPOSSIBLE = "No plan is possible."
_OPTIONS = {"solver", "time_limit", "iterations", "patience", "seed", "workers", "keep_order", "keep_trucks"}


def vet(line: Line, kind: type[SearchBody], data: bytes) -> None:
    """Refuse the body of this `kind` in `data` for what can be told without a search."""
    body = parsed(kind, data)
    _options(line, body)
    _read(body)


def search(line: Line, kind: type[SearchBody], data: bytes) -> Document:
    """Solve the body of this `kind` in `data`, and return the last news of its job."""
    line.tell({"status": "running"})
    body = parsed(kind, data)
    options = _options(line, body)
    problem, origin = _read(body)
    watch = Watch(line, problem)
    if isinstance(origin, RestOfDay):
        line.tell({"problem": vw.problem_to_dict(problem)})
        result = solve_rest(origin, on_progress=watch.tell, stop=watch.is_over, **options)
    elif reasons := proofs(problem):
        raise _refusal(_IMPOSSIBLE, reasons)
    else:
        result = vw.solve(problem, start=origin, on_progress=watch.tell, stop=watch.is_over, **options)
    if result.plan is None:
        raise no_plan(problem, result)
    share = watch.share if line.stop.is_set() else 1.0
    return {
        "progress": _progress(result.seconds, share, result.plan.objective, result.iterations),
        "plan": vw.plan_to_dict(problem, with_cautions(problem, result.plan)),
        "notes": list(problem.notes),
    }


def no_plan(problem: vw.Problem, result: vw.Result) -> Refusal:
    """The refusal that says why the `result` of a `problem` has no plan."""
    findings = diagnose(problem)
    verdict = _IMPOSSIBLE if any(finding.proved for finding in findings) else "No feasible plan was found."
    return _refusal(verdict, [*(finding.message for finding in findings), *result.notes])


def _refusal(verdict: str, reasons: list[str]) -> Refusal:
    return Refusal(500, "\n".join([verdict, *dict.fromkeys(reasons)]))


def check_seconds(line: Line, seconds: float | None, field: str) -> None:
    """Refuse a search of more `seconds` than the server allows; the request gave them in this `field`."""
    if seconds is not None and seconds > line.limits.seconds:
        raise Refusal(413, f"{field} is above the service's limit of {line.limits.seconds:g} s; ask for less")


@attrs.define
class Watch:
    """Tells the server at the end of a `line` how the search of a `problem` goes, and ends it when that is due."""

    line: Line
    problem: vw.Problem
    share: float = 0.0
    _told: vw.Plan | None = None
    _next_plan_s: float = 0.0

    def tell(self, now: vw.Progress) -> None:
        self.share = now.share
        news = {"progress": _progress(now.seconds, now.share, now.objective, now.iterations)}
        if now.plan and now.plan is not self._told and now.seconds >= self._next_plan_s:
            self._told = now.plan
            self._next_plan_s = now.seconds + PLAN_EVERY_S
            news["plan"] = vw.plan_to_dict(self.problem, now.plan)
        self.line.tell(news)

    def is_over(self, now: vw.Progress) -> bool:
        return self.line.stop.is_set() or now.seconds > self.line.limits.seconds


def _progress(seconds: float, share: float, objective: float | None, iterations: int) -> Document:
    known = None if objective == math.inf else objective
    return {"seconds": round(seconds, 3), "share": share, "objective": known, "iterations": int(iterations)}


def _options(line: Line, body: SearchBody) -> dict[str, Any]:
    check_seconds(line, body.time_limit, "time_limit")
    if body.workers > line.limits.workers:
        raise Refusal(413, f"workers is above the service's limit of {line.limits.workers}; ask for fewer")
    if body.solver is not None:
        vw.plugins().get("solver", body.solver)
    settings = body.settings | body.model_dump(include={"confidence", "destroy", "repair"}, exclude_none=True)
    check_settings(settings, "settings")
    options = body.model_dump(include=_OPTIONS)
    if body.time_limit is None and body.iterations is None and body.patience is None:
        options["time_limit"] = min(DEFAULT_S, line.limits.seconds)
    return settings | options


def _read(body: SearchBody) -> tuple[vw.Problem, vw.Plan | RestOfDay | None]:
    """The problem to solve, and what its search starts from."""
    problem = problem_of(body.problem, body.variant)
    if isinstance(body, ReplanBody):
        rest = _rest(problem, body)
        return rest.problem, rest
    with vw.blaming("start"):
        return problem, vw.plan_from_dict(body.start) if isinstance(body, SolveBody) and body.start else None


def _rest(problem: vw.Problem, body: ReplanBody) -> RestOfDay:
    with vw.blaming("plan"):
        plan = vw.plan_from_dict(body.plan)
    added = [_node(fields, f"add[{place}]") for place, fields in enumerate(body.add)]
    if not body.status:
        return rest_of_day(problem, plan, body.now, None, added)
    with tempfile.TemporaryDirectory(prefix="voltwing-") as folder:
        path = Path(folder, "status.csv")
        with path.open("w", newline="", encoding="utf-8") as file:
            table = csv.DictWriter(file, list(dict.fromkeys(key for row in body.status for key in row)))
            table.writeheader()
            table.writerows(body.status)
        try:
            return rest_of_day(problem, plan, body.now, path, added)
        except vw.InputError as error:
            raise vw.InputError(str(error).replace(str(path), "status")) from None


def _node(fields: Document, where: str) -> vw.Node:
    with vw.blaming(where):
        try:
            return vw.Node(**fields)
        except TypeError as error:
            raise vw.InputError(f"this is not a node of a problem file: {error}") from None
