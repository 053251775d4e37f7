"""No proof, reason or solver overlooks a rule, or is wrong because of one."""

import attrs
import pytest

import voltwing as vw
from voltwing_plugins.constraints.load_energy import LoadEnergy
from voltwing_plugins.constraints.traffic import Traffic
from voltwing_plugins.reasons.trials import with_reasons
from voltwing_plugins.report.diagnosis import diagnose
from voltwing_plugins.shared.proofs import proofs
from voltwing_plugins.shared.retiming import best_amounts

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

QUICK, SLOW = Traffic([[0, 0.25]]), Traffic([[0, 3]])
BATTERY = {"battery_kwh": 25, "consumption_kwh_per_km": 1}


@attrs.frozen
class Tailwind(vw.Rule):
    name = "tailwind"

    def forward(self, state, task):
        task.kwh /= 4


@attrs.frozen
class Curfew(vw.Rule):
    name = "curfew"
    only_adds = True

    def forward(self, state, task):
        task.excess = task.is_service and task.node == 2


def day(nodes, *rules, **truck):
    """A van that drives a kilometre a minute from 08:00."""
    truck = vw.Truck(speed_kmh=60, start_min=480, **truck)
    return vw.Problem([vw.Node("d", "depot", 0, 0), *nodes], truck, None, constraints=rules)


def at(name, x, y=0, **fields):
    return vw.Node(name, "customer", x, y, **fields)


def reason(problem):
    plan = vw.Plan([vw.Tour(list("dad"))], unserved=[vw.Unserved("b", "")])
    return with_reasons(attrs.evolve(problem, allow_unserved=True), plan).unserved[0].reason


@pytest.mark.parametrize(
    ("nodes", "truck", "easing", "proof"),
    [
        ([at("a", 20, latest_min=490)], {}, QUICK, "window closes too early"),
        ([at("a", 20)], {"end_min": 500}, QUICK, "shift is too short"),
        ([at("a", 20)], {"max_duration_min": 20}, QUICK, "last long enough"),
        ([at("a", 10), at("b", 0, 10), at("c", -10)], {"end_min": 505}, QUICK, "fleet is full"),
        ([at("a", 20)], BATTERY, Tailwind(), "kWh short"),
        ([at("a", 10), at("b", 0, 10), at("c", -10)], BATTERY, Tailwind(), "no station can be used"),
    ],
)
def test_a_proof_stands_under_a_rule_that_only_adds_and_under_no_other(nodes, truck, easing, proof):
    assert proof in proofs(day(nodes, SLOW, LoadEnergy(0.1), **truck))[0]
    eased = day(nodes, SLOW if easing is not QUICK else LoadEnergy(0.1), easing, **truck)
    assert vw.replay(eased, vw.Plan([vw.Tour(["d", *(node.id for node in nodes), "d"])])).feasible
    assert not proofs(eased) and not vw.obstacles(eased, eased.customers) and vw.reach(eased).visitable.all()


def test_a_load_is_too_heavy_under_any_rule():
    assert "too heavy" in proofs(day([at("a", 1, weight_kg=9)], QUICK, capacity_kg=5))[0]


def test_a_place_is_not_ruled_out_by_times_that_a_rule_beats():
    assert reason(day([at("a", 5), at("b", 20, latest_min=490)], QUICK)).startswith("it would fit in van 1")


@pytest.mark.parametrize(
    ("rule", "fields", "truck", "words"),
    [
        (SLOW, {"latest_min": 495}, {}, "under the rule traffic: even if a van drives straight there"),
        (LoadEnergy(0.1), {"weight_kg": 10}, BATTERY, "under the rule load_energy: even if"),
        (Curfew(), {}, {}, "the rule curfew is broken by 1 at b"),
        (SLOW, {"service_min": 10}, {"end_min": 555}, "under the rule traffic: as the tours stand"),
    ],
)
def test_a_customer_whom_a_rule_keeps_out_is_told_its_name(rule, fields, truck, words):
    nodes = [at("a", -2), at("b", 10, **fields)]
    assert reason(day(nodes, **truck)).startswith("it would fit")
    assert words in reason(day(nodes, rule, **truck))


def test_the_hints_name_each_rule():
    first, second, *_ = diagnose(day([at("a", 10)], SLOW, Tailwind(), end_min=510))
    assert not first.proved and "the rule tailwind" in first.message and "the rule traffic" in second.message


@pytest.mark.parametrize("solver", [entry.name for entry in vw.plugins().entries("solver") if entry.name != "alns"])
def test_every_other_solver_refuses_a_rule_by_name(solver):
    with pytest.raises(vw.UnsupportedError, match="the rule curfew"):
        vw.solve(day([at("a", 10)], Curfew()), solver=solver)


@pytest.mark.parametrize(
    ("function", "given"), [("decode", [1]), ("best_charges", vw.Tour(list("dad"))), (None, vw.Tour(list("dad")))]
)
def test_what_times_a_tour_by_the_matrices_refuses_a_rule_by_name(function, given):
    with pytest.raises(vw.UnsupportedError, match="the rule traffic"):
        (getattr(vw, function) if function else best_amounts)(day([at("a", 10)], SLOW), given)
