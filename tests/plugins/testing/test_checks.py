"""Each rule catches a plugin that was written to break it, and every built-in keeps them all."""

import itertools
import json
import subprocess
import sys
import threading
from functools import partial

import attrs
import numpy as np
import pytest
from hypothesis import strategies as st

import voltwing as vw
from voltwing.testing import ContractError, check_plugin, parametrize_with_checks
from voltwing_plugins.testing.rules import CONTRACTS

BUILT_IN = [entry for kind in CONTRACTS if kind != "rule" for entry in vw.plugins().entries(kind) if entry.built_in]
COUNTER = itertools.count(1)
LOCK = threading.Lock()


def heaviest(draft, count, rng):
    draft.remove(np.argsort(-draft.problem.weights)[:count])


def fill(draft, rng):
    for customer in draft.unserved:
        draft.insert(customer)


def loses_a_customer(draft):
    draft.remove(draft.served[:1])
    draft.state.unserved_count = 0


def settles(draft):
    draft.set_order(0, draft.orders[0][::-1])
    draft.settle()


def slows_the_kernels(draft):
    slower = draft.state.tables.service_min + 9
    slower.setflags(write=False)
    draft.state.tables.service_min = slower
    draft.set_order(0, draft.orders[0])


def allows_loops(draft):
    draft.problem.rules.loops = True


def remembers(draft):
    draft.set_order(0, np.roll(draft.orders[0], next(COUNTER)))


def spoilt(kind, harm):
    """An operator that does its job, and then some harm."""

    def operator(draft, *rest):
        (heaviest if kind == "destroy" else fill)(draft, *rest)
        harm(draft)

    return operator


def with_a_stale_cache(kind):
    first = {}

    def harm(draft):
        minutes = first.setdefault(len(draft.problem.nodes), draft.problem.truck_min[draft.problem.depot])
        draft.set_order(0, sorted(draft.orders[0], key=minutes.__getitem__))

    return spoilt(kind, harm)


HARMS = {
    "raises_nothing": lambda draft: draft.orders[9],
    "conserves_customers": loses_a_customer,
    "can_be_undone": settles,
    "costs_equal_the_replay": slows_the_kernels,
    "leaves_input_untouched": allows_loops,
    "leaves_the_search_untouched": lambda draft: setattr(draft.state, "blink", 0.9),
    "repeats": remembers,
    "pickles": lambda draft: LOCK.locked(),
}


def subclass(base, **members):
    return type("Broken", (base,), {"name": "broken", **members})


def charger(curve_for=lambda self, battery: vw.Curve(minutes=(0, 10), kwh=(0, battery)), **members):
    return subclass(vw.Charger, curve_for=curve_for, **members)


class SlowerThanItSays(vw.Curve):
    def duration(self, start_kwh, end_kwh):
        return 2 * super().duration(start_kwh, end_kwh)


def keeps_a_field(self):
    self.minutes = 5


def solver(solve, **members):
    return subclass(vw.Solver, solve=lambda self, run: solve(run), **members)


def drives(run, step=1):
    ids = [
        run.problem.nodes[node].id for node in (run.problem.depot, *run.problem.customers[::step], run.problem.depot)
    ]
    run.offer(plan := vw.Plan([vw.Tour(ids)]))
    return plan


def spins(run):
    while not run.done:
        pass


def constraint(shape=lambda problem, rules: None, **members):
    return subclass(vw.Constraint, shape=lambda self, problem, rules: shape(problem, rules), **members)


def lies_to_kernels(self, problem, plan):
    problem.tables.capacity_kg = -1
    return ()


def objective(value=vw.Objective.value, **members):
    return subclass(vw.Objective, value=value, **members)


def adds_trucks(self, problem, schedules):
    object.__setattr__(problem.truck, "count", 1 + next(COUNTER))
    return 0


class Rounding(vw.NodeField):
    def checked(self, value):
        return round(value)


class Fussy(vw.NodeField):
    def checked(self, value):
        return 1 / (1 - value)


def variant(**fields):
    return vw.Variant("broken", base="evtspd-ff", **fields)


def edits_itself():
    defaults = {}
    return variant(
        defaults=defaults, charger=lambda battery: defaults.update(name=str(next(COUNTER))) or {"type": "full"}
    )


