"""No ending of an engine passes for a proof that it is not, and none costs the plan."""

import math
import os
import shutil
import time
from functools import cache

import attrs
import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
from enumeration import best_plan, optimum
from pyomo.opt import SolverResults
from tiny import tiny_problem

import voltwing as vw
from voltwing_plugins.exact.milp import engines
from voltwing_plugins.exact.milp.endings import HIGHS_ENDINGS, PYOMO_ENDINGS, Ending, proved_bound
from voltwing_plugins.exact.milp.solvers import MilpArc
from voltwing_plugins.exact.pricing.master import Master, MasterError

PROGRAMS = {"cbc": "cbc", "glpk": "glpsol"}
SILENT = engines.Watcher(lambda: None, lambda *_: False)
PROBLEM = tiny_problem(1, 3, 2, chargers=["full"], constraints=[], trucks=[1])
HIGHS_STATUSES = highspy.HighsModelStatus.__members__


def installed(engine):
    if engine in PROGRAMS and not shutil.which(PROGRAMS[engine]) and not os.environ.get("CI"):
        pytest.skip(f"{PROGRAMS[engine]} is not installed")
    return engine


@cache
def poor_plan():
    plan = best_plan(attrs.evolve(PROBLEM, drone=None))
    assert plan.objective > optimum(PROBLEM) + 0.1
    return plan


def solve(problem=PROBLEM, **settings):
    return vw.solve(problem, "milp-arc", **{"warm_start": False, "time_limit": 120} | settings)


def assert_claims_nothing_false(result):
    assert result.status != "infeasible"
    assert result.bound <= optimum(PROBLEM) + 1e-5


def at_least_seven():
    model = pyo.ConcreteModel()
    model.amount = pyo.Var(domain=pyo.NonNegativeIntegers)
    model.objective = pyo.Objective(expr=model.amount)
    model.row = pyo.Constraint(expr=2 * model.amount >= 13)
    return model


def test_every_status_is_listed():
    assert HIGHS_ENDINGS.keys() >= HIGHS_STATUSES.keys()
    assert PYOMO_ENDINGS.keys() >= pyo.TerminationCondition.__members__.keys()


def highs_ending_with(monkeypatch, status):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: HIGHS_STATUSES[status])


@pytest.mark.parametrize("status", HIGHS_STATUSES)
def test_only_a_finished_highs_proves_its_solution_or_that_there_is_none(status, monkeypatch):
    highs_ending_with(monkeypatch, status)
    if status.endswith("Error") or status in ("kNotset", "kModelEmpty", "kUnbounded"):
        with pytest.raises(engines.EngineError):
            engines.Highs({}).solve(at_least_seven(), 60, SILENT, warm=False)
    else:
        proofs = {"kOptimal": 7, "kInfeasible": math.inf, "kUnboundedOrInfeasible": math.inf}
        assert engines.Highs({}).solve(at_least_seven(), 60, SILENT, warm=False).bound == proofs.get(status, 0)


def named_bound(monkeypatch, status, lower, *, options=(), watcher=SILENT, health=pyo.SolverStatus.ok):
    """The bound taken from an engine that ends so, with a best objective of 7."""

    class Solver:
        def solve(self, *_, **__):
            time.sleep(0.002)
            results = SolverResults()
            results.solver.termination_condition = pyo.TerminationCondition[status]
            results.solver.status = health
            results.problem.lower_bound = lower
            results.problem.upper_bound = 7.0
            return results

    monkeypatch.setattr(pyo, "SolverFactory", lambda _: Solver())
    return engines.Named("any", dict(options)).solve(at_least_seven(), 60, watcher, warm=False).bound


@pytest.mark.parametrize("status", pyo.TerminationCondition.__members__)
def test_only_a_finished_pyomo_engine_proves_its_solution_or_that_there_is_none(status, monkeypatch):
    if status in ("unbounded", "invalidProblem", "solverFailure", "internalSolverError", "error", "licensingProblems"):
        with pytest.raises(engines.EngineError, match=status):
            named_bound(monkeypatch, status, 7.0)
    else:
        proofs = {"optimal": 7, "globallyOptimal": 7, "infeasible": math.inf, "infeasibleOrUnbounded": math.inf}
        assert named_bound(monkeypatch, status, 7.0) == proofs.get(status, 0)


