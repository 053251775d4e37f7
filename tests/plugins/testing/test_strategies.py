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
    assert seen >= AWKWARD.keys() | built_in - {"free_order", "drone_battery", "max_sorties", "volume"}


def events(problem, plan):
    return [event for timed in vw.replay(problem, plan).schedules for event in timed.events]


IN_USE = {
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
    cases = feasible_plans(features=features, customers=(3, 5), stations=0)
    problem, plan = find(
        cases, shows_it, settings=settings(max_examples=500, phases=[Phase.generate]), random=Random(0)
    )
    assert vw.replay(problem, plan).objective == plan.objective


@given(feasible_plans(features=vw.FEATURES))
def test_plans_stay_feasible_under_all_features_at_once(case):
    assert vw.replay(*case).feasible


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
