"""What does not change a problem does not change how it is searched."""

import attrs
import numpy as np
import pytest

import voltwing as vw
from voltwing import kernels
from voltwing_plugins.studies.generator import generate

pytestmark = pytest.mark.filterwarnings("error::voltwing.PluginWarning")


@pytest.fixture(scope="module")
def fleet():
    points = np.random.default_rng(0).uniform(-20, 20, (40, 2)).tolist()
    nodes = [vw.Node(f"c{at}", x=x, y=y, weight_kg=1) for at, (x, y) in enumerate(points)]
    truck = vw.Truck(count=10, speed_kmh=60, capacity_kg=6)
    return vw.Problem([vw.Node("depot", "depot", 0, 0), *nodes], truck, objective="total_time")


def evaluator_of(problem, **settings):
    return vw.solve(problem, iterations=200, **settings).plan.made_by["evaluator"]


@pytest.mark.parametrize("settings", [{}, {"patience": 10**9}, {"move_rate": 0.31}, {"destroy": ["string"]}])
def test_no_setting_chooses_the_evaluator(fleet, settings):
    assert evaluator_of(fleet, **settings) == "drives"


def test_nor_do_kinds_of_truck(fleet):
    kinds = [vw.TruckKind(name, count=5) for name in ("a", "b")]
    assert evaluator_of(attrs.evolve(fleet, fleet=kinds)) == "drives"


def test_nor_does_a_loose_clock():
    problem = generate(30, seed=1)
    windowed = [*problem.nodes]
    windowed[problem.customers[0]] = attrs.evolve(windowed[problem.customers[0]], latest_min=10_000)
    assert evaluator_of(problem) == "split"
    assert evaluator_of(attrs.evolve(problem, truck=attrs.evolve(problem.truck, end_min=10_000))) == "split"
    assert evaluator_of(attrs.evolve(problem, nodes=windowed)) == "split"


def in_python(draft, count, rng):
    draft.remove(rng.permutation(draft.served)[:count])


@kernels.operator
def compiled(state, count):
    for _ in range(count):
        kernels.remove_customer(state, kernels.draw_customer(state))


@pytest.mark.parametrize("evaluator", ["drives", "split", "sorties"])
def test_every_evaluator_runs_the_listed_operators(fleet, evaluator):
    result = vw.solve(fleet, iterations=600, destroy=["string", in_python, compiled], evaluator=evaluator)
    called = {record.name for record in result.operators if record.calls}
    assert called >= {"string", "in-python", "compiled", "cheapest"}
    assert result.plan.made_by["evaluator"] == evaluator


def test_a_forced_evaluator_refuses_what_it_cannot_honour():
    with pytest.raises(vw.UnsupportedError, match="drives cannot honour customers who may be flown to"):
        vw.solve(generate(8, seed=1), iterations=10, evaluator="drives")