BROKEN = {
    **{
        (kind, rule): spoilt(kind, harm)
        for kind in ("destroy", "repair", "move", "construction")
        for rule, harm in HARMS.items()
    },
    **{
        (kind, "serves_everyone"): spoilt(kind, lambda draft: draft.clear())
        for kind in ("repair", "move", "construction")
    },
    **{
        (kind, "forgets_other_problems"): with_a_stale_cache(kind)
        for kind in ("destroy", "repair", "move", "construction")
    },
    ("destroy", "copes_with_a_large_count"): lambda draft, count, rng: draft.remove(draft.served[: int(count == 1)]),
    ("destroy", "removes_someone"): lambda draft, count, rng: draft.served[:count],
    ("charger", "raises_nothing"): charger(lambda self, battery: 1 / (battery - 1)),
    ("charger", "curve_rises"): charger(lambda self, battery: vw.Curve(minutes=(0, 10), kwh=(0, 10))),
    ("charger", "compiled_times_agree"): charger(
        lambda self, battery: SlowerThanItSays(minutes=(0, 9), kwh=(0, battery))
    ),
    ("charger", "survives_a_file"): charger(__init__=keeps_a_field),
    ("charger", "repeats"): charger(lambda self, battery: vw.Curve(minutes=(0, next(COUNTER)), kwh=(0, battery))),
    ("charger", "pickles"): charger(lock=LOCK),
    ("constraint", "raises_nothing"): constraint(lambda problem, rules: problem.drone.payload_kg),
    ("constraint", "shapes_sound_rules"): constraint(lambda problem, rules: rules.launch_min.fill(-1)),
    ("constraint", "rules_agree_with_the_check"): constraint(
        lambda problem, rules: rules.flyable.fill(False), check=lambda self, problem, plan: ()
    ),
    ("constraint", "kernels_agree_with_the_replay"): constraint(check=lies_to_kernels),
    ("constraint", "survives_a_file"): constraint(__init__=keeps_a_field),
    ("constraint", "leaves_input_untouched"): constraint(
        lambda problem, rules: object.__setattr__(problem.truck, "count", 1 + next(COUNTER))
    ),
    ("constraint", "repeats"): constraint(lambda problem, rules: rules.launch_min.fill(next(COUNTER))),
    ("constraint", "pickles"): constraint(lock=LOCK),
    ("objective", "raises_nothing"): objective(lambda self, problem, schedules: schedules[0].flights[0].kwh),
    ("objective", "value_is_sound"): objective(lambda self, problem, schedules: len(schedules) - 1),
    ("objective", "ignores_the_order_of_tours"): objective(lambda self, problem, s: s[0].end_min if s else 0),
    ("objective", "steers_the_search"): objective(weights=lambda self, problem, vehicle: vw.Weights()),
    ("objective", "leaves_input_untouched"): objective(adds_trucks),
    ("objective", "repeats"): objective(lambda self, problem, schedules: next(COUNTER)),
    ("objective", "pickles"): objective(lock=LOCK),
    ("node-field", "raises_nothing"): Fussy("broken"),
    ("node-field", "has_its_name_alone"): vw.NodeField("volume_m3", default=1.0),
    ("node-field", "keeps_its_values"): Rounding("broken"),
    ("node-field", "pickles"): type("Locked", (vw.NodeField,), {"lock": LOCK})("broken"),
    ("solver", "raises_nothing"): solver(lambda run: run.problem.stations[0]),
    ("solver", "ends_at_the_limit"): solver(spins),
    ("solver", "costs_equal_the_replay"): solver(lambda run: (drives(run), run.record(run.objective / 2))),
    ("solver", "bounds_are_true"): solver(lambda run: (drives(run), run.plan and run.prove(run.objective))),
    ("solver", "finds_a_plan"): solver(lambda run: vw.Plan([])),
    ("solver", "leaves_input_untouched"): solver(allows_loops),
    ("solver", "repeats"): solver(lambda run: drives(run, (-1) ** next(COUNTER))),
    ("solver", "pickles"): solver(drives, lock=LOCK),
    ("variant", "raises_nothing"): variant(constraints=["lopos"]),
    ("variant", "is_solved"): variant(destroy=["strnig"]),
    ("variant", "converts"): variant(constraints=[constraint()()]),
    ("variant", "leaves_input_untouched"): edits_itself(),
    ("variant", "repeats"): variant(charger=lambda battery: {"type": "full", "time_min": next(COUNTER)}),
    ("variant", "pickles"): variant(destroy=[spoilt("destroy", HARMS["pickles"])]),
}


