"""VRPLIB files, with lengths as the best-known values of github.com/PyVRP/Instances count them."""

import math
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

import voltwing as vw

from .distances import cut_to_tenths, lengths
from .lines import Node, positive
from .sections import Sections
from .trucks import KM_A_MINUTE, VEHICLE_ORDER, ample_count, enough_trucks, shift_at

_TYPES = "CVRP", "ACVRP", "VRPTW", "CVRPTW", "PCVRPTW", "HFVRP"
_METRICS = "EUC_2D", "FLOOR_2D", "CEIL_2D", "EXPLICIT"
_KEYS = "TYPE", "DIMENSION", "VEHICLES", "CAPACITY", "SERVICE_TIME", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"
_OF_NODES = {"DEMAND_SECTION": "weight_kg", "SERVICE_TIME_SECTION": "service_min", "PRIZE_SECTION": "skip_cost"}
_OF_VEHICLES = {
    "CAPACITY_SECTION": "capacity_kg",
    "VEHICLES_FIXED_COST_SECTION": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST_SECTION": "cost_per_km",
}
_SECTIONS = "NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "TIME_WINDOW_SECTION", "DEPOT_SECTION"
_HFVRP_COST_SCALE = 100


def read(path: Path) -> dict[str, Any]:
    """A VRPLIB instance: load limits, windows, prizes or a mixed fleet."""
    file = Sections(path, {*_KEYS, *_SECTIONS, *_OF_NODES, *_OF_VEHICLES})
    is_hfvrp = file.word("TYPE", _TYPES) == "HFVRP"
    nodes = _nodes(file)
    truck: dict[str, Any] = KM_A_MINUTE | {"cost_per_km": 1, "distance_km": _distances(file, nodes, is_hfvrp)}
    depot = next(node for node in nodes if node["kind"] == "depot")
    truck |= shift_at(depot)
    if "CAPACITY_SECTION" not in file:
        truck["capacity_kg"] = positive(file.number("CAPACITY"), "CAPACITY")
    problem = {"variant": "vrptw", "objective": "cost", "nodes": nodes, "truck": truck}
    if any(section in file for section in _OF_VEHICLES):
        truck["count"] = 1
        fleet, order = _fleet(file, _HFVRP_COST_SCALE if is_hfvrp else 1)
        if order != [kind["name"] for kind in fleet for _ in range(kind["count"])]:
            depot["details"] = {VEHICLE_ORDER: " ".join(order)}
        return problem | {"fleet": fleet}
    truck["count"] = _count(file, nodes, truck)
    return problem


def _count(file: Sections, nodes: list[Node], truck: dict[str, Any]) -> int:
    if "VEHICLES" in file:
        return file.count("VEHICLES")
    if "TIME_WINDOW_SECTION" in file:
        return max(1, len(nodes) - 1)
    least = math.ceil(sum(node.get("weight_kg", 0) for node in nodes) / truck["capacity_kg"])
    return enough_trucks(ample_count(least), nodes, truck)


def _nodes(file: Sections) -> list[Node]:
    nodes = file.nodes(file.count("DIMENSION"))
    for section, field in _OF_NODES.items():
        if section in file or section == "DEMAND_SECTION":
            for node, value in zip(nodes, file.rows(section, len(nodes)), strict=True):
                node[field] = value
    if "TIME_WINDOW_SECTION" in file:
        for node, (earliest, latest) in zip(nodes, file.rows("TIME_WINDOW_SECTION", len(nodes)), strict=True):
            node.update(earliest_min=earliest, latest_min=latest)
    if "SERVICE_TIME" in file:
        for node in (node for node in nodes if node["kind"] == "customer"):
            node["service_min"] = file.number("SERVICE_TIME")
    return nodes


def _distances(file: Sections, nodes: list[Node], is_hfvrp: bool) -> np.ndarray | None:
    """None where they are the unrounded ones."""
    metric = file.word("EDGE_WEIGHT_TYPE", _METRICS)
    if metric == "EXPLICIT":
        return file.matrix(len(nodes))
    if "NODE_COORD_SECTION" not in file:
        raise vw.InputError("NODE_COORD_SECTION is missing")
    if "EDGE_WEIGHT_SECTION" in file:
        vw.warn(f"EDGE_WEIGHT_SECTION is not used, as EDGE_WEIGHT_TYPE is {metric}; make that EXPLICIT to use it")
    if metric != "EUC_2D":
        return (np.floor if metric == "FLOOR_2D" else np.ceil)(lengths(nodes))
    if is_hfvrp:
        return None
    return cut_to_tenths(lengths(nodes)) if "TIME_WINDOW_SECTION" in file else np.floor(lengths(nodes) + 0.5)


def _fleet(file: Sections, cost_scale: int) -> tuple[list[dict[str, Any]], list[str]]:
    """The kinds, and the name of each vehicle's. The file has a row for each vehicle; alike ones make a kind."""
    given = [section for section in _OF_VEHICLES if section in file]
    count = file.count("VEHICLES") if "VEHICLES" in file else file.length(given[0])
    vehicles = list(zip(*(file.rows(section, count) for section in given), strict=True))
    kinds = {}
    for number, (values, alike) in enumerate(Counter(vehicles).items(), 1):
        kind: dict[str, Any] = {"name": f"type-{number}", "count": alike}
        for section, value in zip(given, values, strict=True):
            kind[_OF_VEHICLES[section]] = value / cost_scale if "COST" in section else value
        kinds[values] = kind
    if not kinds:
        raise vw.InputError(f"{given[0]} lists no vehicle")
    return list(kinds.values()), [kinds[values]["name"] for values in vehicles]


READER = vw.Reader("vrplib", (".vrp",), read)
