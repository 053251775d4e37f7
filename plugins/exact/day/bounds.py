"""The least rank of any plan that holds a tour with a given beginning. The battery is ignored."""

import math
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np

import voltwing as vw
from voltwing.kernels import Floats

from ...shared.day_tasks import MOST_REMEMBERED, DayTasks
from ...shared.outcomes import BACK, PAID, PER_DRONE, TIME, corner, in_time
from .roster import Rank, Roster, members, set_of
from .stages import ARRIVED, Stage

MOST_NODES = 250
"""The shortest ways take cubic time. With more nodes, every way counts as free."""
MOST_ROUTED = 7
"""The shortest way is found past so many customers; others are ignored."""
MOST_SHARED = 6
"""With so few open customers, each way to share them between truck and drones is priced."""
MARGIN_MIN = 10 * vw.TOLERANCE


class Rest(NamedTuple):
    """The least that is still to come, each figure by itself."""

    minutes: float
    price: float
    value: float
    """The price together with that of the minutes."""
    end_min: float
    """The windows let no tour end earlier."""


class Bounds:
    """The bounds of one vehicle's `tasks`. `elsewhere` gives the least value of another tour that serves a customer."""

    def __init__(self, tasks: DayTasks, roster: Roster, elsewhere: Callable[[int], float]) -> None:
        self.tasks = tasks
        self.roster = roster
        self.elsewhere = elsewhere
        self.is_worst_tour = tasks.problem.goal.worst_tour
        tables = tasks.tables
        self.end_min = tasks.end_min
        self.service_min = tables.service_min.tolist()
        self.earliest_min = [windows[0][0] for windows in tasks.windows]
        self.latest_min = [windows[-1][1] for windows in tasks.windows]
        self.admitted = set_of(np.flatnonzero(tables.admitted))
        minutes, prices = _shortest_ways(tasks)
        end = tasks.vehicle.end
        home = np.zeros(len(minutes)) if end is None else minutes[:, end]
        self.minutes = minutes
        self.prices = prices
        self.home_min = home.tolist()
        self.home_price = [0.0] * len(home) if end is None else prices[:, end].tolist()
        self._outbound, inbound = _legs(tasks)
        legs_min = self._outbound.min(axis=0) + inbound.min(axis=1)
        self.flight_min = (legs_min + tables.drone_service_min).tolist()
        flyable = np.isfinite(legs_min)
        self.flyable = set_of(np.flatnonzero(flyable))
        flight_price = tables.per_sortie + tables.per_flight_min * np.where(flyable, legs_min, 0.0)
        self.flight_price = np.where(flyable, flight_price, math.inf).tolist()
        self.flown_home_min = ((inbound + home).min(axis=1) + tables.drone_service_min).tolist()
        self.flown_reach_min = cache(self._flown_reach_min)
        self.way = lru_cache(4 * MOST_REMEMBERED)(self._way)
        self.rest = lru_cache(MOST_REMEMBERED)(self._rest)
        self.deadlines = lru_cache(MOST_REMEMBERED // 8)(self._deadlines)

    def _flown_reach_min(self, stop: int) -> list[float]:
        if len(self.minutes) > MOST_NODES:
            return [0.0] * len(self.minutes)
        return (self.minutes[stop][:, None] + self._outbound).min(axis=0).tolist()

    def _way(self, stop: int, customers: int) -> tuple[float, float]:
        """The least minutes, and the least price, of serving these by truck on the way home."""
        if not customers:
            return self.home_min[stop], self.home_price[stop]
        if self.roster.keeps_order:
            route = [stop, *members(customers)]
            legs = route[:-1], route[1:]
            minutes = self.minutes[legs].sum() + sum(self.service_min[node] for node in route[1:])
            return float(minutes + self.home_min[route[-1]]), float(
                self.prices[legs].sum() + self.home_price[route[-1]]
            )
        if customers.bit_count() > MOST_ROUTED:
            return self.way(stop, set_of(islice(members(customers), MOST_ROUTED)))
        minutes = price = math.inf
        for first in members(customers):
            onward_min, onward_price = self.way(first, customers ^ 1 << first)
            minutes = min(minutes, self.minutes.item(stop, first) + self.service_min[first] + onward_min)
            price = min(price, self.prices.item(stop, first) + onward_price)
        return minutes, price

    def _deadlines(self, stop: int, customers: int) -> list[tuple[float, int]]:
        """When the truck must leave a stop for each of these to be served in time, earliest first."""
        flown = self.flown_reach_min(stop)
        deadlines = []
        for node in members(customers):
            reach_min = min(self.minutes.item(stop, node), flown[node]) if self.admitted >> node & 1 else math.inf
            deadlines.append((self.latest_min[node] + MARGIN_MIN - reach_min if reach_min < math.inf else -1.0, node))
        return sorted(deadlines)

    def _rest(self, stop: int, busy_min: float, landings: int, open_customers: int) -> Rest:
        """What it takes to spend `busy_min` on begun tasks, drive to the `landings` and see to the `open_customers`."""
        roster = self.roster
        own = open_customers & roster.required if roster.has_one_tour else 0
        driven = landings | own & ~self.flyable
        if driven & ~self.admitted:
            return Rest(math.inf, math.inf, math.inf, math.inf)
        undecided = open_customers & ~driven
        end_min = max((self._end_after(node, driven >> node & 1) for node in members(driven | own)), default=0.0)
        if undecided.bit_count() > MOST_SHARED:
            shares = [self._share(stop, busy_min, driven, 0)]
        else:
            shares = [
                self._share(stop, busy_min, driven | more, undecided & ~more)
                for more in _subsets(undecided & self.admitted)
            ]
        per_min = self.tasks.per_min
        value = min((price + per_min * minutes for minutes, price in shares if minutes < math.inf), default=math.inf)
        return Rest(min(share[0] for share in shares), min(share[1] for share in shares), value, end_min)

    def _end_after(self, customer: int, is_driven: int) -> float:
        by_truck = self.service_min[customer] + self.home_min[customer]
        return self.earliest_min[customer] + min(by_truck, math.inf if is_driven else self.flown_home_min[customer])

    def _share(self, stop: int, busy_min: float, driven: int, others: int) -> tuple[float, float]:
        """The least minutes and price if the truck drives to some, and the others are flown to or left to the rest."""
        roster = self.roster
        minutes, price = self.way(stop, driven)
        minutes += busy_min
        if roster.has_one_tour:
            reach_min = self.flown_reach_min(stop)
            flown = list(members(others & roster.required))
            minutes += len(flown) * self.tasks.retrieve_min
            minutes = max([minutes, *(reach_min[node] + self.flown_home_min[node] for node in flown)])
            minutes = max(minutes, sum(self.flight_min[node] for node in flown) / max(1, self.tasks.drones))
            price += sum(self._least_price(node) for node in members(others))
        elif not self.is_worst_tour:
            price += max((min(self._least_price(node), self.elsewhere(node)) for node in members(others)), default=0.0)
        return (minutes, price) if price < math.inf else (math.inf, math.inf)

    def _least_price(self, customer: int) -> float:
        skip_cost = self.roster.skip_costs[customer]
        return min(self.flight_price[customer], math.inf if skip_cost is None else skip_cost)

    def alone(self, customer: int) -> float:
        """The least value of any tour of this vehicle that serves a `customer`."""
        start = self.tasks.vehicle.start
        if not self.admitted >> customer & 1:
            return math.inf
        home_min, home_price = self.way(start, 0)
        flown_min = max(home_min, self.flown_reach_min(start)[customer] + self.flown_home_min[customer])
        ways = self.way(start, 1 << customer), (flown_min, home_price + self.flight_price[customer])
        waited_min = self._end_after(customer, 0) - self.tasks.tables.start_min
        values = [
            price + self.tasks.per_min * max(minutes, waited_min) for minutes, price in ways if minutes < math.inf
        ]
        return self.tasks.tables.per_tour + min(values, default=math.inf)

    def viable(self, stage: Stage, points: Floats) -> Floats:
        """The part of a region from which the truck can reach each drone's landing before it is due."""
        for slot, away in enumerate(stage.aloft if self.tasks.has_dues else ()):
            points = in_time(points, self.tasks.size, slot, min(self.minutes.item(stage.stop, away.land), 1e9))
        return points

    def rank(self, stage: Stage, points: Floats) -> Rank:
        """The bound of a label; its value is infinite if no plan holds it."""
        roster = self.roster
        least = corner(points, self.tasks.size, self.tasks.per_min).tolist()
        open_customers = roster.everyone & ~stage.closed
        missing = stage.missing
        if roster.has_one_tour and (lost := self._too_late(stage, least, open_customers & roster.required)):
            if not roster.allow_unserved:
                return missing, math.inf
            missing += lost.bit_count()
            open_customers ^= lost
        value = self._value(stage, least, open_customers)
        if value == math.inf and roster.allow_unserved:
            return missing + 1, self._value(stage, least, 0)
        return missing, value

    def _too_late(self, stage: Stage, least: Sequence[float], customers: int) -> int:
        """Those of these `customers` whose windows close before the truck or a drone can get there."""
        departures = [(stage.stop, least[TIME], customers)]
        if not self.tasks.vehicle.rules.free_order:
            if stage.phase == ARRIVED:
                departures = [(stage.stop, self._after_service(stage.stop, least[TIME]), customers)]
            for slot, away in enumerate(stage.aloft if self.roster.keeps_order else ()):
                if self.roster.everyone >> away.land & 1:
                    met_min = self._met_min(stage, least, slot)
                    if met_min > self.latest_min[away.land] + MARGIN_MIN:
                        return customers
                    later = customers >> away.land + 1 << away.land + 1
                    if self.tasks.drones > 1:  # another drone may leave for them before that landing
                        later &= ~self.flyable
                    departures.append((away.land, self._after_service(away.land, met_min), later))
        lost = 0
        for stop, leave_min, served_later in departures:
            for deadline, node in self.deadlines(stop, served_later):
                if leave_min <= deadline:
                    break
                lost |= 1 << node
        return lost

    def _after_service(self, stop: int, ready_min: float) -> float:
        return max(ready_min, self.earliest_min[stop]) + self.service_min[stop]

    def _met_min(self, stage: Stage, least: Sequence[float], slot: int) -> float:
        """The earliest end of a retrieve."""
        arrival_min = least[TIME] + self.minutes.item(stage.stop, stage.aloft[slot].land)
        return max(least[BACK + PER_DRONE * slot], arrival_min) + self.tasks.retrieve_min

    def _value(self, stage: Stage, least: Sequence[float], open_customers: int) -> float:
        retrieve_min = self.tasks.retrieve_min
        stop = stage.stop
        landings = 0
        end_min = 0.0
        busy_min = 0.0
        if stage.phase == ARRIVED:
            if least[TIME] > self.latest_min[stop] + MARGIN_MIN:
                return math.inf
            busy_min = self.service_min[stop]
        for slot, away in enumerate(stage.aloft):
            landings |= 1 << away.land
            busy_min += retrieve_min
            end_min = max(end_min, self._met_min(stage, least, slot) + self.home_min[away.land])
        rest = self.rest(stop, busy_min, landings & self.roster.everyone & ~stage.closed, open_customers)
        end_min = max(end_min, rest.end_min, least[TIME] + rest.minutes)
        if end_min == math.inf or end_min > self.end_min + MARGIN_MIN:
            return math.inf
        per_min = self.tasks.per_min
        return max(least[PAID] + rest.price + per_min * end_min, least[-1] + rest.value)


def _subsets(nodes: int) -> list[int]:
    subsets = [0]
    for node in members(nodes):
        subsets += [subset | 1 << node for subset in subsets]
    return subsets


def _shortest_ways(tasks: DayTasks) -> tuple[Floats, Floats]:
    """The least minutes, and the least price, of driving between any two nodes."""
    vehicle = tasks.vehicle
    tables = tasks.tables
    shape = vehicle.truck_min.shape
    if shape[0] > MOST_NODES:
        return np.broadcast_to(0.0, shape), np.broadcast_to(0.0, shape)
    is_road = np.isfinite(vehicle.truck_min) & vehicle.admitted
    prices = tables.per_km * np.where(is_road, tables.truck_km, 0.0) + tables.per_kwh * vehicle.truck_kwh
    ways = np.where(is_road, [vehicle.truck_min, prices], math.inf)
    ways[:, np.eye(shape[0], dtype=bool)] = 0.0
    for via in np.flatnonzero(tables.is_customer | tables.is_station):
        np.minimum(ways, ways[:, :, via, None] + ways[:, None, via, :], out=ways)
    return ways[0], ways[1]


def _legs(tasks: DayTasks) -> tuple[Floats, Floats]:
    """The drone's minutes by [launch, customer] and by [customer, landing]; infinite where no sortie can take them."""
    tables = tasks.tables
    vehicle = tasks.vehicle
    if not tasks.drones:
        return (np.broadcast_to(math.inf, vehicle.truck_min.shape),) * 2
    is_base = tables.rendezvous & tables.admitted
    legs = np.where(tables.airway & ~np.eye(len(is_base), dtype=bool), vehicle.drone_min, math.inf)
    outbound = np.where(is_base[:, None] & tables.flyable, legs, math.inf)
    inbound = np.where(tables.flyable[:, None] & is_base, legs, math.inf)
    with np.errstate(invalid="ignore"):
        loaded = (outbound + tables.drone_service_min) * tables.outbound_load
        empty = inbound * tables.inbound_load[:, None]
        outbound[loaded + empty.min(axis=1) > tables.range_min + MARGIN_MIN] = math.inf
        inbound[empty + loaded.min(axis=0)[:, None] > tables.range_min + MARGIN_MIN] = math.inf
    return outbound, inbound
