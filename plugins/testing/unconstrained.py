"""Draws a problem whose battery, capacity and roads forbid nothing yet. Each choice shrinks to the plainest."""

import math
from collections.abc import Collection, Sequence
from functools import cache
from typing import Any

import attrs
import numpy as np
from hypothesis import reject
from hypothesis import strategies as st

from voltwing.base.errors import InputError
from voltwing.base.fields import instance_of, require
from voltwing.base.geometry import distance_km
from voltwing.base.matrices import Matrix
from voltwing.files.documents import merge
from voltwing.files.layers import find_variant, flatten
from voltwing.files.problems import problem_from_dict
from voltwing.model.features import BASIC_FEATURES, FEATURES
from voltwing.model.node_fields import NodeField
from voltwing.model.nodes import Node
from voltwing.model.problem import Problem
from voltwing.model.trucks import Drone, Truck
from voltwing.registry import plugins

from .instances import instances, node_field_values

Size = int | tuple[int, int]
"""A number, or the least and the most."""
AMPLE_KWH = 1000.0
_FITTED = "drone_wait", "load_energy", "traffic"
"""The constraints that are not mixed in, but added later with numbers that suit the plan."""
_OF_FORMATS = "vroom", "vroom_driving"
"""Nor are those that mean something only in a problem that their format has read."""
_LIST = instance_of("a list", list, tuple)
_PLAIN_VEHICLES = {"truck": {"speed_kmh": 60.0}, "drone": {"speed_kmh": 60.0}}


def sometimes(draw: st.DrawFn, one_in: int) -> bool:
    """True about once in so many draws; it shrinks to False."""
    return pick(draw, *[False] * (one_in - 1), True)


def pick(draw: st.DrawFn, *choices: Any) -> Any:
    """One of the choices; it shrinks to the first."""
    return choices[draw(_places(len(choices)))]


@cache
def _places(count: int) -> st.SearchStrategy[int]:
    return st.sampled_from(range(count))


def _feature_names(names: Collection[str]) -> frozenset[str]:
    require(names, (list, tuple, set, frozenset), "features", "a list of names from vw.FEATURES")
    for name in sorted(set(names) - set(FEATURES)):
        raise InputError(f"features: there is no feature {name!r}; choose from {', '.join(FEATURES)}")
    return frozenset(names)


@attrs.frozen(kw_only=True)
class Shape:
    """The options that the strategies share."""

    customers: Size = (0, 5)
    stations: Size = (0, 2)
    trucks: Size = (1, 2)
    variant: Any = None
    chargers: Sequence[Any] = attrs.field(default=(), validator=_LIST)
    constraints: Sequence[Any] = attrs.field(default=(), validator=_LIST)
    mix: bool = True
    features: frozenset[str] = attrs.field(default=BASIC_FEATURES, converter=_feature_names)
    objective: Any = None
    node_fields: Sequence[NodeField] = attrs.field(default=(), validator=_LIST)


def draw_features(draw: st.DrawFn, shape: Shape) -> Shape:
    """The shape of one problem. Of the features beyond the papers' model, it has none in one case of three."""
    further = [name for name in FEATURES if name in shape.features - BASIC_FEATURES]
    if not further or pick(draw, True, False, False):
        return attrs.evolve(shape, features=BASIC_FEATURES)
    chosen = {name for name in further if len(further) == 1 or sometimes(draw, 2 if len(further) < 5 else 3)}
    return attrs.evolve(shape, features=BASIC_FEATURES | chosen)


def draw_unconstrained(draw: st.DrawFn, shape: Shape) -> Problem:
    nodes = draw_nodes(draw, shape)
    if "depots" in shape.features:
        nodes.append(Node("yard", "depot", *_spot(draw, nodes)))
    problem = of_variant(nodes, shape.variant) if shape.variant else _of_any_kind(draw, nodes, shape)
    problem = _with_objective(draw, _with_ends_and_drones(draw, problem, shape.features), shape)
    for given in shape.constraints:
        problem = _constrained(draw, problem, given) or reject()
    for entry in plugins().entries("constraint") if shape.mix and not shape.variant else ():
        if entry.built_in and entry.name not in [*_FITTED, *_OF_FORMATS, *(c.name for c in problem.constraints)]:
            problem = _mixed_in(draw, problem, entry.value, shape.features)
    return _with_node_values(draw, problem, shape.node_fields)


