"""Some customers of a problem with some of its trucks, as a problem of their own."""

from typing import Any

import attrs
import numpy as np

import voltwing as vw

from .atlas import Nodes


def part_of(whole: vw.Problem, nodes: Nodes, trucks: Nodes, *, allow_unserved: bool) -> vw.Problem:
    """The problem of these `nodes`, which include the depots, for so many `trucks` of each kind."""
    fleet = [
        vw.TruckKind(
            kind.name, drone=kind.drone and _cut(kind.drone, nodes), **_cut(kind.truck, nodes) | {"count": count}
        )
        for kind, count in zip(whole.fleet, trucks.tolist(), strict=False)
        if count
    ]
    kinds = {kind.name for kind in fleet}
    # Where the dearest tour counts, a customer is worth leaving out only if that pays in every part.
    dearer = len(whole.nodes) / len(nodes) if whole.goal.worst_tour else 1
    return vw.Problem(
        [_node(whole.nodes[node], kinds, dearer) for node in nodes.tolist()],
        attrs.evolve(_narrowed(whole.truck, nodes), count=int(trucks.sum())),
        whole.drone and _narrowed(whole.drone, nodes),
        fleet=fleet,
        chargers=whole.chargers,
        constraints=[_SameRules(whole, nodes)],
        objective=whole.objective,
        allow_unserved=allow_unserved,
        node_fields=whole.node_fields,
    )


def _node(node: vw.Node, kinds: set[str], dearer: float) -> vw.Node:
    if node.trucks is not None:
        node = attrs.evolve(node, trucks=[name for name in node.trucks if name in kinds])
    return attrs.evolve(node, skip_cost=node.skip_cost * dearer) if node.skip_cost and dearer > 1 else node


def _cut(fields: Any, nodes: Nodes) -> dict[str, Any]:
    """The fields, with those that are indexed by node cut down to these nodes."""
    return {name: v[np.ix_(*[nodes] * v.ndim)] if getattr(v, "ndim", 0) else v for name, v in fields.items()}


def _narrowed(owner: Any, nodes: Nodes) -> Any:
    return attrs.evolve(owner, **_cut(attrs.asdict(owner, recurse=False), nodes))


@attrs.frozen(eq=False)
class _SameRules(vw.Constraint):
    """The rules of the whole problem, whose constraints may name nodes that the part lacks."""

    name = "same_rules"
    whole: vw.Problem
    nodes: Nodes

    def shape(self, problem: vw.Problem, rules: vw.Rules) -> None:
        same = self.whole.vehicle(problem.vehicles[0].name).rules
        for name, value in _cut(attrs.asdict(same, recurse=False), self.nodes).items():
            setattr(rules, name, value)
        rules.drone_battery = same.drone_battery and _narrowed(same.drone_battery, self.nodes)
        rules.along = [attrs.evolve(each, numbering=self._numbering(each.numbering)) for each in same.along]
        rules.resources = [self._resource(resource) for resource in same.resources]

    def _numbering(self, outer: Nodes | None) -> Nodes:
        return self.nodes if outer is None else outer[self.nodes]

    def _resource(self, resource: vw.Resource) -> vw.Resource:
        """Legs that all add the same stay one number, which kernels read faster."""
        cut = _narrowed(resource, self.nodes)
        return attrs.evolve(cut, per_leg=cut.per_leg[0, 0]) if (cut.per_leg == cut.per_leg[0, 0]).all() else cut
