import csv
import json
import shutil
from importlib.metadata import entry_points
from pathlib import Path
from types import SimpleNamespace

import pytest
from command_line import EXAMPLES, voltwing

import voltwing as vw
from voltwing_plugins.studies import batch, executors, runs
from voltwing_plugins.studies.executors import Failure
from voltwing_plugins.studies.options import parse_variations
from voltwing_plugins.studies.references import read_references
from voltwing_plugins.studies.runs import Case
from voltwing_plugins.studies.summary import plot_sweep, summarise


class InProcess:
    """An executor that counts its runs, and can be told to go wrong at one."""

    def __init__(self):
        self.made, self.mishaps = 0, {}

    def run(self, tasks):
        for index, task in enumerate(tasks):
            mishap = self.mishaps.pop(self.made, None)
            if isinstance(mishap, BaseException):
                raise mishap
            self.made += 1
            try:
                yield index, mishap or task()
            except vw.InputError as error:
                yield index, Failure.of(error)


@pytest.fixture
def executor(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLES / "problem.json", "a.json")
    monkeypatch.setattr(executors, "LocalExecutor", lambda jobs: counting)
    return (counting := InProcess())


def command(line, status=0, says=""):
    """Run a command that saves to out/, and return the rows of its results."""
    name, *arguments = line.split()
    code, out, err = voltwing(name, "--iterations", 20, "-o", "out", *arguments)
    assert code == status and says in out + err, err
    results = Path("out", batch.RESULTS)
    return list(csv.DictReader(results.read_text().splitlines())) if results.exists() else None


def test_a_row_holds_what_solve_finds_and_names_its_plan(executor):
    rows, problem = command("batch a.json --seeds 2 --seed 5", says="2 of 2 runs found a plan"), vw.read("a.json")
    assert [(row["problem"], row["solver"], row["seed"]) for row in rows] == [("a", "alns", "5"), ("a", "alns", "6")]
    for row in rows:
        plan = vw.read_plan(Path("out", row["plan"]), problem)
        direct = vw.solve(problem, iterations=20, seed=int(row["seed"]))
        assert float(row["objective"]) == direct.objective == pytest.approx(vw.replay(problem, plan).objective)
        assert float(row["drone_share"]) == round(len(plan.tours[0].sorties) / len(problem.customers), 6)


def test_a_bad_file_an_impossible_problem_and_a_crash_fail_their_own_rows(executor):
    Path("bad.json").write_text("{")
    vw.write_problem(vw.read("a.json", overrides={"truck.battery_kwh": 0.001}), "flat.json")
    executor.mishaps[0] = Failure("the worker died")
    rows = command("batch a.json bad.json flat.json --seeds 2", status=1)
    assert [row["status"] for row in rows] == ["error", "feasible", "error", "error", "infeasible", "infeasible"]
    assert "bad.json" in rows[2]["message"] and "out of reach" in rows[4]["message"]
    assert command("batch a.json bad.json flat.json --seeds 2", status=1)[0]["status"] == "feasible"
    assert executor.made == 4 + 1


def test_an_interrupted_batch_continues_and_repeats_nothing(executor):
    executor.mishaps[2] = KeyboardInterrupt()
    before = command("batch a.json --seeds 4", status=130)
    after = command("batch a.json --seeds 4")
    assert (len(before), len(after), executor.made) == (2, 4, 4) and after[:2] == before
    Path("out", after[0]["plan"]).unlink()
    command("batch a.json --seeds 4")
    assert executor.made == 5


def test_a_change_is_never_taken_for_a_finished_run(executor):
    [row] = command("batch a.json")
    changes = ["--iterations 21", "--set drone.speed_kmh=61", "--with loops", "--destroy random", "--time-limit 99"]
    for change in [*changes, f"--start out/{row['plan']}"]:
        command(f"batch a.json {change}")
    vw.write_problem(vw.read("a.json", overrides={"truck.speed_kmh": 41}), "a.json")
    command("batch a.json")
    assert executor.made == 8


def test_files_of_one_name_stay_apart(executor):
    Path("other").mkdir()
    shutil.copy("a.json", "other")
    rows = command("batch a.json other/a.json a.json")
    assert [row["problem"] for row in rows] == ["a.json", str(Path("other/a.json"))]


def test_references_add_gaps(executor):
    shutil.copy("a.json", "b.json")
    Path("known.csv").write_text("instance,nodes,optimum\na,9,100\nc,9,5\n")
    first, second = command("batch a.json b.json --reference known.csv", says="no value for 1 of the problems")
    assert float(first["gap_percent"]) == pytest.approx(float(first["objective"]) - 100)
    assert second["gap_percent"] == ""


