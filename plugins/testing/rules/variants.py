"""The contract of a variant. Its cases give only nodes, as a list of stops does."""

import json
import warnings
from typing import Any

import attrs
from hypothesis import strategies as st

from voltwing.base.errors import PluginWarning
from voltwing.files.documents import Document, to_json
from voltwing.files.problems import problem_from_dict, problem_to_dict
from voltwing.model.problem import Problem
from voltwing.model.trucks import Truck
from voltwing.solving.solve import solve

from ..unconstrained import Shape, draw_nodes, of_variant
from .common import SHARED, Case, Contract, Faults


@attrs.define(slots=False, repr=False, eq=False)
class VariantCase(Case):
    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        self.document = {key: self.document[key] for key in ("format", "nodes")} | {"variant": self.plugin.name}

    def run(self) -> Problem:
        return of_variant(self.problem.nodes, self.plugin)

    def essence(self, outcome: Problem) -> Document:
        return problem_to_dict(outcome)

    def inputs(self) -> Document:
        return {"itself": repr(self.plugin)}


@st.composite
def _cases(draw: st.DrawFn, variant: Any, **options: Any) -> VariantCase:
    nodes = draw_nodes(draw, Shape(**{"customers": (0, 3), **options}))
    return VariantCase(variant, Problem(nodes, Truck(speed_kmh=60)))


def is_solved(case: VariantCase) -> Faults:
    """All that a variant names exists, and its solver takes its problems and keeps all its operators."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", PluginWarning)
        solve(case.outcome, iterations=20)
    yield from (str(warning.message) for warning in caught if warning.category is PluginWarning)


def converts(case: VariantCase) -> Faults:
    """A variant's problem can be written out in full and read back, so its chargers and constraints are installed."""
    written = to_json(problem_to_dict(case.outcome))
    if (again := to_json(problem_to_dict(problem_from_dict(json.loads(written))))) != written:
        yield f"it was written as {written}and came back as {again}"


CONTRACT: Contract = Contract(_cases, (is_solved, converts, *SHARED))
