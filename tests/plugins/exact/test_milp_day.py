import math

import attrs
import highspy
import pytest
from day_enumeration import best_plan, rank
from tiny_days import FEATURES, tiny_day

import voltwing as vw
from voltwing_plugins.constraints.precedence import Precedence
from voltwing_plugins.exact.milp.engines import Watcher, engine
from voltwing_plugins.exact.milp.plans import plan_rows
from voltwing_plugins.exact.milp.rows import add_rows
from voltwing_plugins.exact.milp.solvers import MilpArc, MilpThreeIndex

MODELLED = set(FEATURES) - {"several_drones", "free_order", "drone_battery", "plan_checks"}
ON_PATHS = {"windows", "shifts", "skip_costs", "allow_unserved"}
DEPOT = vw.Node("depot", "depot", 0, 0)
TRUCK = vw.Truck(speed_kmh=60)


def built_in(kind, name, **fields):
    return vw.plugins().get(kind, name)(**fields)


def solve(problem, solver="milp-three-index", **settings):
    return vw.solve(problem, solver, **{"warm_start": False, "time_limit": 120} | settings)


def assert_proves(problem, expected, solver="milp-three-index", **settings):
    result = solve(problem, solver, **settings)
    assert rank(problem, result.plan) == pytest.approx(expected)
    assert result.status == ("optimal" if result.plan else "infeasible")
    assert result.status == "infeasible" or not result.notes  # the former says why
    return result.plan


@pytest.mark.parametrize("seed", range(1, 31))
def test_the_three_index_model_proves_what_enumeration_finds(seed):
    problem = tiny_day(seed, 3, features=MODELLED)
    assert_proves(problem, rank(problem, best_plan(problem)))


@pytest.mark.parametrize("seed", range(10))
def test_the_arc_model_proves_what_enumeration_finds(seed):
    problem = tiny_day(seed, 3, 2, features=ON_PATHS, objectives=["makespan", "total_time"])
    swaps = dict.fromkeys(problem.chargers, built_in("charger", "full", time_min=3))
    rules = [rule for rule in problem.constraints if rule.name != "station_rendezvous"]
    problem = attrs.evolve(problem, chargers=swaps, constraints=rules)
    assert_proves(problem, rank(problem, best_plan(problem)), "milp-arc")


@pytest.mark.parametrize("seed", range(31, 43))
def test_every_plan_fits_the_model_that_it_starts(seed):
    problem = tiny_day(seed, 3, features=MODELLED - {"allow_unserved"})
    problem = attrs.evolve(problem, nodes=[attrs.evolve(node, skip_cost=500) for node in problem.nodes])
    plan = best_plan(problem)
    model = MilpThreeIndex(visits=1).model(problem)
    add_rows(model.pyomo, "start", plan_rows(model, plan))
    outcome = engine("highs", {}).solve(model.pyomo, 60, Watcher(lambda: None, lambda *_: False), warm=False)
    assert outcome.bound == pytest.approx(plan.objective)


def test_a_launch_is_delayed_where_the_drone_would_hover_too_long():
    nodes = [DEPOT, vw.Node("a", x=5, y=0, earliest_min=60, service_min=30), vw.Node("b", x=0, y=1, drone=False)]
    drone = vw.Drone(speed_kmh=60, endurance_min=12)
    plan = assert_proves(vw.Problem(nodes, TRUCK, drone, constraints=[built_in("constraint", "hover")]), (0, 65))
    assert plan.tours[0].sorties[0].delay_min > 50


def test_loops_are_flown_in_the_order_of_their_windows():
    late = vw.Node("late", x=3, y=0, earliest_min=20, service_min=99)
    early = vw.Node("early", x=0, y=4, latest_min=4, service_min=99)
    loops = [built_in("constraint", "loops")]
    plan = assert_proves(vw.Problem([DEPOT, late, early], TRUCK, vw.Drone(speed_kmh=60), constraints=loops), (0, 23))
    assert [sortie.customer for sortie in plan.tours[0].sorties] == ["early", "late"]


