"""Doubts about the load: a measure that nothing limits, or a field that no truck comes to use."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from .wording import Doubt, idle, of_each_kind

if TYPE_CHECKING:
    import voltwing as vw


def load_doubts(problem: "vw.Problem") -> Iterator[Doubt]:
    """Every doubt of this module."""
    yield from of_each_kind(problem, _aboard)
    limited = {name for vehicle in problem.vehicles for name in vehicle.truck.capacity}
    first: dict[str, str] = {}
    for place, node in enumerate(problem.nodes):
        for keys, message in _customer(problem, node, limited) if node.kind == "customer" else ():
            first.setdefault(keys[-1], message)  # one doubt for each field, however many customers share it
        if node.reload_charger is not None and (reason := _why_unplugged(problem, place)):
            first.setdefault("reload_charger", idle(("nodes", node.id, "reload_charger"), reason)[1])
    yield from ((("nodes",), message) for message in first.values())


def _aboard(vehicle: "vw.Vehicle") -> Iterator[Doubt]:
    for name in (name for name in vehicle.truck.aboard if name not in vehicle.truck.capacity):
        yield ("truck", "aboard"), idle(("truck", "aboard", name), f"as capacity does not name {name}")[1]


def _customer(problem: "vw.Problem", node: "vw.Node", limited: set[str]) -> Iterator[Doubt]:
    for field in "load", "pickup":
        for name in (name for name in getattr(node, field) if name not in limited):
            cure = f"choose from {', '.join(sorted(limited))}" if limited else f"give truck.capacity.{name}"
            yield idle(("nodes", node.id, field, name), f"on the room in a truck, as no capacity names it; {cure}")
    if node.ready_min and node.collect_at and problem.nodes[problem.index[node.collect_at]].kind == "customer":
        reason = f"as the parcel is collected at a customer; give {node.collect_at} an earliest_min"
        yield idle(("nodes", node.id, "ready_min"), reason)


def _why_unplugged(problem: "vw.Problem", place: int) -> str | None:
    kind = problem.nodes[place].kind
    if kind != "depot":
        return f"at a {kind}" + "; its field is charger" * (kind == "station")
    trucks = [vehicle.truck for vehicle in problem.vehicles if place in vehicle.reloads]
    if not trucks:
        return "as no truck reloads there; give truck.reload, with this depot in its list at"
    return "without truck.battery_kwh" if all(math.isinf(truck.battery_kwh) for truck in trucks) else None
