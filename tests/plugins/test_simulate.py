import json
import math
import pickle
import subprocess
import sys
from statistics import NormalDist

import pytest
from hypothesis import HealthCheck, given, settings

import voltwing as vw

PLAN = vw.Plan([vw.Tour(["depot", "shop", "depot"])])


def one_shop(uncertainty, **truck):
    nodes = [{"id": "depot", "kind": "depot", "x": 0, "y": 0}, {"id": "shop", "x": 100, "y": 0, "latest_min": 120}]
    fields = {"nodes": nodes, "truck": {"speed_kmh": 60, **truck}}
    return vw.problem_from_dict(fields | ({"uncertainty": uncertainty} if uncertainty else {}))


def chance_below(factor, deviation):
    variance = math.log(1 + deviation**2)
    return NormalDist(-variance / 2, math.sqrt(variance)).cdf(math.log(factor))


@pytest.mark.parametrize("figure", ["day", "drive"])
def test_one_leg_is_late_as_often_as_the_log_normal_says(figure):
    (tour,) = vw.simulate(one_shop({figure: 0.2}), PLAN, days=40_000).tours
    assert tour.holds == pytest.approx(chance_below(1.2, 0.2), abs=4 * tour.error)
    assert tour.stops[1].late == pytest.approx(1 - tour.holds)


def test_a_seed_repeats_also_after_pickling():
    problem = one_shop({"drive": 0.2})
    risk = vw.simulate(problem, PLAN, seed=1)
    assert risk == vw.simulate(pickle.loads(pickle.dumps(problem)), PLAN, seed=1)
    assert risk.tours != vw.simulate(problem, PLAN, seed=2).tours


def test_bad_input_is_named():
    with pytest.raises(vw.InputError, match="Write uncertainty"):
        vw.simulate(one_shop(None), PLAN)
    with pytest.raises(vw.InputError, match="days must be"):
        vw.simulate(one_shop({"drive": 0.2}), PLAN, days=0)


def test_the_command_saves_the_figures(tmp_path):
    vw.write_problem(one_shop(None), tmp_path / "problem.json")
    vw.write_plan(one_shop(None), PLAN, tmp_path / "plan.json")
    words = ["simulate", "problem.json", "plan.json", "--set", "uncertainty.drive=0.2", "-o", "risk.json"]
    done = subprocess.run([sys.executable, "-m", "voltwing", *words], cwd=tmp_path, capture_output=True, text=True)
    assert "shop is served late" in done.stdout, done.stderr
    (tour,) = json.loads((tmp_path / "risk.json").read_text())["tours"]
    assert tour["holds"] == pytest.approx(chance_below(1.2, 0.2), abs=0.015)
    assert tour["end_min"]["low"] < 200 < tour["end_min"]["high"]


def test_a_van_runs_out_as_often_as_the_log_normal_says():
    nodes = [vw.Node("depot", kind="depot", x=0, y=0), vw.Node("shop", x=10, y=0)]
    truck = vw.Truck(speed_kmh=60, battery_kwh=22, consumption_kwh_per_km=1)
    (tour,) = vw.simulate(vw.Problem(nodes, truck, uncertainty=vw.Uncertainty(energy=0.1)), PLAN, days=40_000).tours
    # The legs draw their own factors, so the chance of their sum is a mean over the first leg's quantiles.
    variance = math.log(1.01)
    first = [math.exp(NormalDist(-variance / 2, variance**0.5).inv_cdf((k + 0.5) / 1000)) for k in range(1000)]
    holds = sum(chance_below(2.2 - factor, 0.1) for factor in first) / 1000
    assert tour.stretches[0].runs_out == pytest.approx(1 - holds, abs=4 * tour.error)


@settings(max_examples=40, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(
    vw.testing.feasible_plans(features=[name for name in vw.FEATURES if name != "rules"], uncertainty=vw.Uncertainty())
)
def test_a_day_without_scatter_is_the_replay(case):
    problem, plan = case
    risk = vw.simulate(problem, plan, days=2)
    assert risk.holds == 1
    for tour, schedule in zip(risk.tours, vw.replay(problem, plan).schedules, strict=True):
        arrivals = [visit.arrive_min for visit in schedule.visits]
        assert [stop.arrive_min.median for stop in tour.stops] == pytest.approx(arrivals, abs=1e-3)


def test_a_drone_runs_out_as_often_as_the_log_normal_says():
    nodes = [vw.Node("depot", kind="depot", x=0, y=0), vw.Node("shop", x=1, y=0), vw.Node("farm", x=10, y=0)]
    drone = vw.Drone(speed_kmh=60, endurance_min=21)
    problem = vw.Problem(nodes, vw.Truck(speed_kmh=60), drone, uncertainty=vw.Uncertainty(flight=0.1))
    plan = vw.Plan([vw.Tour(["depot", "shop", "depot"], [vw.Sortie(launch=0, customer="farm", land=1)])])
    (tour,) = vw.simulate(problem, plan, days=40_000).tours
    assert tour.flights[0].runs_out == pytest.approx(1 - chance_below(21 / 19, 0.1), abs=4 * tour.error)
