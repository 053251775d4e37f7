"""Times, windows, values and names, as every output words them."""

import math
from collections.abc import Iterator
from itertools import groupby

import voltwing as vw

from ..shared.text import counted, figure
from .loads import amounts, exchanges, peak
from .shift import TakenBreak, beyond_rounding, breaks, has_shift_terms, overtime_min

_TIMED_FEATURES = "windows", "shifts", "chosen_starts", "soft_windows", "ready_times"


def has_clock(problem: vw.Problem) -> bool:
    """Whether the times of a `problem` are times of day, and not only minutes from the start."""
    return any(feature in problem.features for feature in _TIMED_FEATURES) or any(
        not owed.relative for vehicle in problem.vehicles for owed in vehicle.truck.breaks
    )


def moment(problem: vw.Problem, minutes: float) -> str:
    return vw.clock_time(minutes) if has_clock(problem) else figure(minutes)


def window(node: vw.Node) -> str:
    """The windows of a `node`, and when it is due; empty if it has neither."""
    return ", ".join(window_parts(node))


def window_parts(node: vw.Node) -> list[str]:
    if node.kind != "customer":
        return []
    due = [f"due {vw.clock_time(node.due_min)}"] if math.isfinite(node.due_min) else []
    return [*(period(*ends) for ends in node.all_windows if ends != (0, math.inf)), *due]


def period(opens_min: float, closes_min: float) -> str:
    if math.isinf(closes_min):
        return f"from {vw.clock_time(opens_min)}"
    return (f"{vw.clock_time(opens_min)}-" if opens_min else "by ") + vw.clock_time(closes_min)


def break_time(problem: vw.Problem, taken: TakenBreak) -> str:
    """When a break is `taken`, in the times of its `problem`."""
    return f"{moment(problem, taken.start_min)}-{moment(problem, taken.end_min)}"


def lateness(minutes: float) -> str:
    """What follows a delivery that is so many `minutes` late."""
    return f" ({figure(minutes)} min late)" if beyond_rounding(minutes) else ""


def with_unit(problem: vw.Problem, number: str) -> str:
    """A value of the objective of a `problem`, with its unit if it has one."""
    return f"{number} {problem.goal.unit}".rstrip()


def van_name(number: int, tour: vw.Schedule) -> str:
    """What the `tour` of this `number`, from 1, is called."""
    return f"Van {number} ({tour.vehicle.name})" if tour.vehicle.name else f"Van {number}"


def tour_title(problem: vw.Problem, number: int, tour: vw.Schedule) -> str:
    truck = tour.vehicle.truck
    parts = [f"{figure(tour.duration_min)} min"]
    if has_clock(problem):
        parts.insert(0, f"{vw.clock_time(tour.start_min)} to {vw.clock_time(tour.end_min)}")
        if truck.chooses_start:
            parts.append(f"start chosen from {vw.clock_time(truck.start_min)}-{vw.clock_time(truck.latest_start_min)}")
        if math.isfinite(truck.end_min):
            parts.append(f"shift until {vw.clock_time(truck.end_min)}")
    if reloads := sum(visit.is_reload for visit in tour.visits):
        parts.append(f"{reloads + 1} trips")
    parts += [
        f"break {break_time(problem, taken)}{' while charging' * bool(taken.charging_min)}" for taken in breaks(tour)
    ]
    if overtime := overtime_min(tour):
        parts.append(f"{figure(overtime)} min overtime")
    kinds = (problem.nodes[problem.index[visit.node]].kind for visit in tour.visits)
    if truck.required and not tour.flights and "customer" not in kinds:
        parts.append("required, though it serves nobody")
    if "depots" in problem.features or "open_tours" in problem.features:
        parts.append(f"from {tour.visits[0].node} to {tour.visits[-1].node}")
    return f"{van_name(number, tour)}: {', '.join(parts)}"


def trip_lines(problem: vw.Problem, tour: vw.Schedule) -> Iterator[str]:
    """For each trip of a `tour` of this `problem`: where and when it leaves, and what it carries."""
    stops = zip(tour.visits, exchanges(problem, tour), strict=True)
    for trip, group in groupby(stops, key=lambda stop: stop[1].trip):
        visits, own = zip(*group, strict=True)
        parts = [
            f"leaves {visits[0].node} at {moment(problem, visits[0].leave_min)}{'' if has_clock(problem) else ' min'}"
        ]
        if wait_min := own[0].wait_min:
            parts[0] += f" after a wait of {figure(wait_min)} min for parcels"
        parts.append(counted(sum(len(stop.loaded_for) for stop in own), "parcel"))
        if pickups := sum(bool(stop.picked_up) for stop in own):
            parts.append(counted(pickups, "pickup"))
        if most := peak(own):
            parts.append(f"at most {amounts(most)} aboard")
        yield f"Trip {trip}: {', '.join(parts)}"


def has_titles(problem: vw.Problem, tours: int) -> bool:
    """Whether so many `tours` of a `problem` need a line above each."""
    return (
        tours > 1
        or bool(problem.fleet)
        or has_clock(problem)
        or has_shift_terms(problem)
        or "reloads" in problem.features
    )


def drone_name(tour: vw.Schedule, number: int | None) -> str:
    """A drone has a `number` only if its van carries several."""
    return f"drone {number}" if tour.vehicle.drone and tour.vehicle.drone.count > 1 else "drone"
