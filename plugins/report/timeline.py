"""What each van and drone is doing, and what the battery holds, from minute to minute."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

import attrs

import voltwing as vw

from .loads import exchanges, has_parcel
from .shift import beyond_rounding, breaks, charging_min
from .wording import window

Activity = Literal["drive", "fly", "serve", "charge", "wait", "handle", "park", "break", "collect", "reload"]
ACTIVITY_NAMES: dict[Activity, str] = {
    "drive": "Driving",
    "fly": "Flying",
    "serve": "Delivering",
    "collect": "Collecting",
    "reload": "Reloading",
    "charge": "Charging",
    "wait": "Waiting",
    "handle": "Launch or retrieve",
    "park": "Parking",
    "break": "Break",
}
_ACTIVITIES: dict[str, Activity] = {
    "drive": "drive",
    "fly-out": "fly",
    "fly-back": "fly",
    "serve": "serve",
    "deliver": "serve",
    "charge": "charge",
    "wait-for-drone": "wait",
    "wait-for-truck": "wait",
    "wait-for-window": "wait",
    "wait-for-break": "wait",
    "break": "break",
    "wait-for-parcels": "wait",
    "reload": "reload",
    "collect": "collect",
    "park": "park",
    "delay": "wait",
    "launch": "handle",
    "retrieve": "handle",
}
"""How each kind of event is drawn. `park` is the first part of a `serve`, and `collect` one that delivers nothing."""


@attrs.frozen
class Span:
    """A stretch of time spent on one activity, at `node` or on the way to it."""

    activity: Activity
    start_min: float
    end_min: float
    node: str
    drone: int | None = None
    is_for_window: bool = False
    is_for_break: bool = False
    """Whether it is a break, or the wait for one."""
    is_for_parcels: bool = False

    @property
    def minutes(self) -> float:
        return self.end_min - self.start_min


@attrs.frozen
class Timeline:
    """One tour over time. The van's spans have no gaps; in the drone's gaps it rides on the van."""

    van: tuple[Span, ...]
    drone: tuple[Span, ...]
    battery: tuple[tuple[float, float], ...]
    """The corners of the level, as (minutes, kWh); none if energy sets no limit."""
    alongside: tuple[Span, ...] = ()
    """The parts of breaks and reloads that run alongside a charge, and so lie over the van's spans."""

    @property
    def by_drone(self) -> dict[int, list[Span]]:
        """The spans of each drone that flies, by its number."""
        numbers = sorted({span.drone for span in self.drone if span.drone})
        return {number: [span for span in self.drone if span.drone == number] for number in numbers}


@attrs.frozen
class Window:
    """The windows and the due time that some of a tour's customers share, with the start of each one's service."""

    periods: tuple[tuple[float, float], ...]
    due_min: float
    starts: dict[str, float]
    row: int
    """Windows in one row do not overlap."""

    def late_min(self, customer: str) -> float:
        return beyond_rounding(self.starts[customer] - self.due_min)


def windows(problem: vw.Problem, schedule: vw.Schedule) -> list[Window]:
    """The windows of the customers whom a `schedule` of this `problem` serves, by van or by drone."""
    starts = {visit.node: visit.start_min for visit in schedule.visits}
    starts |= {flight.sortie.customer: flight.start_min for flight in schedule.flights}
    shared: dict[tuple[tuple[tuple[float, float], ...], float], dict[str, float]] = {}
    for name, start_min in starts.items():
        if window(node := problem.nodes[problem.index[name]]):
            shared.setdefault((node.all_windows, node.due_min), {})[name] = start_min
    row_ends: dict[int, float] = {}
    found = []
    for (periods, due_min), served in sorted(shared.items()):
        row = next((row for row, end in row_ends.items() if end < periods[0][0]), len(row_ends))
        row_ends[row] = periods[-1][1]
        found.append(Window(periods, due_min, served, row))
    return found


