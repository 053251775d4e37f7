"""The plugin kinds that read and write. Each wraps a function, whose docstring is its summary."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

if TYPE_CHECKING:
    from ..base.matrices import Matrix
    from ..model.nodes import Node
    from ..model.plan import Plan
    from ..model.problem import Problem


def _summary(function: Callable[..., Any]) -> str:
    return (inspect.getdoc(function) or "").partition("\n")[0]


@attrs.frozen
class Reader:
    """A format of problems.

    Parameters
    ----------
    name, suffixes
        What the format is called, and how its files' names end. The suffix `/` claims folders.
    read
        `read(path)` returns the fields of a problem file, and may name a `variant` and add `notes` there.
    recognises
        `recognises(path)` tells this format from others of the same suffix. A reader without it takes what no other
        recognises.
    keeps_chargers
        Whether a station that names a charger keeps it when a variant recasts the problem.
    takes_node_fields
        Whether `read` is called as `read(path, node_fields)`, with each `NodeField` that the problem will know.
    options
        The keywords of `vw.read`, such as `depot`, that `read` takes too. It gets those that were given.
    finish
        `finish(problem)` returns the problem with whatever the format can work out only after overrides and roads.
    """

    name: str
    suffixes: tuple[str, ...]
    read: Callable[..., dict[str, Any]]
    recognises: Callable[[Path], bool] | None = attrs.field(default=None, kw_only=True)
    keeps_chargers: bool = attrs.field(default=False, kw_only=True)
    takes_node_fields: bool = attrs.field(default=False, kw_only=True)
    options: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    finish: Callable[["Problem"], "Problem"] | None = attrs.field(default=None, kw_only=True)

    @property
    def summary(self) -> str:
        return _summary(self.read)


@attrs.frozen
class PlanReader:
    """A format of plans.

    Parameters
    ----------
    name, suffixes
        What the format is called, and how its files' names end.
    read
        `read(path, problem)` returns the plan as written, feasible or not.
    recognises
        As for a `Reader`.
    """

    name: str
    suffixes: tuple[str, ...]
    read: Callable[[Path, "Problem"], "Plan"]
    recognises: Callable[[Path], bool] | None = attrs.field(default=None, kw_only=True)

    @property
    def summary(self) -> str:
        return _summary(self.read)


@attrs.frozen
class Writer:
    """A format for plans.

    Parameters
    ----------
    name, suffixes
        What the format is called, and how its files' names end.
    render
        `render(problem, plan)` returns the file's content, as bytes or text; text is saved as UTF-8, unchanged.
    objections
        `objections(problem)` gives each reason why no plan of it could be written, so that a command refuses before it
        searches.
    """

    name: str
    suffixes: tuple[str, ...]
    render: Callable[["Problem", "Plan"], str | bytes]
    objections: Callable[["Problem"], Iterable[str]] | None = attrs.field(default=None, kw_only=True)

    @property
    def summary(self) -> str:
        return _summary(self.render)


@attrs.frozen(eq=False)
class Travel:
    """What a source of roads knows.

    Parameters
    ----------
    time_min, distance_km
        Matrices in node order. An infinite cell means no road.
    shape
        Gives the points of the road between two ids. It becomes `Problem.road_shape`, so it must pickle.
    notes
        Sentences for the user.
    """

    time_min: "Matrix"
    distance_km: "Matrix"
    shape: Callable[[str, str], Sequence[tuple[float, float]] | None] | None = attrs.field(default=None, kw_only=True)
    notes: tuple[str, ...] = attrs.field(default=(), kw_only=True)


@attrs.frozen
class Roads:
    """A source of driving times.

    Parameters
    ----------
    name
        What it is called.
    recognises
        `recognises(source)` says whether it can use what the user typed after `--roads`.
    measure
        `measure(source, nodes)` returns a `Travel`.
    """

    name: str
    recognises: Callable[[str], bool]
    measure: Callable[[str, Sequence["Node"]], Travel]

    @property
    def summary(self) -> str:
        return _summary(self.measure)
