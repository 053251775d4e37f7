"""After Li and Lim, "A metaheuristic for the pickup and delivery problem with time windows"."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import voltwing as vw

from .lines import Node, check_node_count, lines_of, numbers_in, positive, start_of
from .trucks import KM_A_MINUTE, shift_at

_HEAD = "the number of trucks", "the load limit", "the speed"
"""The set's values take no account of the speed, which some files give as 0."""
_COLUMNS = "id", "x", "y", "load", "earliest", "latest", "service", "pickup", "delivery"
_TRUCK_COST = 10_000
"""More than any distance of the set, so that the fewest trucks come first."""

Stop = Mapping[str, float]


def read(path: Path) -> dict[str, Any]:
    """An instance with pickups and deliveries in Li and Lim's layout."""
    lines = lines_of(path)
    number, line = next(lines, (1, ""))
    with vw.blaming(f"line {number}"):
        count, capacity, _ = numbers_in(line.split(), _HEAD)
        truck = {"count": positive(count, _HEAD[0]), "capacity_kg": positive(capacity, _HEAD[1])}
    stops: dict[int, Stop] = {}
    for number, line in lines:
        with vw.blaming(f"line {number}"):
            stops[number] = dict(zip(_COLUMNS, numbers_in(line.split(), _COLUMNS), strict=True))
        check_node_count(len(stops))
    if not stops:
        raise vw.InputError("the file ends before its depot")
    by_id = {stop["id"]: stop for stop in stops.values()}
    nodes: list[Node] = []
    for number, stop in stops.items():
        with vw.blaming(f"line {number}"):
            nodes.append(_node(stop) | (_customer(stop, by_id) if nodes else {"kind": "depot"}))
    costs = {"fixed_cost": _TRUCK_COST, "cost_per_km": 1}
    shift = shift_at(nodes[0])
    return {"variant": "vrptw", "objective": "cost", "nodes": nodes, "truck": KM_A_MINUTE | truck | costs | shift}


def _node(stop: Stop) -> Node:
    times = {f"{name}_min": stop[name] for name in ("earliest", "latest", "service")}
    return {"id": f"{stop['id']:.15g}", "x": stop["x"], "y": stop["y"], **times}


def _customer(stop: Stop, by_id: Mapping[float, Stop]) -> Node:
    """A delivery has the parcel, and its pickup only supplies it."""
    own, other = ("delivery", "pickup") if stop["pickup"] else ("pickup", "delivery")
    partner = by_id.get(stop[other])
    if stop[own] or partner is None or partner[own] != stop["id"]:
        raise vw.InputError("a stop must name either its pickup or its delivery, and that one must name it in turn")
    if stop["load"] != -partner["load"] or (stop["pickup"] and stop["load"] > 0):
        raise vw.InputError(f"the load is {stop['load']:g}, but a delivery's must be its pickup's with a minus sign")
    parcel = {"weight_kg": abs(stop["load"]), "collect_at": f"{stop['pickup']:.15g}"} if stop["pickup"] else {}
    return {"kind": "customer", **parcel}


def recognises(path: Path) -> bool:
    rows = [line.split() for line in start_of(path).splitlines() if line.strip()][:2]
    are_numbers = all(re.fullmatch(r"[-+.\d]+", word) for row in rows for word in row)
    return are_numbers and list(map(len, rows)) == [len(_HEAD), len(_COLUMNS)]


READER = vw.Reader("lilim", (".txt",), read, recognises=recognises)
