import os
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

import voltwing as vw

from ..shared.cores import cores
from .options import ProblemOptions, ProblemPath, SearchOptions, _headings, with_option_groups
from .outputs import OutputOptions
from .signals import finishing, sigterm_as_ctrl_c
from .solve import _deliver


@with_option_groups
def replan(
    path: ProblemPath,
    plan_path: Annotated[Path, typer.Argument(metavar="PLAN", help="The plan that is being driven.")],
    *,
    now: Annotated[str, typer.Option(metavar="TIME", help="The time of day, such as 11:00.")],
    status: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="What happened: tour, last_stop, left, battery_kwh, broken.")
    ] = None,
    add: Annotated[Path | None, typer.Option(metavar="STOPS", help="A list of the stops that have come in.")] = None,
    rest: Annotated[
        Path | None, typer.Option(metavar="REST.json", help="Save the rest of the day, the new plan's problem.")
    ] = None,
    outputs: OutputOptions,
    described: ProblemOptions,
    solver: Annotated[str | None, typer.Option(metavar="NAME", help="The method; by default alns.")] = None,
    search: SearchOptions,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="The seed of the random choices.")] = 0,
    workers: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Cooperating searches; by default one for each core.")
    ] = None,
    keep_trucks: Annotated[bool, typer.Option("--keep-trucks", help="Keep each customer on the same van.")] = False,
) -> None:
    """Plan the rest of a day that is under way."""
    from ..replanning.news import read_stops
    from ..replanning.replanning import solve_rest
    from ..replanning.rest import rest_of_day
    from ..report.terminal import print_no_plan
    from .console import Output, progress_bar

    inputs = [path, plan_path, *described.inputs, *filter(None, [status, add])]
    outputs.check(inputs)
    if rest:
        _check_rest(rest, inputs, outputs)
    problem = described.read(path)
    plan = vw.read_plan(plan_path, problem)
    added = read_stops(add, problem, _headings(described.columns or ()), described.skip_hidden) if add else []
    day = rest_of_day(problem, plan, now, status, added, described.roads)
    outputs.check_formats(day.problem)
    keywords = search.keywords() | {"solver": solver, "seed": seed, "keep_trucks": keep_trucks}
    if rest:
        vw.write_problem(day.problem, rest)
    with sigterm_as_ctrl_c(), ExitStack() as afterwards:
        with progress_bar(day.problem) as show:
            result = solve_rest(day, workers=workers or cores(), on_progress=show, **keywords)
            afterwards.enter_context(finishing())
        if result.plan is None:
            print_no_plan(Output(), day.problem, result, kept_order=search.keep_order)
        else:
            _deliver(day.problem, result, outputs)
    if rest:
        Output().say(f"Wrote {rest}")
    if result.plan is None:
        raise typer.Exit(1)


def _check_rest(rest: Path, inputs: list[Path], outputs: OutputOptions) -> None:
    if rest.suffix.lower() != ".json":
        raise vw.InputError(f"cannot write {rest}: the rest of the day is a problem file, so end the name in .json")
    if os.path.realpath(rest) in map(os.path.realpath, outputs.output or ()):
        raise vw.InputError(f"cannot write {rest}: it is named for two outputs")
    vw.check_writable(rest, inputs)
