"""The beginnings of one vehicle's tours, and all that can follow each."""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np

import voltwing as vw
from voltwing.kernels import SLACK, Floats

from ...reasons.measures import resources_of
from ...shared.day_tasks import MOST_REMEMBERED, DayTasks, Flight, Task
from .roster import Roster, members

ARRIVED = 0
SERVED = 1
LAUNCHING = 2
"""The phases of a stop. In the usual order, retrieves belong to the first, and loops to the second."""


class Away(NamedTuple):
    """A drone aloft. Its landing is chosen at the launch, as its energy may be drawn then."""

    customer: int
    land: int
    retrieve_kwh: float
    passes: float
    """How many more customers the truck may serve before the landing."""
    is_barred: bool
    """Whether it lands only once the truck has moved on and come back."""


class Stage(NamedTuple):
    """All that two labels must share for one to dominate the other."""

    closed: int
    """The customers who have been driven to or launched for, or whom a kept order has passed."""
    paired: int
    """Those of precedence pairs who have been driven to."""
    missing: int
    """How many required customers a kept order has passed."""
    stop: int
    phase: int
    is_last: bool
    """Whether the stop is the depot that ends the tour."""
    aloft: tuple[Away, ...]
    setup_min: float = 0.0
    """How long parking will take, until the stop is served."""


Step = tuple[Stage, Floats, tuple[float, ...], tuple[Task, ...]]
"""A stage, its region of outcomes, the load and resources used, and the tasks that lead there from the one before."""


