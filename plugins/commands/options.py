"""Groups of options that several commands share."""

import functools
import inspect
import json
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import attrs
import typer

import voltwing as vw

from .culprits import laid_at_its_source

ProblemPath = Annotated[
    Path, typer.Argument(metavar="PROBLEM", help="A problem file, a stop list (CSV, TSV, XLSX) or a benchmark file.")
]


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show each parameter whose type is an attrs class to typer as that class's fields."""
    parameters = inspect.signature(command).parameters
    groups = {name: given.annotation for name, given in parameters.items() if attrs.has(given.annotation)}
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @functools.wraps(command)
    def grouped(**values: Any) -> None:
        built = {name: group(**{key: values.pop(key) for key in members[name]}) for name, group in groups.items()}
        command(**values, **built)

    flat = [
        parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for name, given in parameters.items()
        for parameter in (members[name].values() if name in groups else [given])
    ]
    grouped.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    grouped.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return grouped


def parse_value(text: str) -> Any:
    """What was typed after an equals sign: JSON where it is JSON, and otherwise text."""
    text = text.strip()
    spellings = {"true": "true", "false": "false", "null": "null", "none": "null", "inf": "Infinity"}
    try:
        return json.loads(spellings.get(text.lower(), text))
    except (ValueError, RecursionError):
        try:
            return float(text)  # as in ".5", which JSON forbids
        except ValueError:
            return text


def parse_assignment(text: str, option: str) -> dict[str, Any]:
    """`name=value` as a table of one field."""
    name, equals, value = text.partition("=")
    if not (name.strip() and equals and value.strip()):
        raise vw.InputError(f"{option} takes NAME=VALUE, not {text!r}")
    return {name.strip(): parse_value(value)}


def split_names(given: Sequence[str] | None) -> list[str]:
    """The names given to an option that may be repeated or take several between commas."""
    return [name.strip() for names in given or () for name in names.split(",") if name.strip()]


def _headings(assignments: Sequence[str]) -> dict[str, list[str]]:
    headings: dict[str, list[str]] = {}
    for text in assignments:
        ours, _, theirs = (part.strip() for part in text.partition("="))
        if not (ours and theirs):
            raise vw.InputError(f"--column takes OURS=THEIRS, as in weight_lb=Load, not {text!r}")
        headings.setdefault(ours, []).append(theirs)
    return headings


