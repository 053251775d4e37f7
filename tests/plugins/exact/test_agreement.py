"""Every method against every other, on random problems that mix all features."""

import math
from contextlib import suppress
from itertools import permutations

import pytest
from enumeration import best_plan, optimum
from tiny import CONSTRAINTS, tiny_problem

import voltwing as vw

EXACT = ["dp", "branch-and-price", "milp-arc", "milp-three-index", "exact"]
SWAPS_ALONE = {"chargers": ["full"], "constraints": ["loops", "launch_retrieve", "max_leg", "weight_range", "hover"]}


def results(problem, **settings):
    """What each back end that takes the problem makes of it."""
    found = {}
    for solver in EXACT:
        with suppress(vw.UnsupportedError):
            found[solver] = vw.solve(problem, solver, **settings)
    return found


def value(result):
    return result.objective if result.plan else math.inf


def assert_all_prove(found, best):
    status = "optimal" if best < math.inf else "infeasible"
    assert {solver: (result.status, value(result)) for solver, result in found.items()} == dict.fromkeys(
        found, (status, pytest.approx(best, abs=1e-4))
    )


@pytest.mark.parametrize("seed", range(301, 305))
def test_all_back_ends_agree_with_enumeration_on_swaps(seed):
    problem = tiny_problem(seed, trucks=[1], **SWAPS_ALONE)
    found = results(problem, warm_start=False)
    assert list(found) == EXACT
    assert_all_prove(found, optimum(problem))


@pytest.mark.parametrize("seed", range(311, 319))
def test_back_ends_agree_on_any_problem_and_no_heuristic_beats_them(seed):
    problem = tiny_problem(seed)
    found = results(problem, warm_start=bool(seed % 2))
    assert len(found) >= 3
    assert_all_prove(found, best := value(found["dp"]))
    assert value(vw.solve(problem, "alns", iterations=100)) >= best - 1e-4


@pytest.mark.parametrize("seed", [9, 10, 14])
def test_no_back_end_stops_at_a_station_for_nothing(seed):
    problem = tiny_problem(seed)
    fewest = sum(len(tour.stops) for tour in best_plan(problem).tours)
    for result in results(problem, warm_start=False).values():
        assert sum(len(tour.stops) for tour in result.plan.tours) <= fewest


@pytest.mark.parametrize("seed", range(330, 332))
def test_no_bound_of_an_unfinished_run_exceeds_the_optimum(seed):
    problem = tiny_problem(seed, customers=4, trucks=[1], **SWAPS_ALONE)
    best = value(vw.solve(problem, "dp", warm_start=False))
    for result in results(problem, warm_start=False, iterations=1).values():
        assert (result.bound or 0) - 1e-4 <= best <= value(result) + 1e-4
        assert result.status != "infeasible" or best == math.inf


@pytest.mark.parametrize("seed", range(340, 346))
def test_the_best_decoded_order_is_the_optimum(seed):
    problem = tiny_problem(seed, trucks=[1], constraints=[name for name in CONSTRAINTS if name != "precedence"])
    best = min(vw.decode(problem, order).duration_min for order in permutations(problem.customers))
    assert best == pytest.approx(value(vw.solve(problem, "milp-three-index", warm_start=False)), abs=1e-4)
