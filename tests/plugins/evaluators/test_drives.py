"""The evaluator of trucks without drones, against the exact solver and values worked out by hand."""

import attrs
import numpy as np
import pytest
from tiny_days import tiny_fleet

import voltwing as vw
from voltwing_plugins.studies.generator import generate

pytestmark = pytest.mark.filterwarnings("ignore:.* is read as", "error::voltwing.PluginWarning")


def town(customers, **options):
    overrides = {"truck": {"count": customers // 5, "capacity_kg": 25}, "objective": "total_time"}
    return attrs.evolve(generate(customers, seed=0, overrides=overrides, **options), drone=None, constraints=())


def test_it_reaches_proved_optima():
    reached = []
    for seed in range(45):
        problem = tiny_fleet(seed, 5, 3)
        try:
            result = vw.solve(problem, iterations=6000, evaluator="drives")
            optimum = vw.solve(problem, solver="exact", iterations=200)
        except vw.UnsupportedError:
            continue
        if optimum.status == "optimal":
            reached.append((seed, result.objective == pytest.approx(optimum.objective)))
    assert len(reached) >= 20
    assert [seed for seed, is_reached in reached if not is_reached] == []


def test_dear_trucks_are_filled_to_the_brim():
    """Ten loads of 5, 3 and 2 kg fill ten trucks, but only if none takes a cheap neighbour's parcel too many."""
    rng = np.random.default_rng(1)
    weights = [5, 3, 2] * 10
    nodes = [vw.Node(f"c{at}", "customer", *rng.uniform(-9, 9, 2), weight_kg=kg) for at, kg in enumerate(weights)]
    truck = vw.Truck(count=30, speed_kmh=60, capacity_kg=10, fixed_cost=1000, cost_per_km=1)
    problem = vw.Problem([vw.Node("depot", "depot", 0, 0), *nodes], truck, objective="cost")
    assert len(vw.solve(problem, iterations=10_000, evaluator="drives").plan.tours) == 10


def test_a_station_that_is_a_short_cut_is_left_to_another_evaluator():
    problem = town(30, stations=2)
    minutes = problem.truck_min.copy()
    minutes[problem.stations[0]] *= 0.1
    shortened = attrs.evolve(problem, truck=attrs.evolve(problem.truck, time_min=minutes))
    assert vw.evaluators_for(problem)[0].name == "drives"
    assert vw.evaluators_for(shortened)[0].name != "drives"


def test_a_plan_to_start_from_is_never_lost():
    problem = town(40)
    good = vw.solve(problem, iterations=20_000)
    assert vw.solve(problem, iterations=100, start=good.plan).objective <= good.objective


@pytest.mark.parametrize("workers", [1, 2])
def test_another_takes_over_with_a_note_where_three_stations_in_a_row_are_needed(workers):
    """The road to the far customer bends, so it seems to be within reach."""
    near = [vw.Node(f"c{at}", "customer", 0, 1 + at / 10, weight_kg=1) for at in range(22)]
    stations = [vw.Node(f"s{at}", "station", x, y) for at, (x, y) in enumerate([(2, 9), (9, 14), (15, 8)])]
    nodes = [vw.Node("depot", "depot", 0, 0), *near, *stations, vw.Node("far", "customer", 14, 4)]
    truck = vw.Truck(count=4, speed_kmh=60, capacity_kg=10, battery_kwh=10, consumption_kwh_per_km=1)
    charger = vw.plugins().get("charger", "linear")(power_kw=60)
    problem = vw.Problem(nodes, truck, chargers={"default": charger}, objective="total_time")
    result = vw.solve(problem, iterations=3000, workers=workers)
    assert result.plan.made_by["evaluator"] != "drives"
    assert any("drives found no plan" in note for note in result.notes)
