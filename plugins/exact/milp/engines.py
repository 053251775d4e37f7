"""The programs that solve a Pyomo model: HiGHS, which reports as it goes, or any other that Pyomo knows."""

import logging
import math
import os
import re
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import attrs
import highspy
import pyomo.environ as pyo
from pyomo.repn.plugins.lp_writer import LPWriter

import voltwing as vw

from .endings import HIGHS_ENDINGS, PYOMO_ENDINGS, Ending, despite_options, own_time_limit, proved_bound
from .rows import Block

HIGHS_OPTIONS = {
    "output_flag": False,
    "mip_rel_gap": 1e-7,
    "mip_abs_gap": 1e-8,
    "mip_feasibility_tolerance": 1e-7,  # the replay allows 1e-6 in all
    # On these models, what follows costs more than the search nodes that it saves.
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}
PROBE_S = 5
_SCALE = re.compile(r"user_\w+_scale")
"""HiGHS reports the bound of the model as these options have scaled it."""


class EngineError(Exception):
    """An engine ended in a way that leaves nothing to use."""


@attrs.frozen
class Outcome:
    """How a solve ended. If it `found` a solution, the model's variables hold it."""

    found: bool
    bound: float
    """Infinite if the model is infeasible."""


@attrs.frozen
class Watcher:
    """What an engine may call while it works."""

    on_solution: Callable[[], object]
    """The model's variables hold a better solution."""
    on_progress: Callable[[int, float], bool]
    """Takes the search nodes and the bound so far, and returns whether to stop."""


@attrs.frozen
class Highs:
    """HiGHS through its own interface, as Pyomo's would keep its solutions and bounds until the end."""

    options: Mapping[str, Any]
    name = "highs"
    grace_s = 0.0
    """How long it needs to hand over its results once it is told to stop."""

    def check(self) -> None:
        self._configured()

    def solve(self, model: Block, seconds: float, watcher: Watcher, *, warm: bool) -> Outcome:
        highs = self._configured()
        highs.setOptionValue("time_limit", seconds)
        columns = _read(highs, model)
        if warm:
            start = highspy.HighsSolution()
            start.col_value = [column.value or 0.0 for column in columns]
            highs.setSolution(start)

        def load(values: Iterable[float]) -> None:
            for column, value in zip(columns, values, strict=True):
                column.set_value(float(value), skip_validation=True)
            watcher.on_solution()

        highs.cbMipImprovingSolution.subscribe(lambda event: load(event.data_out.mip_solution))
        highs.cbMipInterrupt.subscribe(
            lambda event: event.interrupt(
                watcher.on_progress(
                    event.data_out.mip_node_count, despite_options(event.data_out.mip_dual_bound, self.options)
                )
            )
        )
        has_failed = highs.run() == highspy.HighsStatus.kError
        status = highs.getModelStatus()
        info = highs.getInfo()
        ending = HIGHS_ENDINGS.get(status.name, Ending.UNPROVED)
        if has_failed or ending is Ending.FAILED:
            raise EngineError(highs.modelStatusToString(status))
        if found := ending is not Ending.INFEASIBLE and info.primal_solution_status == highspy.kSolutionStatusFeasible:
            load(highs.getSolution().col_value)
        bound = proved_bound(ending, info.mip_dual_bound, info.objective_function_value if found else None)
        return Outcome(found, despite_options(bound, self.options))

    def _configured(self) -> highspy.Highs:
        highs = highspy.Highs()
        for option, value in {**HIGHS_OPTIONS, **self.options}.items():
            if highs.setOptionValue(option, value) != highspy.HighsStatus.kOk:
                raise vw.InputError(f"options: HiGHS has no option {option!r} that takes {value!r}")
        return highs


def _read(highs: highspy.Highs, model: Block) -> list[Any]:
    """Pass the model to HiGHS, and return the variable of each column."""
    with tempfile.TemporaryDirectory() as folder:
        with (path := Path(folder, "model.lp")).open("w") as file:
            symbols = LPWriter().write(model, file).symbol_map.bySymbol
        if highs.readModel(str(path)) == highspy.HighsStatus.kError:
            raise vw.UnsupportedError("HiGHS cannot read the model; a constraint's rows must be linear")
    return [symbols[name] for name in highs.getLp().col_names_]


