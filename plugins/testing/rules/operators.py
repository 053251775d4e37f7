"""The contracts of destroy and repair operators, moves and constructions."""

import copy
import math
import time
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from voltwing.base.errors import InputError
from voltwing.files.documents import Document
from voltwing.model.features import FEATURES
from voltwing.model.plan import Plan
from voltwing.model.problem import Problem

from ..memory import as_first_met
from ..relatives import grown, lookalikes
from ..strategies import SEEDS, feasible_plans, settled_draft, subsets
from .common import SHARED, Case, Contract, Faults, Rule, changes, drawing_for, frozen, misjudgements

if TYPE_CHECKING:
    from voltwing.search.draft import Draft

LARGER = ((9, 9), (12, 7), (16, 14), (24, 24), (35, 17), (52, 52), (70, 14), (70, 66), (140, 14), (140, 130), (300, 20))
"""Customers, and how many of them to remove: past the lists of neighbours, a word of bits, and a byte."""
SLOW_S = 0.25
"""An operator that takes so much processor time for one call is spared the cases that are larger still."""
OTHER_SEEDS = 100
"""Over a check's cases, so many further calls in each reach a branch that one call in some hundreds takes."""
OTHER_SEEDS_S = 0.05
"""A slow operator gets fewer of them."""
_EDITABLE = {
    *("slots", "length", "load", "tour_of", "place_of", "served_count", "unserved", "unserved_count", "seams"),
    *("seam_count", "touched", "touched_count", "is_touched", "piece", "dice", "tables", "fleet", "pool"),
}
"""The fields of every draft that its methods and the kernels change for an operator; all else is the search's."""
_STORES = "kept_", "best_"
"""The rest of what an evaluator adds is its kernels' room to work."""


@attrs.define(slots=False, repr=False, eq=False)
class OperatorCase(Case):
    plan: Plan
    seed: int
    removed: list[int]
    count: int | None
    """For a destroy operator."""
    seconds: float = attrs.field(default=0.0, init=False)
    """The processor time of the last call."""

    def prepare(self) -> tuple["Draft", np.random.Generator]:
        rng = np.random.default_rng(self.seed)
        return settled_draft(self.problem, self.plan, rng), rng

    def run(self) -> "Draft":
        return self.apply(*self.prepare())

    def apply(self, draft: "Draft", rng: np.random.Generator) -> "Draft":
        draft.remove(self.removed)
        began = time.process_time()
        self.plugin(draft, *([] if self.count is None else [self.count]), rng)
        self.seconds = time.process_time() - began
        return draft

    def try_other_seeds(self) -> None:
        draft, rng = self.prepare()
        twin = copy.copy(self)  # so that `seconds` stays that of this case
        until = time.process_time() + OTHER_SEEDS_S
        for _ in range(OTHER_SEEDS if self.seconds < OTHER_SEEDS_S else 0):
            twin.apply(copy.deepcopy(draft), rng)
            if time.process_time() > until:
                break

    def orders_on(self, problem: Problem) -> list[list[str]]:
        """The result of the same use on another problem with the same nodes."""
        rng = np.random.default_rng(self.seed)
        return self.essence(self.apply(settled_draft(problem, self.plan, rng), rng))

    def essence(self, outcome: "Draft") -> list[list[str]]:
        return [[self.problem.nodes[node].id for node in order] for order in outcome.orders]

    def inputs(self) -> Document:
        tables = self.problem.tables
        return super().inputs() | frozen(
            "problem.tables", {n: getattr(tables, n) for n in type(tables).__annotations__}
        )

    def facts(self) -> Document:
        removed = [self.problem.nodes[node].id for node in self.removed]
        return {"orders": self.essence(self.prepare()[0]), "unserved": removed, "count": self.count, "seed": self.seed}


@st.composite
def _cases(draw: st.DrawFn, operator: Any, *, kind: str, **options: Any) -> OperatorCase:
    problem, plan = draw(feasible_plans(**drawing_for(operator, options, features=FEATURES)))
    assume(_suits(operator, problem))
    removed = draw(subsets(problem)) if kind == "repair" else []
    count = draw(st.integers(1, max(1, len(problem.customers)))) if kind == "destroy" else None
    if kind == "construction":
        plan = Plan(())
        removed = problem.customers.tolist()
    return OperatorCase(operator, problem, plan, draw(SEEDS), removed, count)