def named_checks(plugin, kind=None, **options):
    @parametrize_with_checks([plugin], kind, **options)
    def test(plugin, check):
        check(plugin)

    return {case.id: case.values[1] for case in test.pytestmark[0].args[1]}


@pytest.mark.parametrize(
    ("kind", "rule"),
    [
        (kind, rule.__name__)
        for kind, each in CONTRACTS.items()
        for rule in each.rules + each.rules_for_some_case
        if kind != "rule"  # see test_rule_faults.py
    ],
)
def test_each_rule_catches_a_broken_plugin(kind, rule):
    plugin = BROKEN[kind, rule]
    checks = named_checks(
        plugin,
        kind,
        customers=6 if "large" in rule else 3,
        shrink=False,
        examples=5 if "someone" in rule or "finds" in rule else 50,
    )
    with pytest.raises(ContractError, match=f"breaks the rule {rule}: ") as caught:
        checks[f"{vw.name_of(plugin)}-{rule}"](plugin)
    assert caught.value.rule == rule
    assert "was raised" not in str(caught.value) or kind == "variant" or rule == "raises_nothing"


@pytest.mark.parametrize("entry", BUILT_IN, ids=lambda entry: f"{entry.kind}-{entry.name}")
def test_built_ins_keep_their_contracts(entry):
    options = {"features": vw.FEATURES} if entry.kind == "constraint" else {}
    examples = {"solver": 3, "construction": 30}.get(entry.kind, 6)  # few drawn problems suit nearest-neighbour
    check_plugin(entry.value, entry.kind, examples=examples, customers=(2, 3), **options)


def test_a_failure_gives_the_shrunken_problem_as_json():
    def second(draft, count, rng):
        draft.remove(draft.served[:1] if len(draft.served) < 2 else draft.served[2])

    with pytest.raises(
        ContractError, match=r"destroy plugin second breaks the rule raises_nothing: IndexError was raised"
    ) as caught:
        check_plugin(second, stations=0, trucks=1, mix=False)
    problem = vw.problem_from_dict(json.loads(str(caught.value).partition("\nproblem: ")[2]))
    assert problem.nodes == (vw.Node("depot", "depot", 0, 0), vw.Node("c1", x=0, y=0), vw.Node("c2", x=0, y=0))
    assert vw.problem_to_dict(problem) == caught.value.problem and isinstance(caught.value.__cause__, IndexError)


@vw.testing.parametrize_with_checks([heaviest], examples=5)
def test_contract(operator, check):
    check(operator)


@attrs.frozen
class First:
    most: int

    def __call__(self, draft, count, rng):
        draft.remove(draft.served[: self.most])


def test_the_kind_is_recognised():
    get = vw.plugins().get
    kinds = {
        "destroy": [First(2), partial(heaviest)],
        "repair": [fill],
        "move": [get("move", "reversal")],
        "charger": [get("charger", "linear"), get("charger", "full")()],
        "variant": [variant()],
    }
    for kind, plugins in kinds.items():
        assert {check.kind for plugin in plugins for check in named_checks(plugin).values()} == {kind}
    with pytest.raises(vw.InputError, match="give kind="):
        check_plugin("string")


def test_fields_that_cannot_be_guessed_are_asked_for():
    @attrs.frozen
    class Tabled(vw.Constraint):
        name = "tabled"
        table: dict[str, float]

    with pytest.raises(vw.InputError, match=r"cannot draw Tabled\.table; give an instance"):
        check_plugin(Tabled, examples=2)
    check_plugin(st.builds(Tabled, st.just({"a": 1.0})), "constraint", examples=2)


def test_a_solver_that_refuses_everything_does_not_pass():
    with pytest.raises(vw.InputError, match="no problem was drawn that the solver broken takes"):
        check_plugin(
            solver(drives, objections=lambda self, problem: ["anything"]), customers=0, stations=0, variant="tspd"
        )


def test_the_missing_extra_is_named():
    code = "import sys; sys.modules['hypothesis'] = None; import voltwing; voltwing.testing"
    assert (
        "pip install 'voltwing[testing]'"
        in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    )
