"""After Schneider, Stenger and Goeke.

Their paper is "The electric vehicle-routing problem with time windows and recharging stations".
"""

import re
from pathlib import Path
from typing import Any

import voltwing as vw

from .lines import Node, cannot_honour, check_node_count, lines_of, number_in, numbers_in, positive, start_of
from .trucks import enough_trucks, shift_at

_KINDS = {"d": "depot", "f": "station", "c": "customer"}
_COLUMNS = {
    "x": "x",
    "y": "y",
    "demand": "weight_kg",
    "ReadyTime": "earliest_min",
    "DueDate": "latest_min",
    "ServiceTime": "service_min",
}
_HEADINGS = "StringID", "Type", *_COLUMNS
_PARAMETERS = {
    "Q": "the battery",
    "C": "the load limit",
    "r": "the energy for a unit of length",
    "g": "the time to charge a unit of energy",
    "v": "the speed",
}
_MOST_TRUCKS = 25
"""The set has no limit. Its plans for 100 customers need fewer, so larger files get as many for each 100."""


def read(path: Path) -> dict[str, Any]:
    """An E-VRPTW instance of Schneider, Stenger and Goeke."""
    nodes: list[Node] = []
    given: dict[str, float] = {}
    for place, (number, line) in enumerate(lines_of(path)):
        with vw.blaming(f"line {number}"):
            if place == 0:
                if line.lower().split() != [heading.lower() for heading in _HEADINGS]:
                    raise vw.InputError(f"the headings must be {', '.join(_HEADINGS)}, and no others")
            elif "/" in line:
                _add_parameter(line, given)
            else:
                nodes.append(_node(line.split()))
                check_node_count(len(nodes))
    for letter in (letter for letter in _PARAMETERS if letter not in given):
        raise vw.InputError(f"{_PARAMETERS[letter]} is missing; give it below the nodes, as in '{letter} /1.0/'")
    customers = sum(node["kind"] == "customer" for node in nodes)
    truck = _shift(nodes) | {
        "speed_kmh": 60 * positive(given["v"], "v, the speed,"),
        "metric": "euclidean",
        "capacity_kg": given["C"],
        "battery_kwh": given["Q"],
        "consumption_kwh_per_km": given["r"],
    }
    usual = min(len(nodes), max(_MOST_TRUCKS, _MOST_TRUCKS * customers // 100))
    truck["count"] = enough_trucks(usual, nodes, truck)
    charger = {"type": "linear", "power_kw": 60 / given["g"]} if given["g"] else {"type": "full", "time_min": 0}
    return {"variant": "evrptw", "nodes": nodes, "truck": truck, "chargers": {"default": charger}}


def _add_parameter(line: str, given: dict[str, float]) -> None:
    word = line.replace("/", " ").split()[:1] or [line]
    letter = next((letter for letter in _PARAMETERS if letter.lower() == word[0].lower()), None)
    if letter is None:
        raise cannot_honour(f"the parameter {line!r}")
    if letter in given:
        raise vw.InputError(f"{letter} is given twice; keep one of the two")
    given[letter] = number_in(line.removesuffix("/").rpartition("/")[2], letter)


def _node(words: list[str]) -> Node:
    values = numbers_in(words[2:], list(_COLUMNS))
    if words[1].lower() not in _KINDS:
        raise vw.InputError(f"the type must be d, f or c, not {words[1]!r}")
    return {"id": words[0], "kind": _KINDS[words[1].lower()], **dict(zip(_COLUMNS.values(), values, strict=True))}


def _shift(nodes: list[Node]) -> dict[str, Any]:
    """The depot's window. The stations lose theirs, which must not be narrower."""
    depots = [node for node in nodes if node["kind"] == "depot"]
    if len(depots) != 1:
        raise vw.InputError(f"exactly one node must be of type d, not {len(depots)}")
    shift = shift_at(depots[0])
    for node in (node for node in nodes if node["kind"] == "station"):
        if node.pop("earliest_min") > shift["start_min"] or node.pop("latest_min") < shift["end_min"]:
            raise vw.InputError(f"Voltwing cannot honour the window of station {node['id']}; give it the depot's")
        if node.pop("weight_kg") or node.pop("service_min"):
            raise cannot_honour(f"a demand or a service time at station {node['id']}")
    return shift


def recognises(path: Path) -> bool:
    return bool(re.search(r"^\s*StringID\s+Type\s", start_of(path), re.IGNORECASE | re.MULTILINE))


READER = vw.Reader("schneider", (".txt",), read, recognises=recognises)
