"""Draws a plan first and then closes the problem's limits around it, so that tight problems stay feasible."""

import math
from collections.abc import Callable, Sequence
from itertools import groupby, pairwise
from typing import Any

import attrs
import numpy as np
from hypothesis import strategies as st

from voltwing.checking.checker import replay
from voltwing.checking.stowage import Stowage
from voltwing.checking.timing import schedule
from voltwing.model.nodes import Node
from voltwing.model.plan import Plan, Sortie, Stop, Tour
from voltwing.model.problem import Problem

from .unconstrained import AMPLE_KWH, cells, pick, sometimes

Case = tuple[Problem, Plan]


def with_truck(problem: Problem, **changes: Any) -> Problem:
    return attrs.evolve(problem, truck=attrs.evolve(problem.truck, **changes))


def with_customers(problem: Problem, fields: Callable[[Node], dict[str, Any]]) -> Problem:
    """The problem with other `fields` for each customer, but for those that a plugin's node field shadows."""

    def changed(node: Node) -> Node:
        return attrs.evolve(node, **{k: v for k, v in fields(node).items() if k not in problem.node_values})

    return attrs.evolve(problem, nodes=[changed(node) if node.kind == "customer" else node for node in problem.nodes])


def service_starts(problem: Problem, plan: Plan) -> dict[str, float]:
    schedules = replay(problem, plan).schedules
    driven = {visit.node: visit.start_min for timed in schedules for visit in timed.visits}
    return driven | {flight.sortie.customer: flight.start_min for timed in schedules for flight in timed.flights}


def stowages(problem: Problem, plan: Plan) -> list[Stowage]:
    return [
        Stowage(problem, problem.vehicle(tour.truck), tour, [problem.index[stop.node] for stop in tour.stops])
        for tour in plan.tours
    ]


def draw_plan(draw: st.DrawFn, problem: Problem, *, lawful: bool = True) -> Plan:
    """A well-formed plan that serves everyone. If `lawful`, only sorties that break no rule are flown."""
    order = draw(st.permutations([problem.nodes[customer].id for customer in problem.customers]))
    trucks = [draw(st.integers(0, min(problem.vehicles[0].truck.count, len(order)) - 1)) for _ in order]
    shares = [[name for name, truck in zip(order, trucks, strict=True) if truck == one] for one in sorted(set(trucks))]
    tours = [_route(draw, problem, share) for share in shares]
    reaches = [(0, 1), (0, 2), (1, 1), (1, 2), *[(0, 0)] * (3 if problem.rules.loops else 1)]
    reaches += [(0, len(order)), (len(order), 1)] * 2 * bool(problem.drone and problem.drone.count > 1)  # they overlap
    for number, share in enumerate(shares if problem.drone else ()):
        for customer in (customer for customer in share if pick(draw, False, True, True)):
            faults = len(replay(problem, Plan(tours)).violations) if lawful else math.inf
            for reach in pick(draw, *reaches), reaches[0]:
                flown = _flown(tours[number], customer, *reach)
                after = flown and replay(problem, Plan([*tours[:number], flown, *tours[number + 1 :]]))
                if flown and after and after.schedules and len(after.violations) <= faults:
                    tours[number] = flown
                    break
    return Plan(tours)


def _route(draw: st.DrawFn, problem: Problem, customers: Sequence[str]) -> Tour:
    vehicle = problem.vehicles[0]
    end = [] if vehicle.end is None else [problem.nodes[vehicle.end].id]
    stations = [problem.nodes[station].id for station in problem.stations]
    stops = [problem.nodes[vehicle.start].id]
    for name in (*customers, *end):
        stops += [pick(draw, *stations) for _ in range(pick(draw, 0, 0, 0, 1, 1, 2) if stations else 0)]
        stops.append(name)
    return Tour((name for name, _ in groupby(stops)), truck=vehicle.name)


def _flown(tour: Tour, customer: str, back: int, ahead: int) -> Tour | None:
    """The tour with a driven customer flown to, from and to stops counted from the one before it."""
    at = [stop.node for stop in tour.stops].index(customer)
    if any(at in (sortie.launch, sortie.land) for sortie in tour.sorties):
        return None
    stops = tour.stops[:at] + tour.stops[at + 1 :]
    sorties = [Sortie(s.launch - (s.launch > at), s.customer, s.land - (s.land > at)) for s in tour.sorties]
    launch = max(0, at - 1 - back)
    land = launch if len(stops) == 2 and stops[0] == stops[1] else min(len(stops) - 1, at - 1 + ahead)
    return Tour(stops, [*sorties, Sortie(launch, customer, land)], truck=tour.truck)


def tighten(draw: st.DrawFn, problem: Problem, plan: Plan, usual_kwh: float) -> Case:
    """Close some limits of an unconstrained problem as far as its feasible plan allows."""
    for close in _roads, _flights, _capacity:
        if sometimes(draw, 4) and replay(closer := close(draw, problem, plan), plan).feasible:
            problem = closer
    if math.isinf(problem.truck.battery_kwh):
        return problem, plan
    return _battery(draw, problem, plan, usual_kwh)