class Stages:
    """The steps of a vehicle's `tasks`. A `width` leaves a kept order only the nearest choices; 0 no sorties."""

    def __init__(self, tasks: DayTasks, roster: Roster, width: int | None = None) -> None:
        self.tasks = tasks
        self.roster = roster
        self.width = width
        self.drones = 0 if width == 0 else tasks.drones
        problem = tasks.problem
        self.vehicle = vehicle = tasks.vehicle
        self.rules = vehicle.rules
        self.kinds = [node.kind for node in problem.nodes]
        self.stations = [int(station) for station in problem.stations if vehicle.admitted[station]]
        self.resources = [*resources_of(problem, vehicle), *_distance(vehicle)]
        self.limits = (vehicle.truck.capacity_kg, *(resource.limit for resource in self.resources))
        self.weights_kg = (problem.weights * math.isfinite(vehicle.truck.capacity_kg)).tolist()
        self.next_stops = lru_cache(MOST_REMEMBERED)(self._next_stops)

    def first(self) -> Step:
        stage = Stage(0, 0, 0, self.vehicle.start, SERVED, False, ())
        return stage, self.tasks.start(), (self.weights_kg[stage.stop], *[0.0] * len(self.resources)), ()

    def may_end(self, stage: Stage) -> bool:
        has_arrived = self.kinds[stage.stop] == "customer" if self.vehicle.end is None else stage.is_last
        is_done = has_arrived and stage.phase != ARRIVED and not stage.aloft
        return is_done and stage.closed != 0 and not self.roster.splits_pair(stage.paired)

    def after(self, stage: Stage, points: Floats, used: tuple[float, ...]) -> Iterator[Step]:
        """Each next step. Its region may be empty."""
        is_free = self.rules.free_order
        landing = [slot for slot, away in enumerate(stage.aloft) if away.land == stage.stop and not away.is_barred]
        may_come_back = self.kinds[stage.stop] == "station" or (stage.stop == self.vehicle.end and not stage.is_last)
        must_land = bool(landing) and not may_come_back
        if is_free or stage.phase == ARRIVED:
            for slot in landing:
                yield from self._retrieves(stage, points, used, slot, landing)
            if self.tasks.arrival_binds and not must_land:
                # A drone may wait for a later visit to this station. Its arrival then does not count at this one.
                for slot in landing:
                    aloft = (*stage.aloft[:slot], stage.aloft[slot]._replace(is_barred=True), *stage.aloft[slot + 1 :])
                    yield stage._replace(aloft=aloft), points, used, ()
        if stage.phase == ARRIVED and (is_free or not must_land):
            for region in self.tasks.serve(points, stage.stop, stage.setup_min):
                yield stage._replace(phase=SERVED, setup_min=0.0), region, used, (("serve", stage.stop),)
        if (is_free or stage.phase != ARRIVED) and len(stage.aloft) < self.drones:
            yield from self._launches(stage, points, used)
        if stage.phase != ARRIVED and not (must_land or stage.is_last):
            yield from self._drives(stage, points, used)

    def _retrieves(
        self, stage: Stage, points: Floats, used: tuple[float, ...], slot: int, landing: list[int]
    ) -> Iterator[Step]:
        away = stage.aloft[slot]
        points = self.tasks.retrieve(self.tasks.first_back(points, slot, landing), slot, away.retrieve_kwh)
        stage = stage._replace(aloft=stage.aloft[:slot] + stage.aloft[slot + 1 :])
        if passed := self._past(away.customer, stage, points):
            yield *passed, used, (("retrieve", away.customer),)

    def _past(self, customer: int, stage: Stage, points: Floats) -> tuple[Stage, Floats] | None:
        """Once a customer of a kept order is done, those before it who have not been begun are left out."""
        skipped = self.roster.everyone & ~stage.closed & ((1 << customer) - 1) if self.roster.keeps_order else 0
        if not skipped:
            return stage, points
        penalty = self.roster.without(skipped)
        if penalty is None or any(skipped >> away.land & 1 for away in stage.aloft):
            return None
        stage = stage._replace(closed=stage.closed | skipped, missing=stage.missing + penalty[0])
        return stage, self.tasks.pay(points, penalty[1])

    def _next_stops(self, stop: int, closed: int) -> tuple[list[int], list[int]]:
        """The customers who are still open, and the other nodes that a truck can go to."""
        open_customers = (node for node in members(self.roster.everyone & ~closed) if self.vehicle.admitted[node])
        customers = list(islice(open_customers, None if self.width is None else self.width + 1))
        stations = self.stations
        end = [] if self.vehicle.end is None else [self.vehicle.end]
        if self.width is not None and (goal := customers or end):
            detours = self.vehicle.truck_min[stop, stations] + self.vehicle.truck_min[stations, goal[0]]
            stations = [stations[place] for place in np.argsort(detours)[: self.width + 2]]
            if (self.roster.required & ~closed).bit_count() > self.width + 1 and not self.roster.allow_unserved:
                end = []
        return customers, stations + end

    def _launches(self, stage: Stage, points: Floats, used: tuple[float, ...]) -> Iterator[Step]:
        rules = self.rules
        stop = stage.stop
        customers, others = self.next_stops(stop, stage.closed)
        reserved = [away.land for away in stage.aloft]
        for customer in customers:
            if customer in reserved or not self.tasks.may_launch(stop, customer):
                continue
            carried = (self.weights_kg[customer], *(resource.per_sortie[customer] for resource in self.resources))
            if (laden := self._added(used, carried)) is None:
                continue
            later = [node for node in customers if node > customer or (node < customer and not self.roster.keeps_order)]
            lands = [] if stage.is_last else later + others
            if rules.free_order and rules.loops and stop not in lands:
                lands.append(stop)
            for land in lands:
                if flight := self.tasks.flight(stop, customer, land):
                    yield from self._flights(stage, points, laden, customer, land, flight)
            is_loop_time = rules.loops and not rules.free_order and stage.phase == SERVED
            if is_loop_time and (flight := self.tasks.flight(stop, customer, stop)):
                for begun, region, _, _ in self._flights(stage, points, laden, customer, stop, flight):
                    slot = [away.customer for away in begun.aloft].index(customer)
                    for step in self._retrieves(begun._replace(phase=SERVED), region, laden, slot, []):
                        yield *step[:3], (("launch", customer), *step[3])

    def _flights(
        self, stage: Stage, points: Floats, used: tuple[float, ...], customer: int, land: int, flight: Flight
    ) -> Iterator[Step]:
        rules = self.rules
        closed, paired, missing, stop, phase, is_last, aloft, setup_min = stage
        is_barred = land == stop and rules.free_order and not rules.loops
        away = Away(customer, land, flight.retrieve_kwh, rules.leg_customers, is_barred)
        slot = len(aloft) if self.tasks.arrival_binds else sum(other.customer < customer for other in aloft)
        aloft = (*aloft[:slot], away, *aloft[slot:])
        phase = phase if rules.free_order else LAUNCHING
        after = Stage(closed | 1 << customer, paired, missing, stop, phase, is_last, aloft, setup_min)
        for region in self.tasks.launch(points, flight, slot):
            yield after, region, used, (("launch", customer),)

    def _drives(self, stage: Stage, points: Floats, used: tuple[float, ...]) -> Iterator[Step]:
        customers, others = self.next_stops(stage.stop, stage.closed)
        lands = [away.land for away in stage.aloft]
        for target in dict.fromkeys(customers + others + lands):
            is_last = self.kinds[target] == "depot"
            if target == stage.stop and not (is_last and self.rules.loops and stage.closed):
                continue
            if is_last and any(land != target for land in lands):
                continue
            if self.kinds[target] == "customer":
                arrival = self._at_customer(stage, points, target)
            else:
                aloft = tuple(away._replace(is_barred=False) if away.is_barred else away for away in stage.aloft)
                phase = SERVED if is_last and self.rules.free_order else ARRIVED
                arrival = Stage(*stage[:3], target, phase, is_last, aloft), points
            if arrival and (laden := self._on_arrival(used, stage.stop, target)) is not None:
                yield arrival[0], self.tasks.drive(arrival[1], stage.stop, target), laden, (("drive", target),)

    def _at_customer(self, stage: Stage, points: Floats, customer: int) -> tuple[Stage, Floats] | None:
        roster = self.roster
        if roster.paired >> customer & 1 and not roster.may_follow(stage.paired, customer):
            return None
        aloft = []
        for away in stage.aloft:
            passes = away.passes - (away.land != customer)
            if passes < 0:
                return None
            aloft.append(Away(*away[:3], passes, False))
        paired = stage.paired | roster.paired & 1 << customer
        nodes = self.tasks.problem.nodes
        setup_min = nodes[customer].setup_after(nodes[stage.stop])
        closed = stage.closed | 1 << customer
        after = Stage(closed, paired, stage.missing, customer, ARRIVED, False, tuple(aloft), setup_min)
        return self._past(customer, after, points)

    def _on_arrival(self, used: tuple[float, ...], origin: int, target: int) -> tuple[float, ...] | None:
        resources = self.resources
        driven: tuple[float, ...] | None = used
        if resources and origin != target:
            driven = self._added(used, (0.0, *(resource.per_leg[origin, target] for resource in resources)))
        if driven is None:
            return None
        kept = (0.0 if each.resets[target] else amount for each, amount in zip(resources, driven[1:], strict=True))
        is_depot = self.kinds[target] == "depot"
        stopped = (0.0 if is_depot else resource.per_stop[target] for resource in resources)
        return self._added((driven[0], *kept), (self.weights_kg[target], *stopped))

    def _added(self, used: tuple[float, ...], more: tuple[float, ...]) -> tuple[float, ...] | None:
        """None if a limit is passed."""
        if not any(more):
            return used
        total = tuple(amount + extra for amount, extra in zip(used, more, strict=True))
        return total if all(amount <= most + SLACK for amount, most in zip(total, self.limits, strict=True)) else None


