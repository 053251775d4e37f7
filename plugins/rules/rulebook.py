"""The `vw.Rule`s of one kind of truck, compiled. Each is called by address, so no evaluator is compiled anew."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

import voltwing as vw
from voltwing.compiling import address_of
from voltwing.compiling.foreign import entry_of_plain, floats_named, struct_of
from voltwing.kernels import Floats, Ints, Records, Struct
from voltwing.model.along import BoundRule

from .resource import resource_rules

ENTRY = np.dtype([(name, np.int64) for name in ("forward", "backward", "join", "data", "state", "ahead")])
"""Where a rule's code, its data and its numbers are. `backward` and `join` are 0 if it does not look ahead."""
WORD = 8

TaskStruct: Any = type(
    "task",
    (Struct,),
    {"__annotations__": {field.name: field.type for field in attrs.fields(vw.Task)}, "__module__": __name__},
)
"""`vw.Task`, for kernels."""


class RuleBook(Struct):
    """Some rules, and room to follow one tour with them."""

    entries: Records
    numbering: Ints
    """[rule, node]: the number under which the rule knows a node."""
    task: Struct
    knows_km: bool
    has_outside_rules: bool
    """Whether any is more than a resource, and so may change a leg or put a price on a task."""
    looks_ahead: bool
    has_judged: bool
    """Whether any has yet set a cost or an excess. Until then, estimates need not ask."""

    is_relaxed: bool
    """Whether a breach is fined for the time being, and not forbidden."""
    breaches: int
    mean_excess: float
    """How many tours have been turned away, and by how much. That is the only unit known for a fine."""

    first: Floats
    now: Floats
    history: Floats
    """When the last task ended, and then every rule's `state`: at a tour's start, at present, and after each task."""
    last: Floats
    ahead: Floats
    future: Floats
    """Every rule's `ahead`: at a tour's end, at present, and before each task."""

    def __init__(self, rules: Sequence[BoundRule] = (), nodes: int = 0, tasks: int = 0, **flags: bool) -> None:
        first = np.array([0.0, *(value for each in rules for value in each.rule.state.values())], float)
        last = np.array([value for each in rules for value in each.rule.ahead.values()], float)
        numbering = [np.arange(nodes) if each.numbering is None else each.numbering for each in rules]
        super().__init__(
            entries=np.zeros(len(rules), ENTRY),
            numbering=np.array(numbering, np.int64).reshape(len(rules), nodes),
            task=TaskStruct(),
            looks_ahead=any(hasattr(each.rule, "join") for each in rules),
            first=first,
            now=first.copy(),
            history=np.zeros((tasks if rules else 0, len(first))),
            last=last,
            ahead=last.copy(),
            future=np.zeros((tasks, len(last))),
            **flags,
        )
        vars(self)["held_data"] = held = [struct_of(each.data) for each in rules]
        state = self.now.ctypes.data + WORD
        ahead = self.ahead.ctypes.data
        for number, (bound, data) in enumerate(zip(rules, held, strict=True)):
            self.entries[number] = (*_code_of(bound.rule, data, self.task), address_of(data), state, ahead)
            state += WORD * len(bound.rule.state)
            ahead += WORD * len(bound.rule.ahead)


def _code_of(rule: vw.Rule, data: Struct, task: Struct) -> list[int]:
    state = floats_named("state", rule.state)
    ahead = floats_named("ahead", rule.ahead)
    arguments = {"forward": (state, task), "backward": (ahead, task), "join": (state, ahead)}
    return [
        entry_of_plain(f"the rule {rule.name}", getattr(type(rule), name), data, *given) if hasattr(rule, name) else 0
        for name, given in arguments.items()
    ]


def rules_of(problem: vw.Problem, vehicle: vw.Vehicle) -> list[BoundRule]:
    """All that the search must follow along a tour of a kind of truck."""
    return [*vehicle.rules.along, *resource_rules(problem, vehicle)]


def rule_book(problem: vw.Problem, vehicle: vw.Vehicle, tasks: int) -> RuleBook:
    """The book of a kind of truck, for tours of up to so many tasks."""
    return RuleBook(
        rules_of(problem, vehicle),
        len(problem.nodes),
        tasks,
        knows_km=vehicle.legs.truck_km is not None,
        has_outside_rules=bool(vehicle.rules.along),
    )