def _roads(draw: st.DrawFn, problem: Problem, plan: Plan) -> Problem:
    """Take away roads that the plan does not use, in one direction or in both."""
    used = {leg for tour in plan.tours for leg in pairwise(problem.index[stop.node] for stop in tour.stops)}
    minutes = problem.truck_min.round(2)
    for start, end in draw(cells(len(minutes))):
        for leg in {(start, end), pick(draw, (start, end), (end, start))} - used - {(start, start)}:
            minutes[leg] = math.inf
    return with_truck(problem, time_min=minutes)


def _flights(_draw: st.DrawFn, problem: Problem, plan: Plan) -> Problem:
    flights = [flight for timed in replay(problem, plan).schedules for flight in timed.flights]
    if not (problem.drone and flights):
        return problem
    longest = max(flight.return_min - flight.leave_min for flight in flights)
    return attrs.evolve(problem, drone=attrs.evolve(problem.drone, endurance_min=round(longest, 7)))


def _capacity(_draw: st.DrawFn, problem: Problem, plan: Plan) -> Problem:
    loads = [max(each.weights_kg(after_launches=False)) for each in stowages(problem, plan)]
    return with_truck(problem, capacity_kg=max(loads, default=0))


def _battery(draw: st.DrawFn, problem: Problem, plan: Plan, usual_kwh: float) -> Case:
    """The least battery that the plan needs or a little more, unless the problem's usual one will do."""
    start = pick(draw, 1, 1, 0.5)
    reserve = pick(draw, 0, 0, 0.5)
    zeal = pick(draw, 1, 1, 0.5)

    def sized(battery_kwh: float) -> Case:
        initial_kwh = battery_kwh * start if start < 1 else math.inf
        smaller = with_truck(problem, battery_kwh=battery_kwh, initial_kwh=initial_kwh, reserve_kwh=reserve)
        return smaller, Plan(_charged(smaller, tour, zeal) for tour in plan.tours)

    least = AMPLE_KWH
    for _ in range(12):  # levels fall by no more than the battery shrinks, so each step stays feasible
        if (spare := _lowest_kwh(*sized(least)) - reserve) < 1e-7 or least <= 0.1:
            break
        least = max(0.1, least - spare)
    wanted = [usual_kwh] if usual_kwh < AMPLE_KWH and not sometimes(draw, 3) else []
    wanted += [pick(draw, math.ceil(least), round(least, 7), round(least, 7), round(1.5 * least, 1))]
    return next((case for case in map(sized, wanted) if replay(*case).feasible), (problem, plan))


def _charged(problem: Problem, tour: Tour, zeal: float) -> Tour:
    """The tour with each free amount set to a share of what would fill the battery."""
    curves = {**problem.curves, **problem.vehicles[0].reload_curves}
    for at, stop in enumerate(tour.stops[1:-1], start=1):
        curve = curves.get(problem.index[stop.node])
        if curve and not curve.fill:
            added = zeal * max(0.0, curve.top_kwh - _levels_before_charging(problem, tour)[at])
            tour = attrs.evolve(tour, stops=[*tour.stops[:at], Stop(stop.node, added), *tour.stops[at + 1 :]])
    return tour


def _levels_before_charging(problem: Problem, tour: Tour) -> list[float]:
    timed = schedule(problem, tour)
    levels = [visit.arrive_kwh for visit in timed.visits]
    for flight in timed.flights if problem.drone and problem.drone.energy_drawn == "recovery" else ():
        levels[flight.sortie.land] -= flight.kwh * (flight.sortie.launch < flight.sortie.land)
    return levels


def _lowest_kwh(problem: Problem, plan: Plan) -> float:
    levels = [problem.truck.start_kwh]
    for tour in plan.tours:
        levels += [*_levels_before_charging(problem, tour), *(v.leave_kwh for v in schedule(problem, tour).visits)]
    return min(levels)


def spoil(draw: st.DrawFn, problem: Problem) -> Problem:
    """Take something away that the known plan may need, so that the problem may have no plan at all."""
    truck = problem.truck
    lost = pick(draw, "nothing", "nothing", "energy", "roads", "capacity")
    if lost == "energy" and truck.battery_kwh < math.inf:
        return with_truck(problem, battery_kwh=round(truck.battery_kwh * pick(draw, 0.5, 0.8, 0.999), 7))
    if lost == "roads":
        minutes = problem.truck_min.round(2)
        for cell in draw(cells(len(minutes))):
            minutes[cell] = math.inf
        np.fill_diagonal(minutes, 0)
        return with_truck(problem, time_min=minutes)
    return with_truck(problem, capacity_kg=float(problem.weights.sum() // 2)) if lost == "capacity" else problem