def _mixed_in(draw: st.DrawFn, problem: Problem, constraint: Any, features: frozenset[str]) -> Problem:
    """Now and then, the problem with this constraint; more often if it brings a feature that is wanted."""
    chance = pick(draw, "never", "if wanted" if features != BASIC_FEATURES else "never", "always")
    if chance == "never" or not (constrained := _constrained(draw, problem, constraint)):
        return problem
    brought = constrained.features.keys() - problem.features.keys() - BASIC_FEATURES
    return constrained if brought <= features and (brought or chance == "always") else problem


def _with_ends_and_drones(draw: st.DrawFn, problem: Problem, features: frozenset[str]) -> Problem:
    """The features that shape a plan, and so must be there before it is drawn."""
    truck = problem.truck
    drone = problem.drone
    if "open_tours" in features:
        truck = attrs.evolve(truck, returns=False)
    if "depots" in features:
        end = pick(draw, None, "depot", "yard") if truck.returns else None
        truck = attrs.evolve(truck, start=pick(draw, None, "yard"), end=end)
    if "several_drones" in features and drone:
        drone = attrs.evolve(drone, count=pick(draw, 2, 3))
    return problem if features == BASIC_FEATURES else attrs.evolve(problem, truck=truck, drone=drone)


def _with_objective(draw: st.DrawFn, problem: Problem, shape: Shape) -> Problem:
    """The problem with prices, and with the objective that was asked for or else one that the features allow."""
    if shape.objective is None and "weighted_objective" not in shape.features:
        return problem
    prices = {"fixed_cost": pick(draw, 0, 30), "cost_per_km": pick(draw, 1, 0), "cost_per_min": pick(draw, 0, 0.5)}
    chargers = {key: _priced(draw, charger) for key, charger in problem.chargers.items()}
    problem = attrs.evolve(
        problem,
        truck=attrs.evolve(problem.truck, **prices),
        drone=problem.drone and attrs.evolve(problem.drone, cost_per_min=pick(draw, 0, 0.1), cost_per_sortie=2),
        chargers=problem.chargers if shape.chargers or shape.variant else chargers,
    )
    if isinstance(shape.objective, str):
        return attrs.evolve(problem, objective=shape.objective)
    if shape.objective is not None:
        return attrs.evolve(problem, objective=draw(instances("objective", shape.objective)) or reject())
    built_in = [
        attrs.evolve(problem, objective=entry.name)
        for entry in plugins().entries("objective")
        if entry.built_in and entry.name not in _OF_FORMATS
    ]
    brought = [(other, other.features.keys() - problem.features.keys()) for other in built_in]
    allowed = [other for other, features in brought if features and features <= shape.features]
    return pick(draw, *allowed) if allowed and not shape.variant else problem


def _priced(draw: st.DrawFn, charger: Any) -> Any:
    has_price = attrs.has(type(charger)) and "cost_per_kwh" in attrs.fields_dict(type(charger))
    return attrs.evolve(charger, cost_per_kwh=pick(draw, 0, 2)) if has_price else charger


def _with_node_values(draw: st.DrawFn, problem: Problem, own: Sequence[NodeField]) -> Problem:
    """The problem with values for its own fields, for those of the option, and for those that hooks declare."""
    hooked = [entry.value for entry in plugins().entries("node-field")]
    if not (fields := {field.name: field for field in (*hooked, *problem.node_fields, *own)}):
        return problem

    def filled(node: Node) -> Node:
        values = {name: draw(node_field_values(field)) for name, field in fields.items()}
        return attrs.evolve(node, fields={name: v for name, v in values.items() if v != fields[name].default})

    nodes = [filled(node) if node.kind == "customer" else node for node in problem.nodes]
    try:
        return attrs.evolve(problem, nodes=nodes, node_fields=[*problem.node_fields, *own])
    except InputError:  # the way for a plugin to say that the values do not fit it
        reject()


def _count(draw: st.DrawFn, size: Size) -> int:
    least, most = (size, size) if isinstance(size, int) else size
    return pick(draw, least, *sorted([*range(least + 1, most + 1)] * 2))  # the least is seldom the most telling


