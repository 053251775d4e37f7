"""The problem file, to and from a `Problem`."""

import re
from collections.abc import Callable, Iterable, Mapping, Sized
from typing import Any

import attrs

from ..base.errors import InputError
from ..base.sizes import MAX_MATRIX_NODES, check_matrices_fit, check_node_count
from ..model.charging import Charger
from ..model.doubts import warn_of_doubts
from ..model.node_fields import NodeField
from ..model.nodes import SHADOWABLE, Node
from ..model.objective import Objective
from ..model.problem import Problem
from ..model.rules import Constraint
from ..model.travel import Matrices
from ..model.trucks import Drone, Truck
from ..model.uncertainty import Uncertainty
from ..registry import plugins
from .assumptions import Assumptions
from .documents import Document, check_format, check_tables, leaves, merge
from .fleets import fleet_to_list, on_roads, read_fleet, spelled_km, with_depot_shifts
from .formats import Travel
from .layers import Overrides, declared_in, merge_layers
from .records import node_records
from .storage import PathLike, blaming
from .structuring import plain, refuse_unknown, rows, structure, table, typed, unstructure
from .variant import Variant

FORMAT = "voltwing-problem/1"

_TEXTS = ("name", "objective", "solver")
_PRICES = "fixed_cost", "cost_per_km", "cost_per_min", "cost_per_sortie", "cost_per_kwh", "overtime_cost_per_min"
_UNUSED = {"detour_factor": 1, "returns": True, "required": False, "breaks": [], "capacity": {}, "aboard": {}}
_UNUSED |= dict.fromkeys([*_PRICES, "start_min", "latest_start_min", "least_kwh", "aboard_kg"], 0)
_SECTIONS = ("chargers", "constraints", "solver_settings")
_FIELDS = (
    "format",
    "variant",
    *_TEXTS,
    "allow_unserved",
    "node_fields",
    "nodes",
    "truck",
    "drone",
    "fleet",
    "shifts",
    "uncertainty",
    *_SECTIONS,
)


def problem_from_dict(
    document: Mapping[str, Any],
    variant: Variant | PathLike | None = None,
    *,
    overrides: Overrides = (),
    roads: PathLike | None = None,
    keep_chargers: bool = False,
) -> Problem:
    """Make a problem from the fields of a problem file.

    Parameters
    ----------
    document
        The fields. `nodes` may also be a generator, a record array or a data frame, where a gap leaves the field out.
    variant
        A variant, its name or its file, as which to recast the problem.
    overrides
        A table of fields, or several in turn, whose keys may be dotted: `{"truck.battery_kwh": 20}`.
    roads
        A file or a URL that gives driving times.
    keep_chargers
        Whether stations that name a charger keep theirs when recast.

    Returns
    -------
    Problem
        The problem, with any doubts among its `notes`.
    """
    check_format(table(document, "the problem"), FORMAT)
    check_tables(document)
    _check_size(document)
    if document.get("nodes") is not None:
        document = {**document, "nodes": node_records(document["nodes"])}
    fields, assumed, applied = merge_layers(document, variant, overrides, keep_chargers)
    _check_size(fields)
    _refuse_misplaced(fields)
    refuse_unknown(fields, _FIELDS)
    nodes = _nodes(fields)
    fields = with_depot_shifts(fields, nodes, assumed.overridden)
    if applied and applied.derive:
        fields, assumed = _with_derived(applied.derive, nodes, fields, assumed)
    truck = structure(Truck, fields.get("truck", {}), "truck")
    parts: Document = {
        "drone": _drone(fields),
        "fleet": read_fleet(fields),
        "allow_unserved": typed(fields.get("allow_unserved", False), bool, "allow_unserved"),
        "chargers": {name: _charger(name, given) for name, given in _section(fields, "chargers").items()},
        "constraints": [_constraint(name, given) for name, given in _section(fields, "constraints").items()],
        "uncertainty": structure(Uncertainty, fields["uncertainty"], "uncertainty")
        if "uncertainty" in fields
        else None,
        "solver_settings": _section(fields, "solver_settings"),
        "node_fields": fields.get("node_fields", ()),
    }
    for key in (key for key in _TEXTS if key in fields):
        parts[key] = fields[key] if isinstance(fields[key], Objective) else typed(fields[key], str, key)
    notes: tuple[str, ...] = ()
    if roads is not None:
        check_matrices_fit(len(nodes), "driving by roads")
        travel = _travel(str(roads), nodes)
        truck = attrs.evolve(truck, time_min=travel.time_min, distance_km=travel.distance_km, detour_factor=1.0)
        parts["fleet"] = [on_roads(kind) for kind in parts["fleet"]]
        parts["road_shape"] = travel.shape
        notes = travel.notes
    problem = Problem(nodes, truck, notes=(*assumed.notes(nodes, truck, parts["fleet"]), *notes), **parts)
    # Whoever takes the file's drone away means its rules to lapse.
    lapsed = [("constraints", name) for name in _section(fields, "constraints") if _lost_drone(document, problem)]
    warn_of_doubts(problem, [*assumed.fields, *lapsed], assumed.overridden, assumed.removed)
    return problem


