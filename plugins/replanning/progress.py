"""How far a tour has come: what is done, and where, when and with what its van can be given new work."""

import math
from collections.abc import Iterator
from itertools import pairwise

import attrs

import voltwing as vw

from .news import Status


@attrs.frozen
class Cut:
    """The end of the service at the stop of index `at`, and the customers to whom a drone was `launched` by then."""

    at: int
    time_min: float
    level_kwh: float
    launched: frozenset[str]
    is_drone_away: bool


@attrs.frozen
class Van:
    """A tour of the old plan. It is fixed as far as its `cut`, and has none if it has not started."""

    number: int
    tour: vw.Tour
    schedule: vw.Schedule
    route: list[vw.Node]
    cut: Cut | None
    is_finished: bool = False
    is_broken: bool = False
    is_reported: bool = False

    @property
    def is_under_way(self) -> bool:
        return self.cut is not None and not (self.is_finished or self.is_broken)

    @property
    def kind(self) -> str:
        """The name of its own kind of truck, once it is under way."""
        return f"tour-{self.number}"

    @property
    def leaving(self) -> dict[str, int]:
        """For each of its customers, the stop at which the parcel leaves the truck."""
        driven = {node.id: at for at, node in enumerate(self.route) if node.kind == "customer"}
        return driven | {sortie.customer: sortie.launch for sortie in self.tour.sorties}

    @property
    def done(self) -> set[str]:
        """The customers who are served in its fixed part."""
        if self.cut is None:
            return set()
        return {node.id for node in self.route[: self.cut.at + 1] if node.kind == "customer"} | self.cut.launched

    def loaded_at(self, customer: vw.Node, leaves: int) -> int:
        """The stop at which the parcel of a `customer` is loaded, given the one at which it `leaves` the truck."""
        stops = self.route[: leaves + 1] if self.route[-1].kind != "depot" else self.route[:-1][: leaves + 1]
        source = customer.collect_at
        return max(at for at, node in enumerate(stops) if (node.id == source if source else node.kind == "depot"))

    def driven_km(self, problem: vw.Problem, at: int) -> float:
        """How far it drives in the `problem` up to the stop `at`; 0 if no distances are known."""
        km = self.schedule.vehicle.legs.truck_km
        places = [problem.index[node.id] for node in self.route[: at + 1]]
        return 0.0 if km is None else float(sum(km[leg] for leg in pairwise(places) if leg[0] != leg[1]))


def van_at(problem: vw.Problem, number: int, tour: vw.Tour, now_min: float, status: Status | None) -> Van:
    """The van of that `number` at `now_min`, by its `tour` of the `problem` and any `status`."""
    schedule = vw.schedule(problem, tour)
    route = [problem.nodes[problem.index[stop.node]] for stop in tour.stops]
    cuts = list(_cuts(tour, schedule))
    van = Van(number, tour, schedule, route, None, is_broken=bool(status and status.is_broken))
    # A van that an earlier replanning sent on is loaded, even if it has not left yet.
    has_started = schedule.start_min < now_min or tour.truck == van.kind
    if status and (status.is_broken or (status.last_stop, status.left_min, status.battery_kwh) != (None,) * 3):
        with vw.blaming(status.source):
            van = attrs.evolve(van, is_reported=True)
            _check(van, status, has_started)
            if status.last_stop is not None:
                return _as_reported(van, cuts, now_min, status)
    if not has_started:
        return van
    cut = next((cut for cut in cuts if cut.time_min >= now_min - vw.TOLERANCE and not cut.is_drone_away), None)
    if cut is None:
        return _finished(van, cuts)
    if van.is_broken:  # it will not reach the stop that it was driving to
        return attrs.evolve(van, cut=next((cut for cut in reversed(cuts) if cut.time_min <= now_min), cuts[0]))
    if status and status.battery_kwh is not None:
        cut = _shifted(van, cut, 0.0, status.battery_kwh - _planned_kwh(schedule, now_min))
    return attrs.evolve(van, cut=cut)


def _finished(van: Van, cuts: list[Cut]) -> Van:
    flown = frozenset(sortie.customer for sortie in van.tour.sorties)
    return attrs.evolve(van, cut=attrs.evolve(cuts[-1], launched=flown), is_finished=True)