def test_a_stopped_engine_keeps_a_bound_that_it_has_worked_out(monkeypatch):
    assert 4.999 < named_bound(monkeypatch, "maxTimeLimit", 5.0) <= 5
    assert named_bound(monkeypatch, "locallyOptimal", 5.0) == 0


@pytest.mark.parametrize("status", ["optimal", "infeasible"])
@pytest.mark.parametrize("option", ["sec", "seconds", "tmlim", "TimeLimit", "time_limit"])
def test_an_engine_that_has_used_up_its_own_time_has_proved_nothing(status, option, monkeypatch):
    assert named_bound(monkeypatch, status, 7.0, options={option: 0.001}) == 0


def test_an_engine_that_was_interrupted_or_warns_has_proved_nothing(monkeypatch):
    assert named_bound(monkeypatch, "infeasible", 7.0, watcher=engines.Watcher(lambda: None, lambda *_: True)) == 0
    assert named_bound(monkeypatch, "optimal", 7.0, health=pyo.SolverStatus.warning) == 0


@pytest.mark.parametrize("lower", [None, math.nan, math.inf, -math.inf, 1e50, "7"])
def test_a_stand_in_for_a_missing_bound_is_no_bound(lower):
    assert proved_bound(Ending.OPTIMAL, lower, 7.0) == proved_bound(Ending.STOPPED, lower, None) == 0


@pytest.mark.parametrize("engine", PROGRAMS)
def test_a_real_engine_proves_what_enumeration_finds(engine):
    for start in None, poor_plan():
        result = solve(engine=installed(engine), start=start)
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum(PROBLEM)))


@pytest.mark.parametrize("engine", ["highs", *PROGRAMS])
def test_a_real_engine_proves_what_takes_a_search_to_rule_out(engine):
    """Each customer is in reach, but not both."""
    nodes = [vw.Node("d", "depot", 0, 0), vw.Node("east", x=4, y=0), vw.Node("north", x=0, y=4)]
    problem = vw.Problem(nodes, vw.Truck(speed_kmh=60, battery_kwh=10, consumption_kwh_per_km=1))
    assert solve(problem, engine=installed(engine), time_limit=0).status == "unknown"
    assert solve(problem, engine=engine).status == "infeasible"


def test_cbc_that_runs_out_of_time_at_any_stage_proves_nothing_false():
    model = MilpArc().model(PROBLEM).pyomo
    for seconds in np.geomspace(0.0005, 0.05, 14):
        cbc = engines.Named(installed("cbc"), {"sec": seconds, "timeMode": "cpu"})
        assert cbc.solve(model, 60, SILENT, warm=False).bound <= optimum(PROBLEM) + 1e-5


@pytest.mark.parametrize(
    ("engine", "options"),
    [
        ("highs", {"objective_bound": 1.0}),
        ("highs", {"mip_rel_gap": 0.9}),
        ("highs", {"mip_max_nodes": 0}),
        ("cbc", {"cutoff": 1}),
        ("cbc", {"increment": 500}),
        ("cbc", {"ratioGap": 0.9}),
        ("cbc", {"allowableGap": 500}),
        ("cbc", {"maxNodes": 0}),
        ("cbc", {"maxSolutions": 1}),
        ("cbc", {"maxIterations": 1}),
        ("glpk", {"mipgap": 0.9}),
        ("glpk", {"nomip": ""}),
    ],
    ids=str,
)
@pytest.mark.parametrize("has_start", [False, True])
def test_options_that_cut_the_search_short_prove_nothing_false(engine, options, has_start):
    start = poor_plan() if has_start else None
    assert_claims_nothing_false(solve(engine=installed(engine), options=options, start=start))


