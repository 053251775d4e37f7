import csv

import pytest

from voltwing_plugins.studies.batch import run_batch
from voltwing_plugins.studies.executors import LocalExecutor
from voltwing_plugins.studies.generator import generate
from voltwing_plugins.studies.runs import Case


@pytest.mark.parametrize(("kind", "sound"), [("destroy", "string"), ("repair", "greedy")])
def test_every_row_and_record_names_an_operator_that_was_dropped(kind, sound, tmp_path):
    def brittle(draft, *_):
        raise ZeroDivisionError("no parcels")

    keywords = {"seeds": range(2), "executor": LocalExecutor(1), "iterations": 50, kind: [sound, brittle]}
    for _ in "run", "recalled":
        rows = run_batch([Case("drawn", generate(6))], tmp_path, **keywords)
        assert [row["status"] for row in rows] == ["feasible"] * 2
        assert all(f"The {kind} operator brittle raised ZeroDivisionError" in row["message"] for row in rows)
    with open(tmp_path / "results.csv", encoding="utf-8-sig") as file:
        assert [row["message"] for row in csv.DictReader(file)] == [row["message"] for row in rows]
    assert ["brittle raised" in path.read_text() for path in (tmp_path / "runs").iterdir()] == [True] * 2


def test_a_clean_run_has_no_message(tmp_path):
    [row] = run_batch([Case("drawn", generate(6))], tmp_path, executor=LocalExecutor(1), iterations=20)
    assert row["message"] is None