@attrs.frozen
class Named:
    """Any solver that Pyomo's `SolverFactory` knows."""

    name: str
    options: Mapping[str, Any]
    grace_s = 1.0

    def check(self) -> None:
        with _without_logging():
            available = pyo.SolverFactory(self.name).available(exception_flag=False)
        if not available:
            raise vw.InputError(f"engine: Pyomo finds no solver {self.name!r}; install it, or use the default, highs")
        if self.options and not self._runs() and Named(self.name, {})._runs():
            raise vw.InputError(f"options: {self.name} does not run with {dict(self.options)}; see its manual")

    def _runs(self) -> bool:
        """Whether it gets through a model of one variable."""
        model = pyo.ConcreteModel()
        model.choice = pyo.Var(domain=pyo.Binary)
        model.objective = pyo.Objective(expr=model.choice)
        model.row = pyo.Constraint(expr=2 * model.choice >= 1)
        try:
            self.solve(model, PROBE_S, Watcher(lambda: None, lambda *_: False), warm=False)
        except Exception:
            return False
        return True

    def solve(self, model: Block, seconds: float, watcher: Watcher, *, warm: bool) -> Outcome:
        solver = pyo.SolverFactory(self.name)
        settings: dict[str, Any] = {"timelimit": max(1, int(seconds))} if math.isfinite(seconds) else {}
        limit_s = min(settings.get("timelimit", math.inf), own_time_limit(self.options))
        if warm and getattr(solver, "warm_start_capable", bool)():
            settings["warmstart"] = True
        began = time.monotonic()
        cpu_before = _cpu_s()
        with _without_logging():
            results = solver.solve(model, load_solutions=False, options=dict(self.options), **settings)
        spent_s = max(time.monotonic() - began, _cpu_s() - cpu_before)  # an engine may count either
        status = results.solver.termination_condition
        ending = PYOMO_ENDINGS.get(status.name, Ending.UNPROVED)
        if ending is Ending.FAILED:
            raise EngineError(f"its status is {status.name}")
        is_whole = ending is not Ending.INFEASIBLE and status != pyo.TerminationCondition.intermediateNonInteger
        # CBC says "infeasible" also when it is stopped while it preprocesses.
        if ending is Ending.INFEASIBLE and (spent_s >= limit_s or watcher.on_progress(0, 0.0)):
            ending = Ending.UNPROVED
        if ending is Ending.OPTIMAL and (spent_s >= limit_s or results.solver.status != pyo.SolverStatus.ok):
            ending = Ending.STOPPED
        if found := is_whole and len(results.solution) > 0 and len(results.solution(0).variable) > 0:
            results.solver.status = pyo.SolverStatus.ok  # or Pyomo refuses the solution of a stopped search
            model.solutions.load_from(results, default_variable_value=0.0)
            watcher.on_solution()
        bound = proved_bound(ending, results.problem[0].lower_bound, results.problem[0].upper_bound)
        return Outcome(found, despite_options(bound, self.options))


def _cpu_s() -> float:
    """Of this process and of the programs that it has waited for."""
    return sum(os.times()[:4])


@contextmanager
def _without_logging() -> Iterator[None]:
    """Pyomo would log a traceback for an unknown name, and all the output of an engine that fails."""
    before = logging.root.manager.disable
    logging.disable(logging.ERROR)
    try:
        yield
    finally:
        logging.disable(before)


Engine = Highs | Named


def engine(name: str, options: Mapping[str, Any]) -> Engine:
    for option, value in options.items():
        if _SCALE.fullmatch(str(option)) and value:
            raise vw.InputError(f"options: {option} rescales the model, so its bounds would be false; leave it out")
    return Highs(options) if name == "highs" else Named(name, options)