@attrs.frozen
class ProblemOptions:
    """The options that describe the problem."""

    variant: Annotated[
        str | None, typer.Option(metavar="NAME|FILE.toml", help="Recast the problem as this variant.")
    ] = None
    config: Annotated[
        list[Path] | None, typer.Option(metavar="FILE.toml", help="Give or override fields of the problem file.")
    ] = None
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="FIELD=VALUE", help="Override a field: truck.battery_kwh=20. null removes."),
    ] = None
    constraints: Annotated[
        list[str] | None, typer.Option("--with", metavar="CONSTRAINT", help="Add a constraint, such as loops.")
    ] = None
    roads: Annotated[
        str | None, typer.Option(metavar="FILE.csv|URL", help="Drive on a list of road links, or ask an OSRM server.")
    ] = None
    allow_unserved: Annotated[
        bool, typer.Option("--allow-unserved", help="Leave out the customers who do not fit, as few as possible.")
    ] = False
    depot: Annotated[
        str | None, typer.Option(metavar="LAT,LON|ID", help="A stop list's depot: a new place, or one of its rows.")
    ] = None
    chargers: Annotated[Path | None, typer.Option(metavar="LIST", help="A second list, of charging stations.")] = None
    columns: Annotated[
        list[str] | None,
        typer.Option("--column", metavar="OURS=THEIRS", help="Say what a column holds: weight_lb=Load, text=Slot."),
    ] = None
    skip_hidden: Annotated[
        bool, typer.Option("--skip-hidden", help="Leave out the rows that a workbook hides or filters out.")
    ] = False

    @property
    def inputs(self) -> list[Path]:
        """The files that these options may name."""
        return [*(self.config or ()), *(Path(name) for name in (self.variant, self.roads, self.chargers) if name)]

    @property
    def overrides(self) -> list[Mapping[str, Any]]:
        """What `--config`, `--set`, `--allow-unserved` and `--with` say, in the order in which they apply."""
        return [fields for _, fields in self._sources()]

    def _sources(self) -> list[tuple[str, Mapping[str, Any]]]:
        """Each override, after what a message calls it."""
        sources: list[tuple[str, Mapping[str, Any]]] = []
        for config in self.config or ():
            with vw.blaming(config):
                sources.append((str(config), vw.read_toml(config)))
        sources += [("--set", parse_assignment(text, "--set")) for text in self.assignments or ()]
        sources += [("--allow-unserved", {"allow_unserved": True})] * self.allow_unserved
        return [*sources, *(("--with", {"constraints": {name: {}}}) for name in split_names(self.constraints))]

    def read(self, path: Path, *varied: Mapping[str, Any]) -> "vw.Problem":
        """The problem in a file, with these options and then the `varied` fields of a sweep applied."""
        sources = [*self._sources(), *(("--vary", fields) for fields in varied)]
        is_variant_file = str(self.variant).lower().endswith(".toml")
        if is_variant_file:
            sources.insert(0, (str(self.variant), {}))

        def read_first(count: int, roads: str | None = None) -> "vw.Problem":
            return vw.read(
                path,
                None if is_variant_file and not count else self.variant,
                overrides=[fields for _, fields in sources[:count]],
                roads=roads,
                depot=self.depot,
                chargers=self.chargers,
                columns=_headings(self.columns or ()),
                skip_hidden=self.skip_hidden,
            )

        try:
            return read_first(len(sources), self.roads)
        except vw.InputError as error:
            raise laid_at_its_source(error, path, [name for name, _ in sources], read_first) from None


@attrs.frozen
class SearchOptions:
    """The options that steer one run of a solver."""

    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Stop after so long. With no limit at all, alns runs 5 s.")
    ] = None
    iterations: Annotated[
        int | None, typer.Option(metavar="N", help="Stop after N iterations; a seed then always gives the same plan.")
    ] = None
    patience: Annotated[
        int | None, typer.Option(metavar="N", help="Stop after N iterations without a better plan.")
    ] = None
    keep_order: Annotated[
        bool, typer.Option("--keep-order", help="Keep the file's order; choose only sorties, stations and charges.")
    ] = False
    confidence: Annotated[
        float | None, typer.Option(metavar="SHARE", help="Make each tour hold on this share of uncertain days: 0.95.")
    ] = None
    destroy: Annotated[list[str] | None, typer.Option(metavar="NAMES", help="Use only these destroy operators.")] = None
    repair: Annotated[list[str] | None, typer.Option(metavar="NAMES", help="Use only these repair operators.")] = None
    parameters: Annotated[
        list[str] | None,
        typer.Option("--param", metavar="NAME=VALUE", help="Set one of the solver's settings; `plugins` lists them."),
    ] = None

    def keywords(self) -> dict[str, Any]:
        """The keyword arguments of `voltwing.solve` that these options stand for."""
        settings: dict[str, Any] = {
            kind: names for kind in ("destroy", "repair") if (names := split_names(getattr(self, kind)))
        }
        for text in self.parameters or ():
            settings |= {key.replace("-", "_"): value for key, value in parse_assignment(text, "--param").items()}
        for name in settings.keys() & inspect.signature(vw.solve).parameters.keys():
            raise vw.InputError(f"--param takes a solver's own settings, and {name} is not one; see --help")
        if self.confidence is not None:
            settings["confidence"] = self.confidence
        limits = {"time_limit": self.time_limit, "iterations": self.iterations, "patience": self.patience}
        return {**limits, "keep_order": self.keep_order, **settings}
