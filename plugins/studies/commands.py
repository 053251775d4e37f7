"""The commands `generate`, `batch` and `sweep`."""

import io
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import voltwing as vw

from ..commands.options import ProblemOptions, SearchOptions, with_option_groups
from .folders import claim, make_folder
from .options import BatchOptions, ProblemPaths, column_of, parse_variations

if TYPE_CHECKING:
    from .runs import Row

LONGEST_SUMMARY = 40
"""Beyond so many lines a batch's summary has a line for each solver only."""
MOST_MESSAGES = 10
_FOLDER_HELP = "Save the plans and results.csv here. Runs that it already holds are not repeated."


@with_option_groups
def generate(
    *,
    customers: Annotated[int, typer.Option("--customers", "-n", metavar="N", help="How many customers.")] = 10,
    stations: Annotated[
        int | None, typer.Option(metavar="N", help="By default a third of the customers, and at least 3.")
    ] = None,
    side: Annotated[float | None, typer.Option(metavar="KM", help="The square's side: 40, or 20 for evtspd.")] = None,
    speed_ratio: Annotated[float | None, typer.Option(metavar="X", help="The drone's speed over the van's.")] = None,
    clusters: Annotated[int, typer.Option(metavar="N", help="Gather the customers around N centres.")] = 0,
    heavy_share: Annotated[float, typer.Option(metavar="X", help="The share of parcels too heavy to fly.")] = 0.0,
    window: Annotated[float | None, typer.Option(metavar="MIN", help="Give each customer a window so wide.")] = None,
    shift: Annotated[bool, typer.Option("--shift", help="Start at 08:00, and end by a set time.")] = False,
    prices: Annotated[bool, typer.Option("--prices", help="Give prices, and the objective cost.")] = False,
    optional_share: Annotated[float, typer.Option(metavar="X", help="The share of customers with a skip cost.")] = 0.0,
    kinds: Annotated[int, typer.Option(metavar="N", help="How many kinds of truck.")] = 1,
    depots: Annotated[int, typer.Option(metavar="N", help="How many depots.")] = 1,
    drones: Annotated[int | None, typer.Option(metavar="N", help="How many drones a truck carries.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="The seed of the (first) problem.")] = 0,
    count: Annotated[int, typer.Option(metavar="N", min=1, help="Draw N problems, with one seed after another.")] = 1,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE.json|DIR", help="Save here instead of printing.")
    ] = None,
    described: ProblemOptions,
) -> None:
    """Draw random feasible problems, as the papers do."""
    from . import generator

    is_file = output is not None and output.suffix.lower() == ".json"
    if output is not None and not is_file and output.suffix[1:].isalpha() and not output.is_dir():
        raise vw.InputError(f"cannot write {output}: name a folder, or a file that ends in .json")
    if count > 1 and (output is None or is_file):
        raise vw.InputError("several problems need a folder; name one with -o")
    if described.roads:
        raise vw.InputError("generated stops lie on a plane, not on roads; leave out --roads")
    for number in range(seed, seed + count):
        problem = generator.generate(
            customers,
            seed=number,
            variant=described.variant,
            stations=stations,
            side_km=side,
            speed_ratio=speed_ratio,
            clusters=clusters,
            heavy_share=heavy_share,
            window_min=window,
            shift=shift,
            prices=prices,
            optional_share=optional_share,
            kinds=kinds,
            depots=depots,
            drones=drones,
            overrides=described.overrides,
        )
        if output is None:
            print(vw.to_json(vw.problem_to_dict(problem)))
        else:
            path = output if is_file else _place_in(output, problem)
            vw.check_writable(path, described.inputs)
            vw.write_problem(problem, path)
            print(f"Wrote {path}")


@with_option_groups
def batch(
    paths: ProblemPaths,
    *,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help=_FOLDER_HELP)],
    runs: BatchOptions,
    described: ProblemOptions,
    search: SearchOptions,
) -> None:
    """Solve many problems with several solvers and seeds."""
    files = claim(output, ["results.csv"], [*paths, *described.inputs, *runs.inputs])
    rows = runs.run(paths, output, described, search, {})
    pairs = {(row["problem"], row["solver"]) for row in rows}
    tables = [["problem", "solver"]] if len(pairs) <= LONGEST_SUMMARY else []
    _conclude(rows, tables + [["solver"]] * (len(set(paths)) > 1), files)


@with_option_groups
def sweep(
    paths: ProblemPaths,
    *,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="FIELD=A,B,C", help="A field as for --set, variant or confidence, and its values. Repeatable."
        ),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help=_FOLDER_HELP)] = Path("sweep"),
    runs: BatchOptions,
    described: ProblemOptions,
    search: SearchOptions,
) -> None:
    """Vary fields of a problem, and tabulate and plot the effect."""
    from ..shared.csv_text import csv_text
    from .summary import plot_sweep, summarise

    varied = parse_variations(vary)
    files = claim(output, ["results.csv", "summary.csv", "sweep.png"], [*paths, *described.inputs, *runs.inputs])
    rows = runs.run(paths, output, described, search, varied)
    by = list(dict.fromkeys([*map(column_of, varied), "solver"]))
    means = summarise(rows, by)
    picture = io.BytesIO()
    plot_sweep(means, by).savefig(picture, format="png", dpi=130)
    vw.write_file(files[1], csv_text(list(means[0]), means))
    vw.write_file(files[2], picture.getvalue())
    _conclude(rows, [by], files)


def _place_in(folder: Path, problem: "vw.Problem") -> Path:
    """The name does not show every option, so it may be taken by a problem that nobody asked to replace."""
    path = make_folder(folder) / f"{problem.name}.json"
    if path.exists() and vw.problem_to_dict(vw.read(path)) != vw.problem_to_dict(problem):
        raise vw.InputError(f"cannot write {path}: it holds another problem; remove it, or choose another folder")
    return path


def _conclude(rows: "Sequence[Row]", tables: Sequence[Sequence[str]], files: Sequence[Path]) -> None:
    """Print a table of means for each grouping, then what went wrong; exit 1 unless every run found a plan."""
    from ..commands.console import Output
    from .summary import summarise, summary_table

    console = Output()
    for by in tables:
        console.print(summary_table(summarise(rows, by), by), "")
    missed = [row for row in rows if row["objective"] is None]
    troubled = [row for row in rows if row["objective"] is not None and row["message"]]
    console.say(*list(dict.fromkeys(map(_reason, [*missed, *troubled])))[:MOST_MESSAGES], style="yellow")
    console.say(f"{len(rows) - len(missed)} of {len(rows)} runs found a plan.", *(f"Wrote {file}" for file in files))
    if all(row["status"] == "error" for row in rows):
        raise vw.InputError(f"every run failed: {rows[0]['message']}")
    if missed:
        raise typer.Exit(1)


def _reason(row: "Row") -> str:
    """What went wrong in a run, after the columns that tell it from those with another problem, setting or solver."""
    which = ", ".join(f"{column} {row[column]}" for column in takewhile(lambda column: column != "seed", row))
    return f"{which}: {row['status']}: {row['message']}"
