import json
import math
from itertools import pairwise
from random import Random

import attrs
import numpy as np
import pytest
from hypothesis import Phase, find, given, settings

import voltwing as vw
from voltwing.testing import charging_curves, drafts, feasible_plans, problems
from voltwing_plugins.testing.relatives import grown

SHRINK = Phase.generate, Phase.shrink
VARIANTS = [entry.name for entry in vw.plugins().entries("variant") if entry.built_in]


def smaller_battery(problem):
    return attrs.evolve(problem, truck=attrs.evolve(problem.truck, battery_kwh=problem.truck.battery_kwh - 1e-3))


AWKWARD = {
    "no customers": lambda problem, plan: not len(problem.customers),
    "a shared location": lambda problem, plan: len({(n.x, n.y) for n in problem.nodes}) < len(problem.nodes),
    "a one-way road": lambda problem, plan: (np.isinf(problem.truck_min) & np.isfinite(problem.truck_min.T)).any(),
    "no road either way": lambda problem, plan: np.isinf(np.minimum(problem.truck_min, problem.truck_min.T)).any(),
    "a battery that barely suffices": lambda problem, plan: not vw.replay(smaller_battery(problem), plan).feasible,
    "a sortie": lambda problem, plan: any(s.launch < s.land for tour in plan.tours for s in tour.sorties),
    "a loop": lambda problem, plan: any(s.launch == s.land for tour in plan.tours for s in tour.sorties),
    "a free amount": lambda problem, plan: any(stop.charge_kwh for tour in plan.tours for stop in tour.stops),
    "two tours": lambda problem, plan: len(plan.tours) == 2,
    "the depot last": lambda problem, plan: problem.depot > 0,
}


def test_plans_are_feasible_and_reach_the_awkward_cases_and_every_built_in():
    seen = set()

    @settings(max_examples=200)
    @given(feasible_plans())
    def collect(case):
        problem, plan = case
        replayed = vw.replay(vw.problem_from_dict(json.loads(vw.to_json(vw.problem_to_dict(problem)))), plan)
        assert replayed.feasible and replayed.objective == plan.objective and problem.is_basic
        seen.update(name for name, holds in AWKWARD.items() if holds(problem, plan))
        seen.update(part.name for part in (*problem.constraints, *problem.chargers.values()))

    collect()
    built_in = {e.name for kind in ("charger", "constraint") for e in vw.plugins().entries(kind) if e.built_in}
    not_basic = {"free_order", "drone_battery", "drone_wait", "max_sorties", "volume", "traffic", "load_energy"}
    not_basic |= {"vroom", "vroom_driving"}
    assert seen >= AWKWARD.keys() | built_in - not_basic


def events(problem, plan):
    return [event for timed in vw.replay(problem, plan).schedules for event in timed.events]


def visits(problem, plan):
    return [visit for timed in vw.replay(problem, plan).schedules for visit in timed.visits]


def in_a_later_window(problem, plan):
    windows = {node.id: node.windows for node in problem.nodes if node.windows}
    return any(visit.start_min > windows[visit.node][0][1] for visit in visits(problem, plan) if visit.node in windows)


def charges_at_a_reload(problem, plan):
    return any(visit.is_reload and visit.charge_kwh for visit in visits(problem, plan))


def flies_what_was_collected(problem, plan):
    flown = [problem.index[sortie.customer] for tour in plan.tours for sortie in tour.sorties]
    return any(problem.sources.get(customer) in problem.pure_suppliers for customer in flown)


