"""The contract of a node field. Its cases are problems whose nodes give values of it."""

import json
from typing import Any

import attrs
from hypothesis import strategies as st

from voltwing.files.documents import Document, to_json
from voltwing.files.problems import problem_from_dict
from voltwing.model.node_fields import known_fields
from voltwing.model.problem import Problem
from voltwing.model.trucks import Truck

from ..instances import node_field_values
from ..unconstrained import Shape, draw_nodes
from .common import Case, Contract, Faults, pickles


@attrs.define(slots=False, repr=False, eq=False)
class FieldCase(Case):
    """`problem` lacks the `values`, which the field first judges when a rule runs."""

    values: list[Any]

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        for node, value in zip(self.document["nodes"], self.values, strict=True):
            node[self.plugin.name] = value

    def run(self) -> Problem:
        pairs = zip(self.problem.nodes, self.values, strict=True)
        nodes = [attrs.evolve(node, fields={self.plugin.name: value}) for node, value in pairs]
        return attrs.evolve(self.problem, nodes=nodes, node_fields=[self.plugin])

    def inputs(self) -> Document:
        return {}


@st.composite
def _cases(draw: st.DrawFn, field: Any, **options: Any) -> FieldCase:
    nodes = draw_nodes(draw, Shape(**options))
    return FieldCase(field, Problem(nodes, Truck(speed_kmh=60)), [draw(node_field_values(field)) for _ in nodes])


def has_its_name_alone(case: FieldCase) -> Faults:
    """No installed field of the same name has another default or range."""
    installed = known_fields().get(case.plugin.name)
    if installed and attrs.evolve(installed, summary=case.plugin.summary) != case.plugin:
        yield f"{installed} is installed"


def keeps_its_values(case: FieldCase) -> Faults:
    """Each value within its range reaches `problem.node_values` unchanged and, once it is installed, a file."""
    problems = {"nodes": case.outcome}
    if known_fields().get(case.plugin.name) == case.plugin:
        problems["a file"] = problem_from_dict(json.loads(to_json(case.document)))
    for source, problem in problems.items():
        if (found := problem.node_values[case.plugin.name].tolist()) != case.values:
            yield f"the values {case.values} from {source} became {found}"


CONTRACT: Contract = Contract(_cases, (has_its_name_alone, keeps_its_values, pickles))
