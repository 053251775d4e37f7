"""The places in a plan's tours where a customer might be added, screened for many customers at once."""

import math
from collections.abc import Iterator

import attrs
import numpy as np
from numpy.typing import NDArray

from voltwing.checking.schedules import Schedule
from voltwing.checking.stowage import Stowage
from voltwing.checking.timing import schedule
from voltwing.model.breaks import Rest
from voltwing.model.plan import Sortie, Stop, Tour
from voltwing.model.problem import Problem
from voltwing.model.vehicle import Vehicle

from .fitting import bare
from .reach import SLACK, Levels, Nodes

OPEN, BARRED, SOURCE, LOAD, ROAD, OWN_WINDOW, OTHER_WINDOWS, SHIFT, LOAD_OR_TIME = range(9)
"""What stops a van from driving to a customer between any two of its stops."""
DOUBTFUL = 1e9
"""Is added to the estimate of a place that looks too late, but that only the replay can rule out. It is tried last."""


@attrs.frozen(eq=False)
class Host:
    """A tour that might take one more customer, or the trucks of a kind that stay home."""

    vehicle: Vehicle
    tour: Tour
    schedule: Schedule | None = None
    number: int | None = None
    """Its place in the plan."""
    vans: int = 1

    def with_stop(self, problem: Problem, customer: int, after: int) -> Tour:
        """The tour with one more stop. The nearest charge, earlier if there is one, pays for the detour."""
        stops = list(self.tour.stops)
        route = [problem.index[stop.node] for stop in stops]
        charges = {at: stop.charge_kwh for at, stop in enumerate(stops) if stop.charge_kwh}
        if charges:
            units, kwh_per_unit = self.vehicle.legs.energy
            detour = units[route[after], customer]
            if after + 1 < len(route):
                detour += units[customer, route[after + 1]] - units[route[after], route[after + 1]]
            at = max((at for at in charges if at <= after), default=min(charges))
            stops[at] = attrs.evolve(stops[at], charge_kwh=charges[at] + max(0.0, detour * kwh_per_unit))
        stops.insert(after + 1, Stop(problem.nodes[customer].id))
        sorties = [
            attrs.evolve(
                sortie, launch=sortie.launch + (sortie.launch > after), land=sortie.land + (sortie.land > after)
            )
            for sortie in self.tour.sorties
        ]
        breaks = [_one_stop_on(rest) if rest and rest.stop > after else rest for rest in self.tour.breaks]
        return attrs.evolve(self.tour, stops=stops, sorties=sorties, breaks=breaks)

    def with_stops(self, problem: Problem, customers: list[int], after: int) -> "Host":
        """The host once its tour has these stops too, one after the other."""
        host = self
        for at, customer in enumerate(customers, start=after):
            host = attrs.evolve(host, tour=host.with_stop(problem, customer, at))
        return host

    def with_sortie(self, problem: Problem, customer: int, launch: int) -> Tour:
        """The tour with one more sortie, which lands at the next stop."""
        name = problem.nodes[customer].id
        stops = list(self.tour.stops)
        if (order := stops[launch].order) is not None:
            stops[launch] = attrs.evolve(stops[launch], order=(*order, f"launch:{name}"))
        if (order := stops[launch + 1].order) is not None:
            stops[launch + 1] = attrs.evolve(stops[launch + 1], order=(f"retrieve:{name}", *order))
        return attrs.evolve(self.tour, stops=stops, sorties=[*self.tour.sorties, Sortie(launch, name, launch + 1)])


def _one_stop_on(rest: Rest) -> Rest:
    return Rest(during=rest.stop + 1) if rest.after is None else Rest(after=rest.stop + 1)


def at_home(problem: Problem, vehicle: Vehicle, vans: int) -> Host:
    """So many trucks of a kind, with nothing to do yet."""
    ends = [problem.nodes[node].id for node in (vehicle.start, vehicle.end) if node is not None]
    return Host(vehicle, Tour(ends, truck=vehicle.name), vans=vans)