IN_USE = {
    "reloads": charges_at_a_reload,
    "ready_times": lambda problem, plan: any(event.kind == "wait-for-parcels" for event in events(problem, plan)),
    "pickups": lambda problem, plan: problem.truck.aboard_kg and any(node.pickup_kg for node in problem.nodes),
    "collections": flies_what_was_collected,
    "measures": lambda problem, plan: any(node.load for node in problem.nodes),
    "chosen_starts": lambda problem, plan: any(tour.start_min for tour in plan.tours),
    "required_trucks": lambda problem, plan: any(len(tour.stops) == 2 and not tour.sorties for tour in plan.tours),
    "breaks": lambda problem, plan: any(event.kind == "break" for event in events(problem, plan)),
    "several_windows": in_a_later_window,
    "soft_windows": lambda problem, plan: any(visit.late_min for visit in visits(problem, plan)),
    "setups": lambda problem, plan: any(visit.setup_min for visit in visits(problem, plan)),
    "drone_wait": lambda problem, plan: any(tour.sorties for tour in plan.tours),
    "windows": lambda problem, plan: any(event.kind == "wait-for-window" for event in events(problem, plan)),
    "several_drones": lambda problem, plan: any(event.drone == 2 for event in events(problem, plan)),
    "drone_battery": lambda problem, plan: any(event.kind == "delay" for event in events(problem, plan)),
    "free_order": lambda problem, plan: any(stop.order for tour in plan.tours for stop in tour.stops),
    "mixed_fleet": lambda problem, plan: len({tour.truck for tour in plan.tours}) == 2,
    "depots": lambda problem, plan: any(tour.stops[0] != tour.stops[-1] for tour in plan.tours),
    "skip_costs": lambda problem, plan: plan.unserved,
    "allow_unserved": lambda problem, plan: plan.unserved,
    "resources": lambda problem, plan: problem.node_values["volume_m3"].any(),
}


@pytest.mark.parametrize("feature", [name for name in vw.FEATURES if name not in vw.BASIC_FEATURES])
def test_each_feature_is_drawn_if_asked_with_a_plan_that_uses_it(feature):
    def shows_it(case):
        return feature in case[0].features and (feature not in IN_USE or IN_USE[feature](*case))

    features = [feature, "weighted_objective"] if feature == "objective_value" else [feature]
    cases = feasible_plans(features=features, customers=(3, 5), stations=int(feature in ("least_charge", "reloads")))
    problem, plan = find(
        cases, shows_it, settings=settings(max_examples=500, phases=[Phase.generate]), random=Random(0)
    )
    assert vw.replay(problem, plan).objective == plan.objective


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(feasible_plans(features=vw.FEATURES))
def test_plans_stay_feasible_under_all_features_at_once(case):
    problem, plan = case
    saved = vw.problem_from_dict(json.loads(vw.to_json(vw.problem_to_dict(problem))))
    replayed = vw.replay(saved, vw.plan_from_dict(json.loads(vw.to_json(vw.plan_to_dict(problem, plan)))))
    assert replayed.feasible and replayed.objective == pytest.approx(plan.objective)


@settings(max_examples=30)
@given(feasible_plans(features=["reloads", "pickups", "collections", "measures"], constraints=["loops"], mix=False))
def test_a_grown_problem_s_orders_collect_each_parcel_in_time(case):
    problem, plan = grown(case[0], 30, np.random.default_rng(0), ())
    faults = [fault.message for fault in vw.replay(problem, plan).violations]
    assert not [fault for fault in faults if any(word in fault for word in ("collected", "served", "reload", "twice"))]


def test_an_outside_operator_meets_the_shift_and_the_load():
    seen = set()

    def noting(draft, rng):
        seen.update(draft.problem.features)
        for customer in draft.unserved.tolist():
            draft.insert(customer)

    for seed in 0, 1:  # one run meets about a dozen mixtures of features
        vw.testing.check_plugin(noting, customers=3, seed=seed)
    assert seen >= {"breaks", "reloads", "collections"}


def test_an_outside_objective_meets_a_driver_s_shift_only_if_it_asks():
    class Unrested(vw.Objective):
        name = "unrested"

        def value(self, problem, schedules):
            return -1 if problem.truck.breaks else 1

    vw.testing.check_plugin(Unrested())
    with pytest.raises(vw.testing.ContractError, match="value_is_sound"):
        vw.testing.check_plugin(Unrested(), features=vw.FEATURES, shrink=False)


