"""Doubts about prices, depots, kinds of truck and the fields of plugins."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING

import attrs

from ...registry import plugins
from ..node_fields import brought_by
from .wording import Doubt, Keys, idle, of_each_kind

if TYPE_CHECKING:
    import voltwing as vw

_WEIGHT_OF_PRICE = {
    ("truck", "fixed_cost"): "tour",
    ("truck", "cost_per_km"): "truck_km",
    ("truck", "cost_per_min"): "duration_min",
    ("truck", "overtime_cost_per_min"): "overtime_min",
    ("drone", "cost_per_min"): "flight_min",
    ("drone", "cost_per_sortie"): "sorties",
}
_FEATURE_OF_WEIGHT = {"start_delay_min": "chosen_starts", "overtime_min": "overtime", "late_cost": "soft_windows"}
"""Without its feature, a weight has nothing to weigh."""
_BEATEN_BY = {"speed_kmh": "time_min", "consumption_kwh_per_km": "energy_kwh", "detour_factor": "distance_km"}


def day_doubts(problem: "vw.Problem") -> Iterator[Doubt]:
    """Every doubt of this module."""
    yield from of_each_kind(problem, _open_end)
    yield from _depots(problem)
    yield from _beaten_by_matrices(problem)
    yield from _unread_node_fields(problem)
    if not problem.goal.has_own_value:  # else it may read the prices itself
        yield from islice(_unpaid_prices(problem), 1)
        yield from _no_prices(problem)


def _open_end(vehicle: "vw.Vehicle") -> Iterator[Doubt]:
    if vehicle.truck.end is not None and not vehicle.truck.returns:
        yield idle(("truck", "end"), "as returns is false")


def _depots(problem: "vw.Problem") -> Iterator[Doubt]:
    used = {place for vehicle in problem.vehicles for place in (vehicle.start, vehicle.end, *vehicle.reloads)}
    used.update(problem.sources.values())
    if unused := [repr(problem.nodes[depot].id) for depot in problem.depots if depot not in used]:
        cure = "give a fleet a kind of truck with that start"
        yield ("nodes",), f"a depot has no effect unless a truck starts or ends there, as at {unused[0]}; {cure}"


def _beaten_by_matrices(problem: "vw.Problem") -> Iterator[Doubt]:
    for kind in problem.fleet:
        for keys, base, own in ((), problem.truck, kind.truck), (("drone",), problem.drone, kind.drone or {}):
            for field, matrix in _BEATEN_BY.items():
                if own.get(field) is not None and matrix not in own and getattr(base, matrix, None) is not None:
                    reason = f"as the kind inherits the matrix {matrix}; set its {matrix} to null"
                    yield idle(("fleet", kind.name, *keys, field), reason)


def shadowed(problem: "vw.Problem", overridden: Iterable[Keys]) -> Iterator[Doubt]:
    """Doubts about the `overridden` fields of `truck` and `drone` that no kind of truck inherits."""
    for keys in sorted(keys for keys in overridden if len(keys) == 2 and keys[0] in ("truck", "drone")):
        part, field = keys
        machines = {kind.name: getattr(problem.vehicle(kind.name), part) for kind in problem.fleet}
        carriers = [kind for kind in problem.fleet if machines[kind.name] is not None]
        owners = [kind.name for kind in carriers if field in getattr(kind, part)]
        matrix = _BEATEN_BY.get(field, "")
        others = [machines[kind.name] for kind in carriers if kind.name not in owners]
        if problem.fleet and not carriers:
            yield idle(keys, "as no kind of truck carries a drone")
        elif owners and all(getattr(machine, matrix, None) is not None for machine in others):
            own = ".".join(["fleet", owners[0], *keys[part == "truck" :]])
            yield idle(keys, f"as every kind of truck has its own; set each kind's, as in {own}")


def _unread_node_fields(problem: "vw.Problem") -> Iterator[Doubt]:
    given = {name for node in problem.nodes for name in node.fields} - {field.name for field in problem.node_fields}
    for kind in ("constraint", "objective") if given else ():
        for entry in plugins().entries(kind):
            for name in sorted(given & brought_by([entry.value]).keys()):
                yield idle(("nodes", name), f"without the {kind} {entry.name}")


def _unpaid_prices(problem: "vw.Problem") -> Iterator[Doubt]:
    reason = f"under the objective {problem.goal.name}; prices count under the objective cost"

    def unpaid(vehicle: "vw.Vehicle") -> Iterator[Doubt]:
        for (part, field), weight in _WEIGHT_OF_PRICE.items():
            price = getattr(getattr(vehicle, part), field, 0)
            if price and price != getattr(vehicle.weights, weight):
                yield idle((part, field), reason)

    yield from of_each_kind(problem, unpaid)
    if not any(vehicle.weights.charging_cost for vehicle in problem.vehicles):
        priced = [name for name, charger in problem.chargers.items() if charger.cost_per_kwh]
        yield from (idle(("chargers", name, "cost_per_kwh"), reason) for name in priced)
    if "soft_windows" in problem.features and not any(vehicle.weights.late_cost for vehicle in problem.vehicles):
        node = next(node for node in problem.nodes if node.late_cost_per_min)
        yield ("nodes",), idle(("nodes", node.id, "late_cost_per_min"), reason)[1]


def _no_prices(problem: "vw.Problem") -> Iterator[Doubt]:
    unused = {weight: 0 for weight, feature in _FEATURE_OF_WEIGHT.items() if feature not in problem.features}
    if not any(charger.cost_per_kwh for charger in problem.chargers.values()):
        unused["charging_cost"] = 0
    weights = [attrs.evolve(vehicle.weights, **unused) for vehicle in problem.vehicles]
    if not any(any(attrs.astuple(each)) for each in weights) and not any(node.skip_cost for node in problem.nodes):
        message = f"the objective {problem.goal.name} is 0 for every plan; give a price, such as truck.cost_per_km"
        yield ("objective",), message