def _suits(operator: Any, problem: Problem) -> bool:
    return not hasattr(operator, "suits") or operator.suits(problem)


def _larger(drawn: Sequence[OperatorCase], seed: int, given: Collection[str], *, kind: str) -> Iterator[OperatorCase]:
    """Drawn cases with more and more customers, unless their number was given."""
    rng = np.random.default_rng(abs(seed))
    for customers, count in LARGER if "customers" not in given else ():
        small = drawn[int(rng.integers(len(drawn)))]
        try:
            problem, plan = grown(small.problem, customers, rng, given)
        except InputError:  # a constraint that fits the small problem alone
            continue
        if not _suits(small.plugin, problem):
            continue
        removed = rng.permutation(problem.customers)[:count].tolist() if kind == "repair" else []
        if kind == "construction":
            plan = Plan(())
            removed = problem.customers.tolist()
        case = OperatorCase(small.plugin, problem, plan, small.seed, removed, count if kind == "destroy" else None)
        yield case
        if case.seconds > SLOW_S:
            return


def conserves_customers(case: OperatorCase) -> Faults:
    """Each customer is in exactly one order, or else listed once as unserved or as fitting nowhere."""
    draft = case.outcome
    problem = case.problem
    parked = draft.state.pool.parked[: draft.state.pool.count]
    listed = Counter(np.concatenate([*draft.orders, draft.unserved, parked]).tolist())
    for customer in (customer for customer in problem.customers if listed[customer] != 1):
        yield f"{problem.nodes[customer].id} is listed {listed[customer]} times"
    reloads = {depot for vehicle in problem.vehicles for depot in vehicle.reloads}
    if any(listed[depot] for depot in problem.depots if depot not in reloads):
        yield "a depot is inside an order, though no truck reloads there"
    tour_of = np.full(len(problem.nodes), -1)
    for tour, order in enumerate(draft.orders):
        tour_of[order] = tour
        is_customer = problem.tables.is_customer[order]
        if (draft.state.place_of[order] != np.arange(1, len(order) + 1))[is_customer].any():
            yield f"draft.state.place_of does not agree with order {tour}"
    if (draft.state.tour_of != tour_of)[problem.customers].any():
        yield "draft.state.tour_of does not agree with the orders"


def serves_everyone(case: OperatorCase) -> Faults:
    """Only a destroy operator leaves out a customer who fits. To check a move as a move, give kind="move"."""
    left = [customer for customer in case.outcome.unserved if customer not in case.problem.pure_suppliers]
    if case.outcome.keeps_sorties:  # where an insertion or a move may also push others out
        left = [customer for customer in left if customer in case.removed and _must_serve(case.outcome, customer)]
    if len(left):
        yield f"it left out {_ids(case.problem, left)}"


def _must_serve(draft: "Draft", customer: int) -> bool:
    trial = copy.deepcopy(draft)
    trial.insert(customer)
    return customer in trial.served and math.isinf(draft.problem.skip_costs[customer])


def _removes_someone(case: OperatorCase, draft: "Draft") -> bool:
    return len(draft.served) < len(case.prepare()[0].served)


def removes_someone(case: OperatorCase) -> Faults:
    """A destroy operator takes customers out of the draft that it is given; what it returns is ignored."""
    if not _removes_someone(case, case.outcome):
        yield "it removed nobody, here or in any other case"


def copes_with_a_large_count(case: OperatorCase) -> Faults:
    """A destroy operator that always removes someone when asked for one does so too when asked for up to half."""

    def removes(count: int) -> Iterator[bool]:
        others = (attrs.evolve(case, count=count, seed=seed) for seed in range(8))
        return (_removes_someone(other, other.run()) for other in others)

    count = case.count or 1
    is_fair = 1 < count <= len(case.prepare()[0].served) / 2
    if is_fair and not _removes_someone(case, case.outcome) and not any(removes(count)) and all(removes(1)):
        yield f"it removes nobody when asked for {count}"


