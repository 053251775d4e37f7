"""The EVDRP workbooks of Mara, Sarker, Essam and Elsayed."""

from pathlib import Path
from typing import Any

import voltwing as vw

from .tables.workbooks import open_workbook, rows_of

KM_PER_MILE = 1.609344
_KINDS = {"d": "depot", "f": "station", "c": "customer"}
_PARAMETERS = (
    "Num of vehicle",
    "Speed of EV",
    "Speed of drone",
    "Launching time",
    "Retrieving time",
    "Payload capacity of EV",
    "Payload capacity of drone",
    "Endurance of EV",
    "Endurance of drone",
    "Rate consumption of EV",
    "Rate consumption of drone",
    "Recharging rate EV",
)


def read(path: Path) -> dict[str, Any]:
    """An EVDRP workbook of Mara, Sarker, Essam and Elsayed."""
    with open_workbook(path) as book:
        nodes, parameters = (
            [(number, [cell.value for cell in cells]) for number, cells in rows_of(book[title])]
            for title in ("Nodes", "Parameters")
        )
    with vw.blaming("sheet Parameters"):
        fields = _fleet(_parameters([values for _, values in parameters]))
    return {"variant": "evdrp", "nodes": [_node(number, values) for number, values in nodes[1:]], **fields}


def recognises(path: Path) -> bool:
    with open_workbook(path) as book:
        return {"Nodes", "Parameters"} <= set(book.sheetnames)


def _node(number: int, values: list[Any]) -> dict[str, Any]:
    name, letter, x, y, weight, service = [*values, *[None] * 6][:6]
    if (kind := _KINDS.get(str(letter).strip().lower())) is None or name is None:
        raise vw.InputError(f"sheet Nodes, row {number}: a node needs an id and the type d, f or c, not {letter!r}")
    node = {"id": str(name).strip(), "kind": kind, "x": x, "y": y}
    parcel = {"weight_kg": weight, "service_min": service, "drone_service_min": service}
    return node | parcel if kind == "customer" else node


def _parameters(rows: list[list[Any]]) -> dict[str, float]:
    if len(rows) != 2:
        raise vw.InputError(f"it must have one row of headings and one of values, but has {len(rows)} rows")
    headings = [str(heading).partition("(")[0].strip(" :").lower() for heading in rows[0]]
    given = dict(zip(headings, rows[1], strict=False))
    for name in _PARAMETERS:
        if not isinstance(value := given.get(name.lower()), int | float):
            raise vw.InputError(
                f"{name!r} is missing" if value is None else f"{name!r} must be a number, not {value!r}"
            )
    return {name: given[name.lower()] for name in _PARAMETERS}


def _fleet(given: dict[str, float]) -> dict[str, Any]:
    """All that the instance means, so that recasting it changes only what recasting a problem file would."""
    handling = {"launch_min": given["Launching time"], "retrieve_min": given["Retrieving time"]}
    return {
        "truck": {
            "count": given["Num of vehicle"],
            "speed_kmh": given["Speed of EV"] * KM_PER_MILE,
            "metric": "manhattan",
            "capacity_kg": given["Payload capacity of EV"],
            "battery_kwh": given["Endurance of EV"],
            "consumption_kwh_per_km": given["Rate consumption of EV"],
        },
        "drone": {
            "speed_kmh": given["Speed of drone"] * KM_PER_MILE,
            "metric": "euclidean",
            "endurance_min": given["Endurance of drone"],
            "payload_kg": given["Payload capacity of drone"],
            "consumption_kwh_per_min": given["Rate consumption of drone"],
            "energy_drawn": "recovery",
        },
        # The heading says kWh, but the rate is in kW.
        "chargers": {"default": {"type": "linear", "power_kw": given["Recharging rate EV"], "fill": True}},
        "constraints": {"station_rendezvous": {}, "launch_retrieve": handling | {"launch_at_depot": True}},
    }


READER = vw.Reader("evdrp", (".xlsx",), read, recognises=recognises)
