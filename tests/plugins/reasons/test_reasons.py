"""Obstacles and reasons are held against enumeration, and against figures worked out on paper."""

from itertools import combinations_with_replacement, permutations

import attrs
import numpy as np
import pytest
from hypothesis import given, settings

import voltwing as vw
from voltwing_plugins.constraints.loops import Loops
from voltwing_plugins.reasons.trials import with_reasons
from voltwing_plugins.shared.proofs import COVERED_FEATURES, proofs


def day(*nodes, drone=None, **fields):
    """A van that drives a kilometre a minute from 08:00."""
    own = {key: fields.pop(key) for key in ("objective", "fleet", "constraints") if key in fields}
    truck = vw.Truck(speed_kmh=60, start_min=480, **fields)
    return vw.Problem([vw.Node("d", "depot", 0, 0), *nodes], truck, drone, allow_unserved=True, **own)


def at(name, x, **fields):
    return vw.Node(name, x=x, y=0, **fields)


SERVED = at("a", 10, weight_kg=6, latest_min=495)


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (
            day(SERVED, at("z", 30, latest_min=500)),
            "the van cannot arrive before 08:30, 10.00 min after it closes at 08:20",
        ),
        (day(SERVED, at("z", 60, latest_min=500), drone=vw.Drone(speed_kmh=120)), "drone cannot arrive before 08:30"),
        (day(SERVED, at("z", 30, service_min=5), end_min=540), "cannot end before 09:05, 5.00 min after the shift"),
        (day(SERVED, at("z", 1, weight_kg=11), capacity_kg=10), "too heavy: 11 kg"),
        (day(SERVED, at("z", 30), battery_kwh=50, consumption_kwh_per_km=1), "10.00 kWh short"),
        (
            day(SERVED, at("z", 1, weight_kg=5), capacity_kg=10),
            "full: as the tours stand, its 5 kg would overload 1 van",
        ),
        (day(SERVED, at("z", -10, latest_min=495)), "full: as the tours stand, a stop there would make 1 van miss"),
        (day(SERVED, at("z", -10), end_min=510), "full: as the tours stand, a stop there would make 1 van overrun"),
        (day(SERVED, at("z", -10), battery_kwh=30, consumption_kwh_per_km=1), "the battery is 10 kWh short"),
        (
            day(SERVED, at("z", 14, skip_cost=3), objective="cost", cost_per_km=0.5),
            "adds 4.00, more than its skip_cost of 3",
        ),
        (day(SERVED, at("z", 14, skip_cost=9)), "adds 8.00 min; a longer"),
        (day(SERVED, at("z", 14, skip_cost=3), drone=vw.Drone(speed_kmh=120)), "would fit on the drone of van 1"),
        (day(SERVED, at("z", -10, latest_min=495), count=2), "would fit in one more van"),
        (day(SERVED, at("z", 30), max_km=50), "has 60.00 km, more than the max_km of 50"),
        (day(SERVED, at("z", 30, setup_min=5), max_duration_min=62), "at least 65.00 min, more than the max_duration"),
        (day(SERVED, at("z", 5, earliest_min=600), max_duration_min=60, latest_start_min=540), "at least 65.00 min"),
        (day(SERVED, at("z", 30, windows=[(480, 490), (495, 500)])), "10.00 min after it closes at 08:20"),
        (day(SERVED, at("z", 30, windows=[(480, 490), (540, 600)]), end_min=560), "cannot end before 09:30"),
        (day(SERVED, at("z", 14, windows=[(480, 490), (500, 510)])), "after a, which adds 14.00 min"),
        (day(SERVED, at("z", -10), max_km=30), "10 km further than its max_km"),
        (day(SERVED, at("z", 20), breaks=[vw.Break(15, 495, 510)]), "after a, which adds 35.00 min"),
        (
            day(SERVED, at("z", 9, earliest_min=700), count=2, max_duration_min=30, latest_start_min=720),
            "would fit in one more van",
        ),
    ],
)
def test_the_reason_names_what_is_in_the_way(problem, reason):
    [entry] = with_reasons(problem, vw.Plan([vw.Tour(["d", "a", "d"])], unserved=["z"])).unserved
    assert reason in entry.reason


def test_a_trial_may_move_the_start_and_keeps_the_breaks_in_their_places():
    """From 09:00 the van would miss the window, and a break during stop 1 would fall on the new customer."""
    nodes = at("z", 5, latest_min=490), vw.Node("s", "station", 8, 0), at("a", 10)
    problem = day(*nodes, latest_start_min=540, breaks=[vw.Break(15, 0, 60, relative=True, always=True)])
    tour = vw.Tour(["d", "s", "a", "d"], start_min=540, breaks=[vw.Rest(during=1)])
    [entry] = with_reasons(problem, vw.Plan([tour], unserved=["z"])).unserved
    assert "would fit in van 1 after d" in entry.reason


