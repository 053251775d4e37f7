"""The search on a driver's shift, against enumeration and against days that were worked out by hand."""

import itertools
import math

import attrs
import numpy as np
import pytest

import voltwing as vw


def build(nodes, truck, **fields):
    depot = {"id": "depot", "kind": "depot", "x": 0, "y": 0}
    truck = {"speed_kmh": 60, "metric": "manhattan", "start_min": 480, **truck}
    return vw.problem_from_dict({"nodes": [depot, *nodes], "truck": truck, "objective": "total_time", **fields})


def solved(problem, iterations=1500, **settings):
    return vw.solve(problem, iterations=iterations, **settings).plan


def drawn_day(seed):
    """Three customers and one truck. Every time is a multiple of 5, so some best start is one too."""
    rng = np.random.default_rng(seed)

    def fives(low, high):
        return 5 * int(rng.integers(low // 5, high // 5 + 1))

    nodes = []
    for name in "abc":
        opens = fives(480, 600)
        node = {"id": name, "x": fives(-15, 15), "y": fives(-15, 15), "service_min": fives(0, 10)}
        node |= {"setup_min": fives(0, 5), "site": "mall"}
        node |= [
            {"earliest_min": opens, "latest_min": opens + fives(20, 90)},
            {"windows": [[opens, opens + 15], [opens + 70, opens + 100]]},
            {"earliest_min": opens, "due_min": opens + 5, "late_cost_per_min": 0.7},
        ][rng.integers(3)]
        nodes.append(node)
    lunch = {"duration_min": fives(10, 30), "earliest_min": 560, "latest_min": fives(570, 620)}
    tea = {"duration_min": 10, "earliest_min": 30, "latest_min": fives(50, 90), "relative": True}
    truck = {"latest_start_min": fives(480, 640), "breaks": [[lunch], [tea], [tea, lunch]][rng.integers(3)]}
    truck |= {"max_duration_min": fives(130, 220), "cost_per_min": 0.5, "cost_per_km": 0.2}
    truck |= {"overtime_after_min": 100, "overtime_cost_per_min": 0.4}
    return build(nodes, truck, objective=["cost", "cost", "total_time", "makespan"][seed % 4])


def best_by_enumeration(problem):
    truck = problem.truck
    rests = [None, vw.Rest(during=0), *(vw.Rest(after=stop) for stop in range(4))]
    best = math.inf
    for order, breaks, start_min in itertools.product(
        itertools.permutations("abc"),
        itertools.product(rests, repeat=len(truck.breaks)),
        range(480, int(truck.latest_start_min) + 1, 5),
    ):
        tour = vw.Tour(["depot", *order, "depot"], start_min=start_min, breaks=breaks)
        replayed = vw.replay(problem, vw.Plan([tour]))
        best = min(best, replayed.objective if replayed.feasible else math.inf)
    return best


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(24))
def test_it_finds_the_best_order_start_and_breaks(seed):
    problem = drawn_day(seed)
    plan = solved(problem, 600)
    assert (plan.objective if plan else math.inf) == pytest.approx(best_by_enumeration(problem), abs=1e-4)


def test_a_van_leaves_just_in_time_for_its_only_stop():
    problem = build([{"id": "a", "x": 10, "y": 0, "earliest_min": 720}], {"latest_start_min": "14:00"})
    (tour,) = solved(problem).tours
    assert tour.start_min == pytest.approx(710)


def test_of_equally_short_tours_the_earliest_is_taken():
    problem = build([{"id": "a", "x": 10, "y": 0, "latest_min": 900}], {"latest_start_min": "14:00"})
    assert vw.schedule(problem, solved(problem).tours[0]).start_min == 480


@pytest.mark.parametrize("fill", [True, False])
def test_the_driver_eats_while_the_van_charges(fill):
    nodes = [{"id": "a", "x": 60, "y": 0}, {"id": "s", "kind": "station", "x": 40, "y": 0}]
    lunch = {"duration_min": 45, "earliest_min": 500, "latest_min": 600}
    truck = {"battery_kwh": 90, "consumption_kwh_per_km": 1, "breaks": [lunch]}
    problem = build(nodes, truck, chargers={"default": {"type": "linear", "power_kw": 60, "fill": fill}})
    plan = solved(problem)
    assert plan.objective == pytest.approx(120 + 45)
    assert plan.tours[0].breaks[0].during is not None


def test_no_charge_is_smaller_than_the_least():
    nodes = [{"id": "a", "x": 50, "y": 0}, {"id": "s", "kind": "station", "x": 40, "y": 0}]
    chargers = {"default": {"type": "linear", "power_kw": 60, "least_kwh": 8}}
    plan = solved(build(nodes, {"battery_kwh": 99, "consumption_kwh_per_km": 1}, chargers=chargers))
    assert [stop.charge_kwh for stop in plan.tours[0].stops if stop.charge_kwh] == [pytest.approx(8)]


def test_a_drone_waits_aboard_where_that_costs_nothing():
    nodes = [
        {"id": "a", "x": 10, "y": 0, "drone": False},
        {"id": "b", "x": 20, "y": 0, "drone": False, "earliest_min": 700},
        {"id": "garden", "x": 15, "y": 8, "earliest_min": 690, "latest_min": 695},
    ]
    problem = build(nodes, {}, drone={"speed_kmh": 60, "endurance_min": 20})
    plan = solved(problem)
    (flight,) = vw.schedule(problem, plan.tours[0]).flights
    assert plan.objective == pytest.approx(240)
    assert flight.wait_min < 10


def test_a_required_truck_drives_home_by_a_station_though_it_serves_nobody():
    nodes = [
        {"id": "far", "kind": "depot", "x": 60, "y": 0},
        {"id": "s", "kind": "station", "x": 30, "y": 0},
        {"id": "a", "x": -5, "y": 0, "trucks": ["local"]},
    ]
    fleet = [{"name": "local"}, {"name": "away", "start": "far", "end": "depot", "required": True}]
    truck = {"battery_kwh": 40, "consumption_kwh_per_km": 1}
    plan = solved(build(nodes, truck, fleet=fleet, chargers={"default": {"type": "full", "time_min": 3}}))
    assert plan.objective == pytest.approx(10 + 63)
    assert {tour.truck: len(tour.stops) for tour in plan.tours} == {"local": 3, "away": 3}


@pytest.mark.parametrize("seed", range(4))
def test_drives_and_sorties_agree_on_starts_limits_and_overtime(seed):
    rng = np.random.default_rng(seed)
    nodes = [
        {"id": f"c{number}", "x": x, "y": y, "earliest_min": 600 + 8 * opens, "latest_min": 660 + 8 * opens}
        for number, (x, y, opens) in enumerate(rng.integers(-12, 13, (7, 3)).tolist())
    ]
    truck = {"count": 4, "latest_start_min": 700, "max_duration_min": 110, "max_km": 70, "fixed_cost": 30}
    truck |= {"cost_per_min": 1, "overtime_after_min": 80, "overtime_cost_per_min": 2}
    problem = build(nodes, truck, objective="cost")
    quick, general = (solved(problem, 4000, evaluator=name) for name in ("drives", "sorties"))
    assert quick.objective == pytest.approx(general.objective)


def test_a_limit_that_the_quicker_evaluators_know_keeps_the_problem_with_them():
    places = np.random.default_rng(0).uniform(-20, 20, (30, 2)).tolist()
    nodes = [{"id": f"c{number}", "x": x, "y": y, "weight_kg": 1} for number, (x, y) in enumerate(places)]
    flown = build(nodes, {}, drone={"speed_kmh": 80})
    driven = build(nodes, {"count": 5, "capacity_kg": 8})
    for problem in flown, driven:
        limited = attrs.evolve(problem, truck=attrs.evolve(problem.truck, max_duration_min=900, latest_start_min=600))
        assert vw.evaluators_for(limited)[0] is vw.evaluators_for(problem)[0]