def _distance(vehicle: vw.Vehicle) -> Iterator[vw.Resource]:
    """A truck's `max_km` as one more resource, if it has one."""
    if (limit := vehicle.truck.max_km) < math.inf:
        none = np.zeros(len(vehicle.admitted))
        yield vw.Resource(
            name="km", limit=limit, per_leg=vehicle.truck_km, per_stop=none, per_sortie=none, resets=none > 0
        )


def tour_of(tasks: DayTasks, done: list[Task], point: Floats) -> vw.Tour:
    """The tour that the tasks `done` make, with the choices that lead to a `point`."""
    vehicle = tasks.vehicle
    ids = [node.id for node in tasks.problem.nodes]
    route = [vehicle.start]
    orders: list[list[str]] = [[]]
    spans: dict[int, list[int]] = {}
    for verb, node in done:
        if verb == "drive":
            route.append(node)
            orders.append([])
        elif verb == "serve":
            orders[-1].append(verb)
        else:
            orders[-1].append(f"{verb}:{ids[node]}")
            spans.setdefault(node, []).append(len(route) - 1)
    stops = [
        vw.Stop(ids[node], order=order if vehicle.rules.free_order and order not in ([], ["serve"]) else None)
        for node, order in zip(route, orders, strict=True)
    ]
    sorties = [vw.Sortie(launch, ids[customer], land) for customer, (launch, land) in spans.items()]
    return tasks.with_choices(vw.Tour(stops, sorties, truck=vehicle.name), done, point)
