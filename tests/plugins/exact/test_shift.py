"""What `exact` proves of a driver's shift and the load, against enumeration, and what each solver refuses of them.

The enumeration chooses amounts and delays by the older rules alone, so it gets twins that say the same in those.
"""

import math
import random
from itertools import product

import attrs
import pytest
from day_enumeration import best_plan, rank
from tiny_days import tiny_day

import voltwing as vw
from voltwing_plugins.exact.multigraph import multigraph

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

MIXED = "windows", "skip_costs", "open_tours", "several_drones", "free_order"
SEEDS = range(12)


def rule(name, **fields):
    return vw.plugins().get("constraint", name)(**fields)


def with_truck(problem, **fields):
    return attrs.evolve(problem, truck=attrs.evolve(problem.truck, **fields))


def with_rule(problem, constraint):
    return attrs.evolve(problem, constraints=[*problem.constraints, constraint])


def with_nodes(problem, fields):
    return attrs.evolve(problem, nodes=[attrs.evolve(node, **fields.get(node.id, {})) for node in problem.nodes])


def customers(problem):
    return [problem.nodes[customer].id for customer in problem.customers]


def assert_proves(problem, *twins):
    result = vw.solve(problem, "exact", warm_start=False)
    best = min(rank(twin, best_plan(twin)) for twin in twins)
    assert result.status == ("optimal" if best[1] < math.inf else "infeasible")
    assert rank(problem, result.plan) == pytest.approx(best, abs=1e-4)


@attrs.frozen
class Odometer(vw.Constraint):
    name = "odometer"
    limit: float

    def shape(self, problem, rules):
        rules.resources.append(vw.Resource(name="km", limit=self.limit, per_leg=problem.truck_km.clip(max=1e6)))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_longest_tour_is_a_shift_that_ends_then(seed):
    day = with_truck(tiny_day(seed, 3, seed % 2, features=MIXED), start_min=5)
    minutes = 40 + 4 * seed
    assert_proves(with_truck(day, max_duration_min=minutes), with_truck(day, end_min=5 + minutes))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_longest_distance_is_a_resource(seed):
    day = tiny_day(seed, 3, seed % 2, features=MIXED)
    assert_proves(with_truck(day, max_km=12 + 2 * seed), with_rule(day, Odometer(12 + 2 * seed)))


@pytest.mark.parametrize("seed", range(24))
def test_a_drone_s_wait_is_a_battery_that_only_hovering_drains(seed):
    day = tiny_day(seed, 3, 0, features=MIXED)
    day = attrs.evolve(day, drone=day.drone and attrs.evolve(day.drone, consumption_kwh_per_min=0))
    minutes = 0.5 + seed % 4
    battery = rule("drone_battery", capacity_kwh=minutes, hover_kw=60, empty_kw=0, kw_per_kg=0)
    assert_proves(with_rule(day, rule("drone_wait", max_min=minutes)), with_rule(day, battery))


@pytest.mark.parametrize("seed", SEEDS)
def test_several_windows_are_as_good_as_the_best_choice_of_one_each(seed):
    rng = random.Random(seed)
    day = tiny_day(seed, 3, 0, features=MIXED[1:])
    opens = {name: rng.choice([0, 8, 20]) for name in customers(day)[:2]}
    windows = {name: [(at, at + 6), (at + 25, at + 45)] for name, at in opens.items()}
    twins = [
        with_nodes(
            day, {name: {"earliest_min": a, "latest_min": b} for name, (a, b) in zip(windows, each, strict=True)}
        )
        for each in product(*windows.values())
    ]
    assert_proves(with_nodes(day, {name: {"windows": pairs} for name, pairs in windows.items()}), *twins)


@pytest.mark.parametrize("seed", SEEDS)
def test_parking_agrees_with_enumeration(seed):
    rng = random.Random(seed)
    day = tiny_day(seed, 3, 0, features=MIXED)
    day = attrs.evolve(day, constraints=[each for each in day.constraints if each.name != "hover"])
    parking = {name: {"setup_min": rng.choice([3, 9]), "site": rng.choice("aab")} for name in customers(day)}
    assert_proves(with_nodes(day, parking), with_nodes(day, parking))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_named_measure_is_a_volume(seed):
    rng = random.Random(seed)
    day = with_truck(tiny_day(seed, 3, 0, features=MIXED), count=2)
    pallets = {name: rng.choice([1, 2, 3]) for name in customers(day)}
    named = with_nodes(day, {name: {"load": {"pallets": amount}} for name, amount in pallets.items()})
    twin = with_rule(day, rule("volume", capacity_m3=3))
    twin = with_nodes(twin, {name: {"fields": {"volume_m3": amount}} for name, amount in pallets.items()})
    assert_proves(with_truck(named, capacity={"pallets": 3}), twin)


