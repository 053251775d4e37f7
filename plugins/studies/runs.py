"""One run of a batch: what identifies it, and the row that it yields."""

import hashlib
import json
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from importlib.metadata import entry_points
from typing import Any

import attrs
import cloudpickle

import voltwing as vw

from ..report.totals import totals
from ..shared.proofs import proofs
from .executors import Failure

Row = dict[str, Any]
MEASURES = "truck_km", "drone_km", "drone_share", "charging_min", "waiting_min"
_NO_PLAN = {"infeasible": "the solver proved that no plan exists", "unknown": "no plan was found within the limits"}


@attrs.frozen(slots=False)
class Case:
    """A problem of a batch.

    Parameters
    ----------
    name
        What the results call it.
    problem
        The problem, or why it could not be read.
    labels
        Each becomes a column of the results.
    start
        A plan for each of its runs to start from.
    keywords
        Further keywords of `voltwing.solve` for its runs. They beat those of the batch.
    """

    name: str
    problem: vw.Problem | vw.InputError
    labels: Mapping[str, Any] = attrs.field(factory=dict, kw_only=True)
    start: vw.Plan | None = attrs.field(default=None, kw_only=True)
    keywords: Mapping[str, Any] = attrs.field(factory=dict, kw_only=True)

    @cached_property
    def digest(self) -> str:
        assert isinstance(self.problem, vw.Problem)
        return _digest([self.name, vw.problem_to_dict(self.problem), repr(self.start)])


@attrs.frozen
class Job:
    """A case, a solver and a seed, with further keywords of `voltwing.solve`."""

    case: Case
    solver: str | None
    seed: int
    keywords: Mapping[str, Any]
    versions: Mapping[str, str]

    @property
    def heading(self) -> Row:
        """The part of the row that is known before the run."""
        return {"problem": self.case.name, **self.case.labels, "solver": self.solver_name, "seed": self.seed}

    @property
    def unit(self) -> str | None:
        """The objective's; a cost has none."""
        return (self.case.problem.goal.unit or None) if isinstance(self.case.problem, vw.Problem) else None

    @property
    def solver_name(self) -> str:
        if self.keywords.get("keep_order"):
            return "keep-order"
        named = self.solver or getattr(self.case.problem, "solver", None)
        return named or next(e.name for e in vw.plugins().entries("solver") if e.built_in and e.value.is_default)

    @property
    def key(self) -> str:
        """A file name that changes with anything that could change the result."""
        readable = re.sub(r"\W+", "-", f"{self.case.name[-60:]} {self.solver_name} {self.seed}", flags=re.ASCII)
        digest = _digest([self.case.digest, self.solver_name, self.seed, dict(self.keywords), dict(self.versions)])
        return f"{readable.strip('-')}-{digest[:12]}"

    def portable(self) -> "Job":
        """The job without the road network, which only maps need."""
        assert isinstance(self.case.problem, vw.Problem)
        if self.case.problem.road_shape is None:
            return self
        problem = attrs.evolve(self.case.problem, road_shape=None)
        return attrs.evolve(self, case=attrs.evolve(self.case, problem=problem))

    def __call__(self) -> tuple[Row, str | None]:
        """Solve with one worker. Return the results, and the text of the plan file if there is a plan."""
        problem = self.case.problem
        assert isinstance(problem, vw.Problem)
        if found := proofs(problem):
            return _outcome("infeasible") | {"message": found[0]}, None
        with _plugin_warnings() as warned:
            result, troubles = self._solve(problem)
        troubles = [*dict.fromkeys(warned), *troubles]
        row = _outcome(result.status, result)
        if result.plan is None:
            reasons = dict.fromkeys([_NO_PLAN[result.status], *troubles, *result.notes])
            return row | {"message": "; ".join(reasons)}, None
        row["unserved"] = len(result.plan.unserved)
        try:
            sums = totals(problem, result.plan)
            row |= {measure: _rounded(getattr(sums, measure)) for measure in MEASURES}
        except Exception as error:  # the plan is worth more than its measures
            troubles.append(f"the plan could not be measured: {Failure.of(error).message}")
        if troubles:
            row["message"] = "; ".join(troubles)
        return row, vw.plugins().get("writer", "json").render(problem, result.plan)

    def _solve(self, problem: vw.Problem) -> tuple[vw.Result, list[str]]:
        """The result, and the error that ended the search after it had found a plan, if one did."""
        try:
            return vw.solve(problem, self.solver, seed=self.seed, start=self.case.start, **self.keywords), []
        except (vw.VoltwingError, SystemExit) as error:
            result = getattr(error, "result", None)
            if not isinstance(result, vw.Result):
                raise
            return result, [f"the search ended early: {Failure.of(error).message}"]


@contextmanager
def _plugin_warnings() -> Iterator[list[str]]:
    """The messages of the plugins that fail inside. They are shown too, but a worker's terminal is not kept."""
    messages: list[str] = []
    show = warnings.showwarning

    def keep(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if issubclass(category, vw.PluginWarning):
            messages.append(str(message))
        show(message, category, *place, **more)

    with warnings.catch_warnings():
        warnings.simplefilter("always", vw.PluginWarning)  # or only a worker's first run would tell
        warnings.showwarning = keep
        yield messages


def _outcome(status: str, result: vw.Result | None = None) -> Row:
    """The columns that every finished run has; without a result no search was needed."""
    return {
        "objective": result.objective if result else None,
        "bound": result.bound if result else None,
        "status": status,
        "seconds": round(result.seconds, 3) if result else 0.0,
        "iterations": result.iterations if result else 0,
    }


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 6)


def _digest(value: object) -> str:
    text = json.dumps(value, sort_keys=True, default=lambda thing: cloudpickle.dumps(thing).hex())
    return hashlib.sha256(text.encode()).hexdigest()


def plugin_versions() -> dict[str, str]:
    """The version of each package whose plugins are in use, so without those that `--no-plugins` leaves out."""
    in_use = {entry.package for kind in vw.plugins().kinds for entry in vw.plugins().entries(kind)}
    packages = [point.dist for point in entry_points(group="voltwing") if point.dist]
    return {package.name: package.version for package in packages if package.name in in_use}
