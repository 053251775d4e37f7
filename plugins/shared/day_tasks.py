"""One vehicle's tasks, as steps from one region of outcomes to the next, and the tour that a list of them makes."""

import math
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import attrs
import numpy as np

import voltwing as vw
from voltwing.kernels import Floats, drive, lower_vehicle, may_launch, sortie

from . import outcomes
from .outcomes import BACK, DRAIN, PAID, PER_DRONE, TIME

HORIZON_MIN = 2000.0
"""Delays may last until so long after the last window opens. Less would do; a common end lets regions be compared."""

MISSED_MIN = 3 * vw.TOLERANCE
"""So long after its end, the replay surely takes a window to have closed."""

MOST_REMEMBERED = 2**14
"""The size of each cache, so that none grows with the search."""

Task = tuple[str, int]
"""`drive` or `serve` with a stop's node, or `launch` or `retrieve` with a drone's customer."""


class Departure(NamedTuple):
    """A span of time in which a drone may leave, with the terms that `outcomes.launched` takes for it."""

    terms: Floats
    first_min: float
    last_min: float


class Flight(NamedTuple):
    """A sortie between two nodes, as `outcomes.launched` and its neighbours take it."""

    launch_min: float
    launch_kwh: float
    retrieve_kwh: float
    price: float
    departures: tuple[Departure, ...]


