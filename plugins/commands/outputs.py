"""The files that a command saves a plan to."""

import os
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import attrs
import typer

import voltwing as vw


@attrs.frozen
class OutputOptions:
    """The options that name outputs."""

    output: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Save the plan: .json, .xlsx, .csv, .gpx, .geojson, .sol, .vroom.json. Repeatable.",
        ),
    ] = None
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Save a page with the map, timeline and battery.")
    ] = None
    tiles: Annotated[
        str | None, typer.Option(metavar="URL", help="Lay this tile server's streets under the report's map.")
    ] = None
    tiles_credit: Annotated[
        str, typer.Option(metavar="TEXT", help="The credit for those streets, which is shown under the map.")
    ] = ""

    @property
    def _targets(self) -> list[tuple[Path, str | None]]:
        """Each path, with its format where the suffix need not say."""
        return [*((path, None) for path in self.output or ()), *([(self.report, "html")] if self.report else [])]

    def check(self, inputs: Iterable[Path]) -> None:
        """Refuse now what could not be saved later."""
        inputs = list(inputs)
        seen = set()
        for path, format in self._targets:
            vw.check_writable(path, inputs)
            suffixes = vw.writer_for(path, format=format).suffixes
            if path.suffix and not path.name.lower().endswith(tuple(suffixes)):
                raise vw.InputError(f"cannot write {path}: its name must end in {suffixes[0]}")
            if (real := os.path.realpath(path)) in seen:
                raise vw.InputError(f"cannot write {path}: it is named for two outputs")
            seen.add(real)

    def check_formats(self, problem: "vw.Problem") -> None:
        """Refuse now a format that could not hold any plan of this `problem`."""
        if self.tiles_credit and self.tiles is None:
            raise vw.InputError("--tiles-credit is for the streets under the map; add --tiles URL")
        if self.tiles is not None:
            from ..report.page.tiles import Tiles

            if not any(vw.writer_for(path, format=format).name == "html" for path, format in self._targets):
                raise vw.InputError("--tiles is for the report's map; add --report FILE.html")
            Tiles.at(self.tiles, problem)
        for path, format in self._targets:
            objections = vw.writer_for(path, format=format).objections
            if objections and (reasons := list(objections(problem))):
                raise vw.InputError(f"cannot write {path}: {'; '.join(reasons)}")

    def _write(self, problem: "vw.Problem", plan: "vw.Plan", path: Path, format: str | None) -> None:
        if self.tiles is not None and vw.writer_for(path, format=format).name == "html":
            from ..report.page.document import html_report

            vw.write_file(path, html_report(problem, plan, tiles=self.tiles, tiles_credit=self.tiles_credit))
        else:
            vw.write_plan(problem, plan, path, format=format)

    def save(self, problem: "vw.Problem", plan: "vw.Plan", *, is_only_copy: bool = False) -> list[Path]:
        """Write each file. One that fails does not cost the others, and its error is raised after them.

        Parameters
        ----------
        problem, plan
            What to write.
        is_only_copy
            Whether the plan is nowhere else. After a failure that leaves no plan file, one is then put elsewhere.

        Returns
        -------
        list of Path
            The files.
        """
        plan_files = [path for path, format in self._targets if vw.writer_for(path, format=format).name == "json"]
        failures: dict[Path, Exception] = {}
        # The plan file goes first, as every other format can be made from it.
        for path, format in sorted(self._targets, key=lambda target: target[0] not in plan_files):
            try:
                self._write(problem, plan, path, format)
            except Exception as error:
                failures[path] = error
        saved = [path for path, _ in self._targets if path not in failures]
        if not failures:
            return saved
        lines = [_complaint(path, error) for path, error in failures.items()] + [f"Wrote {path}" for path in saved]
        if is_only_copy and failures.keys() >= set(plan_files):
            lines.append(rescue(problem, plan))
        for failure in failures.values():
            if not isinstance(failure, vw.VoltwingError | OSError | MemoryError):  # a bug keeps its traceback
                failure.add_note("\n".join(lines))
                raise failure
        raise vw.InputError("\n".join(lines))


def _complaint(path: Path, error: Exception) -> str:
    prefix = f"cannot write {path}: "
    reason = str(error) if isinstance(error, vw.VoltwingError) else f"{type(error).__name__}: {error}"
    return prefix + reason.removeprefix(prefix)


def rescue(problem: "vw.Problem", plan: "vw.Plan") -> str:
    """Save the `plan` of a `problem` among the temporary files, and return where; failing that, return the plan."""
    try:
        path = Path(tempfile.mkdtemp(prefix="voltwing-"), "plan.json")
        vw.write_plan(problem, plan, path, format="json")
    except (OSError, vw.InputError):
        return f"No file could be written, so here is the plan file:\n{vw.to_json(vw.plan_to_dict(problem, plan))}"
    return f"The plan is kept in {path}; `voltwing check` writes the other formats from it."