def _cuts(tour: vw.Tour, schedule: vw.Schedule) -> Iterator[Cut]:
    """The state after each stop's service, which ends where the first of the tasks after it begins."""
    events: list[list[vw.Event]] = [[] for _ in tour.stops]
    for event in schedule.events:
        events[event.stop].append(event)
    time_min = schedule.start_min
    level_kwh = schedule.vehicle.truck.start_kwh
    launched: frozenset[str] = frozenset()
    away = 0
    for at in range(len(tour.stops)):
        tasks_before = _tasks_before_service(tour, at)
        if at == len(tour.stops) - 1 and not schedule.vehicle.truck.returns:
            tasks_before = math.inf  # its last loops could be no tour of their own
        cut = None
        for event in events[at]:
            if cut is None and event.sortie and not tasks_before:
                cut = Cut(at, time_min, level_kwh, launched, away > 0)
            if event.sortie and event.kind in ("launch", "retrieve"):
                tasks_before -= 1
                away += 1 if event.kind == "launch" else -1
                launched |= {event.sortie.customer}
            time_min = event.end_min
            level_kwh = event.end_kwh
        yield cut or Cut(at, time_min, level_kwh, launched, away > 0)


def _tasks_before_service(tour: vw.Tour, at: int) -> float:
    order = tour.stops[at].order
    if order is None:
        return sum(sortie.launch < sortie.land == at for sortie in tour.sorties)
    if "serve" in order:
        return order.index("serve")
    return len(order) if at else 0


def _check(van: Van, status: Status, has_started: bool) -> None:
    battery_kwh = van.schedule.vehicle.truck.battery_kwh
    if status.battery_kwh is not None and battery_kwh == math.inf:
        raise vw.InputError(f"the van of tour {van.number} has no battery; leave battery_kwh empty")
    if status.battery_kwh is not None and not 0 <= status.battery_kwh <= battery_kwh + vw.TOLERANCE:
        raise vw.InputError(f"battery_kwh is {status.battery_kwh:g}; give a level from 0 to {battery_kwh:g}")
    if status.last_stop is None and (status.left_min is not None or not (has_started or status.is_broken)):
        raise vw.InputError(f"last_stop is empty; give the id of the stop where tour {van.number} was last")
    if status.last_stop is not None and all(node.id != status.last_stop for node in van.route):
        raise vw.InputError(
            f"the van of tour {van.number} has no stop {status.last_stop!r}; give the id of one that it drives to"
        )


def _as_reported(van: Van, cuts: list[Cut], now_min: float, status: Status) -> Van:
    left_min = now_min if status.left_min is None else status.left_min
    visits = [cut for cut in cuts if van.route[cut.at].id == status.last_stop]
    if status.left_min is not None and len(visits) > 1 and visits[-1] is cuts[-1]:
        visits.pop()  # nobody leaves the end of a tour
    last = min(visits, key=lambda cut: abs(cut.time_min - left_min))
    if last is cuts[-1]:
        return _finished(van, cuts)
    # A drone that is away must first be met as planned.
    cut = last if van.is_broken else next((cut for cut in cuts[last.at :] if not cut.is_drone_away), cuts[-1])
    more_kwh = 0.0 if status.battery_kwh is None else status.battery_kwh - last.level_kwh
    return attrs.evolve(van, cut=_shifted(van, cut, left_min - last.time_min, more_kwh))


def _shifted(van: Van, cut: Cut, later_min: float, more_kwh: float) -> Cut:
    level_kwh = min(max(0.0, cut.level_kwh + more_kwh), van.schedule.vehicle.truck.battery_kwh)
    return attrs.evolve(cut, time_min=cut.time_min + later_min, level_kwh=level_kwh)


def _planned_kwh(schedule: vw.Schedule, time_min: float) -> float:
    for event in schedule.events:
        if event.start_min <= time_min < event.end_min:
            share = (time_min - event.start_min) / (event.end_min - event.start_min)
            return event.start_kwh + share * (event.end_kwh - event.start_kwh)
    return schedule.visits[0 if time_min <= schedule.start_min else -1].arrive_kwh
