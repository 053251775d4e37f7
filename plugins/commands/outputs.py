"""The files that a command saves a plan to."""

import os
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
        typer.Option("--output", "-o", metavar="FILE", help="Save the plan: .json, .geojson or .csv. Repeatable."),
    ] = None
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Save a page with the map, timeline and battery.")
    ] = None

    @property
    def _targets(self) -> list[tuple[Path, str | None]]:
        """Each path, with its format where the suffix need not say."""
        return [*((path, None) for path in self.output or ()), *([(self.report, "html")] if self.report else [])]

    def check(self, inputs: Iterable[Path]) -> None:
        """Refuse now what could not be saved later."""
        inputs, seen = list(inputs), set()
        for path, format in self._targets:
            vw.check_writable(path, inputs)
            suffixes = vw.writer_for(path, format=format).suffixes
            if path.suffix and not path.name.lower().endswith(tuple(suffixes)):
                raise vw.InputError(f"cannot write {path}: its name must end in {suffixes[0]}")
            if (real := os.path.realpath(path)) in seen:
                raise vw.InputError(f"cannot write {path}: it is named for two outputs")
            seen.add(real)

    def save(self, problem: "vw.Problem", plan: "vw.Plan") -> list[Path]:
        """Write each file, and return their paths. One that fails does not cost the others."""
        failures = []
        for path, format in self._targets:
            try:
                vw.write_plan(problem, plan, path, format=format)
            except vw.InputError as error:
                failures.append(str(error))
        if failures:
            raise vw.InputError("\n".join(failures))
        return [path for path, _ in self._targets]
