"""What a truck carries beyond parcels from its depot: reloading, named measures, and parcels that are collected."""

import graphlib
import math
from collections.abc import Iterable, Mapping, Sequence
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import attrs

from ..base.errors import InputError
from ..base.fields import as_whole, from_table, number, require, time_of_day, tuple_of
from ..base.readonly import ReadOnlyDict

if TYPE_CHECKING:
    import voltwing as vw


def _depot_ids(names: Iterable[str] | None) -> tuple[str, ...] | None:
    return None if names is None else tuple_of(names, str, "at", "the id of a depot") or None


@attrs.frozen(kw_only=True)
class Reload:
    """Lets a truck come back to a depot in the middle of its tour, to unload and to load again.

    Parameters
    ----------
    time_min
        How long the loading takes, once its parcels are ready.
    at
        The ids of the depots; by default the one at which the truck starts.
    most
        How often a tour may reload; without it, any number of times.
    """

    time_min: float = time_of_day(0.0)
    at: tuple[str, ...] | None = attrs.field(default=None, converter=_depot_ids)
    most: int | None = attrs.field(default=None, converter=as_whole, validator=number(whole=True))


def as_reload(given: Reload | Mapping[str, Any] | None) -> Reload | None:
    if isinstance(given, bool):
        raise InputError('reload must be a table, such as {"time_min": 15}: {} switches it on, and null off')
    return None if given is None else from_table(Reload, given, "reload")


def _as_measures(given: Mapping[str, float], field: Any) -> Mapping[str, float]:
    require(given, Mapping, field.name, 'a table of amounts by name, such as {"pallets": 2}')
    for name, amount in given.items():
        require(name, str, f"each name in {field.name}", "text")
        number()(None, SimpleNamespace(name=f"{field.name}.{name}", default=None, type=float), amount)
    return ReadOnlyDict({name: amount for name, amount in given.items() if amount is not None})


def measures_field() -> Any:
    """A keyword field for amounts by the names of their measures."""
    converter: Any = attrs.Converter(_as_measures, takes_field=True)
    return attrs.field(default=ReadOnlyDict(), kw_only=True, converter=converter, hash=False)


def sources_of(nodes: Sequence["vw.Node"], index: Mapping[str, int]) -> dict[int, int]:
    """For each customer with a `collect_at`, the place of that node. One that cannot be meant is refused."""
    sources = {}
    for place, node in enumerate(nodes):
        if node.collect_at is None:
            continue
        if node.collect_at not in index or nodes[index[node.collect_at]].kind == "station":
            wrong = "a station" if node.collect_at in index else "no node"
            raise InputError(
                f"node {node.id!r}: collect_at names {node.collect_at!r}, which is {wrong};"
                " give the id of a depot or of another customer"
            )
        if node.kind == "customer":
            sources[place] = index[node.collect_at]
    try:
        graphlib.TopologicalSorter({customer: [source] for customer, source in sources.items()}).prepare()
    except graphlib.CycleError as error:
        circle = " > ".join(nodes[place].id for place in error.args[1])
        raise InputError(f"nodes: collect_at goes round in a circle, {circle}; remove it from one of them") from None
    return sources


def most_reloads(truck: "vw.Truck") -> float:
    """How often a tour of the truck may reload."""
    if truck.reload is None:
        return 0
    return math.inf if truck.reload.most is None else truck.reload.most
