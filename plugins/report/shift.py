"""A driver's shift on one tour: its breaks, and where each of them is taken."""

import math

import attrs

import voltwing as vw

SHIFT_FEATURES = frozenset(
    {"chosen_starts", "required_trucks", "max_duration", "max_km", "breaks", "overtime"}
    | {"several_windows", "soft_windows", "setups", "drone_wait", "least_charge"}
)


@attrs.frozen(kw_only=True)
class TakenBreak:
    """A break at the stop with the index `stop` or, if it has a `share`, on the way from there to the next."""

    stop: int
    start_min: float
    end_min: float
    share: float | None = None
    """How much of the leg has been driven when it begins."""
    charging_min: float = 0.0
    """For how much of it the van charges."""

    @property
    def minutes(self) -> float:
        return self.end_min - self.start_min


def has_shift_terms(problem: vw.Problem) -> bool:
    """Whether a `problem` says more of the working day than its hours and one window for each customer."""
    return not SHIFT_FEATURES.isdisjoint(problem.features)


def breaks(tour: vw.Schedule) -> list[TakenBreak]:
    """The breaks that a `tour` takes, in turn. Its events lack those that a charge covers."""
    taken = []
    for rest, start_min, end_min in filter(None, tour.pauses):
        share = None
        if rest.after is not None:
            whole = _minutes(tour, "drive", tour.visits[rest.stop].leave_min, tour.visits[rest.stop + 1].arrive_min)
            share = _minutes(tour, "drive", tour.visits[rest.stop].leave_min, start_min) / whole if whole else 0.0
        charging = charging_min(tour, start_min, end_min)
        taken.append(
            TakenBreak(stop=rest.stop, start_min=start_min, end_min=end_min, share=share, charging_min=charging)
        )
    return taken


def charging_min(tour: vw.Schedule, start_min: float, end_min: float) -> float:
    """For how much of the period from `start_min` to `end_min` the van of a `tour` charges."""
    return _minutes(tour, "charge", start_min, end_min)


def overtime_min(tour: vw.Schedule) -> float:
    """How much of a `tour` is overtime."""
    return beyond_rounding(tour.quantities["overtime_min"])


def beyond_rounding(minutes: float) -> float:
    """The `minutes`, or 0 if they are only a rounding error, as when a start is chosen to be just on time."""
    return minutes if minutes > vw.TOLERANCE else 0.0


def _minutes(tour: vw.Schedule, kind: str, start_min: float, end_min: float) -> float:
    """How much of a period the van spends on events of one kind."""
    events = (event for event in tour.events if event.kind == kind)
    return math.fsum(beyond_rounding(min(e.end_min, end_min) - max(e.start_min, start_min)) for e in events)
