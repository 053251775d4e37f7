from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

import voltwing as vw

from ..risk.figures import CAUSES, DAYS, Spread, TourRisk, risk_to_dict
from .options import ProblemOptions, ProblemPath, with_option_groups

MOST_LISTED = 3
"""Of a tour's stops, of its flights and of its stretches; the file has them all."""


@with_option_groups
def simulate(
    path: ProblemPath,
    plan_path: Annotated[Path, typer.Argument(metavar="PLAN", help="A feasible plan for the problem.")],
    *,
    days: Annotated[int, typer.Option(metavar="N", min=1, help="How many days to play.")] = DAYS,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="The same seed gives the same days.")] = 0,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="RISK.json", help="Save every figure.")
    ] = None,
    described: ProblemOptions,
) -> None:
    """Play a plan on uncertain days; print how often it holds."""
    from .console import Output

    if output:
        if output.suffix.lower() != ".json":
            raise vw.InputError(f"cannot write {output}: the figures are saved as JSON, so end the name in .json")
        vw.check_writable(output, [path, plan_path, *described.inputs])
    problem = described.read(path)
    plan = vw.read_plan(plan_path, problem)
    risk = vw.simulate(problem, plan, days=days, seed=seed)
    if output:
        vw.write_file(output, vw.to_json(risk_to_dict(plan, risk)) + "\n")
    console = Output()
    console.say(f"All tours hold on {risk.holds:.1%} of {risk.days:,} days.")
    for number, tour in zip(plan.numbers, risk.tours, strict=True):
        console.say(f"Tour {number} holds on {tour.holds:.1%} ± {tour.error:.1%} of days.", *_troubles(tour))
    if output:
        console.say(f"Wrote {output}")


def _troubles(tour: TourRisk) -> Iterator[str]:
    """Why a tour fails, and then its riskiest stops, flights and stretches."""
    for cause, chance in tour.causes.items():
        yield f"  On {_percent(chance)} of days {CAUSES[cause]}."
    stops = [(stop.late, f"{stop.node} is served late; {_between(stop.start_min)}") for stop in tour.stops]
    late = [(one.late, f"the drone is late at {one.customer}; {_between(one.start_min)}") for one in tour.flights]
    empty = [(one.runs_out, f"the drone runs out on its flight to {one.customer}") for one in tour.flights]
    nodes = [stop.node for stop in tour.stops]
    stretches = [
        (way.runs_out, f"the van runs out between {nodes[way.first_stop]} and {nodes[way.last_stop]}")
        for way in tour.stretches
    ]
    for risks in stops, late + empty, stretches:
        for chance, words in sorted(risks, reverse=True)[:MOST_LISTED]:
            if chance:
                yield f"    {_percent(chance):>6}  {words}"


def _percent(chance: float) -> str:
    return text if (text := f"{chance:.1%}") != "0.0%" else "<0.1%"


def _between(times: Spread) -> str:
    return f"nine times in ten from {vw.clock_time(times.low)} to {vw.clock_time(times.high)}"
