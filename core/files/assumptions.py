"""Sentences that say what was assumed in reading a problem, in the names that `--set` takes."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from ..vehicles import Truck
from .documents import leaves


def variant_notes(
    name: str, defaults: Mapping[str, Any], given: Mapping[str, Any], final: Mapping[str, Any]
) -> list[str]:
    """A sentence for each section of `final` with fields that the variant supplied and the user did not."""
    supplied = (dict(leaves(defaults)).keys() - dict(leaves(given)).keys()) & dict(leaves(final)).keys()
    sections: dict[str, list[str]] = defaultdict(list)
    for keys, value in leaves(final):
        if keys in supplied and len(keys) > 1:
            split = 2 if keys[0] == "chargers" and len(keys) > 2 else 1
            sections[".".join(keys[:split])].append(".".join(keys[split:]) + _shown(value))
    return [f"Assumed from {name}, for {section}: {', '.join(fields)}." for section, fields in sections.items()]


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return f" {value}".lower()
    if isinstance(value, float):
        return f" {value:.4g}"
    if isinstance(value, list | tuple):
        return f" of {len(value)} entries"
    return f" {value}" if isinstance(value, str | int) else ""


def distance_notes(truck: Truck) -> list[str]:
    """How driving distances come from latitudes and longitudes, if they do."""
    if truck.distance_km is not None:
        return ["truck.detour_factor is not used, as truck.distance_km is given."] if truck.detour_factor != 1 else []
    if truck.metric != "haversine":
        return []
    return [f"Assumed for driving distances: the great circle times {truck.detour_factor:g} (truck.detour_factor)."]
