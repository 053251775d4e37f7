"""The programs that solve a Pyomo model: HiGHS, which reports as it goes, or any other that Pyomo knows."""

import logging
import math
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs
import highspy
import pyomo.environ as pyo
from pyomo.repn.plugins.lp_writer import LPWriter

import voltwing as vw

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
                watcher.on_progress(event.data_out.mip_node_count, event.data_out.mip_dual_bound)
            )
        )
        if highs.run() == highspy.HighsStatus.kError:
            raise vw.PluginError(f"HiGHS failed: {highs.modelStatusToString(highs.getModelStatus())}")
        status, info = highs.getModelStatus(), highs.getInfo()
        if status == highspy.HighsModelStatus.kInfeasible:
            return Outcome(found=False, bound=math.inf)
        if found := info.primal_solution_status == highspy.kSolutionStatusFeasible:
            load(highs.getSolution().col_value)
        bound = info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else 0.0
        return Outcome(found, bound)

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
        logging.disable(logging.WARNING)  # Pyomo would log a traceback for an unknown name
        try:
            available = pyo.SolverFactory(self.name).available(exception_flag=False)
        finally:
            logging.disable(logging.NOTSET)
        if not available:
            raise vw.InputError(f"engine: Pyomo finds no solver {self.name!r}; install it, or use the default, highs")

    def solve(self, model: Block, seconds: float, watcher: Watcher, *, warm: bool) -> Outcome:
        solver = pyo.SolverFactory(self.name)
        settings: dict[str, Any] = {"timelimit": max(1, int(seconds))} if math.isfinite(seconds) else {}
        if warm and getattr(solver, "warm_start_capable", bool)():
            settings["warmstart"] = True
        results = solver.solve(model, load_solutions=False, options=dict(self.options), **settings)
        ending = results.solver.termination_condition
        if ending in (pyo.TerminationCondition.infeasible, pyo.TerminationCondition.infeasibleOrUnbounded):
            return Outcome(found=False, bound=math.inf)
        if found := len(results.solution) > 0 and ending != pyo.TerminationCondition.intermediateNonInteger:
            results.solver.status = pyo.SolverStatus.ok  # or Pyomo refuses the solution of a stopped search
            model.solutions.load_from(results, default_variable_value=0.0)
            watcher.on_solution()
        bound = results.problem[0].lower_bound
        bound = bound if isinstance(bound, int | float) and math.isfinite(bound) else 0.0
        return Outcome(found, bound)


Engine = Highs | Named


def engine(name: str, options: Mapping[str, Any]) -> Engine:
    return Highs(options) if name == "highs" else Named(name, options)
