"""What is said of reloads, ready times, pickups, collections and measures, and that none of it is false."""

import attrs
import pytest
from hypothesis import given, settings

import voltwing as vw
from voltwing_plugins.reasons.trials import with_reasons
from voltwing_plugins.shared.proofs import proofs

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

LOADS = ["reloads", "ready_times", "pickups", "collections", "measures"]
BATTERY = {"battery_kwh": 25, "consumption_kwh_per_km": 1}


def day(*nodes, plug=None, drone=None, **truck):
    """Vans that drive a kilometre a minute from 08:00."""
    depot = vw.Node("d", "depot", 0, 0, reload_charger=plug)
    chargers = {"dock": vw.plugins().get("charger", "full")(time_min=5)}
    return vw.Problem([depot, *nodes], vw.Truck(speed_kmh=60, start_min=480, **truck), drone, chargers=chargers)


def at(name, x, kind="customer", **fields):
    return vw.Node(name, kind, x, 0, **fields)


def three(**fields):
    return [at(name, 10, **fields) for name in "abc"]


@pytest.mark.parametrize(
    ("nodes", "truck", "proof"),
    [
        (three(weight_kg=90), {"count": 2, "capacity_kg": 100}, "the parcels weigh 270 kg"),
        (three(pickup_kg=90), {"count": 2, "capacity_kg": 100}, "the pickups weigh 270 kg"),
        (three(load={"pallets": 2}), {"capacity": {"pallets": 5}}, "at least 6 of pallets"),
        ([at("a", 10), at("b", -10), at("c", -12)], BATTERY | {"battery_kwh": 24, "initial_kwh": 20}, "short"),
    ],
)
def test_what_proves_a_fleet_too_small_proves_nothing_once_it_reloads(nodes, truck, proof):
    assert proof in proofs(day(*nodes, **truck))[0]
    reloading = day(*nodes, plug="dock", reload={}, **truck)
    assert vw.replay(reloading, vw.Plan([vw.Tour(list("dadbdcd"))])).feasible and not proofs(reloading)


def test_collected_parcels_are_not_all_aboard_at_once():
    parcel = {"weight_kg": 9, "load": {"pallets": 1}}
    nodes = at("a", 1, **parcel), at("b", 2, collect_at="a", **parcel), at("c", 3, collect_at="b", **parcel)
    problem = day(*nodes, capacity_kg=9, capacity={"pallets": 1})
    assert vw.replay(problem, vw.Plan([vw.Tour(list("dabcd"))])).feasible and not proofs(problem)


def test_a_depot_that_charges_is_a_stepping_stone():
    problem = day(
        at("e", 20, "depot", reload_charger="dock"), at("z", 30), plug="dock", reload={"at": ["e"]}, **BATTERY
    )
    assert vw.replay(problem, vw.Plan([vw.Tour(list("dezed"))])).feasible and not proofs(problem)


