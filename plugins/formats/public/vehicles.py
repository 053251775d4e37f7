"""The sections of a VRPLIB file that have a row for each vehicle."""

from collections import Counter
from typing import Any

import voltwing as vw

from .lines import Node, cannot_honour
from .sections import ALLOWED, HOMES, RELOADS, Sections

_COSTS = {"VEHICLES_FIXED_COST_SECTION": "fixed_cost", "VEHICLES_UNIT_DISTANCE_COST_SECTION": "cost_per_km"}
OF_VEHICLES = "CAPACITY_SECTION", *_COSTS, HOMES, ALLOWED
MOST_RELOADS = "VEHICLES_MAX_RELOADS"


def fleet_of(file: Sections, nodes: list[Node], cost_scale: int) -> tuple[list[dict[str, Any]], list[str]]:
    """The kinds, which alike vehicles make, and the name of each vehicle's. Customers get their `trucks`."""
    given = [section for section in OF_VEHICLES if section in file]
    count = file.count("VEHICLES") if "VEHICLES" in file else file.length(given[0])
    vehicles = list(zip(*(_column(file, section, count, nodes) for section in given), strict=True))
    if not vehicles:
        raise vw.InputError(f"{given[0]} lists no vehicle")
    kinds = {}
    for number, (values, alike) in enumerate(Counter(vehicles).items(), 1):
        kind: dict[str, Any] = {"name": f"type-{number}", "count": alike}
        for section, value in zip(given, values, strict=True):
            if section == ALLOWED:
                _admit(kind["name"], value, nodes)
            elif section in _COSTS:
                kind[_COSTS[section]] = value / cost_scale
            else:
                kind["start" if section == HOMES else "capacity_kg"] = value
        kinds[values] = kind
    return list(kinds.values()), [kinds[values]["name"] for values in vehicles]


def reload_of(file: Sections, nodes: list[Node]) -> dict[str, Any] | None:
    """The trucks' `reload`, which must be the same for all."""
    if RELOADS not in file:
        return None
    count = file.count("VEHICLES") if "VEHICLES" in file else file.length(RELOADS)
    choices = set(_column(file, RELOADS, count, nodes))
    if len(choices) > 1:
        raise cannot_honour(f"a {RELOADS} whose vehicles differ")
    if not (depots := sorted(next(iter(choices), ()))):
        return None
    has_choice = sum(node["kind"] == "depot" for node in nodes) > 1
    return ({"at": depots} if has_choice else {}) | ({"most": file.count(MOST_RELOADS)} if MOST_RELOADS in file else {})


def _column(file: Sections, section: str, count: int, nodes: list[Node]) -> list[Any]:
    """Each vehicle's value in a section, with ids for the numbers of nodes."""
    rows = file.rows(section, count)
    if section not in (HOMES, ALLOWED, RELOADS):
        return rows
    kind = "customer" if section == ALLOWED else "depot"
    ids = {float(node["id"]): node["id"] for node in nodes if node["kind"] == kind}
    for vehicle, row in enumerate(rows, 1):
        if wrong := {*([row] if section == HOMES else row)} - ids.keys():
            raise vw.InputError(f"row {vehicle} of {section} names {min(wrong):g}, which is no {kind}; correct it")
    return [ids[row] if section == HOMES else frozenset(map(ids.get, row)) for row in rows]


def _admit(name: str, allowed: frozenset[str], nodes: list[Node]) -> None:
    for node in (node for node in nodes if node["kind"] == "customer"):
        node["trucks"] = node.get("trucks", []) + [name] * (node["id"] in allowed)
