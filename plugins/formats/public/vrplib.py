"""VRPLIB files, with lengths as the best-known values of github.com/PyVRP/Instances count them."""

import math
from pathlib import Path
from typing import Any

import numpy as np

import voltwing as vw

from .distances import cut_to_tenths, lengths
from .lines import Node, cannot_honour, positive
from .sections import RELOADS, Sections
from .trucks import KM_A_MINUTE, VEHICLE_ORDER, ample_count, enough_trucks, shift_at
from .vehicles import MOST_RELOADS, OF_VEHICLES, fleet_of, reload_of

_IN_THOUSANDTHS = "SDVRPTW", "MDVRPTW"
_TYPES = "CVRP", "ACVRP", "VRPTW", "CVRPTW", "PCVRPTW", "HFVRP", "DCVRP", "MTVRPTWR", "VRPB", *_IN_THOUSANDTHS
_DURATIONS = "VEHICLES_MAX_DURATION", "DISTANCE"
"""The second limits a route's length and its service times together, which without windows are its duration."""
_METRICS = "EUC_2D", "FLOOR_2D", "CEIL_2D", "EXPLICIT"
_KEYS = "TYPE", "DIMENSION", "VEHICLES", "CAPACITY", "SERVICE_TIME", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"
_OF_NODES = {"DEMAND_SECTION": "weight_kg", "SERVICE_TIME_SECTION": "service_min", "PRIZE_SECTION": "skip_cost"}
_OF_NODES |= {"BACKHAUL_SECTION": "pickup_kg", "RELEASE_TIME_SECTION": "ready_min"}
_SECTIONS = "NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "TIME_WINDOW_SECTION", "DEPOT_SECTION"
_HFVRP_COST_SCALE = 100
_BACKHAUL_SPARE = 1.3
"""Deliveries and pickups that must share tours pack worse than either alone."""


def read(path: Path) -> dict[str, Any]:
    """A VRPLIB instance: load limits, windows, prizes, backhauls, reloading, several depots or a mixed fleet."""
    file = Sections(path, {*_KEYS, *_DURATIONS, *_SECTIONS, *_OF_NODES, *OF_VEHICLES, RELOADS, MOST_RELOADS})
    kind = file.word("TYPE", _TYPES)
    nodes = _nodes(file)
    truck: dict[str, Any] = KM_A_MINUTE | {"cost_per_km": 1, "distance_km": _distances(file, nodes, kind)}
    depots = [node for node in nodes if node["kind"] == "depot"]
    shifts = {depot["id"]: _shift(file, depot) for depot in depots}
    truck |= shifts[depots[0]["id"]]
    if "CAPACITY_SECTION" not in file:
        truck["capacity_kg"] = positive(file.number("CAPACITY"), "CAPACITY")
    if kind == "VRPB":
        truck["distance_km"] = _deliveries_first(truck["distance_km"], nodes)
    if (reload := reload_of(file, nodes)) is not None:
        truck["reload"] = reload
    problem = {"variant": "vrptw", "objective": "cost", "nodes": nodes, "truck": truck}
    if any(section in file for section in OF_VEHICLES):
        truck["count"] = 1
        fleet, order = fleet_of(file, nodes, _HFVRP_COST_SCALE if kind == "HFVRP" else 1)
        for each in (each for each in fleet if "start" in each):
            each |= {field: time for field, time in shifts[each["start"]].items() if time != truck[field]}
        if order != [each["name"] for each in fleet for _ in range(each["count"])]:
            depots[0]["details"] = {VEHICLE_ORDER: " ".join(order)}
        return problem | {"fleet": fleet}
    truck["count"] = _count(file, nodes, truck)
    return problem


def _shift(file: Sections, depot: Node) -> dict[str, Any]:
    """The times of a depot's trucks. Where a tour's duration is limited, it may start at any time of the shift."""
    shift = shift_at(depot)
    if "DISTANCE" in file and "TIME_WINDOW_SECTION" in file:
        raise cannot_honour("DISTANCE together with windows, as waiting would count towards it")
    if limits := [positive(file.number(key), key) for key in _DURATIONS if key in file]:
        shift["max_duration_min"] = min(limits)
        if "end_min" in shift:
            shift["latest_start_min"] = shift["end_min"]
    return shift


def _count(file: Sections, nodes: list[Node], truck: dict[str, Any]) -> int:
    if "VEHICLES" in file:
        return file.count("VEHICLES")
    if RELOADS in file:
        return file.length(RELOADS)
    if "TIME_WINDOW_SECTION" in file:
        return max(1, len(nodes) - 1)
    delivered, picked = (sum(node.get(field, 0) for node in nodes) for field in ("weight_kg", "pickup_kg"))
    loads = max(delivered, picked) / truck["capacity_kg"]
    usual = ample_count(loads, _BACKHAUL_SPARE) if picked else ample_count(math.ceil(loads))
    return enough_trucks(usual, nodes, truck)


def _deliveries_first(km: np.ndarray | None, nodes: list[Node]) -> np.ndarray:
    """Close the roads on which a tour would start with a pickup, or deliver after one."""
    delivers, picks = (np.array([bool(node.get(field)) for node in nodes]) for field in ("weight_kg", "pickup_kg"))
    if (both := np.flatnonzero(delivers & picks)).size:
        raise cannot_honour(f"TYPE : VRPB, as node {nodes[both[0]]['id']} has both a demand and a backhaul")
    is_depot = np.array([node["kind"] == "depot" for node in nodes])
    is_closed = np.outer(picks, delivers) | np.outer(is_depot, picks)
    return np.where(is_closed, np.inf, lengths(nodes) if km is None else km)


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


def _distances(file: Sections, nodes: list[Node], kind: str) -> np.ndarray | None:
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
    if kind == "HFVRP" or "DISTANCE" in file:
        return None
    if kind in _IN_THOUSANDTHS:
        return np.round(lengths(nodes), 3)
    return cut_to_tenths(lengths(nodes)) if "TIME_WINDOW_SECTION" in file else np.floor(lengths(nodes) + 0.5)


READER = vw.Reader("vrplib", (".vrp",), read)