def test_a_van_may_come_back_through_its_depot_with_more_than_it_started_with():
    far = float("inf")
    minutes = [[0, 1, 10], [1, 0, far], [10, far, 0]]
    fields = {"time_min": minutes, "energy_kwh": minutes, "battery_kwh": 25, "initial_kwh": 2, "reload": {}}
    problem = day(at("s", 1, "station", charger="dock"), at("z", 10), **fields)
    assert vw.replay(problem, vw.Plan([vw.Tour(list("dsdzd"))])).feasible and not proofs(problem)


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (day(at("z", 1, pickup_kg=11), capacity_kg=10, reload={}), "too heavy: a pickup of 11 kg"),
        (day(at("z", 1, weight_kg=8), capacity_kg=10, aboard_kg=3), "of which 3 are aboard from the start"),
        (day(at("z", 1), capacity_kg=10, aboard_kg=11, reload={}), "starts with 11 kg aboard"),
        (day(at("z", 1, load={"pallets": 3}), capacity={"pallets": 2}), "3 pallets, and a van carries 2 pallets"),
        (day(at("z", 1, pickup={"pallets": 3}), capacity={"pallets": 2}), "a pickup of 3 pallets"),
        (day(at("e", 5, "depot"), at("z", 1, collect_at="e")), "depot e, where the van neither starts nor may reload"),
        (day(at("e", 20, "depot"), at("z", 1, collect_at="e"), reload={"at": ["e"]}, **BATTERY), "15.00 kWh short"),
        (day(at("a", 20), at("z", 1, collect_at="a"), **BATTERY), "a collection at a, who cannot be served"),
        (day(at("z", 10, ready_min=540, latest_min=545)), "09:10, 5.00 min after it closes at 09:05, as its parcel"),
        (day(at("z", 10, ready_min=540), end_min=555), "cannot end before 09:20"),
        (
            day(at("a", 1), at("z", 10, ready_min=540, latest_min=542), drone=vw.Drone(speed_kmh=120)),
            "drone cannot arrive before 09:04",
        ),
        (day(at("a", 1, earliest_min=600), at("z", 2, collect_at="a", latest_min=590)), "loaded before 10:00"),
        (day(at("z", 20, pickup_kg=1), drone=vw.Drone(speed_kmh=60), **BATTERY), "a drone takes nothing aboard"),
    ],
)
def test_an_obstacle_is_named(problem, reason):
    assert reason in vw.obstacles(problem, problem.customers)[problem.index["z"]]


def reasons(problem, *tours):
    problem = attrs.evolve(problem, allow_unserved=True)
    left = [node.id for node in problem.nodes if node.kind == "customer" and node.id not in "".join(tours)]
    plan = vw.Plan([vw.Tour(list(tour)) for tour in tours], unserved=left)
    assert vw.replay(problem, plan).feasible
    return {entry.customer: entry.reason for entry in with_reasons(problem, plan).unserved}


def test_a_pure_supplier_is_tried_and_left_out_with_its_customer():
    found = reasons(day(at("a", 20), at("z", 5, collect_at="a", skip_cost=30)))
    assert found["a"] == "nothing is collected there, as nobody whom it supplies is served"
    assert "with a stop at a to collect, adds 40.00 min, more than their skip_cost of 30" in found["z"]


def test_a_parcel_is_tried_only_after_its_supplier():
    nodes = at("a", 10, weight_kg=9), at("b", -5), at("z", 5, collect_at="a", weight_kg=9)
    assert "would fit in van 1 after a" in reasons(day(*nodes, capacity_kg=9, count=2), "dad", "dbd")["z"]


def test_each_trip_has_its_own_room():
    nodes = at("a", 10, weight_kg=9), at("b", 10, weight_kg=2), at("z", 5, weight_kg=5)
    assert "would fit in van 1" in reasons(day(*nodes, capacity_kg=10, reload={}), "dadbd")["z"]


def test_a_fleet_that_may_reload_is_not_called_full():
    nodes = at("a", 10, weight_kg=9), at("z", 5, weight_kg=5)
    assert reasons(day(*nodes, capacity_kg=10, reload={}), "dad")["z"].startswith("no place was found")


@settings(max_examples=200)
@given(vw.testing.feasible_plans(features=[*LOADS, "windows", "shifts", "depots", "open_tours"], customers=(2, 5)))
def test_nothing_is_held_against_a_load_that_has_a_plan(case):
    problem, plan = case
    assert not proofs(problem) and not vw.obstacles(problem, problem.customers)
    for tours in plan.tours[1:], ():
        served = {stop.node for tour in tours for stop in tour.stops} | {s.customer for t in tours for s in t.sorties}
        left = [node.id for node in problem.nodes if node.kind == "customer" and node.id not in served]
        explained = with_reasons(attrs.evolve(problem, allow_unserved=True), vw.Plan(tours, unserved=left))
        for entry in explained.unserved:
            assert ("nothing is collected" in entry.reason) == (problem.index[entry.customer] in problem.pure_suppliers)
