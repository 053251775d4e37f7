"""The hooks. Each returns a list of things to register; nothing calls a hook during a search.

A thing is known by its `name` attribute or, failing that, by its function's name with hyphens for underscores.
"""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    import voltwing as vw

PROJECT = "voltwing"
hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@hookspec
def voltwing_destroy_operators() -> "Sequence[vw.Destroy]":
    """Functions `(draft, count, rng)` that take about `count` customers out of a draft."""


@hookspec
def voltwing_repair_operators() -> "Sequence[vw.Repair]":
    """Functions `(draft, rng)` that put a draft's unserved customers back."""


@hookspec
def voltwing_moves() -> "Sequence[vw.Move]":
    """Functions `(draft, rng)` that reshape a complete draft before it is destroyed and repaired."""


@hookspec
def voltwing_constructions() -> "Sequence[vw.Construction]":
    """Functions `(draft, rng)` that fill an empty draft."""


@hookspec
def voltwing_selections() -> "Sequence[type[vw.Selection]]":
    """Classes that choose the next operator."""


@hookspec
def voltwing_acceptances() -> "Sequence[type[vw.Acceptance]]":
    """Classes that say how bad a candidate may be and still be accepted."""


@hookspec
def voltwing_evaluators() -> "Sequence[type[vw.Evaluator]]":
    """Classes that turn a draft's orders into tours, and price a change."""


@hookspec
def voltwing_chargers() -> "Sequence[type[vw.Charger]]":
    """Kinds of charger."""


@hookspec
def voltwing_constraints() -> "Sequence[type[vw.Constraint]]":
    """Side constraints."""


@hookspec
def voltwing_objectives() -> "Sequence[type[vw.Objective]]":
    """What a plan can be judged by."""


@hookspec
def voltwing_node_fields() -> "Sequence[vw.NodeField]":
    """Further fields of nodes."""


@hookspec
def voltwing_solvers() -> "Sequence[type[vw.Solver]]":
    """Solvers, exact or not."""


@hookspec
def voltwing_variants() -> "Sequence[vw.Variant]":
    """Named bundles of plugins and defaults."""


@hookspec
def voltwing_readers() -> "Sequence[vw.Reader]":
    """Readers of problem files."""


@hookspec
def voltwing_plan_readers() -> "Sequence[vw.PlanReader]":
    """Readers of plans."""


@hookspec
def voltwing_writers() -> "Sequence[vw.Writer]":
    """Writers of plans."""


@hookspec
def voltwing_roads() -> "Sequence[vw.Roads]":
    """Sources of driving times and distances."""


@hookspec
def voltwing_commands() -> Sequence[Callable[..., None]]:
    """Typer functions that become subcommands of `voltwing`."""