PLAIN = vw.Problem(
    [vw.Node("d", "depot", 0, 0), vw.Node("a", x=10, y=0), vw.Node("b", x=10, y=0), vw.Node("s", "station", 5, 0)],
    vw.Truck(speed_kmh=60, battery_kwh=50, consumption_kwh_per_km=0.1),
    vw.Drone(speed_kmh=60, endurance_min=1),
    chargers={"default": vw.plugins().get("charger", "linear")(power_kw=60, fill=True)},
)


def test_a_kept_order_parks_once_and_waits_for_the_second_window():
    """The van is at `a` at 10, serves from 30 to 34, and has no need to park again for `b`."""
    parking = {"setup_min": 4, "site": "mall"}
    problem = with_nodes(PLAIN, {"a": parking | {"windows": [(0, 5), (30, 40)]}, "b": parking})
    result = vw.solve(attrs.evolve(problem, drone=None), keep_order=True)
    assert (result.status, result.objective) == ("optimal", pytest.approx(44))


USES = {
    "chosen_starts": ("latest_start_min", with_truck(PLAIN, latest_start_min=60)),
    "required_trucks": ("required", with_truck(PLAIN, required=True)),
    "max_duration": ("max_duration_min", with_truck(PLAIN, max_duration_min=90)),
    "max_km": ("max_km", with_truck(PLAIN, max_km=90)),
    "breaks": ("breaks", with_truck(PLAIN, breaks=[vw.Break(5, 0, 60)])),
    "overtime": ("overtime_cost_per_min", with_truck(PLAIN, overtime_after_min=15, overtime_cost_per_min=1)),
    "several_windows": ("windows of a", with_nodes(PLAIN, {"a": {"windows": [(0, 5), (30, 40)]}})),
    "soft_windows": ("due_min", with_nodes(PLAIN, {"a": {"due_min": 30, "late_cost_per_min": 1}})),
    "setups": ("setup_min of a", with_nodes(PLAIN, {"a": {"setup_min": 3}})),
    "drone_wait": ("drone_wait", with_rule(PLAIN, rule("drone_wait", max_min=5))),
    "least_charge": (
        "least_kwh",
        attrs.evolve(PLAIN, chargers={"default": attrs.evolve(PLAIN.chargers["default"], least_kwh=1)}),
    ),
    "reloads": ("reload", with_truck(PLAIN, reload={})),
    "ready_times": ("ready_min of a", with_nodes(PLAIN, {"a": {"ready_min": 30}})),
    "pickups": ("pickup_kg of a", with_nodes(PLAIN, {"a": {"pickup_kg": 3}})),
    "aboard": ("aboard_kg", with_truck(PLAIN, aboard_kg=3)),
    "collections": ("collect_at of b", with_nodes(PLAIN, {"b": {"collect_at": "a"}})),
    "measures": ("capacity", with_truck(PLAIN, capacity={"pallets": 2})),
}
PROVED = {"measures", "max_duration", "max_km", "several_windows", "setups", "drone_wait"}


@pytest.mark.parametrize("feature", USES)
def test_whatever_cannot_honour_a_field_refuses_it_by_name(feature):
    field, problem = USES[feature]
    able = {"alns", "exact", "keep-order"} if feature in PROVED else {"alns"}
    for name in {entry.name for entry in vw.plugins().entries("solver") if entry.built_in} - able:
        with pytest.raises(vw.UnsupportedError, match=field):
            vw.solve(problem, name)
    tour = vw.Tour(["d", "a", "b", "d"])
    for use in multigraph, lambda p: vw.decode(p, p.customers), lambda p: vw.best_charges(p, tour):
        with pytest.raises(vw.UnsupportedError, match=field):
            use(problem)