def _drone(fields: Document) -> Drone | None:
    return structure(Drone, fields["drone"], "drone") if "drone" in fields else None


def _with_derived(
    derive: Callable[..., Mapping[str, Any]], nodes: list[Node], fields: Document, assumed: Assumptions
) -> tuple[Document, Assumptions]:
    _section(fields, "constraints")
    derived = table(derive(tuple(nodes), _drone(fields), fields), "what the variant's derive returns")
    given = dict(leaves(fields))
    added = {keys: value for keys, value in leaves(derived) if keys not in given}
    used = {(keys[0], "speed_kmh") for keys in added if keys[1:] == ("time_min",)}  # so it is not spare
    return merge(derived, fields), attrs.evolve(
        assumed, fields={**assumed.fields, **added}, overridden=assumed.overridden - used
    )


def _lost_drone(document: Mapping[str, Any], problem: Problem) -> bool:
    had_one = any(owner.get("drone") is not None for owner in (document, *_as_given(document.get("fleet"))))
    return had_one and "drone" not in problem.features


def _as_given(fleet: Any) -> list[Mapping[str, Any]]:
    return [kind for kind in fleet if isinstance(kind, Mapping)] if isinstance(fleet, list | tuple) else []


def _check_size(fields: Mapping[str, Any]) -> None:
    if isinstance(nodes := fields.get("nodes"), Sized) and not isinstance(nodes, str):
        check_node_count(len(nodes))


def _refuse_misplaced(fields: Document) -> None:
    for key in fields:
        homes = [f"{cls.__name__.lower()}.{key}" for cls in (Truck, Drone) if key in attrs.fields_dict(cls)]
        if homes:
            raise InputError(f"{key} belongs to a vehicle; did you mean {' or '.join(homes)}?")


def _section(fields: Document, key: str) -> Mapping[str, Any]:
    if key == "constraints" and isinstance(fields.get(key), list | tuple):
        raise InputError('constraints must be a table by name, such as {"loops": {}}, and not a list')
    return table(fields.get(key, {}), key)


def _nodes(fields: Document) -> list[Node]:
    if "nodes" not in fields:
        raise InputError("nodes is missing; list the depot, the customers and any stations there")
    given = rows(fields["nodes"], "nodes")
    usual = attrs.fields_dict(Node).keys() - SHADOWABLE
    has_more = any(isinstance(node, Mapping) and not node.keys() <= usual for node in given)
    declared = declared_in(fields) if has_more else {}
    return [_node(node, _label(place, node), declared) for place, node in enumerate(given)]


def _node(given: Any, where: str, declared: Mapping[str, NodeField]) -> Node:
    """In a file, the fields of plugins stand among the others."""
    if declared and isinstance(given, Mapping):
        refuse_unknown(given, [*attrs.fields_dict(Node), *declared], f"{where}: ")
        own = {name: given[name] for name in declared if name in given}
        own = {**table(given.get("fields") or {}, f"{where}: fields"), **own}
        given = {key: value for key, value in given.items() if key not in declared} | {"fields": own}
    return structure(Node, given, where, ": ")