def test_a_plan_that_costs_nothing_is_not_optimal_while_another_serves_more():
    nodes = [DEPOT, vw.Node("a", x=10, y=0, latest_min=10), vw.Node("b", x=-20, y=0, latest_min=20)]
    nobody = vw.Plan([], unserved=["a", "b"])
    problem = vw.Problem(nodes, TRUCK, allow_unserved=True)
    assert_proves(problem, (1, 20), start=nobody)
    assert solve(problem, start=nobody, iterations=0).status == "feasible"


@attrs.frozen
class Rest(vw.Constraint):
    name = "rest"
    minutes: float

    def shape(self, problem, rules):
        resets = [node.id == "inn" for node in problem.nodes]
        rules.resources.append(
            vw.Resource(name="driving", limit=self.minutes, per_leg=problem.truck_min, resets=resets)
        )


def spur():
    """The only way to the inn is by the gate, there and back; a truck that is to reach the farm must rest."""
    no = math.inf
    nodes = [vw.Node("depot", "depot"), vw.Node("gate", "station"), vw.Node("inn", "station"), vw.Node("farm")]
    minutes = [[0, 8, no, no], [no, 0, 1, 4], [no, 1, 0, no], [4, no, no, 0]]
    return vw.Problem(nodes, vw.Truck(time_min=minutes), constraints=[Rest(10)])


def test_a_gap_gets_more_copies_when_a_reset_needs_a_station_twice():
    plan = assert_proves(spur(), (0, 18))
    assert [stop.node for stop in plan.tours[0].stops] == ["depot", "gate", "inn", "gate", "farm", "depot"]


def test_too_few_copies_do_not_prove_a_day_infeasible():
    result = solve(spur(), visits=1)
    assert result.status == "unknown"
    assert result.bound <= 18
    assert "at most once between two customers: none of those is feasible" in result.notes[0]


@pytest.mark.parametrize(("skip_cost", "expected"), [(1, 2), (30, 20)])
def test_a_pair_is_left_out_both_or_neither(skip_cost, expected):
    nodes = [DEPOT, vw.Node("near", x=0.1, y=0, skip_cost=skip_cost), vw.Node("far", x=10, y=0, skip_cost=skip_cost)]
    assert_proves(vw.Problem(nodes, TRUCK, constraints=[Precedence([("far", "near")])]), (0, expected))


def test_a_broken_pair_weighs_less_the_closer_it_is_to_holding():
    nodes = [DEPOT, *(vw.Node(name, x=1, y=1, skip_cost=1) for name in "abc")]
    rule = Precedence([("a", "b")])
    problem = vw.Problem(nodes, TRUCK, constraints=[rule])
    plans = [vw.Plan([vw.Tour(["depot", *order, "depot"])]) for order in ("c", "abc", "bac", "bca", "ac")]
    amounts = [sum(fault.amount for fault in rule.check(problem, plan)) for plan in plans]
    assert 0 == amounts[0] == amounts[1] < amounts[2] < amounts[3] < amounts[4]


def test_a_written_model_has_the_same_optimum(tmp_path):
    problem = tiny_day(4, 3, features=MODELLED - {"allow_unserved"})
    MilpThreeIndex().model(problem).write(path := tmp_path / "day.lp")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(best_plan(problem).objective)
    with pytest.raises(vw.UnsupportedError, match="allow_unserved with two models"):
        MilpThreeIndex().model(attrs.evolve(problem, allow_unserved=True))


def test_the_arc_model_refuses_prices_that_its_paths_ignore():
    nodes = [DEPOT, vw.Node("a", x=1, y=0), vw.Node("s", "station", 0, 1)]
    problem = vw.Problem(nodes, attrs.evolve(TRUCK, cost_per_km=1), objective="cost")
    for attempt in MilpArc().model, lambda problem: solve(problem, "milp-arc"):
        with pytest.raises(vw.UnsupportedError, match="the objective cost, which prices the distance"):
            attempt(problem)
