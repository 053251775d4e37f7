"""What a simulation finds. Every chance is a share of the days played, from 0 to 1."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs

import voltwing as vw

DAYS = 10_000
"""Enough to know a share near 95% to a fifth of a point."""
CAUSES = {
    "window": "a window is missed",
    "battery": "the van's battery runs empty",
    "flight": "a drone runs out",
    "drone_wait": "a drone waits too long",
    "shift": "the tour ends too late",
    "break": "a break is late or missed",
    "rule": "a rule is broken",
}
"""What can go wrong on a day, by name and in words."""


class Spread(NamedTuple):
    """A figure's median, and the two values between which it falls on nine days in ten."""

    low: float
    median: float
    high: float


@attrs.frozen
class StopRisk:
    """One stop of a tour: the chance that service there is `late`, and the spread of the truck's times and level."""

    node: str
    late: float
    arrive_min: Spread
    start_min: Spread
    arrive_kwh: Spread | None


@attrs.frozen
class FlightRisk:
    """One sortie: the chance that it is `late`, that the drone `runs_out`, and the spread of its time of delivery."""

    customer: str
    late: float
    runs_out: float
    start_min: Spread


@attrs.frozen
class StretchRisk:
    """The way between two charges, from one stop's index to another's, and the chance that the van `runs_out`."""

    first_stop: int
    last_stop: int
    runs_out: float


@attrs.frozen
class TourRisk:
    """One tour. `causes` gives, by the names of `CAUSES`, the chance of each thing that went wrong, likeliest first."""

    holds: float
    error: float
    causes: Mapping[str, float]
    end_min: Spread
    stops: tuple[StopRisk, ...]
    flights: tuple[FlightRisk, ...]
    stretches: tuple[StretchRisk, ...]


@attrs.frozen
class Risk:
    """How a plan fares on uncertain days.

    Attributes
    ----------
    days, seed
        What was played.
    holds
        The share of the days on which all tours hold.
    tours
        In the plan's order. Each has the share of days on which it `holds`, with its standard `error`; the `causes` of
        failure; the spread of its `end_min`; and figures for its `stops`, `flights` and `stretches` between charges.
    """

    days: int
    seed: int
    holds: float
    tours: tuple[TourRisk, ...]


def standard_error(share: float, days: int) -> float:
    return math.sqrt(share * (1 - share) / days)


def risk_to_dict(plan: "vw.Plan", risk: Risk) -> dict[str, Any]:
    """The figures of a `risk` as JSON holds them, with the number that each tour has in the `plan`."""
    figures = attrs.asdict(risk, value_serializer=_named)
    figures["tours"] = [{"number": n} | tour for n, tour in zip(plan.numbers, figures["tours"], strict=True)]
    return figures


def _named(_owner: object, _field: object, value: Any) -> Any:
    return value._asdict() if isinstance(value, Spread) else value
