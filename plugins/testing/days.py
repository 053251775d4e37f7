"""Adds the features of a working day to a problem and its plan, each in a way that leaves the plan feasible."""

import math
from collections.abc import Callable, Collection, Iterator
from typing import Any

import attrs
from hypothesis import strategies as st

from voltwing.base.errors import InputError
from voltwing.checking.checker import left_out, replay
from voltwing.model.nodes import Node
from voltwing.model.plan import Plan, Tour
from voltwing.model.problem import Problem
from voltwing.model.trucks import TruckKind

from . import loads, road, shifts
from .unconstrained import pick, sometimes
from .witness import Case, service_starts, with_customers, with_truck

Change = Callable[[st.DrawFn, Problem, Plan], Case]


def with_a_load(draw: st.DrawFn, problem: Problem, plan: Plan, features: Collection[str]) -> Case:
    """The case with those of the `features` that concern what is aboard, and so come before any limit is closed in."""
    return _changed(draw, problem, plan, [change for feature, change in _LOADS if feature in features])


def with_a_day(draw: st.DrawFn, problem: Problem, plan: Plan, features: Collection[str]) -> Case:
    """The case with those of the `features` that its plan can bear."""
    wanted = {*features, *problem.features.keys() & {"free_order", "drone_battery"}}
    return _changed(draw, problem, plan, [change for feature, change in _CHANGES if feature in wanted])


def _changed(draw: st.DrawFn, problem: Problem, plan: Plan, changes: list[Change]) -> Case:
    for change in changes:
        try:
            changed = change(draw, problem, plan)
        except InputError:  # a constraint or a field that does not fit
            continue
        if replay(*changed).feasible:
            problem, plan = changed
    return problem, plan


def _kinds(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    """Share the trucks out between two kinds, of which the second differs as far as its tours allow."""
    if problem.fleet:
        return problem, plan
    large = problem.truck.count // 2
    names = draw(st.permutations(["small"] * (problem.truck.count - large) + ["large"] * large))
    plan = Plan(attrs.evolve(tour, truck=name) for tour, name in zip(plan.tours, names, strict=False))

    def with_large(**fields: Any) -> Problem:
        kinds = [TruckKind("large", count=large, **fields)] if large else []
        return attrs.evolve(problem, fleet=[TruckKind("small", count=problem.truck.count - large), *kinds])

    differences: dict[str, Any] = {
        "speed_kmh": 30,
        "drone": pick(draw, None, {"speed_kmh": 90} if problem.drone else None),
        "capacity_kg": pick(draw, None, 6),
        "battery_kwh": pick(draw, None, 2 * problem.truck.battery_kwh),
        "fixed_cost": 25,
        "start": problem.nodes[problem.depots[-1]].id,
    }
    own: dict[str, Any] = {}
    for field, value in differences.items():
        if sometimes(draw, 2) and replay(with_large(**own, **{field: value}), plan).feasible:
            own[field] = value
    return with_large(**own), plan


def _admissions(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    """Let only the kind that serves a customer come there."""
    if not problem.fleet:
        return problem, plan
    kinds = {name: tour.truck for tour in plan.tours for name in _served(tour)}
    return with_customers(problem, lambda node: {"trucks": [kinds[node.id]]} if sometimes(draw, 4) else {}), plan


def _served(tour: Tour) -> Iterator[str]:
    yield from (stop.node for stop in tour.stops)
    yield from (sortie.customer for sortie in tour.sorties)


def _own_orders(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    """Launch before the service, and retrieve after it."""

    def ordered(tour: Tour, at: int) -> list[str] | None:
        launches = [f"launch:{sortie.customer}" for sortie in tour.sorties if sortie.launch == at]
        retrieves = [f"retrieve:{sortie.customer}" for sortie in tour.sorties if sortie.land == at]
        return [*launches, "serve", *retrieves] if (launches or retrieves) and sometimes(draw, 2) else None

    return problem, Plan(
        attrs.evolve(tour, stops=[attrs.evolve(stop, order=ordered(tour, at)) for at, stop in enumerate(tour.stops)])
        for tour in plan.tours
    )


def _delays(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    return problem, Plan(
        attrs.evolve(tour, sorties=[attrs.evolve(sortie, delay_min=pick(draw, 0, 0, 3)) for sortie in tour.sorties])
        for tour in plan.tours
    )


def _shift_start(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    return with_truck(problem, start_min=pick(draw, 480, 0, 1430)), plan


def _openings(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    """Some windows open so late that the truck or the drone waits."""
    starts = service_starts(problem, plan)

    def opening(node: Node) -> dict[str, Any]:
        return {"earliest_min": max(0, math.floor(starts[node.id]) + pick(draw, -math.ceil(starts[node.id]), -10, 15))}

    return with_customers(problem, opening), plan


def _closings(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    starts = service_starts(problem, plan)

    def closing(node: Node) -> dict[str, Any]:
        return {"latest_min": max(node.earliest_min, round(starts[node.id], 7) + pick(draw, math.inf, 20, 5, 0))}

    return with_customers(problem, closing), plan


def _shift_end(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    end_min = max([problem.truck.start_min + 1, *(timed.end_min for timed in replay(problem, plan).schedules)])
    return with_truck(problem, end_min=round(end_min, 7) + pick(draw, 30, 0, math.inf)), plan


def _skip_costs(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    return with_customers(problem, lambda _: {"skip_cost": pick(draw, None, 100, 10, 0)}), plan


def _allow_unserved(_draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    return attrs.evolve(problem, allow_unserved=True), plan


def _fewer_served(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    """Call off a tour, or the last sortie of each."""
    tours = pick(draw, plan.tours, plan.tours[1:], [attrs.evolve(t, sorties=t.sorties[:-1]) for t in plan.tours])
    return problem, Plan(tours, unserved=[node.id for node in left_out(problem, tours)])


_LOADS: tuple[tuple[str, Change], ...] = (
    ("reloads", loads.reloads),
    ("pickups", loads.pickups),
    ("collections", loads.collections),
    ("measures", loads.measures),
    ("rules", road.load_energy),
)
_CHANGES: tuple[tuple[str, Change], ...] = (
    ("mixed_fleet", _kinds),
    ("mixed_fleet", _admissions),
    ("free_order", _own_orders),
    ("drone_battery", _delays),
    ("shifts", _shift_start),
    ("rules", road.traffic),
    ("ready_times", loads.ready_times),
    ("required_trucks", shifts.required_trucks),
    ("chosen_starts", shifts.chosen_starts),
    ("setups", shifts.setups),
    ("least_charge", shifts.least_charge),
    ("windows", _openings),
    ("several_windows", _openings),
    ("breaks", shifts.breaks),
    ("windows", _closings),
    ("several_windows", shifts.several_windows),
    ("soft_windows", shifts.soft_windows),
    ("drone_wait", shifts.drone_wait),
    ("max_duration", shifts.max_duration),
    ("max_km", shifts.max_km),
    ("overtime", shifts.overtime),
    ("shifts", _shift_end),
    ("skip_costs", _skip_costs),
    ("allow_unserved", _allow_unserved),
    ("skip_costs", _fewer_served),
    ("allow_unserved", _fewer_served),
)
"""In this order, as times can be closed in only once the tours are settled."""
