import math
from itertools import pairwise
from types import SimpleNamespace

import attrs
import pytest
from hypothesis import given
from hypothesis import strategies as st
from tiny import tiny_problem

import voltwing as vw
from voltwing_plugins.studies.generator import generate


@pytest.fixture(scope="module")
def problem():
    return generate(20, seed=3)


@given(st.integers(0, 10**6))
def test_small_problems_reach_the_proved_optimum(seed):
    problem = tiny_problem(seed, 4)
    proof = vw.solve(problem, "dp", warm_start=False)
    assert proof.status in ("optimal", "infeasible")
    assert vw.solve(problem, iterations=3000).objective == pytest.approx(proof.objective)


@pytest.mark.parametrize("variant", ["evtspd-ff", "phevtspd", "evdrp"])
def test_a_seed_with_an_iteration_limit_repeats(variant):
    problem = generate(20, seed=3, variant=variant)
    first, again, other = (vw.solve(problem, iterations=1500, time_limit=600, seed=seed) for seed in (1, 1, 2))
    assert (first.plan, first.operators) == (again.plan, again.operators)
    assert first.operators != other.operators


def test_the_result_tells_how_the_search_went(problem):
    seen = []
    result = vw.solve(problem, iterations=600, destroy=["random", "string"], on_progress=seen.append)
    objectives = [point.objective for point in result.history]
    assert objectives == sorted(set(objectives), reverse=True)
    assert objectives[-1] == pytest.approx(result.objective) == vw.replay(problem, result.plan).objective
    assert sum(record.calls for record in result.operators if record.kind == "destroy") == result.iterations == 600
    assert all(record.calls >= record.accepted >= record.improved >= record.best for record in result.operators)
    assert (result.status, result.bound, seen[0].iterations) == ("feasible", None, 0)


def test_the_first_limit_reached_ends_the_run(problem):
    stalled = vw.solve(problem, patience=200, iterations=10**6)
    assert stalled.iterations == stalled.history[-1].iteration + 200
    assert vw.solve(problem, patience=200, iterations=7).iterations == 7
    for limit in ({"time_limit": 0}, {"stop": lambda progress: True}):
        result = vw.solve(problem, iterations=10**9, **limit)
        assert (result.iterations, result.status) == (0, "feasible")


@pytest.mark.parametrize("acceptance", ["annealing", "hill-climbing", "late-acceptance", "record-to-record"])
def test_each_acceptance_improves_on_the_first_plan(problem, acceptance):
    result = vw.solve(problem, iterations=1500, acceptance=acceptance)
    assert result.objective < 0.99 * result.history[0].objective


def test_yesterdays_plan_is_mended_and_a_good_start_is_never_lost(problem):
    good = vw.solve(problem, iterations=5000).plan
    assert vw.solve(problem, iterations=50, start=good, seed=9).objective <= good.objective + 1e-9
    gone, new = problem.nodes[problem.customers[0]], vw.Node("new", x=1, y=1)
    changed = attrs.evolve(problem, nodes=[new, *(node for node in problem.nodes if node is not gone)])
    assert vw.solve(changed, iterations=20, start=good).objective < 1.05 * good.objective


def test_precedence_is_worked_towards_and_kept(problem):
    ids = [problem.nodes[customer].id for customer in problem.customers]
    precedence = vw.plugins().get("constraint", "precedence")(pairs=list(pairwise(ids[:6])))
    stops = [
        stop.node
        for stop in vw.solve(attrs.evolve(problem, constraints=[precedence]), iterations=2000).plan.tours[0].stops
    ]
    assert [name for name in stops if name in ids[:6]] == ids[:6]


def test_the_only_road_through_a_sparse_network_is_found():
    size = 16
    nodes = [vw.Node("depot", "depot"), *(vw.Node(f"c{n}") for n in range(1, size))]
    minutes = [[1 if b == (a + 7) % size else math.inf for b in range(size)] for a in range(size)]
    assert vw.solve(vw.Problem(nodes, vw.Truck(time_min=minutes)), iterations=5000).objective == size


