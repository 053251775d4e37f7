from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Annotated

import attrs
import typer

import voltwing as vw

from ..shared.cores import cores
from .changes import with_changes
from .options import ProblemOptions, ProblemPath, SearchOptions, with_option_groups
from .outputs import OutputOptions, rescue
from .signals import finishing, sigterm_as_ctrl_c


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
    keep_trucks: Annotated[
        bool, typer.Option("--keep-trucks", help="With --start: keep each of its customers on the same van.")
    ] = False,
) -> None:
    """Find a plan and print its itinerary."""
    from ..report.cautions import assumptions
    from ..report.diagnosis import reload_cures
    from ..report.terminal import print_impossible, print_no_plan
    from ..shared.proofs import proofs
    from .console import Output, progress_bar

    if keep_trucks and start is None:
        raise vw.InputError("--keep-trucks needs the plan whose loads to keep; add --start PLAN")
    outputs.check([path, *described.inputs, *([start] if start else [])])
    problem = described.read(path)
    outputs.check_formats(problem)
    keywords = search.keywords()
    earlier = vw.read_plan(start, problem) if start else None
    keywords.update(seed=seed, start=earlier)
    if keep_trucks:
        keywords.update(keep_trucks=True)
    console = Output()
    if reasons := proofs(problem):
        if solver or search.parameters or search.destroy or search.repair or search.confidence is not None:
            vw.solve(problem, solver, stop=lambda _: True, **keywords)  # it refuses bad settings, and writes a model
        console.say(*assumptions(problem), style="dim")
        print_impossible(console, reasons, reload_cures(problem, reasons))
        raise typer.Exit(1)
    with sigterm_as_ctrl_c(), ExitStack() as afterwards:
        try:
            with progress_bar(problem) as show:
                result = vw.solve(problem, solver, workers=workers or cores(), on_progress=show, **keywords)
                afterwards.enter_context(finishing())
        except (vw.VoltwingError, SystemExit) as error:
            if found := getattr(error, "result", None):
                _deliver(problem, with_changes(problem, earlier, found), outputs)
            raise
        if result.plan is None:
            console.say(*assumptions(problem), style="dim")
            print_no_plan(console, problem, result, kept_order=search.keep_order)
            raise typer.Exit(1)
        _deliver(problem, with_changes(problem, earlier, result), outputs)


def _deliver(problem: "vw.Problem", result: "vw.Result", outputs: OutputOptions) -> None:
    """Save the plan and then print it. Neither failure prevents the other step, and that of saving is the one told."""
    from ..report.cautions import with_cautions

    assert result.plan is not None
    result = attrs.evolve(result, plan=with_cautions(problem, result.plan))
    assert result.plan is not None
    try:
        saved = outputs.save(problem, result.plan, is_only_copy=True)
    except Exception:
        with suppress(Exception, SystemExit):  # rich answers a closed pipe with an exit
            _print(problem, result, [])
        raise
    try:
        _print(problem, result, saved)
    except BrokenPipeError:
        raise
    except Exception as error:
        kept = f"The plan is in {saved[0]}." if saved else rescue(problem, result.plan)
        if isinstance(error, OSError):
            raise vw.InputError(f"cannot print the plan: {error.strerror or error}. {kept}") from None
        error.add_note(kept)
        raise


def _print(problem: "vw.Problem", result: "vw.Result", saved: list[Path]) -> None:
    from ..report.cautions import assumptions
    from ..report.terminal import print_plan
    from .console import Output

    assert result.plan is not None
    console = Output()
    console.say(*assumptions(problem), style="dim")
    print_plan(console, problem, result.plan)
    console.say(_effort(result), *(f"Wrote {path}" for path in saved))


def _effort(result: "vw.Result") -> str:
    spent = f"{result.iterations:,} iterations in {result.seconds:.1f} s"
    return f"Interrupted after {spent}; this is the best plan so far." if result.interrupted else f"{spent}."
