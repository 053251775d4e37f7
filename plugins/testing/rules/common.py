"""What all contracts share. A rule is a function of a case that yields its faults; its docstring states it."""

import json
import math
import pickle
import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import attrs
import cloudpickle
import numpy as np
from hypothesis import strategies as st

from voltwing.checking.checker import constraint_violations, replay
from voltwing.files.documents import Document, to_json
from voltwing.files.problems import problem_to_dict
from voltwing.files.structuring import structure, unstructure
from voltwing.model.features import BASIC_FEATURES, FEATURES
from voltwing.model.objective import Objective
from voltwing.model.problem import Problem

if TYPE_CHECKING:
    from voltwing.search.draft import Draft

Faults = Iterator[str]
Rule = Callable[[Any], Faults]
_USUAL_FEATURES = BASIC_FEATURES | {
    *("windows", "shifts", "weighted_objective", "objective_value", "skip_costs", "allow_unserved", "resources"),
    *("mixed_fleet", "depots", "open_tours", "several_drones", "free_order", "drone_battery"),
}
"""This never grows, so that an objective or a solver which passed does not fail on a feature that came after it."""
_DERIVED = (
    *("index", "depot", "depots", "customers", "stations", "weights", "curves", "notes"),
    *("truck_min", "truck_km", "truck_kwh", "drone_min", "drone_km"),
)


@attrs.define(slots=False, repr=False, eq=False)
class Case(ABC):
    """One use of a plugin."""

    plugin: Any
    problem: Problem

    def __attrs_post_init__(self) -> None:
        self.document = problem_to_dict(self.problem)
        """The problem that a failure shows."""
        self.inputs_before = self.inputs()

    @abstractmethod
    def run(self) -> Any:
        """Use the plugin afresh."""

    @cached_property
    def outcome(self) -> Any:
        return self.run()

    def try_other_seeds(self) -> None:  # noqa: B027
        """Use the plugin some more, where that is cheap, to reach the branches that it seldom takes."""

    def essence(self, outcome: Any) -> Any:
        """What must be equal in two runs."""
        return outcome

    def inputs(self) -> Document:
        """All that the plugin is given and must not change, as values that compare."""
        problem = self.problem
        return {
            "problem": problem_to_dict(problem),
            **frozen("problem", {name: getattr(problem, name) for name in _DERIVED}),
            "the attributes of problem": sorted(name for name in vars(problem) if not _is_declared(name)),
            **frozen("problem.node_values", problem.node_values),
            **frozen("problem.rules", attrs.asdict(problem.rules)),
        }

    def facts(self) -> Document:
        """What it takes, beside the problem, to repeat the case."""
        return {}


def _is_declared(name: str) -> bool:
    return hasattr(Problem, name) or name in attrs.fields_dict(Problem) or name.startswith("_attrs")


def _after_the_first(rules: tuple[Rule, ...]) -> tuple[Rule, ...]:
    """An exception would break whichever rule ran first, so every contract starts with the one that says so."""
    return raises_nothing, *rules


@attrs.frozen
class Contract:
    cases: Callable[..., st.SearchStrategy[Case]]
    """From a plugin and the options of `problems`."""
    rules: tuple[Rule, ...] = attrs.field(converter=_after_the_first)
    rules_for_some_case: tuple[Rule, ...] = ()
    """Rules that need hold in only one case."""
    larger: Callable[[Sequence[Any], int, Collection[str]], Iterator[Case]] | None = None
    """Makes further cases from those that were drawn, a seed, and the names of the options that were given."""


def drawing_for(plugin: Any, options: Mapping[str, Any], **defaults: Any) -> dict[str, Any]:
    """The options of `problems` for a plugin: the user's over these defaults, with the node fields that it declares."""
    node_fields = [*getattr(plugin, "node_fields", ()), *options.get("node_fields", ())]
    return {**defaults, **options, "node_fields": node_fields}


def features_for(plugin: Any) -> Collection[str]:
    """The features that an objective or a solver may meet unless others are asked for: all, if it is built in."""
    package = str(getattr(plugin, "__module__", "")).partition(".")[0]
    return FEATURES if package == __name__.partition(".")[0] else _USUAL_FEATURES


def frozen(owner: str, values: Mapping[str, Any]) -> Document:
    """Values by their full names, with arrays copied into a form that compares."""
    return {f"{owner}.{name}": _frozen(value) for name, value in values.items()}


def _frozen(value: Any) -> object:
    return (value.shape, value.flags.writeable, value.tobytes()) if isinstance(value, np.ndarray) else repr(value)


def differ(first: float, second: float) -> bool:
    return not math.isclose(first, second, rel_tol=1e-6, abs_tol=1e-5)


def misjudgements(draft: "Draft") -> Faults:
    """Where the replay contradicts a settled draft, which knows neither checks nor an objective's own value."""
    from voltwing.search.draft import plan_of  # imports numba

    if (objective := draft.state.objective) == math.inf:
        return
    problem = draft.problem
    plan = plan_of(draft, "kept")
    replayed = replay(problem, plan)
    checked = constraint_violations(problem, plan) if replayed.schedules or not plan.tours else []
    for violation in (violation for violation in replayed.violations if violation not in checked):
        yield f"the draft calls its plan feasible, but {violation}"
    skipped = sum(problem.nodes[problem.index[entry.customer]].skip_cost or 0.0 for entry in plan.unserved)
    if differ(objective, weighed := Objective.value(problem.goal, problem, replayed.schedules) + skipped):
        yield f"the draft says {objective}, and the replay {weighed}"


def raises_nothing(case: Case) -> Faults:
    """A plugin copes with every valid problem, however small or odd."""
    _ = case.outcome
    yield from ()


def leaves_input_untouched(case: Case) -> Faults:
    """A plugin changes nothing of the problem, which other plugins and later runs share."""
    _ = case.outcome
    yield from changes(case.inputs_before, case.inputs())


def changes(before: Document, after: Document) -> Faults:
    yield from (f"it changed {name}" for name, value in before.items() if after[name] != value)


def repeats(case: Case) -> Faults:
    """The same input and seed give the same result: no other source of chance, and no memory between runs."""
    first = case.essence(case.outcome)
    before = _global_generators()
    second = case.essence(case.run())
    if first != second:
        yield f"one run gave {first}, and another {second}"
    case.try_other_seeds()
    for name, state in _global_generators().items():
        if state != before[name]:
            yield f"it used the global generator of {name}, which no seed governs; draw from the rng that it is given"


def _global_generators() -> dict[str, bytes]:
    return {"numpy.random": pickle.dumps(np.random.get_state()), "the module random": pickle.dumps(random.getstate())}


def pickles(case: Case) -> Faults:
    """A plugin survives cloudpickle, by which it reaches workers and batches."""
    try:
        pickle.loads(cloudpickle.dumps(case.plugin))
    except Exception as error:
        yield f"{type(error).__name__}: {error}"


def survives_a_file(case: Case) -> Faults:
    """A plugin is an attrs class, whose fields are written to a problem file and read back unchanged."""
    fields = to_json(unstructure(case.plugin))
    if vars_lost := not attrs.has(type(case.plugin)) and getattr(case.plugin, "__dict__", None):
        yield f"it is not an attrs class, so a file would lose {', '.join(vars_lost)}"
    elif (again := to_json(unstructure(structure(type(case.plugin), json.loads(fields), case.plugin.name)))) != fields:
        yield f"{fields.strip()} came back as {again.strip()}"


SHARED = (leaves_input_untouched, repeats, pickles)
