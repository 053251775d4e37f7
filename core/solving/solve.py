"""`solve`: choose a solver, run it, and vouch for what it returns."""

import math
import platform
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from numbers import Integral
from typing import Any

import attrs

from .. import forwarded
from ..base.errors import InputError, PluginError, UnsupportedError, VoltwingError
from ..base.fields import require
from ..base.version import VERSION
from ..files.structuring import init_fields, refuse_unknown, typed
from ..model.plan import Plan
from ..model.problem import Problem
from ..registry import plugins
from ..search.interrupts import gentle_interrupts
from ..search.parallel import TeamRun
from ..search.records import Limits, Progress
from ..search.run import Run, report_failure, warn
from ..search.solver import Result, Solver
from .numbering import in_number_order, numbered

PROOF_TOLERANCE = 1e-6
"""A bound within this share of the objective proves it."""


def solve(
    problem: Problem,
    solver: str | Solver | None = None,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    patience: int | None = None,
    stop: Callable[[Progress], bool] | None = None,
    seed: int = 0,
    workers: int = 1,
    start: Plan | None = None,
    keep_order: bool = False,
    keep_trucks: bool = False,
    on_progress: Callable[[Progress], object] | None = None,
    **settings: Any,
) -> Result:
    """Find a plan.

    The run ends at the first of its limits, or on Ctrl-C; given none, it has the solver's `default_time_limit`.

    An error that follows a plan ends the search, and the plan is returned with a warning. A `VoltwingError` or an
    exit is raised all the same, and its attribute `result` holds the plan.

    Parameters
    ----------
    problem
        What to solve. A solver that cannot honour all of it raises `UnsupportedError`.
    solver
        A name or an instance; by default the problem's own, or else the default search.
    time_limit
        The most seconds, compiling aside.
    iterations
        The most iterations.
    patience
        The most iterations without a better plan.
    stop
        Is shown the `Progress`, and ends the run by returning true.
    seed
        With a limit on iterations, the same seed gives the same plan.
    workers
        So many searches run side by side, each within the limits, if the solver gains from that.
    start
        A plan to start from. Its vans keep their numbers.
    keep_order
        Whether to keep the customers in the order of `problem.nodes`.
    keep_trucks
        Whether every customer of `start` stays in its tour, and the tours in their order.
    on_progress
        Is shown the `Progress` now and then.
    **settings
        The solver's settings, such as `destroy=[my_operator, "string"]`.

    Returns
    -------
    Result
        The replayed `plan` or None, its `status`, any `bound`, and the run's history.
    """
    require(problem, Problem, "problem", "a vw.Problem, such as vw.read returns")
    method = choose_solver(problem, solver, settings, keep_order=keep_order)
    if method.keeps_order and start is not None:
        raise InputError("keeping the order needs no plan to start from; leave one of the two out")
    if keep_trucks and start is None:
        raise InputError("keeping the trucks needs the plan that loaded them; give it with --start")
    if keep_trucks and not method.keeps_trucks:
        raise UnsupportedError(f"the solver {method.name} cannot honour keep_trucks. Choose another solver")
    if time_limit is None and iterations is None and patience is None and stop is None:
        time_limit = method.default_time_limit
    limits = Limits(time_limit=time_limit, iterations=iterations, patience=patience)
    if not isinstance(workers, Integral) or workers < 1:
        raise InputError(f"workers must be a whole number of at least 1, not {workers!r}")
    workers = int(workers) if method.cooperates else 1
    run = (TeamRun if workers > 1 else Run)(
        problem, limits, seed=seed, start=start, keep_trucks=keep_trucks, on_progress=on_progress, stop=stop
    )
    with gentle_interrupts():
        try:
            if isinstance(run, TeamRun):
                run.lead(method, workers)
            else:
                method.solve(run)
        except BaseException as error:
            if isinstance(inner := getattr(error, "result", None), Result) and inner.plan:
                run.offer(inner.plan)  # the solver had called another
            if run.plan is None:
                raise
            if isinstance(error, KeyboardInterrupt) and run.interrupted:  # a first Ctrl-C has cut a compilation short
                return conclude(run, method, workers)
            if isinstance(error, VoltwingError) or not isinstance(error, Exception):
                with suppress(AttributeError):  # an error's class may be frozen
                    error.result = conclude(run, method, workers)
                raise
            report_failure(run, f"The solver {method.name}", error)
        return conclude(run, method, workers)


def choose_solver(
    problem: Problem, solver: str | Solver | None, settings: dict[str, Any], *, keep_order: bool = False
) -> Solver:
    """The configured solver; it is refused if it cannot honour the problem."""
    if keep_order:
        if solver is not None:
            raise InputError("keeping the order needs no solver, as it is solved exactly; leave one of the two out")
        solver = _built_in_solver("keeps_order")()
    if solver is not None:
        require(solver, (str, Solver), "solver", "a name or a vw.Solver")
    kind = type(solver) if isinstance(solver, Solver) else _solver_class(solver or problem.solver)
    known = _settings_of(kind)
    for name in sorted(settings.keys() - known):
        raise InputError(f"the solver {kind.name} has no setting {name!r}; it has {', '.join(known) or 'none'}")
    if isinstance(solver, Solver):
        method = attrs.evolve(solver, **settings) if settings else solver  # type: ignore[misc]
    else:
        settings = _defaults_in(problem, known) | settings
        plain = [key for key in settings if known[key] in (bool, int, float, str)]  # or "no" would pass for true
        method = kind(**settings | {key: typed(settings[key], known[key], key) for key in plain})
    if objections := objections_of(method, problem):
        raise UnsupportedError(f"the solver {kind.name} cannot honour {'; '.join(objections)}. Choose another solver")
    return method


