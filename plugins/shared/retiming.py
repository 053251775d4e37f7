"""The best charges and delays for a tour whose stops, sorties and orders are given."""

import math
from collections.abc import Iterable, Iterator

import voltwing as vw
from voltwing.kernels import Floats

from .day_tasks import DayTasks, Task
from .outcomes import DRAIN, PAID, TIME
from .regions import covers

MOST_REGIONS = 48
"""Keeps a long tour past many unlike, curved chargers quick."""


def best_amounts(problem: vw.Problem, tour: vw.Tour) -> vw.Tour | None:
    """Choose a tour's charges and delays.

    They are the best, unless more than `MOST_REGIONS` choices of the curves' segments stay in the running at once.

    Parameters
    ----------
    problem
        Its vehicles' `weights` say what is best. One with a `Rule` raises `UnsupportedError`.
    tour
        A well-formed tour. Its own charges and delays are ignored.

    Returns
    -------
    Tour or None
        The same stops, sorties and orders; None if no choice keeps to the battery, windows, shift and time aloft.
    """
    if rules := problem.features.get("rules"):
        raise vw.UnsupportedError(f"the best charges and delays cannot be worked out under {rules}. Use vw.solve")
    steps = DayTasks(problem, problem.vehicle(tour.truck))
    route = [problem.index[stop.node] for stop in tour.stops]
    flights = {}
    for sortie in tour.sorties:
        customer = problem.index[sortie.customer]
        if not (flight := steps.flight(route[sortie.launch], customer, route[sortie.land])):
            return None
        flights[customer] = flight

    def retrieved(regions: list[Floats], aloft: list[int], landing: list[int]) -> Iterator[Floats]:
        """Which drone is back first depends on the choices, so each order is tried."""
        if not landing:
            yield from regions
        slots = [aloft.index(customer) for customer in landing]
        for customer, slot in zip(landing, slots, strict=True):
            kwh = flights[customer].retrieve_kwh
            after = _front(steps, (steps.retrieve(steps.first_back(each, slot, slots), slot, kwh) for each in regions))
            if after:
                yield from retrieved(after, _without(aloft, [customer]), _without(landing, [customer]))
            if not (steps.has_dues or steps.retrieve_min):
                return

    regions = [steps.start()]
    aloft: list[int] = []
    tasks: list[Task] = []
    here = route[0]
    for verb, nodes in _tasks(problem, tour, route):
        node = nodes[0]
        tasks.append((verb, node))
        if verb == "drive":
            regions = _front(steps, [steps.drive(each, here, node) for each in regions])
            here = node
        elif verb == "serve":
            regions = _front(steps, [part for each in regions for part in steps.serve(each, node)])
        elif verb == "retrieve":
            regions = _front(steps, retrieved(regions, aloft, nodes))
            aloft = _without(aloft, nodes)
        elif len(aloft) < steps.drones:
            regions = _front(
                steps, [part for each in regions for part in steps.launch(each, flights[node], len(aloft))]
            )
            aloft.append(node)
        else:
            return None
    value, point = min(map(steps.finish, regions), key=lambda end: end[0], default=(math.inf, None))
    return None if point is None or value == math.inf else steps.with_choices(tour, tasks, point)


def _without(customers: list[int], gone: list[int]) -> list[int]:
    return [customer for customer in customers if customer not in gone]


def _tasks(problem: vw.Problem, tour: vw.Tour, route: list[int]) -> Iterator[tuple[str, list[int]]]:
    """Each verb with its node. Retrieves in the order of arrival come as one, with all their customers."""
    for at, (stop, node) in enumerate(zip(tour.stops, route, strict=True)):
        if at:
            yield "drive", [node]
        if stop.order is not None:
            for verb, _, customer in (task.partition(":") for task in stop.order):
                yield verb, [node if verb == "serve" else problem.index[customer]]
            continue
        if landing := [problem.index[each.customer] for each in tour.sorties if each.launch < each.land == at]:
            yield "retrieve", landing
        yield "serve", [node]
        for sortie in (each for each in tour.sorties if each.launch == at):
            yield "launch", [problem.index[sortie.customer]]
            if sortie.land == at:
                yield "retrieve", [problem.index[sortie.customer]]


def _front(steps: DayTasks, regions: Iterable[Floats]) -> list[Floats]:
    """The regions that no other covers; of too many, the cheapest, the earliest and the fullest."""
    front: list[Floats] = []
    for region in regions:
        if len(region) and not any(covers(kept, region, steps.size) for kept in front):
            front = [kept for kept in front if not covers(region, kept, steps.size)]
            front.append(region)
    if len(front) <= MOST_REGIONS:
        return front
    front.sort(key=lambda region: (region[:, PAID] + steps.per_min * region[:, TIME]).min())
    rest = front[MOST_REGIONS - 2 :]
    extremes = [min(rest, key=lambda region: region[:, column].min()) for column in (TIME, DRAIN)]
    return front[: MOST_REGIONS - 2] + extremes