@pytest.mark.parametrize(
    ("text", "outcome"),
    [
        ("file;best\na.json;1,5\na.json;2", 1.5),
        ("file,x,y\na,1,2", "--reference-column"),
        ("sep=;\nfile;value\nsets/a.json;1.234,5\na;7", 1234.5),
        ("Known values\n\nfile,value\nb,unknown\na,-\na,135.216", 135.216),
        ('file,value\na,"1,234"', "write 1234"),
        ("file,value\na,soon", "row 2"),
        ("file,value\nb,1", "any of the problems"),
    ],
)
def test_references_are_read_as_saved_or_refused(tmp_path, text, outcome):
    (path := tmp_path / "known.csv").write_text(text)
    if isinstance(outcome, str):
        with pytest.raises(vw.InputError, match=outcome):
            read_references(path, {"a": Path("sets/a.json")})
    else:
        assert read_references(path, {"a": Path("sets/a.json")}) == {"a": outcome}


@pytest.mark.parametrize(
    "line",
    [
        "batch a.json --solver nobody",
        "batch a.json --workers 2",
        "sweep a.json --vary drone.sped=1,2",
        "sweep a.json --vary solver=alns,vns --solver alns",
    ],
)
def test_a_mistake_that_would_fail_every_run_is_refused_at_once(executor, line):
    assert command(line, status=2) is None


def test_an_option_that_every_run_refuses_is_bad_usage(executor):
    command("batch a.json --time-limit -1", status=2, says="every run failed: time_limit must be")


def test_an_input_is_not_overwritten(executor):
    before = command("batch a.json")
    assert command("batch a.json --reference out/results.csv", status=2) == before


def test_a_sweep_runs_the_grid_and_plots_it(executor):
    rows = command("sweep a.json --vary truck.speed_kmh=80,40 --vary variant=evtsp,evtspd-ff")
    objectives = {(row["truck.speed_kmh"], row["variant"]): float(row["objective"]) for row in rows}
    assert objectives["80", "evtsp"] < objectives["40", "evtsp"] > objectives["40", "evtspd-ff"]
    assert len(Path("out/summary.csv").read_text().splitlines()) == 1 + 4
    assert Path("out/sweep.png").read_bytes().startswith(b"\x89PNG")


def test_a_varied_field_never_takes_the_column_of_a_result(executor):
    rows = command("sweep a.json --vary objective=makespan,total_time --vary solver=alns,savings")
    pairs = [(kind, solver) for kind in ("makespan", "total_time") for solver in ("alns", "savings")]
    assert [(row["objective_kind"], row["solver"]) for row in rows] == pairs
    assert Path("out", batch.RESULTS).read_text().startswith("problem,objective_kind,solver,seed,objective,bound,")
    assert len(Path("out/summary.csv").read_text().splitlines()) == 1 + 4
    with pytest.raises(vw.InputError, match="their own column seed"):
        batch.run_batch([Case("a", vw.read("a.json"), labels={"seed": 1})], "out")


def test_a_sweep_says_which_setting_has_no_plan(executor):
    command(
        "sweep a.json --vary truck.battery_kwh=0.001,9", status=1, says="battery_kwh 0.001, solver alns: infeasible"
    )


def test_a_record_says_what_was_run(executor):
    [row] = command("batch a.json --seed 3")
    record = json.loads(Path("out/runs", Path(row["plan"]).name).read_text())
    assert (record["format"], record["run"]) == ("voltwing-run/1", {"problem": "a", "solver": "alns", "seed": 3})
    assert record["options"]["iterations"] == 20 and record["results"]["objective"] == float(row["objective"])


def test_a_package_that_is_switched_off_is_no_part_of_a_run(monkeypatch):
    outside = SimpleNamespace(dist=SimpleNamespace(name="extra", version="1"))
    monkeypatch.setattr(runs, "entry_points", lambda group: [*entry_points(group=group), outside])
    assert runs.plugin_versions().keys() == {"voltwing"}
    entries = vw.plugins().entries
    monkeypatch.setattr(vw.plugins(), "entries", lambda kind: [*entries(kind), SimpleNamespace(package="extra")])
    assert runs.plugin_versions()["extra"] == "1"


def test_a_mean_over_fewer_problems_is_not_plotted():
    blank = dict.fromkeys(["truck_km", "drone_km", "drone_share", "charging_min", "waiting_min"], 0)
    rows = [blank | {"kwh": kwh, "objective": value} for kwh, value in [(9, 4), (9, 6), (2, 3), (2, None)]]
    means = summarise(rows, ["kwh"])
    assert [(row["solved"], row["objective"]) for row in means] == [(2, 5), (1, 3)]
    assert str(plot_sweep(means, ["kwh"]).axes[0].lines[0].get_xydata().tolist()) == "[[2.0, nan], [9.0, 5.0]]"


def test_values_may_be_numbers_words_or_tables():
    assert parse_variations(["a=1, .5,1", "b=launch,recovery", 'c=null,{"x": 1, "y": 2}']) == {
        "a": [1, 0.5],
        "b": ["launch", "recovery"],
        "c": [None, {"x": 1, "y": 2}],
    }
