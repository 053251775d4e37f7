import itertools
import math

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from voltwing_example_plugin.airfield import AIRFIELD
from voltwing_example_plugin.farthest_first import farthest_first
from voltwing_example_plugin.no_fly_zone import NoFlyZone
from voltwing_example_plugin.ring import ring
from voltwing_example_plugin.tapered import Tapered

import voltwing as vw

ZONE = NoFlyZone(x=5, y=5, radius_km=3)
SPOTS = {"a": (10, 0), "b": (9, 9), "c": (0, 10), "d": (5, 6), "e": (-4, 3)}
STOPS = {
    "nodes": [
        {"id": "depot", "kind": "depot", "x": 0, "y": 0},
        {"id": "s", "kind": "station", "x": 10, "y": 5},
        *({"id": name, "x": x, "y": y} for name, (x, y) in SPOTS.items()),
    ],
    "truck": {"battery_kwh": 3},
}


@vw.testing.parametrize_with_checks([ring, farthest_first, Tapered, NoFlyZone, AIRFIELD], examples=20)
def test_contract(plugin, check):
    check(plugin)


def clearance_km(problem, plan):
    """How near the drone comes to the zone's centre, found by walking along its legs."""
    spot = {node.id: (node.x, node.y) for node in problem.nodes}
    legs = [
        (spot[tour.stops[end].node], spot[sortie.customer])
        for tour in plan.tours
        for sortie in tour.sorties
        for end in (sortie.launch, sortie.land)
    ]
    distances = [math.dist(point, (ZONE.x, ZONE.y)) for leg in legs for point in np.linspace(*leg, 200)]
    return min(distances, default=math.inf)


@settings(deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(vw.testing.feasible_plans(constraints=[ZONE]))
def test_no_feasible_plan_enters_the_zone(case):
    assert clearance_km(*case) >= ZONE.radius_km - 1e-6


@pytest.mark.parametrize("solver", ["alns", "exact"])
def test_the_variant_is_honoured(solver):
    problem = vw.problem_from_dict(STOPS, "airfield")
    open_sky = vw.problem_from_dict(STOPS, "airfield", overrides={"constraints.no_fly_zone": None})
    result, free = (vw.solve(each, solver, iterations=500) for each in (problem, open_sky))
    assert clearance_km(open_sky, free.plan) < ZONE.radius_km <= clearance_km(problem, result.plan) < math.inf
    assert free.objective < result.objective and (result.status == "optimal") == (solver == "exact")
    assert problem.chargers == {"default": Tapered(power_kw=22)}
    assert any(stop.charge_kwh for stop in result.plan.tours[0].stops)


def test_the_variants_operators_run():
    result = vw.solve(vw.problem_from_dict(STOPS, "airfield"), iterations=200)
    assert {"ring", "farthest-first"} <= {record.name for record in result.operators if record.calls}


def test_a_solver_for_swaps_refuses_the_variant():
    with pytest.raises(vw.UnsupportedError, match=r"milp-arc cannot honour .*tapered"):
        vw.solve(vw.problem_from_dict(STOPS, "airfield"), "milp-arc")


def test_the_power_halves_beyond_the_knee():
    curve = Tapered(power_kw=60, knee=0.7).curve_for(battery_kwh=10)
    assert (curve.kwh, curve.minutes) == (pytest.approx((0, 7, 8, 9, 10)), pytest.approx((0, 7, 9, 13, 21)))


def test_the_evaluator_finds_the_best_of_all_plans():
    nodes = [vw.Node("depot", "depot", 0, 0), *(vw.Node(name, x=x, y=y, weight_kg=2) for name, (x, y) in SPOTS.items())]
    problem = vw.Problem(nodes, vw.Truck(count=2, speed_kmh=30, capacity_kg=6), objective="total_time")
    plans = (
        vw.Plan(vw.Tour(["depot", *part, "depot"]) for part in (order[:3], order[3:]))
        for order in itertools.permutations(SPOTS)
    )
    result = vw.solve(problem, iterations=2000, evaluator="plain-tours")
    assert result.plan.made_by["evaluator"] == "plain-tours"
    assert result.objective == pytest.approx(min(vw.replay(problem, plan).objective for plan in plans))


def test_the_evaluator_refuses_a_drone():
    with pytest.raises(vw.UnsupportedError, match="plain-tours cannot honour a drone"):
        vw.solve(vw.problem_from_dict(STOPS, "airfield"), evaluator="plain-tours")
