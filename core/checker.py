"""The replay: the one judge of every plan that leaves Voltwing."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise

import attrs

from .errors import PluginError
from .fields import TOLERANCE, require
from .plan import Plan, Tour, Violation
from .problem import Problem
from .timing import Schedule, schedule

Faults = Iterator[tuple[int | None, str]]


@attrs.frozen
class Replay:
    """A plan's true objective, its schedules and all that it breaks.

    If a tour is too malformed to be timed, there are no schedules and the objective is infinite.
    """

    objective: float
    schedules: tuple[Schedule, ...]
    violations: tuple[Violation, ...]

    @property
    def feasible(self) -> bool:
        return not self.violations


def replay(problem: Problem, plan: Plan) -> Replay:
    """Recompute a plan from its stops, charges and sorties, trusting nothing else in it."""
    require(problem, Problem, "problem", "a vw.Problem")
    require(plan, Plan, "plan", "a vw.Plan")
    violations = list(_coverage(problem, plan))
    schedules = []
    for number, tour in enumerate(plan.tours):
        faults = list(_malformations(problem, tour))
        if not faults:
            schedules.append(schedule(problem, tour))
            faults = [*_forbidden(problem, tour), *schedules[-1].faults]
        violations += [Violation(message, number, stop) for stop, message in faults]
    if len(schedules) < len(plan.tours):
        return Replay(math.inf, (), tuple(violations))
    violations += constraint_violations(problem, plan)
    durations = [timed.duration_min for timed in schedules]
    objective = sum(durations) if problem.objective == "total_time" else max(durations, default=0.0)
    return Replay(float(objective), tuple(schedules), tuple(violations))


def constraint_violations(problem: Problem, plan: Plan) -> list[Violation]:
    """What the constraints' own checks say of a well-formed plan."""
    violations = []
    for constraint in problem.constraints:
        faults = constraint.check(problem, plan)
        if isinstance(faults, str) or not isinstance(faults, Iterable):
            raise PluginError(f"the check of the constraint {constraint.name} must yield faults, not return {faults!r}")
        violations += [f if isinstance(f, Violation) else Violation(f"{constraint.name}: {f}") for f in faults]
    return violations


def _coverage(problem: Problem, plan: Plan) -> Iterator[Violation]:
    if len(plan.tours) > problem.truck.count:
        yield Violation(f"the plan has {len(plan.tours)} tours, but truck.count is {problem.truck.count}")
    served = Counter(stop.node for tour in plan.tours for stop in tour.stops)
    served.update(sortie.customer for tour in plan.tours for sortie in tour.sorties)
    for node in problem.nodes:
        if node.kind == "customer" and (times := served[node.id]) != 1:
            yield Violation(f"{node.id} is served {times} times" if times else f"{node.id} is not served")


def _malformations(problem: Problem, tour: Tour) -> Faults:
    """Faults that leave the tour without a meaning."""
    depot = problem.nodes[problem.depot].id
    if len(tour.stops) < 2 or tour.stops[0].node != depot or tour.stops[-1].node != depot:
        yield None, f"a tour must start and end at the depot, {depot}"
    for at, stop in enumerate(tour.stops):
        if stop.node not in problem.index:
            yield at, f"the problem has no node {stop.node}"
    free_from = 0
    for sortie in tour.sorties:
        if sortie.customer not in problem.index:
            yield sortie.launch, f"the problem has no node {sortie.customer}"
        if not 0 <= sortie.launch <= sortie.land < len(tour.stops):
            yield None, f"the sortie to {sortie.customer} needs 0 <= launch <= land < {len(tour.stops)}"
        elif sortie.launch < free_from:
            yield sortie.launch, f"the sortie to {sortie.customer} starts before the last one has landed"
        free_from = max(free_from, sortie.land)


def _forbidden(problem: Problem, tour: Tour) -> Faults:
    """Faults that need no clock."""
    rules, nodes = problem.rules, problem.nodes
    route = [problem.index[stop.node] for stop in tour.stops]
    for at, (before, here) in enumerate(pairwise(route), start=1):
        if here == problem.depot and at < len(route) - 1:
            yield at, "the depot is in the middle of the tour"
        elif before == here and len(route) > 2:
            yield at, f"{nodes[here].id} is visited twice running"
    flown = [problem.index[sortie.customer] for sortie in tour.sorties]
    for sortie, customer in zip(tour.sorties, flown, strict=True):
        if not rules.flyable[customer]:
            yield sortie.launch, f"{sortie.customer} may not be served by drone"
        for at in sorted({sortie.launch, sortie.land}):
            if not rules.rendezvous[route[at]]:
                yield at, f"the drone may not launch or land at {nodes[route[at]].id}"
        if (sortie.launch == sortie.land or len(route) == 2) and not rules.loops:
            yield sortie.launch, f"the sortie to {sortie.customer} is a loop, and loops are not allowed"
        passed = sum(nodes[node].kind == "customer" for node in route[sortie.launch + 1 : sortie.land])
        if passed > rules.leg_customers:
            yield (
                sortie.launch,
                f"the truck serves {passed} customers during the sortie to {sortie.customer};"
                f" at most {rules.leg_customers:g} are allowed",
            )
    load = sum(nodes[node].weight_kg for node in route + flown)
    if load > problem.truck.capacity_kg + TOLERANCE:
        yield None, f"the parcels weigh {load:g} kg, but the truck carries {problem.truck.capacity_kg:g} kg"
