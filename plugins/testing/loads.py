"""Adds reloads, pickups, collections, named measures and ready times to a problem and its plan."""

import math
from collections.abc import Iterator
from typing import Any

import attrs
from hypothesis import strategies as st

from voltwing.checking.checker import replay
from voltwing.model.cargo import Reload
from voltwing.model.nodes import Node
from voltwing.model.plan import Plan, Stop, Tour
from voltwing.model.problem import Problem

from .unconstrained import pick, sometimes
from .witness import Case, stowages, with_customers, with_truck

_MEASURES = "pallets", "crates"


def reloads(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    """Tours call at depots on their way, which may charge them."""
    start = problem.nodes[problem.vehicles[0].start].id
    every = [problem.nodes[depot].id for depot in problem.depots]
    depots = pick(draw, [start], every, every[-1:])
    reload = Reload(time_min=pick(draw, 0, 10, 3), at=None if depots == [start] else tuple(depots))
    problem = with_truck(problem, reload=reload)
    if problem.truck.battery_kwh < math.inf and "reload_charger" not in problem.node_values:
        plugs = {depot: pick(draw, None, *problem.chargers) for depot in depots}
        problem = attrs.evolve(problem, nodes=[attrs.evolve(n, reload_charger=plugs.get(n.id)) for n in problem.nodes])
    tours = list(plan.tours)
    for number, tour in enumerate(plan.tours):
        for at in range(len(tour.stops) - 1, 0, -1):
            if pick(draw, False, True):
                longer = _with_stop(tours[number], at, pick(draw, *depots), launches=sometimes(draw, 2))
                if replay(problem, Plan([*tours[:number], longer, *tours[number + 1 :]])).feasible:
                    tours[number] = longer
    most = max([1, *(len(each.reloads) for each in stowages(problem, Plan(tours)))])
    return with_truck(problem, reload=attrs.evolve(reload, most=pick(draw, None, most))), Plan(tours)


def _with_stop(tour: Tour, at: int, node: str, *, launches: bool) -> Tour:
    """The tour with one more stop. If it `launches`, it takes over the sorties that would pass it from the last."""
    sorties = [
        attrs.evolve(
            sortie,
            launch=sortie.launch + (sortie.launch >= at - (launches and sortie.land >= at)),
            land=sortie.land + (sortie.land >= at),
        )
        for sortie in tour.sorties
    ]
    return attrs.evolve(tour, stops=[*tour.stops[:at], Stop(node), *tour.stops[at:]], sorties=sorties)


def pickups(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    driven = {stop.node for tour in plan.tours for stop in tour.stops}

    def pickup(node: Node) -> dict[str, Any]:
        return {"pickup_kg": pick(draw, 0, 4, 9, 1)} if node.id in driven else {}

    return with_truck(with_customers(problem, pickup), aboard_kg=pick(draw, 0, 0, 3)), plan


def collections(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    """Some parcels are collected at a stop that comes before they leave the truck. Some suppliers have no parcel."""
    sources = {name: pick(draw, *stops[::-1]) for name, stops in _stops_before(problem, plan) if sometimes(draw, 2)}

    def collecting(node: Node) -> dict[str, Any]:
        is_pure = node.id in sources.values() and sometimes(draw, 2)
        return {"collect_at": sources.get(node.id)} | ({"weight_kg": 0, "pickup_kg": 0} if is_pure else {})

    return with_customers(problem, collecting), plan


def _stops_before(problem: Problem, plan: Plan) -> Iterator[tuple[str, list[str]]]:
    """Each customer, with the stops at which its parcel could have been loaded."""
    for tour in plan.tours:
        nodes = [problem.nodes[problem.index[stop.node]] for stop in tour.stops]
        counts = {node.id: at for at, node in enumerate(nodes) if node.kind == "customer"}
        counts |= {sortie.customer: min(sortie.launch + 1, len(nodes) - 1) for sortie in tour.sorties}
        for name, count in counts.items():
            yield name, [node.id for node in nodes[:count] if node.kind != "station"]


def measures(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    """Parcels have one or two more measures, and so have any pickups. The truck has little room to spare, or none."""
    names = _MEASURES[: pick(draw, 1, 2)]

    def amounts(is_wanted: object) -> dict[str, float]:
        return {name: amount for name in names if is_wanted and (amount := pick(draw, 1, 0, 2, 0.5))}

    def measured(node: Node) -> dict[str, Any]:
        is_pure = problem.index[node.id] in problem.pure_suppliers
        return {"load": amounts(not is_pure), "pickup": amounts(node.pickup_kg)}

    laden = with_truck(with_customers(problem, measured), aboard=amounts(problem.truck.aboard_kg))
    tours = stowages(laden, plan)
    most = {name: max((max(each.amounts(name)) for each in tours), default=0) for name in names}
    return with_truck(laden, capacity={name: amount + pick(draw, 2, 0, 0) for name, amount in most.items()}), plan


def ready_times(draw: st.DrawFn, problem: Problem, plan: Plan) -> Case:
    """Some of the parcels from depots are ready so late that the truck waits."""

    def ready(node: Node) -> dict[str, Any]:
        is_from_a_depot = node.collect_at is None or problem.nodes[problem.index[node.collect_at]].kind == "depot"
        delay_min = pick(draw, 0, 0, 30, 90) * is_from_a_depot
        return {"ready_min": problem.truck.start_min + delay_min} if delay_min else {}

    return with_customers(problem, ready), plan
