import json
import re
from pathlib import Path

import attrs
import pytest

import voltwing as vw

SAVED = Path(__file__).with_name("version1")
PROBLEM = vw.read(SAVED / "problem.json")
PLAN = vw.read_plan(SAVED / "plan.json", PROBLEM)


def test_a_written_plan_reads_back_the_same(tmp_path):
    plan = attrs.evolve(PLAN, status="optimal", bound=PLAN.objective, notes=("For this order.",))
    vw.write_plan(PROBLEM, plan, tmp_path / "plan.json")
    assert vw.read_plan(tmp_path / "plan.json", PROBLEM) == plan


def test_times_and_levels_come_from_the_replay():
    second = vw.plan_to_dict(PROBLEM, PLAN)["tours"][0]["stops"][1]
    assert second == {
        "node": "a",
        "arrive_min": 10,
        "deliver_min": 10,
        "leave_min": 26.5,
        "arrive_kwh": 2,
        "leave_kwh": 1.74,
    }


def test_a_claim_that_the_replay_refutes_is_not_written():
    document = vw.plan_to_dict(PROBLEM, attrs.evolve(PLAN, objective=1.0, status="optimal", bound=1.0))
    assert (document["status"], document["objective"], document["bound"]) == ("feasible", PLAN.objective, None)


def test_a_plan_for_other_stops_is_read_and_written_as_invalid():
    plan = vw.plan_from_dict({"objective": "?", "tours": [{"stops": [{"node": "gone", "eta": "9:00"}], "van": 7}]})
    assert plan == vw.Plan([vw.Tour(["gone"])])
    document = json.loads(vw.to_json(vw.plan_to_dict(PROBLEM, plan)))
    assert (document["status"], document["objective"]) == ("invalid", None)
    assert "a is not served" in document["violations"]


@pytest.mark.parametrize(
    ("tours", "message"),
    [
        (None, "tours is missing"),
        ([{}], "tours[0].stops is missing"),
        ([{"stops": ["depot"]}], "tours[0].stops[0] must be a table"),
        ([{"stops": [{"node": "s", "charge_kwh": float("nan")}]}], "tours[0].stops[0].charge_kwh must be a number"),
        ([{"stops": [], "sorties": [{"launch": 0.5, "customer": "a", "land": 1}]}], "launch must be a whole number"),
        ([{"stops": [], "sorties": [{"launch": 0, "customer": "a"}]}], "tours[0].sorties[0].land is missing"),
    ],
)
def test_a_misshapen_plan_is_refused_by_name(tours, message):
    with pytest.raises(vw.InputError, match=re.escape(message)):
        vw.plan_from_dict({"tours": tours})