def test_a_customer_that_only_the_drone_reaches_is_served(problem):
    island = problem.customers[(problem.drone_min[problem.customers].argsort()[:, 2]).argmin()]
    minutes = problem.truck_min.copy()
    minutes[island] = minutes[:, island] = math.inf
    cut_off = attrs.evolve(
        problem,
        truck=attrs.evolve(problem.truck, time_min=minutes),
        drone=attrs.evolve(problem.drone, endurance_min=40),
    )
    plan = vw.solve(cut_off, iterations=1000).plan
    assert problem.nodes[island].id in [sortie.customer for sortie in plan.tours[0].sorties]


@pytest.mark.parametrize("variant", ["evtspd", "evtspd-pl"])
def test_the_plan_has_the_best_amounts_and_no_idle_stop(variant):
    problem = generate(35, seed=1, variant=variant)
    (tour,) = (plan := vw.solve(problem, iterations=2000).plan).tours
    assert vw.schedule(problem, vw.best_charges(problem, tour)).duration_min == pytest.approx(plan.objective)
    meetings = {at for sortie in tour.sorties for at in (sortie.launch, sortie.land)}
    assert all(stop.charge_kwh != 0 or at in meetings for at, stop in enumerate(tour.stops))


@pytest.mark.parametrize("limits", [{"time_limit": 1e6}, {"iterations": 10**9}, {}])
@pytest.mark.filterwarnings("ignore:The destroy operator watch removed nobody")
def test_patience_cools_the_search_whatever_the_other_limits(limits):
    shares = []

    def watch(draft, count, rng):
        shares.append(draft._run.share)

    vw.solve(generate(8, seed=1), patience=300, destroy=[watch], **limits)
    assert max(shares) > 0.95


def test_a_run_that_ends_while_the_battery_is_ignored_still_gets_a_plan(problem):
    @attrs.frozen
    class Relaxed(vw.Solver):
        name = "relaxed"

        def solve(self, run):
            get = vw.plugins().get
            operators = {"destroy": [get("destroy", "string")], "repair": [get("repair", "cheapest")]}
            search = vw.Search(run, vw.Draft(problem, run.rng), selection=get("selection", "roulette")(), **operators)
            search.advance(get("acceptance", "annealing")(), relaxed=True)

    assert [point.iteration for point in vw.solve(problem, Relaxed(), iterations=300).history] == [300]


def test_no_truck_is_sent_out_for_nothing():
    problem = generate(6, seed=2, variant="evdrp", overrides={"truck.count": 6})
    for seed in range(5):
        tours = vw.solve(problem, iterations=400, seed=seed).plan.tours
        assert all(tour.sorties or any(stop.node[0] == "c" for stop in tour.stops) for tour in tours)


def test_a_search_without_a_destroy_operator_is_refused(problem):
    with pytest.raises(vw.InputError, match="no operator"):
        vw.solve(problem, destroy=[], iterations=5)


def test_a_rule_of_the_wrong_kind_is_named(problem):
    class Beyond(vw.Selection):
        name = "beyond"

        def start(self, count, rng):
            return SimpleNamespace(choose=lambda: count)

    with pytest.raises(vw.InputError, match=r"acceptance must be a name or a vw\.Acceptance"):
        vw.solve(problem, iterations=5, acceptance=lambda current, least, share: current)
    with pytest.raises(vw.PluginError, match="the selection beyond chose"):
        vw.solve(problem, iterations=5, selection=Beyond, destroy=["random", "string"])


def test_a_long_tour_with_a_small_battery_keeps_improving():
    problem = generate(400, seed=3, stations=30, side_km=40, overrides={"truck": {"battery_kwh": 4}})
    assert vw.solve(problem, iterations=3000).history[-1].iteration > 2000
