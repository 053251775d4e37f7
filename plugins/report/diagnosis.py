"""Why a problem has no plan, as far as that can be known without a search."""

import math
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

import voltwing as vw

from ..shared.proofs import COVERED_FEATURES, Nodes, proofs, required
from ..shared.text import counted, figure
from .loads import LOAD_FEATURES, WEIGHT, capacity, measures, parcel, pickup, unit
from .shift import SHIFT_FEATURES
from .wording import window

TIGHT = 0.9
"""A limit that is used to this share is named as a likely obstacle."""


@attrs.frozen
class Finding:
    """An obstacle to a plan.

    Attributes
    ----------
    message
        The obstacle in words, with its figures.
    proved
        If true, no plan exists; otherwise this is only the likely trouble.
    """

    message: str
    proved: bool = True


def diagnose(problem: vw.Problem) -> list[Finding]:
    """Say why a problem has no plan, or may have none.

    Parameters
    ----------
    problem
        The problem, which is not searched.

    Returns
    -------
    list[Finding]
        Each proof that no plan exists or, if there is none, the limits that are nearly used up.
    """
    if found := proofs(problem):
        return [Finding(proof) for proof in found]
    if not (len(required(problem)) and problem.features.keys() <= COVERED_FEATURES | SHIFT_FEATURES | LOAD_FEATURES):
        return []
    return [Finding(hint, proved=False) for hint in _hints(problem)]


def reload_cures(problem: vw.Problem, reasons: Sequence[str]) -> Iterator[str]:
    """How more trips would help where the load of a `problem` outweighs its fleet, unless the `reasons` say so."""
    is_told = any("truck.reload" in reason for reason in reasons)
    if is_told or not any(share > 1 + vw.TOLERANCE for _, share in _fillings(problem, required(problem))):
        return
    if any(vehicle.truck.reload for vehicle in problem.vehicles):
        yield "A higher truck.reload.most lets a van make more trips."
    else:
        yield "With truck.reload a van may come back for another load: --set truck.reload.time_min=15."


def _fillings(problem: vw.Problem, customers: Nodes) -> Iterator[tuple[str, float]]:
    """What share of all the fleet's trips the parcels from depots fill, and the pickups, by each measure.

    A parcel from a supplier is left out, as it may take the room of one that has been delivered.
    """
    nodes = [problem.nodes[customer] for customer in customers]
    from_depots = [
        node for node in nodes if not node.collect_at or problem.nodes[problem.index[node.collect_at]].kind == "depot"
    ]
    for measure in measures(problem):
        limits = ((vehicle, capacity(vehicle.truck, measure)) for vehicle in problem.vehicles)
        room = sum(_most_trips(vehicle) * limit for vehicle, limit in limits if limit)
        for what, loads in ("parcels", map(parcel, from_depots)), ("pickups", map(pickup, nodes)):
            if room:
                name = f"the {what}" if measure == WEIGHT else f"the {unit(measure)} of the {what}"
                yield name, math.fsum(load.get(measure, 0.0) for load in loads) / room


def _most_trips(vehicle: vw.Vehicle) -> float:
    """Of all the vans of a kind together."""
    reload = vehicle.truck.reload
    reloads = 0 if reload is None else math.inf if reload.most is None else reload.most
    return vehicle.truck.count * (1 + reloads)


def _load_hints(problem: vw.Problem, customers: Nodes) -> Iterator[str]:
    room = "all the trips that the fleet may make" if "reloads" in problem.features else "the fleet"
    for name, share in _fillings(problem, customers):
        if share > 1 + vw.TOLERANCE:
            yield f"{name} fill {share:.0%} of {room}"
        elif share > TIGHT and sum(map(_most_trips, problem.vehicles)) > 1:
            yield f"{name} fill {share:.0%} of {room}, and may not divide evenly"
    nodes = [problem.nodes[customer] for customer in customers]
    if collected := sum(node.collect_at is not None for node in nodes):
        yield f"for {counted(collected, 'parcel')}, the van that delivers must first call at its collect_at, with room"
    has_deadlines = not problem.features.keys().isdisjoint({"windows", "shifts", "max_duration"})
    if has_deadlines and (last := max(nodes, key=lambda node: node.ready_min)).ready_min > problem.start_min:
        yield f"the parcel of {last.id} is ready only at {vw.clock_time(last.ready_min)}, which may be too late"