def leaves_the_search_untouched(case: OperatorCase) -> Faults:
    """An operator changes a draft's orders, through its methods or the kernels, and nothing else of the search."""
    draft, rng = case.prepare()
    before = _shared(draft, rng)
    case.apply(draft, rng)
    yield from changes(before, _shared(draft, rng))


def _shared(draft: "Draft", rng: np.random.Generator) -> Document:
    from voltwing.kernels import DraftState  # imports numba

    state = draft.state
    names = [name for name in state._fields if name in DraftState._fields or name.startswith(_STORES)]
    fields: Document = {}
    for name in (name for name in names if name not in _EDITABLE):
        part = getattr(state, name)
        inner = getattr(part, "_fields", None)
        fields |= {f"{name}.{field}": getattr(part, field) for field in inner} if inner else {name: part}
    decoder = getattr(state, "decoder", None)
    ways = {name: getattr(decoder, name, None) for name in ("to_station_min", "to_station_kwh")}
    return {
        "draft.problem": id(draft.problem),
        "draft.state": id(state),
        "draft.state.tables": id(state.tables),
        "the seed of rng": rng.bit_generator.state["state"]["inc"],
        **frozen("draft.state", fields),
        **frozen("draft.state.decoder", ways),
    }


def forgets_other_problems(case: OperatorCase) -> Faults:
    """A result does not depend on the problems that came before: key a cache by the problem, not by its size or id."""
    with as_first_met(case.plugin):
        alone = [case.orders_on(case.problem) for _ in range(2)]  # twice, as it may count its calls
    others = lookalikes(case.problem, np.random.default_rng(case.seed))
    for respect, other in ((respect, other) for respect, other in others if _suits(case.plugin, other)):
        with as_first_met(case.plugin):
            after = case.orders_on(_after(case, other))
        if after not in alone:
            yield f"it gave {alone[0]}, but {after} after a problem of the same size with other {respect}"


def _after(case: OperatorCase, other: Problem) -> Problem:
    """Use the operator on `other`, and return the case's problem: at the same address, unless `other` was kept."""
    first = _shallow_copy(other, object.__new__(Problem))
    with suppress(Exception):  # the other problem may have no plan, and is not the one that a failure shows
        case.orders_on(first)
    address = id(first)
    del first
    shells = [object.__new__(Problem) for _ in range(500)]
    return _shallow_copy(case.problem, next((shell for shell in shells if id(shell) == address), shells[0]))


def _shallow_copy(problem: Problem, shell: Problem) -> Problem:
    vars(shell).update(vars(problem))
    return shell


def can_be_undone(case: OperatorCase) -> Faults:
    """An operator leaves the verdict to the search: it calls neither `settle` nor `plan` on its draft."""
    from voltwing.kernels.judging import rollback  # imports numba

    before = case.essence(case.prepare()[0])
    draft = case.run()
    rollback(draft.state)
    if (after := case.essence(draft)) != before:
        yield f"undoing it gave {after}, not {before}"


def costs_equal_the_replay(case: OperatorCase) -> Faults:
    """The draft's objective afterwards is that of its plan when replayed: change `draft.state` only through kernels."""
    draft = case.run()
    draft.settle()
    yield from misjudgements(draft)


def _ids(problem: Problem, nodes: Any) -> str:
    return ", ".join(problem.nodes[node].id for node in nodes)


def _contract(kind: str, own: Rule, *rules_for_some_case: Rule) -> Contract:
    rules = conserves_customers, can_be_undone, costs_equal_the_replay, leaves_the_search_untouched
    return Contract(
        partial(_cases, kind=kind),
        (own, *rules, *SHARED, forgets_other_problems),
        rules_for_some_case,
        partial(_larger, kind=kind),
    )


CONTRACTS = {
    "destroy": _contract("destroy", copes_with_a_large_count, removes_someone),
    **{kind: _contract(kind, serves_everyone) for kind in ("repair", "move", "construction")},
}
