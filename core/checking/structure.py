"""The faults of a tour that need no clock."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

from ..base.errors import InputError
from ..base.fields import TOLERANCE
from ..model.plan import Stop, Tour, Violation
from ..model.problem import Problem
from ..model.rules import Resource
from ..model.vehicle import Vehicle
from .shift import misplaced_breaks
from .stowage import Stowage

Violations = Iterator[Violation]


def malformations(problem: Problem, tour: Tour) -> Violations:
    """Faults that leave the tour without a meaning, so that it cannot be timed."""
    try:
        vehicle = problem.vehicle(tour.truck)
        yield from _wrong_ends(problem, vehicle, tour)
        yield from misplaced_breaks(problem, vehicle.truck, tour)
    except InputError as error:
        yield Violation(str(error))
    for at, stop in enumerate(tour.stops):
        if stop.node not in problem.index:
            yield Violation(f"the problem has no node {stop.node}", stop=at)
    tasks: dict[int, list[str]] = defaultdict(list)
    for sortie in tour.sorties:
        if sortie.customer not in problem.index:
            yield Violation(f"the problem has no node {sortie.customer}", stop=sortie.launch)
        if not 0 <= sortie.launch <= sortie.land < len(tour.stops):
            yield Violation(f"the sortie to {sortie.customer} needs 0 <= launch <= land < {len(tour.stops)}")
        tasks[sortie.launch].append(f"launch:{sortie.customer}")
        tasks[sortie.land].append(f"retrieve:{sortie.customer}")
    if any(stop.order is not None for stop in tour.stops):
        for customer, times in Counter(sortie.customer for sortie in tour.sorties).items():
            if times > 1:
                yield Violation(f"an order of tasks cannot tell the {times} sorties to {customer} apart")
    for at, stop in enumerate(tour.stops):
        if stop.order is not None and stop.node in problem.index:
            is_an_end = at in (0, len(tour.stops) - 1) and problem.nodes[problem.index[stop.node]].kind == "depot"
            yield from (Violation(fault, stop=at) for fault in _impossible_order(stop, tasks[at], is_an_end))


def _wrong_ends(problem: Problem, vehicle: Vehicle, tour: Tour) -> Violations:
    who = f"a tour of {vehicle.name}" if vehicle.name else "a tour"
    start = problem.nodes[vehicle.start].id
    ids = [stop.node for stop in tour.stops]
    if vehicle.end == vehicle.start:
        if len(ids) < 2 or ids[0] != start or ids[-1] != start:
            yield Violation(f"{who} must start and end at the depot, {start}")
        return
    if ids[:1] != [start]:
        yield Violation(f"{who} must start at the depot {start}" + (f", not at {ids[0]}" if ids else ""))
    last = problem.index.get(ids[-1]) if len(ids) > 1 else None
    instead = f", not at {ids[-1]}" if len(ids) > 1 else ""
    if vehicle.end is None:
        if last is None or problem.nodes[last].kind != "customer":
            yield Violation(f"{who} does not return, so it must end at a customer" + instead)
    elif last != vehicle.end:
        yield Violation(f"{who} must end at the depot {problem.nodes[vehicle.end].id}" + instead)


def _impossible_order(stop: Stop, sortie_tasks: list[str], is_an_end: bool) -> Iterator[str]:
    order = list(stop.order or ())
    may_omit_serve = is_an_end and "serve" not in order
    tasks = sortie_tasks if may_omit_serve else ["serve", *sortie_tasks]
    if sorted(order) != sorted(tasks):
        yield f"the order at {stop.node} must name each of its tasks once: {', '.join(tasks) or 'none'}"
        return
    for place, task in enumerate(order):
        verb, _, customer = task.partition(":")
        if verb == "retrieve" and f"launch:{customer}" in order[place:]:
            yield f"the order at {stop.node} retrieves the drone to {customer} before its launch"


def forbidden(problem: Problem, tour: Tour) -> Violations:
    """What a well-formed tour does that its vehicle may not."""
    vehicle = problem.vehicle(tour.truck)
    nodes = problem.nodes
    route = [problem.index[stop.node] for stop in tour.stops]
    flown = [problem.index[sortie.customer] for sortie in tour.sorties]
    for at, (before, here) in enumerate(pairwise(route), start=1):
        if before == here and len(route) > 2:
            yield Violation(f"{nodes[here].id} is visited twice running", stop=at)
    for at, stop in enumerate(tour.stops):
        if stop.order is not None and not vehicle.rules.free_order:
            yield Violation(f"{stop.node} gives an order of tasks, which needs the constraint free_order", stop=at)
    for at, node in (*enumerate(route), *zip((sortie.launch for sortie in tour.sorties), flown, strict=True)):
        if not vehicle.admitted[node]:
            yield Violation(f"a truck of the kind {vehicle.name} may not serve {nodes[node].id}", stop=at)
    yield from _forbidden_sorties(problem, vehicle, tour, route)
    yield from Stowage(problem, vehicle, tour, route).violations()
    for resource in vehicle.rules.resources:
        if not resource.is_load:
            yield from _overuse(problem, resource, tour, route)


def _forbidden_sorties(problem: Problem, vehicle: Vehicle, tour: Tour, route: list[int]) -> Violations:
    rules = vehicle.rules
    stays_home = len(route) == 2 and route[0] == route[1]
    for sortie in tour.sorties:
        if not rules.flyable[problem.index[sortie.customer]]:
            yield Violation(f"{sortie.customer} may not be served by drone", stop=sortie.launch)
        for at in sorted({sortie.launch, sortie.land}):
            if not rules.rendezvous[route[at]]:
                yield Violation(f"the drone may not launch or land at {problem.nodes[route[at]].id}", stop=at)
        if (sortie.launch == sortie.land or stays_home) and not rules.loops:
            yield Violation(f"the sortie to {sortie.customer} is a loop, and loops are not allowed", stop=sortie.launch)
        passed = sum(problem.nodes[node].kind == "customer" for node in route[sortie.launch + 1 : sortie.land])
        if passed > rules.leg_customers:
            message = (
                f"the truck serves {passed} customers during the sortie to {sortie.customer};"
                f" at most {rules.leg_customers:g} are allowed"
            )
            yield Violation(message, stop=sortie.launch, amount=passed - rules.leg_customers)


def _overuse(problem: Problem, resource: Resource, tour: Tour, route: list[int]) -> Violations:
    """One violation for each stretch between resets that passes the limit, at the stop where it first does."""
    launched = [0.0] * len(route)
    for sortie in tour.sorties:
        launched[sortie.launch] += resource.per_sortie[problem.index[sortie.customer]]
    stretches: list[list[tuple[int, float]]] = [[]]
    amount = 0.0
    for at, node in enumerate(route):
        if at and route[at - 1] != node:
            amount += resource.per_leg[route[at - 1], node]
        if resource.resets[node]:
            stretches[-1].append((at, amount))
            stretches.append([])
            amount = 0.0
        amount += launched[at] + (0.0 if problem.nodes[node].kind == "depot" else resource.per_stop[node])
        stretches[-1].append((at, amount))
    for stretch in stretches:
        if over := [(at, amount) for at, amount in stretch if amount > resource.limit + TOLERANCE]:
            most = float(over[-1][1])
            message = f"{resource.name} comes to {most:g}, but its limit is {resource.limit:g}"
            yield Violation(message, stop=over[0][0], amount=min(most - resource.limit, 1e18))
