"""The search outlives an operator that misbehaves, names it, and keeps the best plan."""

import pytest
from command_line import EXAMPLES

import voltwing as vw

PROBLEM = EXAMPLES / "problem.json"


@pytest.mark.parametrize("kind", ["destroy", "repair", "moves", "construction"])
def test_an_operator_that_raises_is_named_and_the_best_plan_is_kept(kind):
    def vandal(draft, *_):
        draft.clear()
        raise RuntimeError("out of ideas")

    problem = vw.read(PROBLEM)
    start = None if kind == "construction" else vw.solve(problem, iterations=200).plan
    with pytest.warns(vw.PluginWarning, match="vandal raised RuntimeError: out of ideas"):
        result = vw.solve(problem, iterations=50, start=start, **{kind: vandal})
    assert vw.replay(problem, result.plan).feasible and any("vandal" in note for note in result.notes)
    assert start is None or result.objective <= start.objective


def test_a_repair_that_leaves_customers_out_is_named_and_they_are_put_back():
    def idle(draft, rng):
        pass

    result = vw.solve(problem := vw.read(PROBLEM), iterations=50, repair=[idle])
    assert vw.replay(problem, result.plan).feasible and any("idle left customers out" in note for note in result.notes)


@pytest.mark.filterwarnings("ignore::voltwing.PluginWarning")
def test_an_operator_that_loses_a_customer_is_named_and_the_best_plan_is_kept():
    def leaky(draft, count, rng):
        draft.remove(draft.served[:1])
        draft.state.unserved_count = 0

    problem = vw.read(PROBLEM)
    result = vw.solve(problem, iterations=100, destroy=[leaky, "string"])
    assert vw.replay(problem, result.plan).feasible and any("leaky" in note for note in result.notes)
