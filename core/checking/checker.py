"""The replay: the one judge of every plan that leaves Voltwing."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import attrs

from ..base.errors import PluginError
from ..base.fields import require
from ..model.nodes import Node
from ..model.plan import Plan, Tour, Violation
from ..model.problem import Problem
from .schedules import Schedule
from .structure import forbidden, malformations
from .timing import schedule


@attrs.frozen
class Replay:
    """What a plan really does.

    Attributes
    ----------
    objective
        Its true value, with the `skip_cost` of those left out. Infinite if a tour is too malformed to be timed.
    schedules
        One for each tour; none if a tour is malformed.
    violations
        All that it breaks.
    missing
        How many customers it leaves out who must be served. Under `allow_unserved`, fewer beat any objective.
    """

    objective: float
    schedules: tuple[Schedule, ...]
    violations: tuple[Violation, ...]
    missing: int = 0

    @property
    def feasible(self) -> bool:
        """Whether it breaks nothing."""
        return not self.violations


def replay(problem: Problem, plan: Plan) -> Replay:
    """Recompute a plan from its stops, charges and sorties, trusting nothing else in it.

    Parameters
    ----------
    problem
        The problem whose rules it is held to.
    plan
        Any plan, however wrong.

    Returns
    -------
    Replay
        Its objective, schedules and violations.
    """
    require(problem, Problem, "problem", "a vw.Problem")
    require(plan, Plan, "plan", "a vw.Plan")
    violations = [*_wrong_counts(problem, plan), *_coverage(problem, plan)]
    schedules = []
    for place, tour in enumerate(plan.tours):
        faults = list(malformations(problem, tour))
        if not faults:
            schedules.append(schedule(problem, tour))
            faults = [*forbidden(problem, tour), *schedules[-1].violations]
        violations += [attrs.evolve(fault, tour=place) for fault in faults]
    absent = left_out(problem, plan.tours)
    missing = sum(math.isinf(problem.skip_costs[problem.index[node.id]]) for node in absent)
    if len(schedules) < len(plan.tours):
        return Replay(math.inf, (), _with_numbers(plan, violations), missing)
    violations += constraint_violations(problem, plan)
    objective = value_of(problem, schedules) + sum(node.skip_cost or 0.0 for node in absent)
    return Replay(float(objective), tuple(schedules), _with_numbers(plan, violations), missing)


def _with_numbers(plan: Plan, violations: Sequence[Violation]) -> tuple[Violation, ...]:
    numbers: dict[int | None, int] = dict(enumerate(plan.numbers)) if violations else {}
    return tuple(attrs.evolve(fault, number=numbers.get(fault.tour)) for fault in violations)


def value_of(problem: Problem, schedules: Sequence[Schedule]) -> float:
    """What the problem's objective says of these schedules, with what its rules cost."""
    return problem.goal._value_with_rules(problem, schedules)[0]


def constraint_violations(problem: Problem, plan: Plan) -> list[Violation]:
    """What the constraints' own checks say of a well-formed plan."""
    violations = []
    for constraint in problem.constraints:
        faults = constraint.check(problem, plan)
        if isinstance(faults, str) or not isinstance(faults, Iterable):
            raise PluginError(f"the check of the constraint {constraint.name} must yield faults, not return {faults!r}")
        violations += [f if isinstance(f, Violation) else Violation(f"{constraint.name}: {f}") for f in faults]
    return violations


def left_out(problem: Problem, tours: Sequence[Tour]) -> list[Node]:
    """The customers whom none of these tours serves."""
    served = _times_served(tours)
    return [node for node in problem.nodes if node.kind == "customer" and node.id not in served]


def _times_served(tours: Sequence[Tour]) -> Counter[str]:
    served = Counter(stop.node for tour in tours for stop in tour.stops)
    served.update(sortie.customer for tour in tours for sortie in tour.sorties)
    return served


def _wrong_counts(problem: Problem, plan: Plan) -> Iterator[Violation]:
    for vehicle in problem.vehicles:
        tours = sum(not problem.fleet or tour.truck == vehicle.name for tour in plan.tours)
        if (excess := tours - vehicle.truck.count) > 0:
            limit = f" of the kind {vehicle.name}, but its count" if problem.fleet else ", but truck.count"
            yield Violation(f"the plan has {tours} tours{limit} is {vehicle.truck.count}", amount=excess)
        elif excess and vehicle.truck.required:
            kind = f" of the kind {vehicle.name}" if problem.fleet else ""
            message = f"every truck{kind} is required to have a tour, but only {tours} of {vehicle.truck.count} do"
            yield Violation(message, amount=-excess)


def _coverage(problem: Problem, plan: Plan) -> Iterator[Violation]:
    served = _times_served(plan.tours)
    listed = Counter(entry.customer for entry in plan.unserved)
    needed = {source for customer, source in problem.sources.items() if served[problem.nodes[customer].id]}
    idle_suppliers = {problem.nodes[supplier].id for supplier in problem.pure_suppliers - needed}
    for node in (node for node in problem.nodes if node.kind == "customer"):
        times = served[node.id]
        mentions = listed.pop(node.id, 0)
        if times > 1:
            yield Violation(f"{node.id} is served {times} times")
        elif times and mentions:
            yield Violation(f"{node.id} is served, but listed as unserved")
        elif times and node.id in idle_suppliers:
            yield Violation(f"nothing is collected at {node.id}, as nobody whom it supplies is served")
        elif not (times or node.id in idle_suppliers or problem.allow_unserved) and node.skip_cost is None:
            cure = ", which only --allow-unserved permits for a customer without a skip_cost" * bool(mentions)
            yield Violation(f"{node.id} is not served{cure}")
        elif not times and mentions != 1:
            yield Violation(f"{node.id} is left out, and must be listed once as unserved")
    for name in listed:
        yield Violation(f"{name} is listed as unserved, but is not a customer")
