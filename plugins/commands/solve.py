import os
from pathlib import Path
from typing import Annotated

import typer

import voltwing as vw

from .options import ProblemOptions, ProblemPath, SearchOptions, with_option_groups
from .outputs import OutputOptions


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@with_option_groups
def solve(
    path: ProblemPath,
    *,
    outputs: OutputOptions,
    described: ProblemOptions,
    solver: Annotated[
        str | None, typer.Option(metavar="NAME", help="The method, such as alns (the default) or exact.")
    ] = None,
    search: SearchOptions,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="The seed of the random choices.")] = 0,
    workers: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Cooperating searches; by default one for each core.")
    ] = None,
    start: Annotated[
        Path | None, typer.Option(metavar="PLAN", help="Start from this plan, even if stops were added or are gone.")
    ] = None,
) -> None:
    """Find a plan and print its itinerary."""
    from ..report.terminal import print_no_plan, print_plan
    from .console import Output, progress_bar

    outputs.check([path, *described.inputs, *([start] if start else [])])
    problem = described.read(path)
    first = vw.read_plan(start, problem) if start else None
    console = Output()
    with progress_bar() as show:
        result = vw.solve(
            problem, solver, seed=seed, workers=workers or cores(), start=first, on_progress=show, **search.keywords()
        )
    if result.plan is None:
        console.say(*problem.notes, style="dim")
        print_no_plan(console, problem, result, kept_order=search.keep_order)
        raise typer.Exit(1)
    try:
        saved = outputs.save(problem, result.plan)  # first, as a closed pipe or a second Ctrl-C can end the printing
    finally:
        console.say(*problem.notes, style="dim")
        print_plan(console, problem, result.plan)
    console.say(_effort(result), *(f"Wrote {path}" for path in saved))


def _effort(result: "vw.Result") -> str:
    spent = f"{result.iterations:,} iterations in {result.seconds:.1f} s"
    return f"Interrupted after {spent}; this is the best plan so far." if result.interrupted else f"{spent}."