def _hints(problem: vw.Problem) -> Iterator[str]:
    customers = required(problem)
    for name in dict.fromkeys(each.rule.name for vehicle in problem.vehicles for each in vehicle.rules.along):
        yield f"the rule {name} may slow, drain or forbid the tours that are needed; try without it"
    yield from _load_hints(problem, customers)
    yield from _time_hints(problem, customers)
    yield from dict.fromkeys(hint for each in problem.vehicles for hint in _shift_hints(problem, each))
    if any(vehicle.reload_curves for vehicle in problem.vehicles):
        yield "a depot charges a van only during a reload; try a larger battery, more reloads or more stations"
    else:
        yield from _battery_hints(problem, customers)
    if any(not vehicle.legs.are_lazy and np.isinf(vehicle.truck_min).any() for vehicle in problem.vehicles):
        yield "some roads are closed, and the van may not pass a customer twice to get round them"
    limits = (
        ("trip" if each.is_load and vehicle.reloads else "tour", each.name)
        for vehicle in problem.vehicles
        for each in vehicle.rules.resources
    )
    for whole, name in dict.fromkeys(limits):
        yield f"each {whole} has a limit on {name}; try a higher one"
    for constraint in problem.constraints:
        if constraint.checks_plans:
            yield f"the constraint {constraint.name} rejects whole plans; try without it"


def _time_hints(problem: vw.Problem, customers: Nodes) -> Iterator[str]:
    vans = counted(sum(vehicle.truck.count for vehicle in problem.vehicles), "van")
    nodes = [problem.nodes[customer] for customer in customers]
    if closing := [node for node in nodes if math.isfinite(node.all_windows[-1][1])]:
        node = min(closing, key=lambda node: _open_min(node, problem.start_min))
        windows = counted(len(closing), "window")
        yield f"{vans} may be too few to keep {windows}; the narrowest is that of {node.id}, {window(node)}"
    if math.isfinite(end_min := max(vehicle.truck.end_min for vehicle in problem.vehicles)):
        yield f"{vans} may be too few to serve {counted(len(customers), 'customer')} by {vw.clock_time(end_min)}"


def _open_min(node: vw.Node, start_min: float) -> float:
    """For how long a customer's windows are open once the day has begun."""
    return sum(max(0.0, closes - max(opens, start_min)) for opens, closes in node.all_windows)


def _shift_hints(problem: vw.Problem, vehicle: vw.Vehicle) -> Iterator[str]:
    truck = vehicle.truck
    tour = f"a tour of the kind {vehicle.name}" if vehicle.name else "a tour"
    if math.isfinite(truck.max_duration_min):
        yield f"{tour} may last only {truck.max_duration_min:g} min; try a higher max_duration_min"
    if math.isfinite(truck.max_km):
        yield f"{tour} may drive only {truck.max_km:g} km; try a higher max_km"
    if truck.breaks:
        yield f"{tour} may have no room for its breaks; try shorter ones, or more time in which they may begin"
    if truck.required and vehicle.start != vehicle.end:
        yield f"{tour} is required even if it serves nobody, and must get to its end; try without required"
    if vehicle.drone and math.isfinite(wait_min := vehicle.rules.wait_min):
        yield f"a drone may wait only {wait_min:g} min, which rules out some sorties; try a higher drone_wait"
    for station, curve in {**vehicle.curves, **vehicle.reload_curves}.items():
        if curve.least_kwh:
            charger = problem.nodes[station].plug
            yield f"the charger {charger} adds no less than {curve.least_kwh:g} kWh; try a lower least_kwh"


def _battery_hints(problem: vw.Problem, customers: Nodes) -> Iterator[str]:
    """Each customer is judged by the kind of van that has the most to spare there."""
    vehicles = problem.vehicles
    reaches = [vw.reach(problem, vehicle) for vehicle in vehicles]
    for vehicle, van in zip(vehicles, reaches, strict=True):
        if math.isfinite(kwh := vehicle.truck.start_kwh) and not van.visitable[list(vehicle.curves)].any():
            each = f"each van of the kind {vehicle.name}" if vehicle.name else "each van"
            yield f"no station can be used, so {each} must manage on the {kwh:g} kWh that it starts with"
    short_kwh = np.array([van.short_kwh for van in reaches])
    visitable = np.any([van.visitable for van in reaches], axis=0)
    for customer in customers[visitable[customers]]:
        spare = max(0.0, -short_kwh[:, customer].min())
        if spare < (1 - TIGHT) * max(v.truck.start_kwh for v in vehicles if v.admitted[customer]) < math.inf:
            yield f"customer {problem.nodes[customer].id}: the van has at most {figure(spare, 2)} kWh to spare"
    for customer in customers[~visitable[customers]]:
        nearest = reaches[short_kwh[:, customer].argmin()]
        yield f"customer {problem.nodes[customer].id} depends on the drone: {nearest.why_not(customer)}"