def draw_nodes(draw: st.DrawFn, shape: Shape) -> list[Node]:
    customers = _count(draw, shape.customers)
    stations = _count(draw, shape.stations)
    nodes = [Node("depot", "depot", 0, 0)]
    for number in range(1, customers + 1):
        fields: dict[str, Any] = {
            "weight_kg": pick(draw, 0, 1, 2, 3, 4, 5, 6, 7),
            "service_min": pick(draw, 0, 0, 2),
            "drone_service_min": pick(draw, 0, 0, 1),
            "drone": not sometimes(draw, 8),
        }
        nodes.append(Node(f"c{number}", "customer", *_spot(draw, nodes), **fields))
    for number in range(1, stations + 1):
        nodes.append(Node(f"s{number}", "station", *_spot(draw, nodes)))
    return nodes[::-1] if sometimes(draw, 4) else nodes  # the depot need not come first


def _spot(draw: st.DrawFn, taken: list[Node]) -> tuple[Any, Any]:
    if sometimes(draw, 8):
        twin = pick(draw, *taken)
        return twin.x, twin.y
    return draw(st.integers(-9, 9)), draw(st.integers(-9, 9))


def of_variant(nodes: Sequence[Node], variant: Any) -> Problem:
    """The variant's own vehicles and charger; speeds are supplied only if it has none."""
    defaults = flatten(find_variant(variant)).defaults
    vehicles = {key: merge(plain, defaults.get(key, {})) for key, plain in _PLAIN_VEHICLES.items() if key in defaults}
    listed = [attrs.asdict(node, filter=lambda field, value: value != field.default) for node in nodes]
    return problem_from_dict({"nodes": listed, "truck": _PLAIN_VEHICLES["truck"], **vehicles}, variant)


def _of_any_kind(draw: st.DrawFn, nodes: list[Node], shape: Shape) -> Problem:
    metric = pick(draw, "euclidean", "manhattan")
    has_battery = bool(shape.chargers) or pick(draw, False, True, True, True)
    truck = Truck(
        count=_count(draw, shape.trucks),
        speed_kmh=pick(draw, 60, 40, 20),
        metric=metric,
        battery_kwh=AMPLE_KWH if has_battery else math.inf,
        consumption_kwh_per_km=0.1 * has_battery,
        time_min=_warped(draw, nodes, metric),
        distance_km=_warped(draw, nodes, metric),
    )
    kinds = shape.chargers or [entry.value for entry in plugins().entries("charger") if entry.built_in]
    stations = [node.id for node in nodes if node.kind == "station" and has_battery]
    return Problem(
        [attrs.evolve(node, charger=node.id) if node.id in stations else node for node in nodes],
        truck,
        _drone(draw, nodes) if pick(draw, False, *[True] * 7) else None,
        chargers={station: draw(instances("charger", pick(draw, *kinds))) or reject() for station in stations},
        objective=pick(draw, "makespan", "total_time"),
    )


def _drone(draw: st.DrawFn, nodes: list[Node]) -> Drone:
    return Drone(
        speed_kmh=pick(draw, 60, 120, 30),
        endurance_min=pick(draw, math.inf, math.inf, 60, 40, 20),
        payload_kg=6,
        consumption_kwh_per_min=pick(draw, 0, 0.04, 0.08),
        energy_drawn=pick(draw, "launch", "recovery"),
        time_min=_warped(draw, nodes, "euclidean"),
    )


def _warped(draw: st.DrawFn, nodes: list[Node], metric: str) -> Matrix | None:
    """Now and then a matrix that is asymmetric and breaks the triangle inequality."""
    if not sometimes(draw, 6):
        return None
    points = np.array([(node.x, node.y) for node in nodes], dtype=float)
    matrix = distance_km(points[:, None], points[None], metric).round(1)
    for cell in draw(cells(len(nodes))):
        matrix[cell] *= pick(draw, 3, 0.25)
    return matrix


def cells(size: int) -> st.SearchStrategy[list[tuple[int, int]]]:
    """Some cells of a square matrix."""
    return st.lists(st.tuples(st.integers(0, size - 1), st.integers(0, size - 1)), min_size=1, max_size=3 * size)


def _constrained(draw: st.DrawFn, problem: Problem, given: Any) -> Problem | None:
    """The problem with one more constraint; None if that one's fields do not fit."""
    constraint = draw(instances("constraint", given, [problem.nodes[node].id for node in problem.customers]))
    if constraint is None:
        return None
    others = [other for other in problem.constraints if other.name != constraint.name]
    try:
        return attrs.evolve(problem, constraints=[*others, constraint])
    except InputError:
        return None
