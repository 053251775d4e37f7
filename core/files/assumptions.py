"""Sentences that say what was assumed in reading a problem, in the names that `--set` takes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from ..model.nodes import Node
from ..model.trucks import Truck, TruckKind
from .documents import leaves

Keys = tuple[str, ...]
WARNING = "Warning: "
"""How those of a problem's notes begin that were warnings about its input."""


@attrs.frozen
class Assumptions:
    """The fields that a variant supplied and the user did not."""

    variant: str = ""
    fields: Mapping[Keys, Any] = attrs.field(factory=dict)
    overridden: frozenset[Keys] = frozenset()
    """The fields that overrides set."""
    removed: frozenset[Keys] = frozenset()
    """The fields that overrides take away."""

    @classmethod
    def of(
        cls, variant: str, defaults: Mapping[str, Any], given: Mapping[str, Any], final: Mapping[str, Any]
    ) -> "Assumptions":
        supplied = dict(leaves(defaults)).keys() - dict(leaves(given)).keys()
        return cls(variant, {keys: value for keys, value in leaves(final) if keys in supplied and len(keys) > 1})

    def notes(self, nodes: Sequence[Node], truck: Truck, fleet: Sequence[TruckKind]) -> tuple[str, ...]:
        """A sentence for each section with assumed fields that bear on the plan, and one on distances."""
        sections: dict[str, list[str]] = defaultdict(list)
        chargers = {node.charger for node in nodes if node.kind == "station"}
        replaced: dict[Keys, Any] = {("truck", "speed_kmh"): truck.time_min, ("truck", "metric"): truck.distance_km}
        for keys, value in self.fields.items():
            if fleet and all(_has_own(kind, keys) for kind in fleet):
                continue
            if replaced.get(keys) is None and (keys[0] != "chargers" or keys[1] in chargers):
                split = 2 if keys[0] == "chargers" and len(keys) > 2 else 1
                sections[".".join(keys[:split])].append(".".join(keys[split:]) + _shown(value))
        order = sorted(sections, key=lambda section: (section != "truck", section != "drone", section))
        assumed = [f"Assumed from {self.variant} for {section}: {', '.join(sections[section])}." for section in order]
        return (*assumed, *_distance_notes(truck))


def _has_own(kind: TruckKind, keys: Keys) -> bool:
    own = {"truck": kind.truck, "drone": kind.drone}.get(keys[0], {})
    return own is None or keys[1] in own


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return f" {value}".lower()
    if isinstance(value, float):
        return f" {value:.4g}"
    if isinstance(value, list | tuple):
        return f" ({len(value)} entries)"
    return f" {value}" if isinstance(value, str | int) else ""


def _distance_notes(truck: Truck) -> list[str]:
    if truck.distance_km is not None:
        return ["truck.detour_factor is not used, as truck.distance_km is given."] if truck.detour_factor != 1 else []
    if truck.metric != "haversine":
        return []
    return [f"Assumed for driving distances: the great circle times {truck.detour_factor:g} (truck.detour_factor)."]
