"""Whatever an operator does to a draft of a working day, what the kernels then call a plan passes the replay."""

import copy

import numpy as np
import pytest
from tiny_days import tiny_day, tiny_fleet

import voltwing as vw
from voltwing import kernels

pytestmark = pytest.mark.filterwarnings("ignore:.*minutes after midnight")


def meddle(draft, rng):
    """One random edit through the promised interface."""
    problem = draft.problem
    state = draft.state
    tour, other = rng.integers(len(state.length), size=2).tolist()
    place, later = sorted(rng.integers(1, state.length[tour], size=2).tolist())
    edit = rng.integers(7)
    if edit == 0:
        draft.remove(rng.permutation(problem.customers)[:2])
    elif edit == 1 and len(draft.unserved):
        draft.insert(draft.unserved[0], tour, place)
    elif edit == 2 and len(draft.unserved):
        draft.insert(draft.unserved[-1])
    elif edit == 3:
        draft.set_order(tour, rng.permutation([*problem.customers, *problem.stations])[: rng.integers(6)].astype(int))
    elif edit == 4:
        kernels.reverse(state, tour, place, later)
    elif edit == 5:
        kernels.swap_tails(state, tour, place, other, int(rng.integers(1, state.length[other])))
    else:
        kernels.set_truck(state, tour, int(rng.integers(len(problem.vehicles))))


def tiny_clock(seed):
    return tiny_day(seed, features=("windows", "shifts"), objectives=("makespan", "total_time"))


DAYS = {"sorties": tiny_day, "split": tiny_clock, "drives": lambda seed: tiny_fleet(seed, 7, 4)}


@pytest.mark.parametrize("evaluator", DAYS)
@pytest.mark.parametrize("first", range(0, 200, 50))
def test_a_settled_draft_is_worth_what_the_replay_says(first, evaluator):
    plans = 0
    for seed in range(first, first + 50):
        problem = DAYS[evaluator](seed)
        if "plan_checks" in problem.features:
            continue
        rng = np.random.default_rng(seed)
        try:
            draft = vw.Draft(problem, rng, evaluator=evaluator)
        except vw.UnsupportedError:
            continue
        for _ in range(10):
            for _ in range(4):
                meddle(draft, rng)
            plan = draft.plan()
            if draft.state.objective < np.inf:
                replayed = vw.replay(problem, plan)
                assert (seed, replayed.violations) == (seed, ())
                assert replayed.objective == pytest.approx(draft.state.objective)
                plans += 1
    assert plans > 50


def test_a_copy_can_be_changed_without_the_draft():
    nodes = [vw.Node("depot", "depot", 0, 0), vw.Node("a", x=3, y=0, latest_min=9), vw.Node("b", x=3, y=4)]
    draft = vw.Draft(vw.Problem(nodes, vw.Truck(speed_kmh=60)), np.random.default_rng(0))
    twin = copy.deepcopy(draft)
    assert twin.settle() == pytest.approx(12)
    assert len(draft.unserved) == 2
    del draft
    twin.remove(1)
    assert twin.settle() == pytest.approx(12)