def lanes(number: int | None, schedule: vw.Schedule, line: Timeline) -> dict[str, Sequence[Span]]:
    """By name, the spans of the van of this `number` and of each of its drones. An only van needs no number."""
    found: dict[str, Sequence[Span]] = {f"Van {number}" if number else "Van": line.van}
    several = schedule.vehicle.drone is not None and schedule.vehicle.drone.count > 1
    for drone, spans in line.by_drone.items():
        suffix = ".".join(str(part) for part in (number, drone * several) if part)
        found[f"Drone {suffix}".rstrip()] = spans
    return {name: spans for name, spans in found.items() if spans}


def timeline(problem: vw.Problem, schedule: vw.Schedule) -> Timeline:
    """The events of a `schedule` of this `problem`, as they are drawn."""
    flown = (event for flight in schedule.flights for event in flight.events)
    has_battery = math.isfinite(schedule.vehicle.truck.start_kwh)
    corners = dict.fromkeys(_corners(problem, schedule)) if has_battery else ()
    van = _spans(_van_events(problem, schedule))
    return Timeline(van, _spans(flown), tuple(corners), tuple(_alongside(problem, schedule)))


def _alongside(problem: vw.Problem, schedule: vw.Schedule) -> Iterator[Span]:
    for taken in breaks(schedule):
        if taken.charging_min:
            node = schedule.visits[taken.stop].node
            yield Span("break", taken.start_min, taken.start_min + taken.charging_min, node, is_for_break=True)
    if any(visit.is_reload and visit.charge_min for visit in schedule.visits):
        for visit, stop in zip(schedule.visits, exchanges(problem, schedule), strict=True):
            if visit.is_reload and (minutes := charging_min(schedule, stop.start_min, stop.end_min)):
                yield Span("reload", stop.start_min, stop.start_min + minutes, visit.node)


def _van_events(problem: vw.Problem, schedule: vw.Schedule) -> Iterator[vw.Event]:
    for event in schedule.events:
        if event.kind == "serve":
            parked_min = event.start_min + schedule.visits[event.stop].setup_min
            kind = "serve" if has_parcel(problem, problem.nodes[problem.index[event.node]]) else "collect"
            yield event._replace(kind="park", end_min=parked_min)
            yield event._replace(kind=kind, start_min=parked_min)
        else:
            yield event


def _spans(events: Iterable[vw.Event]) -> tuple[Span, ...]:
    return tuple(
        Span(
            _ACTIVITIES[event.kind],
            event.start_min,
            event.end_min,
            event.node,
            event.drone,
            event.kind == "wait-for-window",
            event.kind in ("break", "wait-for-break"),
            event.kind == "wait-for-parcels",
        )
        for event in events
        if event.end_min > event.start_min * (1 + 1e-12)  # rounding alone makes no span
    )


def _corners(problem: vw.Problem, schedule: vw.Schedule) -> Iterator[tuple[float, float]]:
    yield float(schedule.start_min), schedule.vehicle.truck.start_kwh
    for event in schedule.events:
        activity = _ACTIVITIES[event.kind]
        if activity == "charge":
            curves = (
                schedule.vehicle.reload_curves if schedule.visits[event.stop].is_reload else schedule.vehicle.curves
            )
            yield from _bends(curves[problem.index[event.node]], event)
        elif activity == "handle":  # the drone takes its energy all at once
            yield event.end_min, event.start_kwh
        # The level stays flat into the task that was waited for; but a break or a loading of no length is no event.
        if activity != "wait" or event.kind in ("wait-for-break", "wait-for-parcels"):
            yield event.end_min, event.end_kwh


def _bends(curve: vw.Curve, charge: vw.Event) -> Iterator[tuple[float, float]]:
    """The bends of the curve that a charge passes, timed back from its end."""
    fixed_min = curve.visit_min + curve.setup_min
    for kwh in curve.kwh:
        if charge.start_kwh < kwh < charge.end_kwh - vw.TOLERANCE:
            yield charge.end_min - (curve.duration(kwh, charge.end_kwh) - fixed_min), kwh
