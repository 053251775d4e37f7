"""What a planner should know before trusting a plan: what was assumed, and what no driver would accept."""

import math
from collections.abc import Iterator, Sequence

import attrs

import voltwing as vw

from ..shared.text import figure
from .timeline import timeline
from .totals import flown_km, schedules
from .wording import van_name

LOW_SHARE = 0.05
SHORT_FLIGHT_KM = 0.05
LONG_WAIT_MIN = 30
"""A drone that stands for longer than this is more than a little early: it has been left in someone's garden."""
_WARNING = "Warning: "
_MOST_NAMED = 5


def assumptions(problem: vw.Problem) -> list[str]:
    """The notes of a `problem` that are no warnings, and which of the drone's tasks take no time for want of one."""
    notes = [note for note in problem.notes if not note.startswith(_WARNING)]
    flying = [vehicle for vehicle in problem.vehicles if vehicle.drone]
    if not (flying and any(note.startswith("Assumed from") for note in notes)):
        return notes
    if not any(vehicle.rules.launch_min.any() or vehicle.rules.retrieve_min for vehicle in flying):
        sets = " ".join(f"--set constraints.launch_retrieve.{task}_min=1" for task in ("launch", "retrieve"))
        notes.append(f"Assumed: to launch and to retrieve the drone take 0 min; change that with {sets}.")
    if not any(node.drone_service_min for node in problem.nodes):
        notes.append("Assumed: the drone's delivery takes 0 min; a column drone_service_min gives that time.")
    return notes


def input_warnings(problem: vw.Problem) -> list[str]:
    """The warnings that were given as the `problem` was read."""
    return [note for note in problem.notes if note.startswith(_WARNING)]


def with_cautions(problem: vw.Problem, plan: vw.Plan) -> vw.Plan:
    """The `plan` for a `problem`, with notes on a battery that runs low, flights of a few metres and long waits."""
    tours = schedules(problem, plan)
    vans = dict(zip(plan.numbers, tours, strict=True))
    cautions = [*_low_batteries(problem, vans), *_short_flights(problem, tours), *_long_waits(tours)]
    return attrs.evolve(plan, notes=tuple(dict.fromkeys([*plan.notes, *cautions])))


def _low_batteries(problem: vw.Problem, vans: dict[int, vw.Schedule]) -> Iterator[str]:
    low = []
    for number, tour in vans.items():
        truck = tour.vehicle.truck
        if math.isfinite(truck.battery_kwh) and not truck.reserve_kwh:
            kwh = min((kwh for _, kwh in timeline(problem, tour).battery), default=math.inf)
            if kwh < LOW_SHARE * truck.battery_kwh:
                low.append((max(kwh, 0), number, truck.battery_kwh))
    if low:
        kwh, number, battery_kwh = min(low)
        others = f", as do {len(low) - 1} more" if len(low) > 1 else ""
        yield (
            f"{van_name(number, vans[number])} takes its battery below {LOW_SHARE:.0%}, to {figure(kwh)} kWh"
            f"{others}. No reserve is set; keep a tenth in hand with --set truck.reserve_kwh={battery_kwh / 10:.3g}."
        )


def _long_waits(tours: Sequence[vw.Schedule]) -> Iterator[str]:
    """Where a limit is set, the planner has chosen what is too long."""
    flights = [flight for tour in tours if math.isinf(tour.vehicle.rules.wait_min) for flight in tour.flights]
    if long := [flight for flight in flights if flight.wait_min > LONG_WAIT_MIN]:
        worst = max(long, key=lambda flight: flight.wait_min)
        others = f", the longest of {len(long)} waits over {LONG_WAIT_MIN} min" if len(long) > 1 else ""
        yield (
            f"{_WARNING}the drone to {worst.sortie.customer} waits {figure(worst.wait_min)} min away from its van"
            f"{others}. Limit that with --set constraints.drone_wait.max_min=10."
        )


def _short_flights(problem: vw.Problem, tours: Sequence[vw.Schedule]) -> Iterator[str]:
    short = []
    for tour in tours:
        for flight, legs_km in zip(tour.flights, flown_km(problem, tour), strict=True):
            if legs_km and min(legs_km) < SHORT_FLIGHT_KM:
                short.append(f"{flight.sortie.customer} ({1000 * min(legs_km):.0f} m)")
    if short:
        more = f" and {len(short) - _MOST_NAMED} more" * (len(short) > _MOST_NAMED)
        yield (
            f"{_WARNING}the drone flies only a few metres between the van and {', '.join(short[:_MOST_NAMED])}{more}."
            " Give its launch, retrieve and delivery their times, or bar it there with --set nodes.ID.drone=false."
        )