def objections_of(solver: Solver, problem: Problem) -> list[str]:
    """Say why a solver cannot take a problem.

    Parameters
    ----------
    solver
        A solver with its settings.
    problem
        The problem.

    Returns
    -------
    list[str]
        The features that it lacks, in words, or else its own objections; empty if it takes the problem.
    """
    lacking = [words for name, words in problem.features.items() if name not in solver.supported_features]
    if len(problem.nodes) > solver.most_nodes:
        lacking.append(f"{len(problem.nodes):,} nodes, which are more than its limit of {solver.most_nodes:,}")
    return lacking or list(solver.objections(problem))


def _settings_of(solver: type[Solver]) -> dict[str, Any]:
    """The type of each setting."""
    return {str(field.alias): field.type for field in init_fields(solver)}


def _defaults_in(problem: Problem, known: Collection[str]) -> dict[str, Any]:
    """The problem's settings for this solver. Any others must be meant for another, or they are misspelt."""
    if others := [key for key in problem.solver_settings if key not in known]:
        of_any = {key for entry in plugins().entries("solver") for key in _settings_of(entry.value)}
        refuse_unknown(others, sorted(of_any), "solver_settings.")
    return {key: value for key, value in problem.solver_settings.items() if key in known}


def _solver_class(name: str | None) -> type[Solver]:
    return _built_in_solver("is_default") if name is None else plugins().get("solver", name)


def _built_in_solver(flag: str) -> type[Solver]:
    """The solver of Voltwing's own that has this class flag set; core knows none by name."""
    for entry in plugins().entries("solver"):
        if entry.built_in and getattr(entry.value, flag):
            return entry.value
    raise PluginError("a built-in solver is missing; install voltwing again")


def conclude(run: Run, method: Solver, workers: int = 1) -> Result:
    """The result of a finished run, with a status that its plan and bound bear out."""
    plan = run.plan
    bound = run.bound
    best = (plan.objective or 0.0) if plan else run.objective
    if bound is not None and refutes(best, bound):
        claim = f"claims the bound {bound:g}, above its own plan of {best:g}"
        warn(run, f"The solver {method.name} {claim}. The bound is false, and was dropped.")
        bound = None
    if plan is None:
        status, bound = ("infeasible", None) if bound == math.inf else ("unknown", bound)
        if not run.notes:
            run.notes.extend(_resource_notes(run.problem))
    else:
        objective = plan.objective or 0.0
        status = "feasible"
        if bound is not None and bound >= objective * (1 - PROOF_TOLERANCE):
            status = "optimal"
            bound = objective
        made_by = {
            "solver": method.name,
            **({"evaluator": run.evaluator} if run.evaluator else {}),
            "seed": run.seed,
            "iterations": run.iterations,
            "workers": workers,
            "versions": dict(_versions()),
        }
        plan = numbered(run.problem, run.start, plan)
        if not run.keep_trucks:
            with suppress(Exception):  # a plugin's check that fails on another order must not cost the plan
                plan = in_number_order(run.problem, plan)
        try:
            plan = forwarded.with_reasons(run.problem, plan)
        except Exception as error:  # a plugin's check or value may fail on a trial, which must not cost the plan
            warn(run, f"No reasons could be given for the customers left out: {type(error).__name__}: {error}")
        plan = attrs.evolve(plan, status=status, bound=bound, notes=tuple(run.notes), made_by=made_by)
    return Result(
        plan=plan,
        status=status,
        bound=bound,
        history=tuple(run.history),
        operators=tuple(run.operators),
        iterations=run.iterations,
        seconds=run.seconds,
        interrupted=run.interrupted,
        notes=tuple(run.notes),
    )


def _resource_notes(problem: Problem) -> list[str]:
    """For a run that ends without a plan or a reason, as a plugin's limit is easily overlooked."""
    limits = {(each.name, each.limit) for vehicle in problem.vehicles for each in vehicle.rules.resources}
    notes = [f"No plan was found with {name} at most {limit:g} in each tour." for name, limit in sorted(limits)]
    if rules := problem.features.get("rules"):
        notes.append(f"No plan was found under {rules}.")
    return notes


def refutes(objective: float, bound: float) -> bool:
    """Whether a plan shows a bound to be false, by more than a MILP engine's rounding."""
    return bound > objective + 1e-4 * max(1.0, objective)


@cache
def _versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("numba", "numpy")}
    return {"voltwing": VERSION, **libraries, "python": platform.python_version()}
