"""Whether a van has room for what one customer gets or gives, and where it can load the parcel."""

from collections.abc import Iterator

from voltwing.model.nodes import Node
from voltwing.model.problem import Problem
from voltwing.model.vehicle import Vehicle

from .reach import SLACK


def why_no_room(vehicle: Vehicle, node: Node) -> str | None:
    """Why the parcel or the pickup of a `node` is too much for an otherwise empty `vehicle`, if it is."""
    truck = vehicle.truck
    measures = [("it is too heavy", "kg", node.weight_kg, node.pickup_kg, truck.aboard_kg, truck.capacity_kg)]
    for name, most in truck.capacity.items():
        parcel, pickup, aboard = (each.get(name, 0) for each in (node.load, node.pickup, truck.aboard))
        measures.append(("it is too much for a van", name, parcel, pickup, aboard, most))
    for trouble, unit, parcel, pickup, aboard, most in measures:
        if aboard > most + SLACK:
            return f"the van starts with {aboard:g} {unit} aboard, but carries only {most:g} {unit}"
        stays = 0 if vehicle.reloads else aboard
        for words, amount in ("", parcel), ("a pickup of ", pickup):
            if amount + stays > most + SLACK:
                taken = f", of which {stays:g} are aboard from the start" * bool(stays)
                return f"{trouble}: {words}{amount:g} {unit}, and a van carries {most:g} {unit}{taken}"
    return None


def supplier_of(problem: Problem, customer: int) -> int | None:
    """The customer at which the parcel of this `customer` is collected, if it does not come from a depot."""
    source = problem.sources.get(customer)
    return source if source is not None and problem.nodes[source].kind == "customer" else None


def suppliers_of(problem: Problem, customer: int) -> Iterator[int]:
    """The supplier of a `customer`, then that one's own, and so on."""
    while (supplier := supplier_of(problem, customer)) is not None:
        yield supplier
        customer = supplier


def loading_depots(problem: Problem, vehicle: Vehicle, customer: int) -> tuple[int, ...]:
    """The depots at which a `vehicle` may load the parcel of a `customer`."""
    depots = dict.fromkeys((vehicle.start, *vehicle.reloads))
    return tuple(depot for depot in depots if problem.sources.get(customer, depot) == depot)
