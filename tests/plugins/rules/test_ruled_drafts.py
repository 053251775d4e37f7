"""Under the built-in rules, each evaluator values its drafts as the replay does."""

import attrs
import numpy as np
import pytest
from hypothesis import HealthCheck, assume, given, reject, settings

import voltwing as vw
from voltwing_plugins.testing.rules.common import misjudgements
from voltwing_plugins.testing.strategies import as_json


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", ["sorties", "drives"])
def test_a_draft_is_worth_what_its_replay_is(name):
    evaluator = vw.plugins().get("evaluator", name)
    further = [
        feature for feature in ("shifts", "windows", "breaks", "pickups") if feature in evaluator.supported_features
    ]

    @settings(max_examples=40, suppress_health_check=list(HealthCheck))
    @given(
        vw.testing.feasible_plans(features=further, customers=(1, 4), constraints=["traffic"], mix=False)
        | vw.testing.feasible_plans(features=["rules", *further])
    )
    def agrees(case):
        problem, _ = case
        if name == "drives":  # which takes a rule only without a battery
            truck = attrs.evolve(problem.truck, battery_kwh=np.inf, initial_kwh=np.inf, reserve_kwh=0)
            nodes = [node for node in problem.nodes if node.kind != "station"]
            if len(nodes) < len(problem.nodes):
                truck = attrs.evolve(truck, time_min=None, distance_km=None)
            problem = vw.Problem(
                nodes,
                truck,
                constraints=[c for c in problem.constraints if isinstance(c, vw.Rule)],
                objective="total_time",
            )
        try:
            draft = vw.Draft(problem, np.random.default_rng(0), evaluator=name)
        except vw.UnsupportedError:
            reject()
        assume("rules" in problem.features)
        for customer in problem.customers:
            draft.insert(customer)
        draft.settle()
        assert not list(misjudgements(draft)), as_json(problem)

    agrees()