def test_an_option_that_the_engine_rejects_is_refused_before_the_search():
    with pytest.raises(vw.InputError, match=r"options: glpk does not run with .*haste"):
        solve(engine=installed("glpk"), options={"haste": 1}, start=poor_plan())


@pytest.mark.parametrize("engine", PROGRAMS)
@pytest.mark.parametrize("fault", ["kill -SEGV $$", "exit 0", "exec sleep 60"])
def test_an_engine_that_dies_or_overruns_leaves_the_plan(engine, fault, tmp_path, monkeypatch):
    real = shutil.which(PROGRAMS[installed(engine)])
    (wrapper := tmp_path / PROGRAMS[engine]).write_text(
        f'#!/bin/sh\ncase "$*" in *.lp*) {fault} ;; esac\n{real} "$@"\n'
    )
    wrapper.chmod(0o755)
    factory = pyo.SolverFactory
    monkeypatch.setattr(pyo, "SolverFactory", lambda name: factory(name, executable=str(wrapper)))
    result = solve(engine=engine, start=poor_plan(), time_limit=2 if "sleep" in fault else 60)
    assert (result.status, result.objective) == ("feasible", poor_plan().objective)
    assert "engine" in result.notes[0]
    assert_claims_nothing_false(result)


def test_a_proof_that_the_plan_refutes_is_dropped(monkeypatch):
    highs_ending_with(monkeypatch, "kInfeasible")
    result = solve(start=poor_plan(), options={"mip_max_nodes": 0})
    assert result.status == "feasible" and "ruled out a plan that exists" in result.notes[0]


def test_a_model_that_cannot_be_written_whole_leaves_the_old_file(tmp_path, monkeypatch):
    def write_half(_model, path, **_):
        with open(path, "w") as file:
            file.write("min")
        raise OSError(28, "No space left on device")

    (path := tmp_path / "model.lp").write_text("old")
    monkeypatch.setattr(pyo.ConcreteModel, "write", write_half)
    with pytest.raises(vw.InputError, match=r"model\.lp: no space"):
        solve(write=path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("status", sorted(HIGHS_STATUSES.keys() - {"kOptimal"}))
def test_a_master_that_is_not_solved_gives_no_duals(status, monkeypatch):
    highs_ending_with(monkeypatch, status)
    with pytest.raises(MasterError):
        Master(2, []).solve(np.ones(2), 0.5, 10.0)


def test_branch_and_price_keeps_its_plan_when_the_master_fails(monkeypatch):
    highs_ending_with(monkeypatch, "kSolveError")
    result = vw.solve(PROBLEM, "branch-and-price", start=poor_plan(), warm_start=False, ng_size=1)
    assert result.status == "feasible" and "master programme" in result.notes[0]
    assert_claims_nothing_false(result)


@pytest.mark.parametrize("status", ["OPTIMAL", "FEASIBLE", "INFEASIBLE", "UNKNOWN", "MODEL_INVALID"])
def test_cp_sat_gives_values_only_with_a_solution(status, monkeypatch, recwarn):
    from voltwing_plugins.routes import cpsat

    model = cpsat.Model()
    model.new_int_var(3, 3, "three")
    real = cpsat.cp_model.CpSolver.solve
    monkeypatch.setattr(
        cpsat.cp_model.CpSolver, "solve", lambda *given: [real(*given), getattr(cpsat.cp_model, status)][1]
    )
    assert cpsat.solve(model, np.random.default_rng(0), 1, 60) == ([3] if status in ("OPTIMAL", "FEASIBLE") else None)
    assert any(each.category is vw.PluginWarning for each in recwarn) == (status == "MODEL_INVALID")


@pytest.mark.parametrize(
    "options", [{"user_objective_scale": 2}, {"user_objective_scale": -1}, {"user_bound_scale": 1}]
)
def test_an_option_that_rescales_the_bound_is_refused(options):
    problem = vw.Problem([vw.Node("hub", "depot", 0, 0), vw.Node("inn", x=3, y=4)], vw.Truck(speed_kmh=60))
    with pytest.raises(vw.InputError, match="rescales the model"):
        vw.solve(problem, "milp-three-index", options=options)
