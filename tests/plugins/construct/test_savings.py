from itertools import combinations

import attrs
import numpy as np
import pytest

import voltwing as vw
from voltwing_plugins.studies.generator import generate


def scattered(seed, customers, objective="makespan", **truck):
    spots = np.random.default_rng(seed).uniform(-20, 20, (customers, 2)).tolist()
    nodes = [
        vw.Node("0", "depot", 0, 0),
        *(vw.Node(f"c{n}", "customer", *at, weight_kg=1) for n, at in enumerate(spots)),
    ]
    return vw.Problem(nodes, vw.Truck(speed_kmh=60, **truck), objective=objective)


def clarke_and_wright(minutes, capacity):
    """The textbook's total time, from one sorted list of savings; node 0 is the depot."""
    trips = [[customer] for customer in range(1, len(minutes))]
    pairs = combinations(range(1, len(minutes)), 2)
    for i, j in sorted(pairs, key=lambda pair: minutes[pair] - minutes[0, pair].sum()):
        first, second = (next(trip for trip in trips if node in trip) for node in (i, j))
        at_ends = i in (first[0], first[-1]) and j in (second[0], second[-1])
        if first is not second and at_ends and len(first) + len(second) <= capacity:
            trips = [trip for trip in trips if trip not in (first, second)]
            trips.append((first if first[-1] == i else first[::-1]) + (second if second[0] == j else second[::-1]))
    return sum(minutes[[0, *trip], [*trip, 0]].sum() for trip in trips)


@pytest.mark.parametrize(("seed", "trucks", "capacity"), [(0, 1, 60), (1, 1, 60), (2, 60, 7), (3, 60, 25)])
def test_without_a_battery_it_is_the_textbook_method(seed, trucks, capacity):
    problem = scattered(seed, 60, "total_time", count=trucks, capacity_kg=capacity)
    assert vw.solve(problem, "savings").objective == pytest.approx(clarke_and_wright(problem.truck_min, capacity))


def test_a_fleet_shares_the_work_for_a_short_makespan():
    alone, together = (vw.solve(scattered(0, 40, count=count), "savings") for count in (1, 4))
    assert len(together.plan.tours) <= 4 and together.objective < 0.45 * alone.objective


def test_trips_that_are_left_over_are_shared_out():
    assert vw.solve(scattered(0, 40, count=5, capacity_kg=8), "savings").plan


@pytest.mark.parametrize("variant", ["evtsp", "evtspd-pp"])
def test_every_station_on_the_route_is_needed(variant):
    problem = generate(30, seed=4, variant=variant)
    (tour,) = vw.solve(problem, "savings").plan.tours
    stations = [at for at, stop in enumerate(tour.stops) if problem.index[stop.node] in problem.stations]
    assert stations and not tour.sorties
    for at in stations:
        without = vw.best_charges(problem, attrs.evolve(tour, stops=tour.stops[:at] + tour.stops[at + 1 :]))
        assert without is None or vw.schedule(problem, without).duration_min > vw.schedule(problem, tour).duration_min


def test_it_starts_the_default_search():
    problem = generate(15, seed=4, variant="evtspd-ff")
    assert vw.solve(problem, iterations=0, construction="savings").objective < vw.solve(problem, "savings").objective
