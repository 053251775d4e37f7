"""What a tour's start, its breaks and its end are held to."""

from collections.abc import Iterator

from ..base.fields import TOLERANCE, clock_time
from ..model.plan import Tour, Violation
from ..model.problem import Problem
from ..model.trucks import Truck

Fault = tuple[str, float]
"""What is wrong, and by how much."""


def misplaced_breaks(problem: Problem, truck: Truck, tour: Tour) -> Iterator[Violation]:
    """The entries of a tour's `breaks` that name no place for a break."""
    if tour.breaks and len(tour.breaks) != len(truck.breaks):
        yield Violation(f"the tour lists {len(tour.breaks)} breaks, but its truck has {len(truck.breaks)}")
    last_place = 0, False
    for number, rest in enumerate(tour.breaks, start=1):
        if rest is None:
            continue
        if not 0 <= rest.stop < len(tour.stops) - 1:
            yield Violation(f"break {number} needs a stop from 0 to {len(tour.stops) - 2}, not {rest.stop}")
            continue
        node = problem.index.get(tour.stops[rest.stop].node)
        if rest.during is not None and node is not None and problem.nodes[node].kind == "customer":
            yield Violation(f"break {number} is taken during a customer's service; take it after", stop=rest.stop)
        place = rest.stop, rest.after is not None
        if place < last_place:
            yield Violation(f"break {number} is taken before an earlier one of the truck's", stop=rest.stop)
        last_place = place


def start_faults(truck: Truck, start_min: float) -> Iterator[Fault]:
    """Whether a tour of the truck may start then."""
    latest = max(truck.start_min, truck.latest_start_min)
    if (amount := max(truck.start_min - start_min, start_min - latest)) > TOLERANCE:
        allowed = clock_time(truck.start_min) + f" to {clock_time(latest)}" * truck.chooses_start
        yield f"the tour starts at {clock_time(start_min)}, but its truck starts at {allowed}", amount


def end_faults(truck: Truck, tour: Tour, start_min: float, end_min: float, km: float) -> Iterator[Fault]:
    """The limits that a whole tour passes, and the breaks that it owes."""
    if (late := end_min - truck.end_min) > TOLERANCE:
        yield f"the tour ends {late:.6g} min after its shift, which ends at {clock_time(truck.end_min)}", late
    if (longer := end_min - start_min - truck.max_duration_min) > TOLERANCE:
        yield f"the tour lasts {longer:.6g} min longer than its max_duration_min of {truck.max_duration_min:g}", longer
    if (further := km - truck.max_km) > TOLERANCE:
        yield f"the tour drives {further:.6g} km further than its max_km of {truck.max_km:g}", further
    for number, owed in enumerate(truck.breaks):
        if tour.breaks and tour.breaks[number] is not None:
            continue
        closes = owed.window(start_min)[1]
        if owed.always or min(end_min - closes, closes - start_min) > TOLERANCE:
            message = f"the driver is owed a break of {owed.duration_min:g} min by {clock_time(closes)}, and gets none"
            yield message, owed.duration_min
