"""After Mavrovouniotis et al., the IEEE WCCI 2020 competition on electric vehicle routing."""

from pathlib import Path
from typing import Any

import voltwing as vw

from .sections import Sections
from .trucks import KM_A_MINUTE, ample_count, enough_trucks, shift_at

_TRUCK = {"CAPACITY": "capacity_kg", "ENERGY_CAPACITY": "battery_kwh", "ENERGY_CONSUMPTION": "consumption_kwh_per_km"}
_METRIC_KEYS = "EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_TYPE"
_KEYS = "TYPE", "VEHICLES", "DIMENSION", "STATIONS"
_SECTIONS = "NODE_COORD_SECTION", "DEMAND_SECTION", "STATIONS_COORD_SECTION", "DEPOT_SECTION"


def read(path: Path) -> dict[str, Any]:
    """An instance of the WCCI 2020 competition: electric trucks with load limits, which refill at once."""
    file = Sections(path, {*_TRUCK, *_METRIC_KEYS, *_KEYS, *_SECTIONS})
    file.word("TYPE", ["EVRP"])
    for key in _METRIC_KEYS:
        file.word(key, ["EUC_2D"])
    stations = file.count("STATIONS")
    nodes = file.nodes(file.length("NODE_COORD_SECTION"))
    served = len(nodes) - stations
    if file.count("DIMENSION") not in (served, len(nodes)):  # later sets count the stations in
        raise vw.InputError(f"NODE_COORD_SECTION has {len(nodes):,} rows, which is not DIMENSION plus STATIONS")
    for node, demand in zip(nodes, file.rows("DEMAND_SECTION", served), strict=False):
        node["weight_kg"] = demand
    if stations or "STATIONS_COORD_SECTION" in file:
        file.rows("STATIONS_COORD_SECTION", stations, first=served + 1)
    for node in nodes[served:]:
        node["kind"] = "station"
    depot = next((node for node in nodes if node["kind"] == "depot"), None)
    if depot is None:
        raise vw.InputError("DEPOT_SECTION names a station")
    truck = KM_A_MINUTE | shift_at(depot) | {field: file.number(key) for key, field in _TRUCK.items()}
    truck["count"] = enough_trucks(ample_count(file.count("VEHICLES")), nodes, truck)
    return {
        "variant": "evrp",
        "objective": "total_time",
        "nodes": nodes,
        "truck": truck,
        "chargers": {"default": {"type": "full", "time_min": 0}},
    }


READER = vw.Reader("wcci", (".evrp",), read)
