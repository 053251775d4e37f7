import math
from pathlib import Path
from typing import Annotated

import typer

import voltwing as vw

from .options import ProblemOptions, ProblemPath, with_option_groups
from .outputs import OutputOptions

_SAME_OPTIONS = (
    "If solve was given --variant, --config, --set, --with, --roads or the options of a list, give check the same."
)


@with_option_groups
def check(
    path: ProblemPath,
    plan_path: Annotated[Path, typer.Argument(metavar="PLAN", help="A plan, from Voltwing or from anywhere else.")],
    *,
    described: ProblemOptions,
    outputs: OutputOptions,
) -> None:
    """Replay a plan; print its objective or what it breaks."""
    from ..report.cautions import with_cautions
    from ..report.terminal import print_left_out, print_shifts
    from ..report.wording import with_unit
    from .console import Output

    outputs.check([path, plan_path, *described.inputs])
    problem = described.read(path)
    outputs.check_formats(problem)
    plan = vw.read_plan(plan_path, problem)
    replayed = vw.replay(problem, plan)
    console = Output()
    reminder = [_SAME_OPTIONS] if plan.made_by else []
    if not replayed.feasible:
        console.say("The plan is not feasible:", *(f"  {violation}" for violation in replayed.violations), *reminder)
        raise typer.Exit(1)
    value = with_unit(problem, f"{replayed.objective:.6f}")
    console.say(f"The plan is feasible. Objective ({problem.goal.name}): {value}")
    print_shifts(console, problem, plan)
    print_left_out(console, plan)
    if plan.objective is not None and not math.isclose(plan.objective, replayed.objective, rel_tol=1e-7, abs_tol=1e-4):
        claim = f"The file claims {with_unit(problem, f'{plan.objective:g}')}, which is not what the plan takes here."
        console.say(claim, *reminder, style="yellow")
    checked = vw.Plan(plan.tours, unserved=plan.unserved, objective=replayed.objective, made_by=plan.made_by)
    checked = with_cautions(problem, checked)
    console.say(*checked.notes, style="yellow")
    saved = outputs.save(problem, checked)
    console.say(*(f"Wrote {path}" for path in saved))