def _label(place: int, node: Any) -> str:
    named = isinstance(node, Mapping) and isinstance(node.get("id"), str) and node["id"]
    return f"node {named!r}" if named else f"nodes[{place}]"


def _charger(name: str, given: Any) -> Charger:
    if isinstance(given, Charger):
        return given
    where = f"chargers.{name}"
    fields = dict(table(given, where))
    if "type" not in fields:
        known = ", ".join(entry.name for entry in plugins().entries("charger"))
        raise InputError(f"{where}.type is missing; choose from {known}")
    kind = typed(fields.pop("type"), str, f"{where}.type")
    with blaming(f"{where}.type"):
        cls = plugins().get("charger", kind)
    return structure(cls, fields, where)


def _constraint(name: str, given: Any) -> Constraint:
    if isinstance(given, Constraint):
        return given
    with blaming("constraints"):
        cls = plugins().get("constraint", name)
    if isinstance(given, bool):
        raise InputError(f"constraints.{name} must be a table of fields: {{}} switches it on, and null off")
    return structure(cls, given, f"constraints.{name}")


def _travel(source: str, nodes: Iterable[Node]) -> Travel:
    with blaming(f"roads {_without_secrets(source)}"):
        for entry in sorted(plugins().entries("roads"), key=lambda entry: entry.built_in):
            if entry.value.recognises(source):
                return entry.value.measure(source, tuple(nodes))
        known = "; ".join(entry.value.summary.rstrip(".") for entry in plugins().entries("roads"))
        raise InputError(f"no plugin reads this. Those installed take: {known}")


def _without_secrets(source: str) -> str:
    """An address may hold a password or a key, and messages end up in logs."""
    return re.sub(r"(?<=://)[^/?]*@|\?.*", "", source, flags=re.DOTALL) if re.search(r"://|\?.*=", source) else source


def problem_to_dict(problem: Problem) -> Document:
    """Turn a problem into the fields of a problem file.

    Parameters
    ----------
    problem
        The problem.

    Returns
    -------
    dict
        Spelled out in full, so that a reader needs no variant and, up to `MAX_MATRIX_NODES`, no detour factor.
    """
    matrices = Matrices(problem.nodes) if len(problem.nodes) <= MAX_MATRIX_NODES else None
    truck = problem.truck
    if matrices:
        truck = attrs.evolve(truck, distance_km=spelled_km(truck, matrices), detour_factor=1.0)
    document = {
        "format": FORMAT,
        "name": problem.name,
        "objective": problem.goal.name,
        "allow_unserved": problem.allow_unserved or None,
        "nodes": [_node_to_dict(problem, node) for node in problem.nodes],
        "truck": _spelled_out(truck),
        "drone": problem.drone and _spelled_out(problem.drone),
        "fleet": fleet_to_list(problem, matrices) or None,
        "chargers": {name: {"type": kind.name} | _spelled_out(kind) for name, kind in sorted(problem.chargers.items())},
        "constraints": {constraint.name: unstructure(constraint) for constraint in problem.constraints},
        "uncertainty": problem.uncertainty and unstructure(problem.uncertainty),
        "solver": problem.solver,
        "solver_settings": plain(problem.solver_settings) or None,
    }
    return {key: value for key, value in document.items() if value is not None}


def _node_to_dict(problem: Problem, node: Node) -> Document:
    fields: Document = {"id": node.id, "kind": node.kind} | unstructure(node, defaults=False)
    own = fields.pop("fields", {})
    for name in (name for name in fields if name in SHADOWABLE and name in problem.node_values):
        raise InputError(
            f"node {node.id!r}: {name} cannot be saved, as a file would give it to a plugin's node field of that name;"
            " rename the plugin's field"
        )
    if not node.details:
        del fields["details"]
    return fields | {name: value for name, value in own.items() if value is not None}


def _spelled_out(part: Truck | Drone | Charger) -> Document:
    """Without the fields of a working day that are not used, so that a problem of the papers is written as ever."""
    unused = {**_UNUSED, "count": 1} if isinstance(part, Drone) else _UNUSED
    return {key: value for key, value in unstructure(part).items() if key not in unused or value != unused[key]}
