"""Who is left out, on days whose answer can be worked out by hand. A kilometre takes a minute and costs 1."""

import math

import attrs
import numpy as np
import pytest

import voltwing as vw

pytestmark = pytest.mark.filterwarnings("error::voltwing.PluginWarning")


def day(customers, *, objective="cost", constraints=(), allow_unserved=False, **truck):
    nodes = [vw.Node("depot", "depot", 0, 0), *customers]
    van = vw.Truck(speed_kmh=60, cost_per_km=1, **truck)
    return vw.Problem(nodes, van, objective=objective, constraints=constraints, allow_unserved=allow_unserved)


def street(count, x, **fields):
    """Customers a hundred metres apart, from x outwards."""
    return [vw.Node(f"c{at}", x=x + at / 10, y=0, **fields) for at in range(count)]


def scattered(count, **fields):
    points = np.random.default_rng(0).uniform(-10, 10, (count, 2)).tolist()
    return [vw.Node(f"c{at}", x=x, y=y, **fields) for at, (x, y) in enumerate(points)]


@pytest.mark.parametrize("allow_unserved", [False, True])
@pytest.mark.parametrize("skip_cost", [None, 5000])
def test_a_pallet_pushes_out_a_whole_load_of_parcels(skip_cost, allow_unserved):
    pallet = vw.Node("pallet", x=-20, y=0, weight_kg=50, skip_cost=skip_cost)
    problem = day([*street(50, 1, weight_kg=1, skip_cost=10), pallet], capacity_kg=50, allow_unserved=allow_unserved)
    assert vw.solve(problem, iterations=3000).objective == pytest.approx(40 + 50 * 10)


def test_a_village_is_served_although_no_house_pays_for_the_way():
    problem = day([*street(30, 50, skip_cost=5), vw.Node("near", x=1, y=0)])
    assert vw.solve(problem, iterations=3000).objective == pytest.approx(2 * 52.9)


def test_a_van_leaves_although_only_its_whole_load_pays_for_it():
    problem = day(street(60, 1, skip_cost=6), fixed_cost=300, count=3)
    assert vw.solve(problem, iterations=3000).objective == pytest.approx(300 + 2 * 6.9)


def test_a_huge_skip_cost_does_not_spoil_the_routes():
    def kilometres(skip_cost):
        piano = vw.Node("piano", x=1, y=1, weight_kg=500, skip_cost=skip_cost)
        problem = day([*scattered(60, weight_kg=1), piano], capacity_kg=12, count=8)
        return vw.solve(problem, iterations=10_000).objective - skip_cost

    assert kilometres(1e12) == pytest.approx(kilometres(1000), rel=0.02)


def test_pairs_move_as_pairs():
    """Each pair spans the town, and no van can take a third pair."""
    pairs = [(f"c{at}", f"c{at + 20}") for at in range(20)]
    precedence = vw.plugins().get("constraint", "precedence")(pairs=pairs)
    problem = day(scattered(40, weight_kg=1), constraints=[precedence], capacity_kg=5, count=10)
    assert len(vw.solve(problem, iterations=3000).plan.tours) == 10
    short_of_vans = attrs.evolve(problem, truck=attrs.evolve(problem.truck, count=7), allow_unserved=True)
    assert len(vw.solve(short_of_vans, iterations=3000).plan.unserved) == 12


@attrs.frozen
class Crates(vw.Constraint):
    """A van holds four, and any station takes them back."""

    name = "crates"

    def shape(self, problem, rules):
        resets = [node.kind == "station" for node in problem.nodes]
        rules.resources.append(vw.Resource(name="crates", limit=4, per_stop=problem.weights, resets=resets))


def test_stations_are_added_for_a_resource():
    nodes = [vw.Node("depot", "depot", 0, 0), vw.Node("store", "station", 0, 0), *scattered(60, weight_kg=1)]
    chargers = {"default": vw.plugins().get("charger", "full")(time_min=0)}
    problem = vw.Problem(nodes, vw.Truck(speed_kmh=60), chargers=chargers, constraints=[Crates()])
    [tour] = vw.solve(problem, iterations=1000).plan.tours
    assert sum(stop.node == "store" for stop in tour.stops) >= math.ceil(60 / 4) - 1