def hosts(problem: Problem, tours: tuple[Tour, ...], schedules: list[Schedule]) -> Iterator[Host]:
    for number, (tour, timed) in enumerate(zip(tours, schedules, strict=True)):
        yield Host(timed.vehicle, tour, timed, number)
    for vehicle in problem.vehicles:
        if spare := vehicle.truck.count - sum(timed.vehicle is vehicle for timed in schedules):
            yield at_home(problem, vehicle, spare)


class Screen:
    """One host and many customers. Arrays have a row for the leg after each stop, and a column for each customer.

    A place is ruled out only if it must fail with the host's stops kept in order; the others are for the replay. Under
    a rule one more parcel may change the time of any leg, so the clock then rules out nothing.
    """

    def __init__(self, problem: Problem, host: Host, customers: Nodes, fields: Levels, sources: Nodes) -> None:
        """`fields` has four rows, by customer: the two ends of all windows, and the service by van and by drone.

        `sources` has the node at which the van must have called before each customer, or else -1.
        """
        self.problem = problem
        self.host = host
        self.customers = customers
        self.earliest, self.latest, self.service, self.drone_service = fields
        vehicle = host.vehicle
        self.route = np.array([problem.index[stop.node] for stop in host.tour.stops])
        self.legs = len(self.route) - (vehicle.end is not None)
        visits = host.schedule.visits if host.schedule else ()
        if visits and (earliest := bare(host.tour)) != host.tour:  # the start and the breaks may move
            visits = schedule(problem, earliest).visits
        self.leave = np.array([visit.leave_min for visit in visits] or [vehicle.truck.start_min])[: self.legs, None]
        self.waits = np.cumsum([0.0, *(visit.window_wait_min for visit in visits[:0:-1])])[::-1][: self.legs, None]
        self.has_parcel = (sources < 0) | np.logical_or.accumulate(self.route[: self.legs, None] == sources)
        self.has_room = self.laden_kg() + problem.weights[customers] <= vehicle.truck.capacity_kg + SLACK
        self.may_take = vehicle.admitted[customers] & self.has_parcel & self.has_room

    def laden_kg(self) -> Levels:
        """What a parcel must share the van with: the most since the last depot or, if collected, at least the leg's."""
        stowage = Stowage(self.problem, self.host.vehicle, self.host.tour, self.route.tolist())
        trips = np.split(stowage.weights_kg(after_launches=False), stowage.reloads)
        most = np.concatenate([np.maximum.accumulate(trip) for trip in trips])
        is_collected = [customer in self.problem.sources for customer in self.customers.tolist()]
        return np.where(is_collected, np.c_[stowage.weights_kg(after_launches=True)], most[:, None])[: self.legs]

    def around(self, matrix: Levels) -> tuple[Levels, Levels, Levels]:
        """A matrix on the way to each customer, on from there, and on the leg itself; 0 past an open tour's end."""
        route = self.route
        onward = np.zeros((self.legs, len(self.customers)))
        onward[: len(route) - 1] = matrix[np.ix_(self.customers, route[1:])].T
        direct = np.zeros((self.legs, 1))
        if self.host.schedule:
            direct[: len(route) - 1, 0] = np.where(route[:-1] == route[1:], 0.0, matrix[route[:-1], route[1:]])
        return matrix[np.ix_(route[: self.legs], self.customers)], onward, direct

    def deadlines(self, end_min: float) -> Levels:
        """The latest end of each leg that could keep the later windows, and end the tour by `end_min`."""
        drives = [*self.host.vehicle.legs.truck_min[self.route[:-1], self.route[1:]].tolist(), 0.0]
        deadlines = np.full((len(self.route), 1), end_min)
        for at in range(len(self.route) - 1, 0, -1):
            node = self.problem.nodes[self.route[at]]
            deadline = deadlines[at, 0] - drives[at]
            closes = node.all_windows[-1][1]
            deadlines[at - 1] = min(closes, deadline - node.service_min) if node.kind == "customer" else deadline
        return deadlines[: self.legs]

    def drives(self) -> tuple[Levels, NDArray[np.int64]]:
        """What a stop at each place might cost, infinite if it is ruled out; and by customer, what rules all out."""
        vehicle = self.host.vehicle
        there, onward, direct = self.around(vehicle.legs.truck_min)
        arrival = self.leave + there
        next_arrival = np.maximum(arrival, self.earliest) + self.service + onward
        has_road = np.isfinite(next_arrival)
        in_window = has_road & (arrival <= self.latest + SLACK)
        keeps_windows = in_window & (next_arrival <= self.deadlines(math.inf) + SLACK)
        in_shift = keeps_windows & (next_arrival <= self.deadlines(vehicle.truck.end_min) + SLACK)
        is_timely = in_shift
        if vehicle.rules.along:
            in_window = keeps_windows = in_shift = has_road
        fits = in_shift & self.may_take
        tests = {
            BARRED: vehicle.admitted[None, self.customers],
            SOURCE: self.has_parcel,
            LOAD: self.may_take,
            ROAD: has_road,
            OWN_WINDOW: in_window,
            OTHER_WINDOWS: keeps_windows,
            SHIFT: in_shift,
            LOAD_OR_TIME: fits,
        }
        blockers = np.select([~passed.any(axis=0) for passed in tests.values()], list(tests), OPEN)
        cost = self.cost_of_delay(np.where(fits, next_arrival - self.leave - direct, 0.0))
        for matrix, price in ((vehicle.legs.truck_km, vehicle.weights.truck_km), (vehicle.legs.truck_min, 1e-6)):
            if matrix is not None and price:
                there, onward, direct = self.around(matrix)
                cost += price * np.where(fits, there + onward - direct, 0.0)
        return np.where(fits, cost + DOUBTFUL * ~is_timely, math.inf), blockers

    def flights(self) -> Levels:
        """What a sortie along each leg might cost; infinite if there is none."""
        vehicle = self.host.vehicle
        rules = vehicle.rules
        is_loop = len(self.route) == 2 and vehicle.start == vehicle.end
        if vehicle.drone is None or (is_loop and not rules.loops):
            return np.empty((0, len(self.customers)))
        aloft = np.zeros(len(self.route))
        for sortie in self.host.tour.sorties:
            aloft[sortie.launch : sortie.land] += 1
        can_meet = rules.rendezvous[self.route]
        is_free = np.append((aloft[:-1] < vehicle.drone.count) & can_meet[:-1] & can_meet[1:], False)[: self.legs, None]
        out, back, _ = self.around(vehicle.legs.drone_min)
        fits = is_free & self.may_take & rules.flyable[self.customers] & np.isfinite(out + back)
        out = np.where(fits, out, 0.0)
        back = np.where(fits, back, 0.0)
        used = (out + self.drone_service) * rules.outbound_load[self.customers] + back * rules.inbound_load[
            self.customers
        ]
        fits &= used <= rules.range_min + SLACK
        landing = np.maximum(self.leave + out, self.earliest) + self.drone_service + back
        is_timely = self.leave + out <= self.latest + SLACK
        is_timely &= rules.free_order | (landing <= self.deadlines(vehicle.truck.end_min) + SLACK)
        fits &= is_timely | bool(rules.along)
        cost = self.cost_of_delay(landing - self.leave - self.around(vehicle.legs.truck_min)[2]) + DOUBTFUL * ~is_timely
        return np.where(fits, cost + vehicle.weights.sorties + vehicle.weights.flight_min * (out + back), math.inf)

    def cost_of_delay(self, minutes: Levels) -> Levels:
        """Later waiting for windows takes some of it up. A truck that stayed home pays for its tour too."""
        weights = self.host.vehicle.weights
        return weights.duration_min * np.maximum(minutes - self.waits, 0) + (0 if self.host.schedule else weights.tour)
