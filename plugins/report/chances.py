"""How a plan fares on uncertain days, as every output words it."""

import math
from typing import NamedTuple

import voltwing as vw

from ..risk.figures import CAUSES, Spread, TourRisk
from .totals import replayed
from .wording import has_clock

SEED = 0
"""Fixed, so that all outputs of a plan agree."""
WINDOW_STEP_MIN = 5
"""What a customer is told is a round time."""
LEAST_RISK = 0.01
"""A smaller chance of trouble earns no mark."""
MOST_MARKS = 8
"""More marks would hide which are the worst."""

_latest: "list[tuple[vw.Problem, vw.Plan, vw.Risk]]" = []
"""The last simulation, as one plan goes to several outputs in turn."""


class Danger(NamedTuple):
    """The `chance` that `what` goes wrong at a `node` of the tour at this index."""

    chance: float
    tour: int
    node: str
    what: str


def tour_risks(problem: vw.Problem, plan: vw.Plan) -> tuple[TourRisk, ...]:
    """For each tour of a `plan`; none if it is infeasible or its `problem` has no uncertainty."""
    if problem.uncertainty is None or not plan.tours or not replayed(problem, plan).feasible:
        return ()
    for known_problem, known_plan, risk in _latest:
        if known_problem is problem and known_plan.tours == plan.tours:
            return risk.tours
    risk = vw.simulate(problem, plan, seed=SEED)
    _latest[:] = [(problem, plan, risk)]
    return risk.tours


def percent(share: float) -> str:
    """A `share` of days. What happened on some is never rounded to none or all."""
    return f"{min(max(share, 0.001), 0.999):.1%}" if 0 < share < 1 else f"{share:.0%}"


def verdict(risk: TourRisk) -> str:
    """How often the tour with this `risk` holds, and why it fails."""
    causes = ", ".join(f"{CAUSES[name]} on {percent(share)}" for name, share in risk.causes.items())
    return f"holds on {percent(risk.holds)} of days" + (f"; {causes}" if causes else "")


def service_starts(risk: TourRisk) -> dict[str, Spread]:
    """By node, when service starts on the tour with this `risk`. It is of use for customers, who are served once."""
    driven = {stop.node: stop.start_min for stop in risk.stops}
    return driven | {flight.customer: flight.start_min for flight in risk.flights}


def arrival_windows(problem: vw.Problem, risks: tuple[TourRisk, ...]) -> dict[str, tuple[int, int]]:
    """For each customer of a `problem`, the round minutes between which service starts on nine days in ten."""
    return {
        name: _rounded_outwards(start)
        for risk in risks
        for name, start in service_starts(risk).items()
        if problem.nodes[problem.index[name]].kind == "customer"
    }


def _rounded_outwards(start: Spread) -> tuple[int, int]:
    """At least one step wide, as a service that waits for its window has no spread."""
    first = math.floor((start.low + vw.TOLERANCE) / WINDOW_STEP_MIN)
    last = math.ceil((start.high - vw.TOLERANCE) / WINDOW_STEP_MIN)
    return WINDOW_STEP_MIN * first, WINDOW_STEP_MIN * max(last, first + 1)


def arrival_words(problem: vw.Problem, ends: tuple[int, int]) -> str:
    """An arrival window with these `ends`, in the times of its `problem`."""
    return "-".join(map(vw.clock_time, ends)) if has_clock(problem) else f"{ends[0]}-{ends[1]} min"


def riskiest(risks: tuple[TourRisk, ...]) -> list[Danger]:
    """The likeliest troubles of the tours with these `risks`, worst first."""
    found = []
    for tour, risk in enumerate(risks):
        found += [Danger(stop.late, tour, stop.node, "the van is late") for stop in risk.stops]
        for flight in risk.flights:
            found.append(Danger(flight.late, tour, flight.customer, "the drone is late"))
            found.append(Danger(flight.runs_out, tour, flight.customer, "the drone runs out on this flight"))
        for stretch in risk.stretches:
            end = risk.stops[stretch.last_stop].node
            found.append(Danger(stretch.runs_out, tour, end, "the van's battery runs empty on the way here"))
    return sorted((danger for danger in found if danger.chance >= LEAST_RISK), reverse=True)[:MOST_MARKS]
