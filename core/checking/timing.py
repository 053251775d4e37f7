"""Plays one tour through in plain Python. This is where the order of events at a stop is laid down."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import count, pairwise
from typing import cast

import attrs

from ..base.fields import TOLERANCE, clock_time
from ..base.lazy import LazyMatrix, fetched
from ..model.along import Task
from ..model.breaks import Rest
from ..model.charging import Curve
from ..model.plan import Sortie, Stop, Tour, Violation
from ..model.problem import Problem
from .following import Follower
from .schedules import Event, Flight, Pause, Schedule, Visit
from .shift import end_faults, start_faults
from .stowage import Stowage

Step = tuple[str, int]
"""`serve`, or `launch` or `retrieve` with the index of a sortie."""
SERVE: Step = ("serve", -1)
ROUNDING_MIN = 1e-10
"""A wait that is shorter than this is only a rounding error."""


def schedule(problem: Problem, tour: Tour) -> Schedule:
    """Time a tour.

    Parameters
    ----------
    problem
        The problem that it was made for.
    tour
        A well-formed tour: its kind of truck, ids, indices and tasks exist. `replay` checks that first.

    Returns
    -------
    Schedule
        Its events, times and levels, and the limits that they break.
    """
    return _Journey(problem, tour).play()


@attrs.define
class _Away:
    """A drone between its launch and its retrieve."""

    drone: int
    events: list[Event]
    leave_min: float
    return_min: float
    flight_min: float
    kwh: float


class _Journey:
    def __init__(self, problem: Problem, tour: Tour) -> None:
        self.problem = problem
        self.tour = tour
        self.vehicle = problem.vehicle(tour.truck)
        self.route = [problem.index[stop.node] for stop in tour.stops]
        legs = self.vehicle.legs
        units, self.kwh_per_unit = legs.energy
        driven = [(self.route[0],) * 2, *pairwise(self.route)] if legs.are_lazy and self.route else []
        self.truck_min = fetched(legs.truck_min, driven)
        self.truck_km = fetched(legs.truck_km, driven)
        self.energy = fetched(units, driven)
        self.drone_min = legs.drone_min
        if isinstance(self.drone_min, LazyMatrix):
            self.drone_min = fetched(self.drone_min, [leg for sortie in tour.sorties for leg in self.ways(sortie)])
        stowage = Stowage(problem, self.vehicle, tour, self.route)
        self.ready_min = stowage.ready_min()
        self.leave_kg = stowage.weights_kg(after_launches=True)
        self.served_kg = stowage.weights_kg(after_launches=False) if self.vehicle.rules.along else self.leave_kg
        self.aboard_kg = self.served_kg[0]
        self.at = 0
        self.start_min = float(self.vehicle.truck.start_min if tour.start_min is None else tour.start_min)
        self.clock = self.start_min
        self.rests: dict[tuple[int | None, int | None], list[int]] = defaultdict(list)
        """The numbers of the breaks, by the stop that they come after and the stop that they are taken during."""
        for number, rest in enumerate(tour.breaks):
            if rest is not None:
                self.rests[rest.after, rest.during].append(number)
        self.follower = Follower(self.vehicle.rules.along, self.start_min)
        self.pauses: list[Pause | None] = [None] * len(self.vehicle.truck.breaks)
        self.level = self.vehicle.truck.start_kwh
        self.launches: dict[int, list[int]] = defaultdict(list)
        for number, sortie in enumerate(tour.sorties):
            self.launches[sortie.launch].append(number)
        self.away: dict[int, _Away] = {}
        self.events: list[Event] = []
        self.flights: dict[int, Flight] = {}
        self.violations: list[Violation] = []
        self.quantities = dict.fromkeys(attrs.fields_dict(type(self.vehicle.weights)), 0.0) | {"rule_cost": 0.0}

    def play(self) -> Schedule:
        truck = self.vehicle.truck
        for fault in start_faults(truck, self.start_min):
            self.fault(*fault)
        visits = tuple(self.visit(at, stop) for at, stop in enumerate(self.tour.stops))
        for fault in end_faults(truck, self.tour, self.start_min, self.clock, self.quantities["truck_km"]):
            self.fault(*fault)
        duration_min = self.clock - self.start_min
        self.quantities |= {
            "tour": 1,
            "duration_min": duration_min,
            "sorties": len(self.flights),
            "start_delay_min": self.start_min - truck.start_min,
            "overtime_min": max(0.0, duration_min - truck.overtime_after_min),
        }
        return Schedule(
            vehicle=self.vehicle,
            events=tuple(self.events),
            visits=visits,
            flights=tuple(flight for _, flight in sorted(self.flights.items())),
            quantities=self.quantities,
            violations=tuple(self.violations),
            start_min=self.start_min,
            pauses=tuple(self.pauses),
        )

    def visit(self, at: int, stop: Stop) -> Visit:
        self.at = at
        self.drive()
        figures = {"arrive_min": self.clock, "arrive_kwh": self.level}
        if at == 0:
            self.rest_here(self.clock)
            self.fill_until("wait-for-parcels", self.ready_min[0])
        wait_min = 0.0
        for verb, number in self.given_tasks(stop) if stop.order is not None else self.usual_tasks():
            if verb == "serve":
                figures |= self.serve(stop)
            elif verb == "launch":
                self.launch(number)
            else:
                wait_min += self.retrieve(number) * (self.tour.sorties[number].launch < at)
        figures |= {"leave_min": self.clock, "leave_kwh": self.level, "leave_kg": max(0.0, self.leave_kg[at])}
        return Visit(node=stop.node, wait_min=wait_min, is_reload=self.is_at_a_reload, **figures)

    @property
    def is_at_a_reload(self) -> bool:
        return 0 < self.at < len(self.route) - 1 and self.at in self.ready_min

    def usual_tasks(self) -> Iterator[Step]:
        """Retrieve in the order of arrival, serve or charge, fly the loops, launch the others."""
        sorties = self.tour.sorties
        landing = [number for number in self.away if sorties[number].land == self.at]
        yield from (("retrieve", number) for number in sorted(landing, key=lambda n: self.away[n].return_min))
        yield SERVE
        for number in self.launches.get(self.at, ()):
            yield "launch", number
            if sorties[number].land == self.at:
                yield "retrieve", number

    def given_tasks(self, stop: Stop) -> list[Step]:
        here = [*self.away, *self.launches.get(self.at, ())]
        numbers = {self.tour.sorties[number].customer: number for number in here}
        named = [task.partition(":") for task in stop.order or ()]
        tasks = [SERVE if verb == "serve" else (verb, numbers[customer]) for verb, _, customer in named]
        return tasks if SERVE in tasks else [SERVE, *tasks]

    def happen(self, kind: str, minutes: float, kwh: float = 0.0, number: int | None = None) -> None:
        """Let the truck do something that takes `minutes` and adds `kwh`, perhaps for the sortie of that `number`."""
        node = self.tour.stops[self.at].node
        sortie = () if number is None else (self.tour.sorties[number], self.away[number].drone)
        event = Event(kind, self.clock, self.clock + minutes, self.at, node, self.level, self.level + kwh, *sortie)
        self.events.append(event)
        self.clock = event.end_min
        self.level = event.end_kwh

    def fill_until(self, kind: str, end_min: float) -> None:
        """Let the truck do something until a time, unless a charge has already taken it past that."""
        if end_min > self.clock + ROUNDING_MIN:
            self.happen(kind, end_min - self.clock)

    def drive(self) -> None:
        """Drive to the present stop, with any breaks on the way."""
        leg = self.route[max(self.at - 1, 0)], self.route[self.at]
        minutes = self.truck_min.item(leg)
        if math.isinf(minutes):
            self.fault(f"no road leads from {self.tour.stops[self.at - 1].node} to {self.tour.stops[self.at].node}")
        self.aboard_kg = max(0.0, self.leave_kg[self.at - 1]) if self.at else self.aboard_kg
        left = float(leg[0] != leg[1] and minutes < math.inf)  # the share of the leg that is still to be driven
        for number in self.rests.get((self.at - 1, None), ()):
            opens = self.vehicle.truck.breaks[number].window(self.start_min)[0]
            if left and opens > self.clock:
                share = self.follower.share_within(partial(self.part_of, leg, left), left, opens - self.clock)
                self.drive_part(self.part_of(leg, left, share))
                left -= share
            self.take_break(number, self.clock)
        if left:
            self.drive_part(self.part_of(leg, left, left))
        self.check_level(f"on reaching {self.tour.stops[self.at].node}")

    def part_of(self, leg: tuple[int, int], left: float, share: float) -> Task:
        """The task of driving, from now on, a share of a leg of which a share is `left`."""
        return Task(
            is_drive=True,
            origin=leg[0],
            node=leg[1],
            start_min=self.clock,
            level_kwh=self.level,
            aboard_kg=self.aboard_kg,
            share=share,
            km=0.0 if self.truck_km is None else share * self.truck_km.item(leg),
            arrives=share == left,
            minutes=share * self.truck_min.item(leg),
            kwh=share * self.energy.item(leg) * self.kwh_per_unit,
        )

    def drive_part(self, task: Task) -> None:
        self.follow(task)
        self.happen("drive", task.minutes, -task.kwh)
        self.quantities["used_kwh"] += task.kwh
        self.quantities["truck_km"] += task.km

    def tell_rules(self, kind: str, node: int, start_min: float, level: float) -> None:
        """Carry the rules over what the driver has just done at this stop."""
        if self.follower.rules:
            task = Task(origin=self.route[self.at], node=node, start_min=start_min, minutes=self.clock - start_min)
            setattr(task, kind, True)
            self.follow(attrs.evolve(task, level_kwh=level, aboard_kg=self.aboard_kg))

    def follow(self, task: Task) -> None:
        for name, excess in self.follower.carry(task) if self.follower.rules else ():
            where = "on the way to" if task.is_drive else "at"
            self.fault(f"the rule {name} is broken by {excess:.6g} {where} {self.problem.nodes[task.node].id}", excess)
        self.quantities["rule_cost"] += task.cost

    def rest_here(self, free_min: float) -> float:
        """Take the breaks during the present stop, from `free_min` on, and return when the driver is free again."""
        for number in self.rests.get((None, self.at), ()):
            free_min = self.take_break(number, free_min)
        return free_min

    def take_break(self, number: int, free_min: float) -> float:
        """Begin a break as soon as it may after `free_min`, and return when it ends."""
        owed = self.vehicle.truck.breaks[number]
        opens, closes = owed.window(self.start_min)
        begins = max(free_min, opens)
        if (late := begins - closes) > TOLERANCE:
            self.fault(f"a break begins {late:.6g} min too late, as it is due by {clock_time(closes)}", late)
        ends = begins + owed.duration_min
        self.fill_until("wait-for-break", begins)
        self.fill_until("break", ends)
        self.pauses[number] = Pause(cast(Rest, self.tour.breaks[number]), begins, ends)
        return ends

    def serve(self, stop: Stop) -> dict[str, float]:
        """Serve the customer or charge, and return what the visit says of that."""
        place = self.route[self.at]
        node = self.problem.nodes[place]
        level = self.level
        figures = {"window_wait_min": 0.0, "service_min": 0.0, "charge_min": 0.0, "charge_kwh": 0.0}
        if node.kind == "customer":
            if wait := self.await_window(place, self.clock, "the truck"):
                self.happen("wait-for-window", wait)
            setup = node.setup_after(self.problem.nodes[self.route[self.at - 1]])
            figures |= {"window_wait_min": wait, "service_min": node.service_min + setup, "setup_min": setup}
            figures["late_min"] = max(0.0, self.clock - node.due_min)
        figures["start_min"] = self.clock
        if node.kind == "customer":
            self.happen("serve", figures["service_min"])
        elif curve := (self.vehicle.reload_curves if self.is_at_a_reload else self.vehicle.curves).get(place):
            figures["charge_min"], figures["charge_kwh"] = self.charge(stop, curve)
        free_min = self.rest_here(figures["start_min"]) if self.at else self.clock
        if self.is_at_a_reload:
            reload = self.vehicle.truck.reload
            figures["service_min"] = reload.time_min if reload else 0.0
            loading_min = max(free_min, self.ready_min[self.at])
            self.fill_until("wait-for-parcels", loading_min)
            self.fill_until("reload", loading_min + figures["service_min"])
        if node.kind == "customer" or node.kind == "station" or self.is_at_a_reload:
            kind = {"customer": "is_service", "station": "is_station", "depot": "is_reload"}[node.kind]
            self.tell_rules(kind, place, figures["start_min"], level)
        self.aboard_kg = self.served_kg[self.at]
        return figures

    def await_window(self, customer: int, ready_min: float, who: str) -> float:
        """How long whoever is ready at a customer must wait to serve."""
        node = self.problem.nodes[customer]
        opens, closes = node.window_at(ready_min)
        wait = max(0.0, opens - ready_min)
        if (late := ready_min - closes) > TOLERANCE:
            window = "last window" if len(node.windows) > 1 else "window"
            self.fault(
                f"{who} is {late:.6g} min late at {node.id}, whose {window} closes at {clock_time(closes)}", late
            )
        self.quantities["latency_min"] += ready_min + wait - self.problem.start_min
        self.quantities["late_cost"] += node.late_cost_per_min * max(0.0, ready_min + wait - node.due_min)
        return wait

    def charge(self, stop: Stop, curve: Curve) -> tuple[float, float]:
        charger = self.problem.chargers[str(self.problem.nodes[self.route[self.at]].plug)]
        added = max(0.0, curve.top_kwh - self.level) if curve.fill else stop.charge_kwh or 0.0
        if not added >= -TOLERANCE:
            self.fault(f"the charge at {stop.node} is {added:g} kWh; it cannot be negative")
            added = 0.0
        elif added > TOLERANCE and (excess := self.level + added - curve.top_kwh) > TOLERANCE:
            self.fault(f"the charge at {stop.node} passes the charger's top by {excess:.6g} kWh", excess)
        elif TOLERANCE < added < curve.least_kwh - TOLERANCE:
            message = f"the charge at {stop.node} is {added:.6g} kWh, below the least_kwh of {curve.least_kwh:g}"
            self.fault(message, curve.least_kwh - added)
        minutes = curve.duration(self.level, self.level + added)
        self.happen("charge", minutes, added)
        self.quantities["charging_cost"] += added * charger.cost_per_kwh
        return minutes, added

    def launch(self, number: int) -> None:
        sortie = self.tour.sorties[number]
        drone = self.vehicle.drone
        if drone and len(self.away) >= drone.count:
            wrong = "the last one has landed" if drone.count == 1 else f"one of the {drone.count} drones is back aboard"
            self.fault(f"too many drones are aloft: the sortie to {sortie.customer} starts before {wrong}")
        outbound, inbound, kwh = self.legs(sortie)
        service = self.problem.nodes[self.problem.index[sortie.customer]].drone_service_min
        taken = {away.drone for away in self.away.values()}
        free = next(number for number in count(1) if number not in taken)
        away = self.away[number] = _Away(free, [], math.nan, math.nan, outbound + service + inbound, kwh)
        if not 0 <= sortie.delay_min < math.inf:
            self.fault(f"the delay of the sortie to {sortie.customer} is {sortie.delay_min:g} min; give 0 or more")
        elif sortie.delay_min:
            self.happen("delay", sortie.delay_min, 0.0, number)
        launch_min = float(self.vehicle.rules.launch_min[self.route[self.at]])
        self.handle("launch", launch_min, 0.0 if self.draws_late else kwh, number)
        self.check_level(f"after the launch to {sortie.customer}", bool(kwh) and not self.draws_late)
        self.fly(sortie, away, outbound, inbound)

    def handle(self, kind: str, minutes: float, kwh: float, number: int) -> None:
        """Launch or retrieve the drone of a sortie."""
        self.happen(kind, minutes, -kwh, number)
        event = self.events[-1]
        self.tell_rules(
            f"is_{kind}", self.problem.index[self.tour.sorties[number].customer], event.start_min, event.start_kwh
        )

    @property
    def draws_late(self) -> bool:
        return self.vehicle.drone is not None and self.vehicle.drone.energy_drawn == "recovery"

    def ways(self, sortie: Sortie) -> tuple[tuple[int, int], tuple[int, int]]:
        """The nodes between which it flies out, and back."""
        customer = self.problem.index[sortie.customer]
        return (self.route[sortie.launch], customer), (customer, self.route[sortie.land])

    def legs(self, sortie: Sortie) -> tuple[float, float, float]:
        """The minutes out and back, and the kWh that the sortie takes from the truck."""
        vehicle = self.vehicle
        rules = vehicle.rules
        out, back = self.ways(sortie)
        customer = out[1]
        outbound = self.drone_min.item(out)
        inbound = self.drone_min.item(back)
        if not (vehicle.drone and rules.airway[out] and rules.airway[back] and outbound + inbound < math.inf):
            self.fault(f"no flight is allowed to {sortie.customer} between these stops")
            return 0.0, 0.0, 0.0
        loaded = outbound + self.problem.nodes[customer].drone_service_min
        used = loaded * rules.outbound_load[customer] + inbound * rules.inbound_load[customer]
        if (excess := used - rules.range_min) > TOLERANCE:
            self.fault(f"the flight to {sortie.customer} passes the drone's range by {excess:.6g} min", excess)
        if battery := rules.drone_battery:
            return outbound, inbound, battery.loaded_kwh.item(out) + battery.empty_kwh.item(back)
        return outbound, inbound, (loaded + inbound) * vehicle.drone.consumption_kwh_per_min

    def fly(self, sortie: Sortie, away: _Away, outbound: float, inbound: float) -> None:
        customer = self.problem.index[sortie.customer]
        wait = self.await_window(customer, self.clock + outbound, "the drone")
        landing = self.tour.stops[sortie.land].node
        clock = away.leave_min = self.clock
        for kind, minutes, stop, node in (
            ("fly-out", outbound, sortie.launch, sortie.customer),
            ("wait-for-window", wait, sortie.launch, sortie.customer),
            ("deliver", self.problem.nodes[customer].drone_service_min, sortie.launch, sortie.customer),
            ("fly-back", inbound, sortie.land, landing),
        ):
            if minutes or kind != "wait-for-window":
                away.events.append(
                    Event(kind, clock, clock + minutes, stop, node, math.nan, math.nan, sortie, away.drone)
                )
            clock += minutes
        away.return_min = away.leave_min + away.flight_min + wait
        self.quantities["flight_min"] += outbound + inbound
        self.quantities["used_kwh"] += away.kwh

    def retrieve(self, number: int) -> float:
        """Take a drone aboard, and return how long the truck waited for it."""
        sortie = self.tour.sorties[number]
        away = self.away[number]
        rules = self.vehicle.rules
        if wait := max(0.0, away.return_min - self.clock):
            self.happen("wait-for-drone", wait, 0.0, number)
        elif self.clock > away.return_min:
            away.events.append(
                away.events[-1]._replace(kind="wait-for-truck", start_min=away.return_min, end_min=self.clock)
            )
        waited_min = self.clock - away.leave_min - away.flight_min
        if (excess := waited_min - rules.wait_min) > TOLERANCE:
            allowed = f"drone_wait allows {rules.wait_min:g}"
            self.fault(f"the drone to {sortie.customer} waits {waited_min:.6g} min, but {allowed}", excess)
        if battery := rules.drone_battery:
            hovering_kwh = waited_min * battery.hover_kw / 60
            if (short := away.kwh + hovering_kwh - battery.capacity_kwh) > TOLERANCE:
                self.fault(
                    f"the drone to {sortie.customer} runs empty: its own battery is {short:.6g} kWh short", short
                )
        self.handle("retrieve", rules.retrieve_min, away.kwh if self.draws_late else 0.0, number)
        self.check_level(f"after the retrieve from {sortie.customer}", bool(away.kwh) and self.draws_late)
        if (excess := self.clock - away.leave_min - rules.airborne_min) > TOLERANCE:
            self.fault(f"the drone to {sortie.customer} hovers {excess:.6g} min too long", excess)
        delivers_min = next(event.start_min for event in away.events if event.kind == "deliver")
        self.flights[number] = Flight(
            sortie=sortie,
            drone=away.drone,
            leave_min=away.leave_min,
            reach_min=away.events[0].end_min,
            start_min=delivers_min,
            return_min=away.return_min,
            retrieved_min=self.clock,
            kwh=away.kwh,
            events=tuple(away.events),
            late_min=max(0.0, delivers_min - self.problem.nodes[self.problem.index[sortie.customer]].due_min),
        )
        del self.away[number]
        return wait

    def check_level(self, when: str, has_fallen: bool = True) -> None:
        reserve = self.vehicle.truck.reserve_kwh
        short = reserve - self.level
        if not (has_fallen and short > TOLERANCE):
            return
        below = f"{_rounded(short):g} kWh below its reserve of {reserve:g} kWh"
        if self.level >= -TOLERANCE:
            self.fault(f"the battery is {below} {when}", short)
        elif reserve:
            self.fault(f"the battery runs empty: it is {_rounded(-self.level):g} kWh short {when}, and {below}", short)
        else:
            self.fault(f"the battery is {short:.6g} kWh short {when}", short)

    def fault(self, message: str, amount: float = 1.0) -> None:
        self.violations.append(Violation(message, stop=self.at, amount=float(amount) if amount < math.inf else 1.0))


def _rounded(kwh: float) -> float:
    """To a tenth, but a small amount keeps two digits so that it never reads as 0."""
    return round(kwh, 1) if kwh >= 1 else float(f"{kwh:.2g}")
