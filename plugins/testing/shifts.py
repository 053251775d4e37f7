"""Adds a driver's shift to a problem and its plan. Each limit is closed in around what the plan does."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import attrs
from hypothesis import strategies as st

from voltwing.base.fields import TOLERANCE
from voltwing.checking.checker import replay
from voltwing.checking.timing import schedule
from voltwing.model.breaks import Break, Rest
from voltwing.model.charging import CurveCharger
from voltwing.model.nodes import Node
from voltwing.model.plan import Plan, Tour
from voltwing.model.problem import Problem
from voltwing.registry import plugins

from .unconstrained import pick, sometimes
from .witness import Case, service_starts, with_customers, with_truck

_OPEN_MIN = 1e6
"""Where a break's window ends until the tours have shown when they take it."""


def required_trucks(_draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    """The trucks that stayed home get tours that serve nobody."""
    problem = with_truck(problem, required=True)
    tours = list(plan.tours)
    for vehicle in problem.vehicles:
        ends = [problem.nodes[node].id for node in (vehicle.start, vehicle.end) if node is not None]
        spare = vehicle.truck.count - sum(tour.truck == vehicle.name for tour in plan.tours)
        tours += [Tour(ends, truck=vehicle.name)] * spare
    return problem, Plan(tours)


def chosen_starts(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    first = problem.truck.start_min
    last = first + pick(draw, 60, 10)
    tours = [attrs.evolve(tour, start_min=pick(draw, None, first + 5, last)) for tour in plan.tours]
    return with_truck(problem, latest_start_min=last), Plan(tours)


def setups(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    def parking(_: Node) -> dict[str, Any]:
        return {"setup_min": pick(draw, 0, 4, 1), "site": pick(draw, None, "mall", "mall", "dock")}

    return with_customers(problem, parking), plan


def breaks(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    """Every tour takes one or two breaks. Then their windows close in, and those that are not owed are dropped."""
    wide = []
    for offset in (pick(draw, 0, 10, 30), pick(draw, 45, 70))[: pick(draw, 1, 1, 2)]:
        relative = sometimes(draw, 2)
        opens = offset + (0 if relative else problem.truck.start_min)
        wide.append(Break(pick(draw, 10, 2, 15), opens, _OPEN_MIN, relative=relative, always=sometimes(draw, 3)))
    problem = with_truck(problem, breaks=wide)
    tours = []
    for tour in plan.tours:
        places = list(_rests(problem, tour))
        tours.append(attrs.evolve(tour, breaks=sorted((pick(draw, *places) for _ in wide), key=places.index)))
    schedules = [schedule(problem, tour) for tour in tours]
    narrow = []
    for number, owed in enumerate(wide):
        pauses = [(timed.pauses[number], timed.start_min * owed.relative) for timed in schedules]
        last = max([owed.earliest_min, *(round(pause.start_min - zero, 7) for pause, zero in pauses if pause)])
        narrow.append(attrs.evolve(owed, latest_min=last + pick(draw, 20, 0, 200)))
    problem = with_truck(problem, breaks=narrow)
    return problem, Plan(_without_spare_break(problem, tour) if sometimes(draw, 2) else tour for tour in tours)


def _rests(problem: Problem, tour: Tour) -> Iterator[Rest]:
    """Each place for a break, in the order of the tour."""
    for at, stop in enumerate(tour.stops[:-1]):
        if problem.nodes[problem.index[stop.node]].kind != "customer":
            yield Rest(during=at)
        yield Rest(after=at)


def _without_spare_break(problem: Problem, tour: Tour) -> Tour:
    shorter = attrs.evolve(tour, breaks=[*tour.breaks[:-1], None])
    return tour if schedule(problem, shorter).violations else shorter


def several_windows(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    """Beside the window of the service, one that has closed on arrival, or a later one, or both."""
    schedules = replay(problem, plan).schedules
    starts = service_starts(problem, plan)
    ready = {visit.node: visit.start_min - visit.window_wait_min for timed in schedules for visit in timed.visits}
    ready |= {flight.sortie.customer: flight.reach_min for timed in schedules for flight in timed.flights}

    def windows(node: Node) -> dict[str, Any]:
        if pick(draw, True, False, False):
            return {}
        opens = max(node.earliest_min, math.floor(starts[node.id]) - pick(draw, 10, 0))
        closes = max(opens, round(starts[node.id], 7) + pick(draw, 20, 5, 0))
        missed = min(opens, math.floor(ready[node.id])) - 1
        before = [(max(0, missed - 5), missed)] * (missed >= 0 and sometimes(draw, 2))
        after = [(closes + 15, closes + 60)] * (not before or sometimes(draw, 2))
        return {"windows": [*before, (opens, closes), *after], "earliest_min": 0, "latest_min": math.inf}

    return with_customers(problem, windows), plan


def soft_windows(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    starts = service_starts(problem, plan)

    def due(node: Node) -> dict[str, Any]:
        due_min = max(0, math.floor(starts[node.id]) + pick(draw, 10, 0, -10))
        return {"due_min": due_min, "late_cost_per_min": pick(draw, 1, 0.2)} if sometimes(draw, 2) else {}

    return with_customers(problem, due), plan


def _most(problem: Problem, plan: Plan, quantity: str) -> float:
    return _highest(timed.quantities[quantity] for timed in replay(problem, plan).schedules)


def _highest(values: Iterable[float]) -> float:
    return round(max(values, default=0.0), 7)


def max_duration(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    return with_truck(problem, max_duration_min=_most(problem, plan, "duration_min") + pick(draw, 30, 0)), plan


def max_km(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    return with_truck(problem, max_km=_most(problem, plan, "truck_km") + pick(draw, 10, 0)), plan


def overtime(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    after_min = math.floor(_most(problem, plan, "duration_min") * pick(draw, 1, 0.5, 0))
    return with_truck(problem, overtime_after_min=after_min, overtime_cost_per_min=pick(draw, 1, 0.25)), plan


def drone_wait(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    if not problem.drone or "drone_wait" in problem.features:
        return problem, plan
    longest = _highest(flight.wait_min for timed in replay(problem, plan).schedules for flight in timed.flights)
    limit = plugins().get("constraint", "drone_wait")(max_min=longest + pick(draw, 5, 0))
    return attrs.evolve(problem, constraints=[*problem.constraints, limit]), plan


def least_charge(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    amounts = [visit.charge_kwh for timed in replay(problem, plan).schedules for visit in timed.visits]
    least_kwh = min((kwh for kwh in amounts if kwh > TOLERANCE), default=1.0) * pick(draw, 0.5, 1)
    chargers = {
        name: attrs.evolve(charger, least_kwh=least_kwh) if isinstance(charger, CurveCharger) else charger
        for name, charger in problem.chargers.items()
    }
    return attrs.evolve(problem, chargers=chargers), plan
