"""What the commands `batch` and `sweep` share: their options, and how they read, run and report."""

import json
import sys
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import attrs
import typer

import voltwing as vw

from ..commands.options import ProblemOptions, SearchOptions, parse_value, split_names

if TYPE_CHECKING:
    from .runs import Case, Row

ProblemPaths = Annotated[list[Path], typer.Argument(metavar="PROBLEM", help="Any files that `solve` reads.")]


@attrs.frozen
class BatchOptions:
    """The options that say which runs to make, and where."""

    solvers: Annotated[
        list[str] | None, typer.Option("--solver", metavar="NAMES", help="The methods to compare; by default alns.")
    ] = None
    seeds: Annotated[int, typer.Option(metavar="N", min=1, max=100_000, help="Run each with N seeds.")] = 1
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="The first seed.")] = 0
    start: Annotated[Path | None, typer.Option(metavar="PLAN", help="Start every run from this plan.")] = None
    jobs: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Runs at a time; by default one for each core.")
    ] = None
    workers: Annotated[int, typer.Option(hidden=True)] = 1
    """Accepted so that a command line of `solve` carries over; a run of a batch has one worker."""
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
    ] = None
    reference: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Give gaps to these values; column 1 names the problem.")
    ] = None
    reference_column: Annotated[
        str | None, typer.Option(metavar="NAME", help="The column of --reference that holds the values.")
    ] = None

    @property
    def inputs(self) -> list[Path]:
        """The files that these options name."""
        return [path for path in (self.start, self.reference) if path]

    def run(
        self,
        paths: Sequence[Path],
        folder: Path,
        described: ProblemOptions,
        search: SearchOptions,
        varied: Mapping[str, Sequence[Any]],
    ) -> "list[Row]":
        """Run each file with each combination of the `varied` fields' values."""
        from .batch import run_batch
        from .executors import DaskExecutor, LocalExecutor
        from .references import read_references

        if self.workers != 1:
            raise vw.InputError("each run of a batch has one worker; use --jobs N to make N runs at a time")
        if self.solvers and "solver" in varied:
            raise vw.InputError("name the solvers with --solver or with --vary, not with both")
        files = _by_name(paths)
        keywords = search.keywords()
        references = read_references(self.reference, files, self.reference_column) if self.reference else None
        settings = [dict(zip(varied, values, strict=True)) for values in product(*varied.values())]
        cases = [self._case(name, path, described, setting) for name, path in files.items() for setting in settings]
        if all(isinstance(case.problem, vw.InputError) for case in cases):
            raise vw.InputError(str(cases[0].problem))
        with _progress() as show:
            return run_batch(
                cases,
                folder,
                solvers=list(dict.fromkeys(split_names(self.solvers))) or [None],
                seeds=range(self.seed, self.seed + self.seeds),
                executor=DaskExecutor(self.scheduler, self.jobs) if self.scheduler else LocalExecutor(self.jobs),
                references=references,
                on_progress=show,
                **keywords,
            )

    def _case(self, name: str, path: Path, described: ProblemOptions, setting: Mapping[str, Any]) -> "Case":
        from .runs import Case

        labels = {
            column_of(field): value if isinstance(value, int | float | str) else json.dumps(value)
            for field, value in setting.items()
            if field != "solver"  # every row has that column
        }
        if "variant" in setting:
            described = attrs.evolve(described, variant=str(setting["variant"]))
        keywords = {key: value for key, value in setting.items() if key == "confidence"}
        fields = {key: value for key, value in setting.items() if key not in {"variant", *keywords}}
        try:
            problem = described.read(path, fields)
            start = vw.read_plan(self.start, problem) if self.start else None
            return Case(name, problem, labels=labels, start=start, keywords=keywords)
        except vw.InputError as error:
            return Case(name, error, labels=labels)


def column_of(field: str) -> str:
    """The column for a varied field; `objective` is taken by the plan's minutes."""
    return "objective_kind" if field == "objective" else field


def _by_name(paths: Sequence[Path]) -> dict[str, Path]:
    """Each file by its stem or, where two share one, by its path."""
    stems = Counter(path.stem for path in set(paths))
    return {path.stem if stems[path.stem] == 1 else str(path): path for path in paths}


def parse_variations(texts: Sequence[str]) -> dict[str, list[Any]]:
    """Each `FIELD=A,B,C` as the field's values."""
    varied: dict[str, list[Any]] = {}
    for text in texts:
        field, _, listed = (part.strip() for part in text.partition("="))
        if not (field and listed.strip(", ")) or field in varied:
            raise vw.InputError(f"--vary takes FIELD=A,B,C once for each field, not {text!r}")
        values = parse_value(f"[{listed}]")  # as a whole first, since a table's own commas separate no values
        values = values if isinstance(values, list) else [parse_value(value) for value in split_names([listed])]
        varied[field] = list({repr(value): value for value in values}.values())
    return varied


@contextmanager
def _progress() -> Iterator[Any]:
    """A bar on a terminal; in a log, a line for each tenth."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    console = Console(stderr=True)
    columns = "Runs", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    bar = Progress(*columns, console=console, transient=True, refresh_per_second=2)
    task = bar.add_task("")
    tenths = set[int]()

    def show(done: int, total: int) -> None:
        if not tenths and done:
            print(f"{done} of {total} runs are there from before.", file=sys.stderr)
        elif not console.is_terminal and 10 * done // total not in tenths:
            print(f"{done} of {total} runs done.", file=sys.stderr)
        tenths.add(10 * done // total)
        bar.update(task, completed=done, total=total)

    try:
        with bar if console.is_terminal else nullcontext():
            yield show
    except KeyboardInterrupt:
        print("Interrupted. The finished runs are saved; the same command continues from them.", file=sys.stderr)
        raise