class DayTasks:
    """The steps of one `vehicle` of a `problem`. Where outcomes are not convex, a step yields several regions."""

    def __init__(self, problem: vw.Problem, vehicle: vw.Vehicle) -> None:
        self.problem = problem
        self.vehicle = vehicle
        self.tables = tables = lower_vehicle(problem, vehicle)
        self.drones = tables.drones
        self.size = BACK + PER_DRONE * tables.drones
        self.per_min = tables.per_min
        self.retrieve_min = float(tables.retrieve_min)
        self.has_battery = tables.start_kwh < math.inf
        self.floor_kwh = tables.reserve_kwh if self.has_battery else -math.inf
        self.has_dues = min(tables.airborne_min, tables.wait_min) < math.inf or tables.hover_kw > 0
        """Whether a drone's time aloft is limited, so that a delay can pay."""
        self.arrival_binds = self.has_dues and tables.drones > 1 and tables.retrieve_min > 0 and not tables.free_order
        """Whether another order of retrieves could beat that of arrival. Slots must then be in the order of launch."""
        self.windows = [node.all_windows if node.kind == "customer" else ((0.0, math.inf),) for node in problem.nodes]
        self.horizon = max(tables.start_min, *(windows[-1][0] for windows in self.windows)) + HORIZON_MIN
        truck = vehicle.truck
        self.end_min = float(min(truck.end_min, truck.start_min + truck.max_duration_min))
        self.leg = lru_cache(MOST_REMEMBERED)(self._leg)
        self.flight = lru_cache(MOST_REMEMBERED)(self._flight)
        self.may_launch = lru_cache(MOST_REMEMBERED)(self._may_launch)
        self._pieces = cache(_pieces)

    def start(self) -> Floats:
        """The region before the first task."""
        tables = self.tables
        points = np.zeros((1, self.size))
        points[0, TIME] = tables.start_min
        points[0, DRAIN] = -tables.start_kwh if self.has_battery else 0.0
        points[0, PAID] = tables.per_tour - tables.per_min * tables.start_min
        return self.pay(points, 0.0)

    def pay(self, points: Floats, price: float) -> Floats:
        return outcomes.advanced(points, self.size, 0.0, 0.0, price, self.floor_kwh)

    def _leg(self, origin: int, target: int) -> tuple[float, float, float]:
        """The minutes, kWh and price of a drive."""
        minutes, kwh, km = drive(self.tables, origin, target)
        return minutes, kwh * self.has_battery, self.tables.per_km * km + self.tables.per_kwh * kwh

    def drive(self, points: Floats, origin: int, target: int) -> Floats:
        minutes, kwh, price = self.leg(origin, target)
        if minutes == math.inf:
            return points[:0]
        return outcomes.advanced(points, self.size, minutes, kwh, price, self.floor_kwh)

    def serve(self, points: Floats, node: int, setup_min: float = 0.0) -> Iterator[Floats]:
        """Serve a customer, where parking takes `setup_min`, or charge."""
        tables = self.tables
        if curve := self.vehicle.curves.get(node):
            price = float(tables.kwh_price[node])
            fixed_min = float(curve.visit_min + curve.setup_min)
            for piece, may_stop in self._pieces(curve):
                yield outcomes.charged(points, self.size, piece, may_stop, fixed_min, price)
            yield outcomes.uncharged(points, self.size, curve.top_kwh if curve.fill else 0.0, float(curve.visit_min))
        elif tables.is_customer[node]:
            if per_latency := tables.per_latency_min:
                points = self.pay(points, -per_latency * tables.fleet_start_min)
            minutes = tables.service_min[node] + setup_min
            for opens, closes in self.windows[node]:  # a later one than the replay takes is never better
                yield outcomes.served(points, self.size, float(opens), float(closes), minutes, per_latency)
        else:
            yield points

    def _may_launch(self, stop: int, customer: int) -> bool:
        return bool(self.tables.flyable[customer]) and may_launch(self.tables, stop, customer)

    def _flight(self, launch: int, customer: int, land: int) -> Flight | None:
        """None if the rules forbid it."""
        tables = self.tables
        if not self.may_launch(launch, customer):
            return None
        minutes, kwh, most_aloft = sortie(tables, launch, customer, land)
        if minutes == math.inf:
            return None
        outbound = float(tables.drone_min[launch, customer])
        price = tables.per_sortie + tables.per_kwh * kwh - tables.per_latency_min * tables.fleet_start_min
        price += tables.per_flight_min * (minutes - float(tables.drone_service_min[customer]))
        departures = []
        missed = 0.0
        for opens, closes in self.windows[customer]:
            first = max(0.0, missed, opens - outbound + min(0.0, minutes - most_aloft))
            last = closes - outbound
            # The order of arrival needs the very time, which is linear only on either side of the window's start.
            bend = opens - outbound
            spans = ((first, bend), (bend, last)) if self.arrival_binds and first < bend < last else ((first, last),)
            terms = np.array([minutes, most_aloft, outbound, opens, tables.per_latency_min, self.arrival_binds])
            departures += [Departure(terms, *span) for span in spans]
            missed = last + MISSED_MIN if self.arrival_binds else 0.0
        kwh *= self.has_battery
        early_kwh = 0.0 if tables.draws_late else kwh
        return Flight(float(tables.launch_min[launch]), early_kwh, kwh - early_kwh, price, tuple(departures))

    def launch(self, points: Floats, flight: Flight, slot: int) -> Iterator[Floats]:
        size = self.size
        points = outcomes.advanced(points, size, flight.launch_min, flight.launch_kwh, flight.price, self.floor_kwh)
        if self.has_dues:
            points = outcomes.delayed(points, size, self.horizon)
        for departure in flight.departures:
            yield outcomes.launched(points, size, slot, *departure)

    def retrieve(self, points: Floats, slot: int, kwh: float) -> Floats:
        points = outcomes.met(points, self.size, slot, self.has_dues)
        if self.retrieve_min or kwh:
            return outcomes.advanced(points, self.size, self.retrieve_min, kwh, 0.0, self.floor_kwh)
        return points

    def first_back(self, points: Floats, slot: int, landing: Sequence[int]) -> Floats:
        """The part in which the drone in a `slot` may be retrieved before the others that are `landing`."""
        for other in landing if self.arrival_binds else ():
            if other != slot:
                points = outcomes.back_first(points, self.size, slot, other)
        return points

    def finish(self, points: Floats) -> tuple[float, Floats]:
        """The least value of a tour that ends here, infinite if it is too late, and the point that has it."""
        points = outcomes.served(points, self.size, 0.0, self.end_min, 0.0, 0.0)
        if not len(points):
            return math.inf, points
        values = points[:, PAID] + self.per_min * points[:, TIME]
        best = int(np.argmin(np.where(values <= values.min() + 1e-9, points[:, TIME], math.inf)))
        return float(values[best]), points[best]

    def with_choices(self, tour: vw.Tour, tasks: Sequence[Task], point: Floats) -> vw.Tour:
        """The `tour` that these `tasks` make, with the amounts and delays that a `point` has recorded."""
        nodes = self.problem.nodes
        choices = iter(point[self.size :].tolist())
        stops = list(tour.stops)
        leaves = {}
        at = 0
        for verb, node in tasks:
            at += verb == "drive"
            if verb == "serve" and node in self.vehicle.curves:
                stops[at] = attrs.evolve(stops[at], charge_kwh=max(0.0, next(choices)))
            elif verb == "launch" and self.has_dues:
                leaves[nodes[node].id] = next(choices)
        prompt = attrs.evolve(tour, stops=stops, sorties=[attrs.evolve(each, delay_min=0.0) for each in tour.sorties])
        return self._with_delays(prompt, leaves) if leaves else prompt

    def _with_delays(self, prompt: vw.Tour, leaves: dict[str, float]) -> vw.Tour:
        """Make each drone leave at its time, but drop the delays that gain nothing."""
        tour = prompt
        played = vw.schedule(self.problem, tour)
        delayed = []
        for customer, leave_min in leaves.items():
            ready_min = next(flight.leave_min for flight in played.flights if flight.sortie.customer == customer)
            if leave_min > ready_min + 1e-9:
                delayed.append(customer)
                tour = _with_delay(tour, customer, leave_min - ready_min)
                played = vw.schedule(self.problem, tour)
        value = sum(played.costs.values())
        for customer in delayed:
            sooner = _with_delay(tour, customer, 0.0)
            played = vw.schedule(self.problem, sooner)
            if not played.violations and sum(played.costs.values()) <= value + 1e-9:
                tour = sooner
        return tour


def _with_delay(tour: vw.Tour, customer: str, minutes: float) -> vw.Tour:
    sorties = [attrs.evolve(each, delay_min=minutes) if each.customer == customer else each for each in tour.sorties]
    return attrs.evolve(tour, sorties=sorties)


def _pieces(curve: vw.Curve) -> list[tuple[Floats, bool]]:
    """What `outcomes.charged` takes: for each segment of arrival, each stretch above it on which the time is convex."""
    points = np.column_stack([curve.kwh, curve.minutes]).astype(float)
    slopes = np.diff(points[:, 1]) / np.diff(points[:, 0])
    top = len(slopes)
    pieces = []
    for segment in range(top):
        if curve.fill:
            pieces.append((points[[segment, segment + 1, top]], False))
            continue
        first = segment + 1
        may_stop = True
        for last in range(segment + 1, top + 1):
            if last == top or slopes[last] < slopes[last - 1] * (1 - 1e-12):
                pieces.append((points[[segment, segment + 1, *range(first, last + 1)]], may_stop))
                first = last
                may_stop = False
    return pieces
