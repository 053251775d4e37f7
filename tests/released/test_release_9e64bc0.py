"""Programs written against release 9e64bc0 keep working, and what it saved keeps opening. Never edit this file."""

import csv
import importlib.util
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import attrs
import numpy as np
import pytest

import voltwing as vw

HERE = Path(__file__).parent
SAVED = HERE / "saved_day"
SHOPS = [
    vw.Node("oven", "depot", 0, 0),
    vw.Node("kiosk", x=3, y=0, fields={"trays": 4}),
    vw.Node("school", x=3, y=4, earliest_min=370, latest_min=400, fields={"trays": 4}),
    vw.Node("hotel", x=0, y=4, latest_min=365, fields={"trays": 6}),
]
VANS = vw.Truck(count=2, speed_kmh=60, start_min=360, end_min=480)
"""A kilometre a minute from 06:00. Once round is 14 km, and the hotel must come first."""

pytestmark = pytest.mark.filterwarnings("error::voltwing.PluginWarning")


@pytest.fixture(scope="module")
def bakeries():
    """The package, imported but not installed."""
    spec = importlib.util.spec_from_file_location("bakeries", HERE / "package" / "bakeries.py")
    module = sys.modules["bakeries"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    yield module
    del sys.modules["bakeries"]


@pytest.fixture
def morning(bakeries):
    return vw.Problem(SHOPS, VANS, constraints=[bakeries.Racks(14)], objective=bakeries.Mileage())


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(SAVED, tmp_path / "work")


def voltwing(command, folder, **environment):
    arguments = [sys.executable, "-m", "voltwing", *command.split()]
    done = subprocess.run(arguments, cwd=folder, env=os.environ | environment, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr


def saved(name):
    return json.loads((SAVED / name).read_text(encoding="utf-8"))


def rounds(plan):
    return sorted([stop.node for stop in tour.stops[1:-1]] for tour in plan.tours)


def holds(document, part):
    """Whether a document says all that `part` does; a later release may add fields."""
    if isinstance(part, dict):
        return all(key in document and holds(document[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(document) == len(part) and all(map(holds, document, part))
    return document == (pytest.approx(part, abs=1e-5) if isinstance(part, float) else part)


def test_a_solver_drives_the_search_with_its_own_operators_and_rules(bakeries, morning):
    result = vw.solve(morning, bakeries.TwoStages(), iterations=200)
    assert (result.objective, rounds(result.plan)) == (pytest.approx(14 + 5), [["hotel", "school", "kiosk"]])
    assert result.iterations == 200 and "Both stages ran." in result.notes
    called = {record.name for record in result.operators if record.calls}
    assert called == {"closing-soon", "scatter", "dearest-first", "by-deadline", "any-order", "turn-round"}


@pytest.mark.parametrize(("destroy", "repair"), [("closing_soon", "dearest_first"), ("scatter", "by_deadline")])
def test_operators_in_python_and_compiled_serve_the_default_search(bakeries, morning, destroy, repair):
    operators = {"destroy": [getattr(bakeries, destroy)], "repair": [getattr(bakeries, repair)]}
    result = vw.solve(morning, iterations=100, **operators)
    calls = {record.name: record.calls for record in result.operators}
    assert result.objective == pytest.approx(14 + 5)
    assert calls[destroy.replace("_", "-")] > 0 and calls[repair.replace("_", "-")] > 0


def test_a_draft_is_changed_and_judged_by_hand(morning):
    kiosk, school, hotel = morning.customers
    draft = vw.Draft(morning, np.random.default_rng(0))
    draft.set_order(0, [hotel, school, kiosk])
    draft.settle()
    assert vw.replay(morning, draft.plan()).objective == pytest.approx(14 + 5)
    draft.remove([school])
    assert (sorted(draft.served), list(draft.unserved)) == ([kiosk, hotel], [school])
    assert draft.insertion_cost(school, 0, 2) < draft.insertion_cost(school, 0, 1)
    draft.insert(school)
    assert list(draft.orders[0]) == [hotel, school, kiosk]


@pytest.mark.parametrize("solver", ["alns", "exact", "milp-three-index"])
def test_a_resource_binds_the_replay_and_the_solvers(bakeries, morning, solver):
    """With room for 8 trays the hotel needs its own van, for 8 km, and the other drives 12."""
    tight = attrs.evolve(morning, constraints=[bakeries.Racks(8)])
    one_round = vw.Plan([vw.Tour(["oven", "hotel", "school", "kiosk", "oven"])])
    assert vw.replay(morning, one_round).feasible and not vw.replay(tight, one_round).feasible
    limit = {"iterations": 200} if solver == "alns" else {"time_limit": 300}
    assert vw.solve(tight, solver, **limit).objective == pytest.approx(8 + 12 + 2 * 5)


def test_an_objectives_own_value_decides(bakeries, morning):
    """The school opens at 06:10, and nobody need be served later."""
    problem = attrs.evolve(morning, objective=bakeries.LastLoaf())
    assert vw.solve(problem, iterations=300).objective == pytest.approx(370)


def test_a_solver_starts_from_the_saved_plan(bakeries):
    problem = vw.read(SAVED / "problem.json")
    plan = vw.read_plan(SAVED / "plan.json", problem)
    result = vw.solve(problem, bakeries.TwoStages(), iterations=60, start=plan)
    assert result.objective <= plan.objective + 1e-6


@pytest.mark.parametrize("name", ["closing_soon", "dearest_first", "scatter", "by_deadline", "Mileage"])
def test_sound_plugins_pass_the_test_kit(bakeries, name):
    vw.testing.check_plugin(getattr(bakeries, name), examples=5, customers=(0, 5))


def test_the_installed_package_serves_the_command_line(morning, tmp_path):
    info = tmp_path / "site" / "bakeries-1.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: bakeries\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[voltwing]\nbakeries = bakeries\n")
    paths = os.pathsep.join(filter(None, [str(info.parent), str(HERE / "package"), os.environ.get("PYTHONPATH")]))
    vw.write_problem(morning, tmp_path / "morning.json")
    options = "--solver two-stages --set constraints.racks.trays=8 --iterations 200 --workers 1"
    voltwing(f"solve morning.json {options} -o out.json", tmp_path, PYTHONPATH=paths)
    assert vw.read_json(tmp_path / "out.json")["objective"] == pytest.approx(8 + 12 + 2 * 5)


def test_the_saved_problem_opens_whole():
    written = json.loads(vw.to_json(vw.problem_to_dict(vw.read(SAVED / "problem.json"))))
    assert holds(written | {"format": "voltwing-problem/1"}, saved("problem.json"))


def test_the_saved_plan_opens_whole_with_the_same_times_and_levels():
    problem = vw.read(SAVED / "problem.json")
    plan = vw.read_plan(SAVED / "plan.json", problem)
    replayed = vw.replay(problem, plan)
    assert replayed.feasible and replayed.objective == pytest.approx(saved("plan.json")["objective"])
    written = json.loads(vw.to_json(vw.plan_to_dict(problem, plan)))
    assert holds(written | {"format": "voltwing-plan/1"}, saved("plan.json"))


def test_the_list_and_its_config_give_the_saved_problem(folder):
    voltwing("convert stops.csv --config day.toml -o again.json", folder, VOLTWING_NO_PLUGINS="1")
    assert vw.read(folder / "again.json").nodes == vw.read(SAVED / "problem.json").nodes
    meant = {key: value for key, value in saved("problem.json").items() if key not in ("format", "notes")}
    assert holds(vw.read_json(folder / "again.json"), meant)


def test_a_half_finished_batch_is_completed_and_loses_nothing(folder):
    def rows():
        with open(folder / "batch" / "results.csv", encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    finished = rows()
    files = {path: path.read_bytes() for path in (folder / "batch").glob("*/*.json")}
    assert (len(finished), len(files)) == (2, 4)
    voltwing("batch problem.json --seeds 3 --jobs 1 --iterations 30 -o batch", folder, VOLTWING_NO_PLUGINS="1")
    assert [row["seed"] for row in rows()] == ["0", "1", "2"]
    assert list(rows()[0])[: len(finished[0])] == list(finished[0])
    assert {path: path.read_bytes() for path in files} == files
    problem = vw.read(folder / "problem.json")
    for row in finished + rows():
        plan = vw.read_plan(folder / "batch" / row["plan"], problem)
        assert vw.replay(problem, plan).objective == pytest.approx(float(row["objective"]))
