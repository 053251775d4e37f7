"""The search on reloads, pickups and collections, against enumeration and against days worked out by hand."""

import itertools
import math

import numpy as np
import pytest

import voltwing as vw


def build(nodes, truck, **fields):
    depot = {"id": "depot", "kind": "depot", "x": 0, "y": 0} | fields.pop("depot", {})
    truck = {"speed_kmh": 60, "metric": "manhattan", **truck}
    return vw.problem_from_dict({"nodes": [depot, *nodes], "truck": truck, "objective": "total_time", **fields})


def solved(problem, iterations=1500, **settings):
    return vw.solve(problem, iterations=iterations, **settings).plan


def ids(tour):
    return [stop.node for stop in tour.stops]


def drawn_day(seed, reloads):
    """Four customers, one truck, and perhaps a second depot."""
    rng = np.random.default_rng(seed)
    nodes = [{"id": "hub", "kind": "depot", "x": 9, "y": -6}] * reloads
    for number, name in enumerate("abcd"):
        x, y, parcel, pickup = rng.integers([-15, -15, 0, 1], [16, 16, 7, 6]).tolist()
        node = {"id": name, "x": x, "y": y, "weight_kg": parcel}
        wishes = [{}, {"pickup_kg": pickup}, {"collect_at": "abcd"[number - 1]} if number else {}]
        if reloads:
            wishes += [{"ready_min": 40}, {"collect_at": "hub"}, {"load": {"pallets": 2}}]
        nodes.append(node | wishes[rng.integers(len(wishes))] | ({"skip_cost": 25} if rng.random() < 0.25 else {}))
    truck = {"capacity_kg": 16, "aboard_kg": int(rng.integers(3))}
    if reloads:
        reload = {"time_min": 4, "at": ["depot", "hub"], "most": int(rng.integers(1, 4))}
        truck |= {"capacity_kg": 9, "capacity": {"pallets": 3}, "reload": reload}
    return build(nodes, truck)


def best_by_enumeration(problem):
    depots = [[], *([problem.nodes[depot].id] for depot in problem.vehicles[0].reloads)]
    best = math.inf
    for order in itertools.chain(*(itertools.permutations("abcd", size) for size in range(5))):
        for reloads in itertools.product(depots, repeat=len(order)):
            stops = [stop for reload, customer in zip(reloads, order, strict=True) for stop in (*reload, customer)]
            tours = [vw.Tour(["depot", *stops, "depot"])] if order else []
            replayed = vw.replay(problem, vw.Plan(tours, unserved=sorted(set("abcd") - set(order))))
            best = min(best, replayed.objective if replayed.feasible else math.inf)
    return best


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(("evaluator", "reloads"), [("sorties", True), ("sorties", False), ("drives", False)])
def test_it_finds_the_best_order_and_reloads(seed, evaluator, reloads):
    problem = drawn_day(seed, reloads)
    plan = solved(problem, evaluator=evaluator)
    assert (plan.objective if plan else math.inf) == pytest.approx(best_by_enumeration(problem))


def test_two_vans_carry_more_than_both_hold_if_they_reload():
    nodes = [{"id": f"c{number}", "x": 10, "y": 0, "weight_kg": 45} for number in range(6)]
    plan = solved(build(nodes, {"count": 2, "capacity_kg": 100, "reload": {"time_min": 5}}))
    assert plan.objective == pytest.approx(3 * 20 + 5)


def test_the_van_charges_while_it_reloads():
    nodes = [{"id": name, "x": x, "y": 0, "weight_kg": 1} for name, x in [("east", 20), ("west", -20)]]
    truck = {"battery_kwh": 50, "consumption_kwh_per_km": 1, "reload": {"time_min": 20}}
    chargers = {"wall": {"type": "linear", "power_kw": 60}}
    plan = solved(build(nodes, truck, depot={"reload_charger": "wall"}, chargers=chargers))
    assert plan.objective == pytest.approx(80 + 30)
    assert plan.tours[0].stops[2] == vw.Stop("depot", pytest.approx(30))


def test_a_parcel_that_is_ready_late_gets_a_trip_of_its_own():
    nodes = [{"id": "early", "x": 10, "y": 0, "latest_min": 30}, {"id": "late", "x": 11, "y": 0, "ready_min": 100}]
    (tour,) = solved(build(nodes, {"reload": {}})).tours
    assert ids(tour) == ["depot", "early", "depot", "late", "depot"]


def test_a_drone_delivers_what_its_truck_has_collected():
    nodes = [{"id": "shop", "x": 10, "y": 0}, {"id": "home", "x": 1, "y": 6, "weight_kg": 1, "collect_at": "shop"}]
    (tour,) = solved(build(nodes, {}, drone={"speed_kmh": 120})).tours
    assert ids(tour) == ["depot", "shop", "depot"]
    assert tour.sorties == (vw.Sortie(1, "home", 2),)


@pytest.mark.parametrize("evaluator", ["sorties", "drives"])
def test_a_supplier_is_visited_only_for_those_who_pay(evaluator):
    def served(far_skip_cost):
        nodes = [
            {"id": "shop", "x": 10, "y": 0},
            {"id": "near", "x": 11, "y": 0, "collect_at": "shop", "skip_cost": 15},
            {"id": "far", "x": 30, "y": 0, "collect_at": "shop", "skip_cost": far_skip_cost},
        ]
        return {name for tour in solved(build(nodes, {}), evaluator=evaluator).tours for name in ids(tour)}

    assert served(30) == set()
    assert served(50) == {"depot", "shop", "near", "far"}


@pytest.mark.parametrize("seed", range(3))
def test_pairs_that_are_inserted_together_cost_what_sorties_finds(seed):
    rng = np.random.default_rng(seed)
    nodes = []
    for number in range(4):
        x, y, to_x, to_y, opens = rng.integers(0, 20, 5).tolist()
        nodes.append({"id": f"p{number}", "x": x, "y": y, "earliest_min": 5 * opens, "latest_min": 5 * opens + 60})
        nodes.append({"id": f"d{number}", "x": to_x, "y": to_y, "weight_kg": 3 + number, "collect_at": f"p{number}"})
    problem = build(nodes, {"count": 2, "capacity_kg": 9})
    quick, general = (solved(problem, 5000, evaluator=name) for name in ("drives", "sorties"))
    assert quick.objective == pytest.approx(general.objective)


def test_an_operator_that_knows_nothing_of_reloads_or_suppliers_may_shuffle_orders():
    def shuffle(draft, rng):
        tour = int(rng.integers(len(draft.orders)))
        draft.set_order(tour, rng.permutation(draft.orders[tour]))

    problem = drawn_day(3, reloads=True)
    assert solved(problem, moves=[shuffle]).objective == pytest.approx(best_by_enumeration(problem))