def test_a_plugin_s_field_keeps_the_built_in_one_of_its_name_from_being_drawn():
    @settings(max_examples=20)
    @given(problems(features=["setups"], node_fields=[vw.NodeField("site", default="")]))
    def compare(problem):
        assert all(node.site is None for node in problem.nodes)

    compare()


@pytest.mark.parametrize("features", [vw.BASIC_FEATURES, ["windows"], ["mixed_fleet", "resources", "drone_battery"]])
def test_no_feature_is_drawn_unasked(features):
    @settings(max_examples=25)
    @given(problems(features=features))
    def compare(problem):
        assert problem.features.keys() <= {*vw.BASIC_FEATURES, *features}

    compare()


def test_an_unknown_feature_is_refused():
    with pytest.raises(vw.InputError, match="no feature 'window'; choose from"):
        problems(features=["window"])


def test_an_operator_that_needs_a_node_field_gets_values_within_its_range():
    seen = set()

    def urgent_first(draft, rng):
        priorities = draft.problem.node_values["priority"]
        seen.update(priorities[draft.problem.customers].tolist())
        for customer in sorted(draft.unserved, key=lambda customer: -priorities[customer]):
            draft.insert(customer)

    priority = vw.NodeField("priority", default=1, minimum=1, maximum=3, whole=True)
    vw.testing.check_plugin(urgent_first, node_fields=[priority], examples=10, customers=3)
    assert seen == {1, 2, 3}


def test_a_problem_shrinks_to_the_plainest():
    problem = find(problems(), lambda problem: len(problem.customers) >= 2, settings=settings(phases=SHRINK))
    assert problem.nodes == (vw.Node("depot", "depot", 0, 0), vw.Node("c1", x=0, y=0), vw.Node("c2", x=0, y=0))
    assert (problem.truck, problem.drone, problem.constraints) == (vw.Truck(speed_kmh=60), None, ())


def test_some_problems_are_impossible_if_asked():
    def overloaded(problem):
        return problem.weights.sum() > problem.truck.count * problem.truck.capacity_kg

    assert find(problems(feasible=False), overloaded, settings=settings(max_examples=200, phases=[Phase.generate]))


@settings(max_examples=10)
@given(problems(customers=7, stations=(1, 3), trucks=3, chargers=["linear"], constraints=["max_leg"], mix=False))
def test_options_are_honoured(problem):
    assert (len(problem.customers), problem.truck.count) == (7, 3) and 1 <= len(problem.stations) <= 3
    assert {part.name for part in (*problem.constraints, *problem.chargers.values())} == {"linear", "max_leg"}


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_variant_keeps_its_features(variant):
    model = vw.problem_from_dict({"nodes": [{"id": "d", "kind": "depot", "x": 0, "y": 0}]}, variant)

    @settings(max_examples=4)
    @given(problems(variant=variant))
    def compare(problem):
        assert (repr(problem.constraints), problem.chargers) == (repr(model.constraints), model.chargers)  # no matrices
        assert (problem.drone is None, problem.truck.count) == (model.drone is None, model.truck.count)
        assert math.isinf(problem.truck.battery_kwh) == math.isinf(model.truck.battery_kwh)

    compare()


@given(charging_curves(concave=True))
def test_concave_curves_slow_down(points):
    rates = [(b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(points)]
    assert points[0] == (0, 0) and points[-1][1] <= 1
    assert all(0 < later <= earlier + 1e-9 for earlier, later in pairwise(rates))


@settings(max_examples=10)
@given(drafts(customers=(1, 5)), drafts(customers=(1, 5), complete=False))
def test_drafts_are_complete_or_not(complete, destroyed):
    assert not len(complete.unserved) and len(destroyed.unserved)
