"""Plays one tour through in plain Python: the times, the battery, and the limits that they break."""

import math

import attrs

from .fields import TOLERANCE
from .plan import Sortie, Stop, Tour
from .problem import Problem


@attrs.frozen(kw_only=True)
class Visit:
    """What happens at a stop. Service or charging begins at `start_min`, once any drone is retrieved."""

    node: str
    arrive_min: float
    wait_min: float
    """How long the truck waits for a drone that was launched at an earlier stop."""
    start_min: float
    service_min: float
    charge_min: float
    leave_min: float
    arrive_kwh: float
    charge_kwh: float
    leave_kwh: float


@attrs.frozen(kw_only=True)
class Flight:
    """The timing of a sortie, from the end of its launch to the end of its retrieve."""

    sortie: Sortie
    leave_min: float
    reach_min: float
    """When the drone reaches the customer."""
    return_min: float
    """When it reaches the landing stop, where it may have to wait."""
    retrieved_min: float
    kwh: float


@attrs.frozen(kw_only=True)
class Schedule:
    """A tour with its times and levels. Levels are infinite when the truck has no battery."""

    visits: tuple[Visit, ...]
    flights: tuple[Flight, ...]
    faults: tuple[tuple[int, str], ...]
    """Each limit of road, time or energy that is broken, with its stop."""

    @property
    def duration_min(self) -> float:
        return self.visits[-1].leave_min


def schedule(problem: Problem, tour: Tour) -> Schedule:
    """Time a tour whose ids are known and whose sorties do not overlap; `replay` checks that first."""
    return _Journey(problem, tour).play()


class _Journey:
    def __init__(self, problem: Problem, tour: Tour) -> None:
        self.problem, self.tour = problem, tour
        self.route = [problem.index[stop.node] for stop in tour.stops]
        self.clock, self.level = 0.0, problem.truck.start_kwh
        self.away: Flight | None = None
        self.flights: list[Flight] = []
        self.faults: list[tuple[int, str]] = []
        self.draws_late = problem.drone is not None and problem.drone.energy_drawn == "recovery"

    def play(self) -> Schedule:
        launches: dict[int, list[Sortie]] = {}
        for sortie in self.tour.sorties:
            launches.setdefault(sortie.launch, []).append(sortie)
        visits = tuple(self.visit(at, stop, launches.get(at, [])) for at, stop in enumerate(self.tour.stops))
        return Schedule(visits=visits, flights=tuple(self.flights), faults=tuple(self.faults))

    def visit(self, at: int, stop: Stop, launches: list[Sortie]) -> Visit:
        node = self.problem.nodes[self.route[at]]
        self.drive(at)
        arrive_min, arrive_kwh, wait_min = self.clock, self.level, 0.0
        if self.away and self.away.sortie.land == at:
            wait_min = self.retrieve(at, self.away)
        self.check_level(at, f"on reaching {node.id}")
        start_min = self.clock
        service_min = node.service_min if node.kind == "customer" else 0.0
        charge_min, charge_kwh = self.charge(at, stop)
        self.clock += service_min + charge_min
        self.level += charge_kwh
        for sortie in launches:
            self.away = self.launch(at, sortie)
            if sortie.land == at:
                self.retrieve(at, self.away)
            self.check_level(at, f"after the launch to {sortie.customer}")
        return Visit(
            node=node.id,
            arrive_min=arrive_min,
            wait_min=wait_min,
            start_min=start_min,
            service_min=service_min,
            charge_min=charge_min,
            leave_min=self.clock,
            arrive_kwh=arrive_kwh,
            charge_kwh=charge_kwh,
            leave_kwh=self.level,
        )

    def drive(self, at: int) -> None:
        leg = self.route[max(at - 1, 0)], self.route[at]
        minutes = self.problem.truck_min.item(leg)
        if math.isinf(minutes):
            self.faults.append((at, f"no road leads from {self.tour.stops[at - 1].node} to {self.tour.stops[at].node}"))
        else:
            self.clock += minutes
            self.level -= self.problem.truck_kwh.item(leg)

    def charge(self, at: int, stop: Stop) -> tuple[float, float]:
        curve = self.problem.curves.get(self.route[at])
        if curve is None:
            return 0.0, 0.0
        added = max(0.0, curve.top_kwh - self.level) if curve.fill else stop.charge_kwh or 0.0
        if not added >= -TOLERANCE:
            self.faults.append((at, f"the charge at {stop.node} is {added:g} kWh; it cannot be negative"))
            added = 0.0
        elif added > TOLERANCE and (excess := self.level + added - curve.top_kwh) > TOLERANCE:
            self.faults.append((at, f"the charge at {stop.node} passes the charger's top by {excess:.6g} kWh"))
        return curve.duration(self.level, self.level + added), added

    def launch(self, at: int, sortie: Sortie) -> Flight:
        problem, rules = self.problem, self.problem.rules
        start, customer, end = self.route[at], problem.index[sortie.customer], self.route[sortie.land]
        service = problem.nodes[customer].drone_service_min
        outbound, inbound = float(problem.drone_min[start, customer]), float(problem.drone_min[customer, end])
        if not (rules.airway[start, customer] and rules.airway[customer, end] and outbound + inbound < math.inf):
            self.faults.append((at, f"no flight is allowed to {sortie.customer} between these stops"))
            outbound = inbound = 0.0
        used = (outbound + service) * rules.outbound_load[customer] + inbound * rules.inbound_load[customer]
        if problem.drone and used > rules.range_min + TOLERANCE:
            excess = used - rules.range_min
            self.faults.append((at, f"the flight to {sortie.customer} passes the drone's range by {excess:.6g} min"))
        flight = outbound + service + inbound
        kwh = flight * problem.drone.consumption_kwh_per_min if problem.drone else 0.0
        self.clock += float(rules.launch_min[start])
        self.level -= 0 if self.draws_late else kwh
        return Flight(
            sortie=sortie,
            leave_min=self.clock,
            reach_min=self.clock + outbound,
            return_min=self.clock + flight,
            retrieved_min=math.nan,
            kwh=kwh,
        )

    def retrieve(self, at: int, flight: Flight) -> float:
        """Take the drone aboard, and return how long the truck waited for it."""
        wait = max(0.0, flight.return_min - self.clock)
        self.clock += wait + self.problem.rules.retrieve_min
        self.level -= flight.kwh if self.draws_late else 0
        if (excess := self.clock - flight.leave_min - self.problem.rules.airborne_min) > TOLERANCE:
            self.faults.append((at, f"the drone to {flight.sortie.customer} hovers {excess:.6g} min too long"))
        self.flights.append(attrs.evolve(flight, retrieved_min=self.clock))
        self.away = None
        return wait

    def check_level(self, at: int, when: str) -> None:
        if (short := self.problem.truck.reserve_kwh - self.level) > TOLERANCE:
            self.faults.append((at, f"the battery is {short:.6g} kWh short {when}"))
