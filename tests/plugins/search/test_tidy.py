"""A fleet's shorter tours are good too, though the makespan does not feel them."""

from itertools import permutations, product

import attrs
import numpy as np
import pytest

import voltwing as vw
from voltwing.search.run import Limits

DRONE = vw.Drone(speed_kmh=60, endurance_min=20)


def one_far_stop(seed, near, *, vans=3, drone=None, battery=False):
    spots = np.random.default_rng(seed).uniform(-8, 8, (near, 2)).round(1).tolist()
    nodes = [vw.Node("depot", "depot", 0, 0), vw.Node("far", x=14, y=0, service_min=400, drone=False, weight_kg=6)]
    nodes += [vw.Node(f"c{number}", x=x, y=y, weight_kg=1) for number, (x, y) in enumerate(spots)]
    truck = vw.Truck(count=vans, speed_kmh=40, capacity_kg=6)
    if not battery:
        return vw.Problem(nodes, truck, drone)
    nodes += [vw.Node("east", "station", 6, 0), vw.Node("west", "station", -4, 1)]
    truck = attrs.evolve(truck, battery_kwh=5, consumption_kwh_per_km=0.2)
    return vw.Problem(nodes, truck, drone, chargers={"default": vw.plugins().get("charger", "linear")(power_kw=20)})


def shortest_min(problem, customers):
    return min(vw.decode(problem, order).duration_min for order in permutations(customers))


def customers_of(problem, tour):
    names = {stop.node for stop in tour.stops} | {sortie.customer for sortie in tour.sorties}
    return [node for node in problem.customers if problem.nodes[node].id in names]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", [{}, {"drone": DRONE}, {"battery": True}, {"drone": DRONE, "battery": True}])
def test_no_route_can_be_shortened_by_a_thousandth_by_reordering_its_stops(seed, kind):
    problem = one_far_stop(seed, 11, **kind)
    for tour in vw.solve(problem, iterations=300, seed=seed).plan.tours:
        assert vw.schedule(problem, tour).duration_min <= 1.001 * shortest_min(problem, customers_of(problem, tour))


@pytest.mark.parametrize("seed", range(3))
def test_the_least_total_time_of_the_least_makespan_is_returned(seed):
    problem = one_far_stop(seed, 5, vans=4)
    far, *near = problem.customers.tolist()
    shares = {
        frozenset(tuple(c for c, van in zip(near, vans, strict=True) if van == one) for one in set(vans))
        for vans in product(range(3), repeat=len(near))
    }
    least = min(sum(shortest_min(problem, share) for share in each) for each in shares) + shortest_min(problem, [far])
    replayed = vw.replay(problem, vw.solve(problem, iterations=300).plan)
    assert sum(timed.duration_min for timed in replayed.schedules) == pytest.approx(least)


def test_constraints_that_name_other_vans_customers_still_hold():
    precedence = vw.plugins().get("constraint", "precedence")(pairs=[("c0", "c1"), ("c2", "c3")])
    problem = attrs.evolve(one_far_stop(0, 11, drone=DRONE), constraints=[precedence])
    assert vw.replay(problem, vw.solve(problem, iterations=300).plan).feasible


@pytest.mark.parametrize("step", [1, -1])
def test_a_run_keeps_the_lesser_total_time_whichever_comes_first(step):
    nodes = [vw.Node("d", "depot", 0, 0), vw.Node("far", x=50, y=0)]
    nodes += [vw.Node("a", x=0, y=3), vw.Node("b", x=-4, y=3), vw.Node("c", x=-4, y=0)]
    run = vw.Run(vw.Problem(nodes, vw.Truck(count=2, speed_kmh=60)), Limits())
    plans = [vw.Plan([vw.Tour(["d", "far", "d"]), vw.Tour(list(stops))]) for stops in ("dabcd", "dacbd")]
    for plan in plans[::step]:
        run.offer(plan)
    assert run.plan.tours == plans[0].tours
