"""Why no plan at all can serve a customer. Each test relaxes the model, so it holds for any matrices."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from voltwing.base.fields import clock_time
from voltwing.model.problem import Problem
from voltwing.model.vehicle import Vehicle

from .loading import loading_depots, supplier_of, suppliers_of, why_no_room
from .measures import resources_of
from .reach import SLACK, Levels, Nodes, Reach, figure, last_stops, may_beat_matrices, passable_nodes, reach, spread


def obstacles(problem: Problem, customers: Iterable[int]) -> dict[int, str]:
    """Find the customers whom no truck or drone could serve, even with nothing else to do.

    Parameters
    ----------
    problem
        The problem.
    customers
        The places in `problem.nodes` to ask about.

    Returns
    -------
    dict[int, str]
        For each of them whom no plan can serve, the reason with its figures, for each kind of truck.
    """
    found: dict[int, dict[str | None, str]] = {int(customer): {} for customer in customers}
    # What the ways by stations alone reach, all ways reach; only an obstacle needs the full look.
    are_lazy = all(vehicle.legs.are_lazy for vehicle in problem.vehicles)
    for past_customers in (False,) if are_lazy else (False, True):
        for vehicle in problem.vehicles:
            alone = _Alone(problem, vehicle, past_customers)
            for customer in list(found):
                if reason := alone.obstacle(customer):
                    found[customer][vehicle.name] = reason
                else:
                    del found[customer]
    return {customer: _in_one_sentence(reasons) for customer, reasons in found.items()}


def _in_one_sentence(by_kind: dict[str | None, str]) -> str:
    kinds = defaultdict(list)
    for name, reason in by_kind.items():
        kinds[reason].append(str(name))
    if list(kinds) == [_NOT_ADMITTED]:
        return "no kind of truck may serve it, as its field trucks names none"
    if len(kinds) == 1:
        return next(iter(kinds))
    each = (f"for {' and '.join(names)}, {reason}" for reason, names in kinds.items())
    return f"no kind of truck can serve it: {'; '.join(each)}"


_NOT_ADMITTED = "its field trucks does not admit that kind"
_FAR = "it is out of reach"
_LATE = "its window closes too early"
_LONG = "the shift is too short"
_TOO_LONG = "no tour may last long enough"
_BIG = "it is too much for a van"
_Obstacle = tuple[str, str]
"""The kind of trouble, and its figures."""


def _two_least(values: Levels) -> Nodes:
    return np.argpartition(values, 1)[:2]


class _Alone:
    """One truck with one customer to serve. Charging and reloading take it no time, and its driver needs no break."""

    def __init__(self, problem: Problem, vehicle: Vehicle, past_customers: bool) -> None:
        self.problem = problem
        self.vehicle = vehicle
        self.past_customers = past_customers
        has_deadlines = not problem.features.keys().isdisjoint({"windows", "shifts", "max_duration"})
        self.is_timed = has_deadlines and not may_beat_matrices(vehicle)
        self.resources = resources_of(problem, vehicle)
        self.own_obstacle = cache(self._own_obstacle)
        self.from_depots = cache(lambda depots: self.busy_min(vehicle.legs.truck_min, np.array(depots)))

    @cached_property
    def battery(self) -> Reach:
        return reach(self.problem, self.vehicle, past_customers=self.past_customers)

    @cached_property
    def visitable(self) -> NDArray[np.bool_]:
        if math.isinf(self.vehicle.truck.max_km):
            return self.battery.visitable
        return self.battery.visitable & (self.tour_km <= self.vehicle.truck.max_km + SLACK)

    @cached_property
    def tour_km(self) -> Levels:
        """The shortest tour past each node."""
        van = self.vehicle
        passable = passable_nodes(self.problem, van, self.past_customers)
        km: Any = van.legs.truck_km
        ways = (km, np.array([van.start])), (km.T, last_stops(self.problem, van))
        there, back = (spread(legs, ends, 0.0, lambda _, so_far: so_far, passable) for legs, ends in ways)
        return there + back

    @cached_property
    def stays(self) -> Levels:
        """By node, in three rows: when service may first start, by when it must, and how long it takes at least."""
        stays = np.repeat([[0.0], [math.inf], [0.0]], len(self.problem.nodes), axis=1)
        sites = Counter(node.site for node in self.problem.nodes if node.site is not None)
        for customer in self.problem.customers:
            node = self.problem.nodes[customer]
            may_be_parked = node.site is not None and sites[node.site] > 1
            setup_min = 0.0 if may_be_parked else node.setup_min
            stays[:, customer] = node.all_windows[0][0], node.all_windows[-1][1], node.service_min + setup_min
        return stays

    def service_start(self, customer: int, arrival: float) -> float:
        return max(arrival, self.problem.nodes[customer].window_at(arrival - SLACK)[0])

    def leaving(self, nodes: Nodes, arrival: Levels) -> Levels:
        earliest, latest, service = self.stays[:, nodes]
        return np.where(arrival <= latest + SLACK, np.maximum(arrival, earliest) + service, math.inf)

    @cached_property
    def passable(self) -> NDArray[np.bool_]:
        return passable_nodes(self.problem, self.vehicle, self.past_customers) & self.visitable

    @cached_property
    def arrival(self) -> Levels:
        """The earliest time at which the van can be at each node."""
        van = self.vehicle
        return spread(van.legs.truck_min, np.array([van.start]), van.truck.start_min, self.leaving, self.passable)

    @cached_property
    def launching(self) -> Levels:
        """The earliest end of a launch at each node."""
        rules = self.vehicle.rules
        served = self.leaving(np.arange(len(self.arrival)), self.arrival)
        return np.where(np.isfinite(served) & rules.free_order, self.arrival, served) + rules.launch_min

    @cached_property
    def homeward(self) -> Levels:
        """The fewest minutes from leaving each node to the end of the tour."""
        return self.busy_min(self.vehicle.legs.truck_min.T, last_stops(self.problem, self.vehicle))

    @cached_property
    def outward(self) -> Levels:
        """The fewest minutes from the start of the tour to each node, with no wait."""
        return self.busy_min(self.vehicle.legs.truck_min, np.array([self.vehicle.start]))

    def busy_min(self, minutes: Levels, ends: Nodes) -> Levels:
        service = self.stays[2]
        return spread(minutes, ends, 0.0, lambda nodes, rest: rest + service[nodes], self.passable)

    def obstacle(self, customer: int) -> str | None:
        if own := self.own_obstacle(customer):
            return own
        for supplier in suppliers_of(self.problem, customer):
            if reason := self.own_obstacle(supplier):
                return f"it needs a collection at {self.problem.nodes[supplier].id}, who cannot be served: {reason}"
        return None

    def _own_obstacle(self, customer: int) -> str | None:
        truck = self.vehicle.truck
        if not self.vehicle.admitted[customer]:
            return _NOT_ADMITTED
        if no_room := why_no_room(self.vehicle, self.problem.nodes[customer]):
            return no_room
        if truck.reserve_kwh - truck.start_kwh > SLACK:
            return f"the van starts with {truck.start_kwh:g} kWh, below its reserve of {truck.reserve_kwh:g} kWh"
        if no_loading := self.why_not_loaded(customer):
            return no_loading
        if (no_drive := self.why_not_driven(customer)) and (no_flight := self.why_not_flown(customer)):
            trouble, figures = no_drive
            return f"{trouble}: {figures}" + f", and {no_flight}" * (bool(self.vehicle.drone) or trouble == _FAR)
        return None

    def why_not_loaded(self, customer: int) -> str | None:
        depot = self.problem.sources.get(customer)
        if depot is None or depot == self.vehicle.start or supplier_of(self.problem, customer) is not None:
            return None
        where = f"its parcel is at the depot {self.problem.nodes[depot].id}"
        if depot not in self.vehicle.reloads:
            return f"{where}, where the van neither starts nor may reload"
        return None if self.visitable[depot] else f"{where}, which is out of reach: {self.why_not_visited(depot)}"

    def why_not_visited(self, node: int) -> str:
        if not self.battery.visitable[node]:
            return self.battery.why_not(node)
        shortest = f"the shortest tour that drives there has {figure(self.tour_km[node])} km"
        return f"{shortest}, more than the max_km of {self.vehicle.truck.max_km:g}"

    def loaded(self, customer: int) -> tuple[float, float]:
        """The earliest time at which its parcel can be aboard, and the least that the van then has to drive."""
        node = self.problem.nodes[customer]
        if (supplier := supplier_of(self.problem, customer)) is not None:
            return self.service_start(supplier, self.arrival[supplier]) + self.stays[2, supplier], 0.0
        if not node.ready_min and node.collect_at is None:
            return 0.0, 0.0
        depots = loading_depots(self.problem, self.vehicle, customer)
        return max(node.ready_min, self.arrival[list(depots)].min()), self.from_depots(depots)[customer]

    def held_up(self, customer: int, arrival: float, way_min: float | None = None) -> tuple[float, str]:
        """An `arrival` once the parcel is waited for, and the words for that. A drone gives its own `way_min`."""
        loaded_min, drive_min = self.loaded(customer)
        later = loaded_min + (drive_min if way_min is None else way_min)
        if not arrival + SLACK < later < math.inf:
            return arrival, ""
        return later, f", as its parcel cannot be loaded before {clock_time(loaded_min)}"

    def why_not_driven(self, customer: int) -> _Obstacle | None:
        if not self.visitable[customer]:
            return _FAR, self.why_not_visited(customer)
        for resource in self.resources:
            if (amount := resource.per_stop[customer]) > resource.limit + SLACK:
                return _BIG, f"a stop there takes {amount:g} of {resource.name}, whose limit is {resource.limit:g}"
        if not self.is_timed:
            return None
        arrival = self.arrival[customer]
        if math.isinf(arrival):
            return _FAR, "every road there leads past a customer whose window has closed"
        arrival, cause = self.held_up(customer, arrival)
        if late := self.lateness("the van", customer, arrival):
            return _LATE, late + cause
        what = "a tour that drives there"
        rest = self.stays[2, customer] + self.homeward[customer]
        end = self.service_start(customer, arrival) + rest
        if overrun := self.overrun(what, end):
            return _LONG, overrun + cause
        excess = self.excess(what, end, lambda: self.outward[customer] + rest)
        return (_TOO_LONG, excess) if excess else None

    def lateness(self, who: str, customer: int, arrival: float) -> str | None:
        closes = self.stays[1, customer]
        if arrival <= closes + SLACK:
            return None
        late = f"{figure(arrival - closes)} min after it closes at {clock_time(closes)}"
        return f"{who} cannot arrive before {clock_time(arrival)}, {late}"

    def overrun(self, what: str, end: float) -> str | None:
        shift_end = self.vehicle.truck.end_min
        if end <= shift_end + SLACK:
            return None
        if math.isinf(end):
            return f"{what} finds no way to its end"
        over = f"{figure(end - shift_end)} min after the shift ends at {clock_time(shift_end)}"
        return f"{what} cannot end before {clock_time(end)}, {over}"

    def excess(self, what: str, end: float, busy_min: Callable[[], float]) -> str | None:
        """Whether a tour lasts too long that cannot `end` earlier, and takes `busy_min` without any wait."""
        truck = self.vehicle.truck
        if math.isinf(truck.max_duration_min):
            return None
        least = max(busy_min(), end - max(truck.start_min, truck.latest_start_min))
        if least <= truck.max_duration_min + SLACK:
            return None
        return (
            f"{what} takes at least {figure(least)} min, more than the max_duration_min of {truck.max_duration_min:g}"
        )

    def why_not_flown(self, customer: int) -> str | None:
        vehicle = self.vehicle
        drone = vehicle.drone
        rules = vehicle.rules
        node = self.problem.nodes[customer]
        if drone is None:
            return "there is no drone"
        if not rules.flyable[customer]:
            if node.has_pickup or customer in self.problem.sources.values():
                return "a drone takes nothing aboard"
            if node.drone and not node.flyable_by(drone):
                return f"its {node.weight_kg:g} kg are {node.weight_kg - drone.payload_kg:g} kg too heavy for the drone"
            return "the drone may not deliver there"
        for resource in self.resources:
            if (amount := resource.per_sortie[customer]) > resource.limit + SLACK:
                return f"a sortie takes {amount:g} of {resource.name}, whose limit is {resource.limit:g}"
        bases = self.visitable.copy()
        bases[customer] = False
        if bases.sum() == 1 and vehicle.start == vehicle.end and not rules.loops:
            return "the van can drive nowhere, so a flight would be a loop, which needs the constraint loops"
        bases &= rules.rendezvous
        outbound = np.where(bases & rules.airway[:, customer], vehicle.legs.drone_min[:, customer], math.inf)
        inbound = np.where(bases & rules.airway[customer], vehicle.legs.drone_min[customer], math.inf)
        return self.why_too_far(customer, outbound, inbound) or self.why_too_slow(customer, outbound, inbound)

    def why_too_far(self, customer: int, outbound: Levels, inbound: Levels) -> str | None:
        """The shortest flight is between one of the two nearest launches and one of the two nearest landings."""
        vehicle = self.vehicle
        rules = vehicle.rules
        nodes = self.problem.nodes
        landings = _two_least(inbound)
        legs = [
            (outbound[launch] + nodes[customer].drone_service_min, inbound[land])
            for launch in _two_least(outbound)
            for land in landings
            if outbound[launch] + inbound[land] < math.inf
            and (launch != land or rules.loops or nodes[launch].kind != "customer")
        ]
        if not legs:
            return "no flight joins it to stops where the van can launch and retrieve the drone"
        flight = min(out + back for out, back in legs)
        used = min(out * rules.outbound_load[customer] + back * rules.inbound_load[customer] for out, back in legs)
        if (excess := max(used - rules.range_min, flight + rules.retrieve_min - rules.airborne_min)) > SLACK:
            return f"the shortest flight, of {figure(flight)} min, passes the drone's range by {figure(excess)} min"
        kwh = flight * vehicle.drone.consumption_kwh_per_min if vehicle.drone else 0.0
        if own := rules.drone_battery:
            kwh = own.loaded_kwh[np.isfinite(outbound), customer].min()
            kwh += own.empty_kwh[customer, np.isfinite(inbound)].min()
            if (excess := kwh - own.capacity_kwh) > SLACK:
                return f"any flight takes at least {figure(excess)} kWh more than the drone's own battery holds"
        if (excess := kwh - (vehicle.truck.battery_kwh - vehicle.truck.reserve_kwh)) > SLACK:
            return f"the shortest flight takes {figure(excess)} kWh more than the battery can give"
        return None

    def why_too_slow(self, customer: int, outbound: Levels, inbound: Levels) -> str | None:
        if not self.is_timed:
            return None
        rules = self.vehicle.rules
        node = self.problem.nodes[customer]
        launches = np.flatnonzero(np.isfinite(outbound))
        spare = rules.range_min - inbound.min() * rules.inbound_load[customer] + SLACK
        launches = launches[(outbound[launches] + node.drone_service_min) * rules.outbound_load[customer] <= spare]
        arrival = (self.launching + outbound)[launches].min(initial=math.inf)
        if math.isinf(arrival):
            return "the van cannot be in time at any stop within the drone's range"
        arrival, cause = self.held_up(customer, arrival, outbound[launches].min())
        what = "a tour that flies there"
        rest = node.drone_service_min + rules.retrieve_min + (inbound + self.homeward).min()
        end = self.service_start(customer, arrival) + rest
        if late := self.lateness("the drone", customer, arrival) or self.overrun(what, end):
            return late + cause
        return self.excess(what, end, lambda: (self.outward + rules.launch_min + outbound)[launches].min() + rest)