def test_the_limits_of_all_tours_together_prove_a_fleet_too_small():
    nodes = [at(name, x, service_min=20) for name, x in (("a", 1), ("b", 2), ("c", 3))]
    problem = attrs.evolve(day(*nodes, max_duration_min=50, latest_start_min=600), allow_unserved=False)
    [proof] = proofs(problem)
    assert "takes at least 63" in proof and "can give 50" in proof


@settings(max_examples=150)
@given(vw.testing.feasible_plans(features=COVERED_FEATURES - {"allow_unserved", "skip_costs"}))
def test_nothing_is_held_against_a_problem_that_has_a_plan(case):
    assert not proofs(case[0])


def test_an_open_tour_needs_no_way_home():
    problem = day(at("z", 30), end_min=515, battery_kwh=35, consumption_kwh_per_km=1)
    assert vw.obstacles(problem, [1])
    assert not vw.obstacles(attrs.evolve(problem, truck=attrs.evolve(problem.truck, returns=False)), [1])


def test_each_kind_has_its_own_obstacle():
    fields = {
        "nodes": [
            {"id": "d", "kind": "depot", "x": 0, "y": 0},
            {"id": "z", "x": 1, "y": 0, "weight_kg": 9, "trucks": ["bike"]},
        ],
        "truck": {"speed_kmh": 30},
        "fleet": [{"name": "bike", "capacity_kg": 5}, {"name": "lorry"}],
    }
    reason = vw.obstacles(vw.problem_from_dict(fields), [1])[1]
    assert "for bike, it is too heavy: 9 kg" in reason and "for lorry, its field trucks does not admit" in reason


class AnyOrder(vw.Constraint):
    name = "any_order"

    def shape(self, problem, rules):
        rules.free_order = True


def rough_day(rng):
    """Three customers and two depots, on matrices that are asymmetric, not metric and full of holes."""

    def matrix():
        return np.where(rng.random((5, 5)) < 0.15, np.inf, rng.integers(1, 12, (5, 5)))

    def customer(name):
        opens = int(rng.integers(480, 488))
        window = {"earliest_min": opens, "latest_min": opens + int(rng.integers(0, 6))}
        return vw.Node(name, service_min=int(rng.integers(0, 4)), drone=bool(rng.random() < 0.7), **window)

    ending = [{}, {"end": "e"}, {"returns": False}][rng.integers(3)]
    truck = vw.Truck(
        time_min=matrix(),
        energy_kwh=matrix(),
        battery_kwh=18,
        start_min=481,
        end_min=int(rng.integers(488, 505)),
        **ending,
    )
    drone = vw.Drone(time_min=matrix(), endurance_min=int(rng.integers(4, 16)), count=2)
    nodes = [vw.Node("d", "depot"), vw.Node("e", "depot"), *map(customer, "abc")]
    constraints = [kind() for kind in (Loops, AnyOrder) if rng.random() < 0.5]
    return vw.Problem(nodes, truck, drone, constraints=constraints, allow_unserved=True)


def tours_that_serve(problem, name):
    """One sortie is enough, as a second could only delay it. Under a free order it leaves first and lands last."""
    vehicle = problem.vehicles[0]
    end = [] if vehicle.end is None else [problem.nodes[vehicle.end].id]
    for middle in (order for size in range(4) for order in permutations("abc", size)):
        ids = ["d", *middle, *end]
        if name in middle:
            yield vw.Tour(ids)
            continue
        for launch, land in combinations_with_replacement(range(len(ids)), 2):
            orders = [
                [f"launch:{name}"] * (n == launch) + ["serve"] + [f"retrieve:{name}"] * (n == land)
                for n in range(len(ids))
            ]
            stops = [
                vw.Stop(node, order=order if vehicle.rules.free_order else None)
                for node, order in zip(ids, orders, strict=True)
            ]
            yield vw.Tour(stops, [vw.Sortie(launch, name, land)])


def test_no_tour_serves_a_customer_who_has_an_obstacle():
    claims = 0
    for seed in range(150):
        problem = rough_day(np.random.default_rng(seed))
        for customer, reason in vw.obstacles(problem, problem.customers).items():
            claims += 1
            for tour in tours_that_serve(problem, problem.nodes[customer].id):
                served = {stop.node for stop in tour.stops} | {sortie.customer for sortie in tour.sorties}
                assert not vw.replay(problem, vw.Plan([tour], unserved=sorted(set("abc") - served))).feasible, reason
    assert 80 < claims < 400


def test_solve_gives_the_reasons():
    [entry] = vw.solve(day(SERVED, at("z", 30, latest_min=500)), iterations=20).plan.unserved
    assert entry.customer == "z" and "window closes too early" in entry.reason
