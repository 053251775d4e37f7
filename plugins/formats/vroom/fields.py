"""Turns a request into the fields of a problem file."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

import voltwing as vw

from .entries import MAX_ID, MAX_NUMBER, Entry, check_ids
from .terms import ANYWHERE, PricedLegs, Terms

Fields = dict[str, Any]
Tables = dict[str, NDArray[np.float64]]

MAX_PRIORITY = 100
MAX_SPEED_FACTOR = 5
PER_HOUR = 3600
"""VROOM's default price of driving, at which a second costs 1."""

_TASK = "id", "description", "location", "location_index", "setup", "service", "time_windows"
_BY_TYPE = "setup_per_type", "service_per_type"
_JOB = *_TASK, "delivery", "pickup", "amount", "skills", "priority"
_SHIPMENT = "pickup", "delivery", "amount", "skills", "priority"
_LIMITS = "max_tasks", "max_travel_time"
_VEHICLE = (
    *("id", "description", "profile", "type", "start", "start_index", "end", "end_index", "capacity", "costs"),
    *("skills", "time_window", "breaks", "speed_factor", "max_distance", *_LIMITS),
)


def fields_of(given: Any) -> Fields:
    """The fields of a problem file for the request that is `given`. `pricing.priced` completes that problem."""
    request = Entry(given, "", ("vehicles", "jobs", "shipments", "matrices", "matrix", "options"))
    # The others say how long and how hard to search, which is up to whoever solves.
    Entry(request.fields.get("options", {}), "options", ("l", "t", "x"), refused=("g", "c"))
    vehicles = request.entries("vehicles", _VEHICLE, refused=("steps",))
    if not vehicles:
        raise request.wrong("vehicles", "a list of at least one vehicle")
    check_ids(vehicles)
    profiles = _profiles(request)
    groups = _alike(vehicles)
    places = _Places(profiles, len(vehicles[0].wholes("capacity")))
    fleet = [_kind(name, group, places) for name, group in groups.items()]
    _add_tasks(request, places, {name: set(group[0].wholes("skills")) for name, group in groups.items()})
    if len(places.nodes) > vw.MAX_MATRIX_NODES:
        raise vw.InputError(f"the request has more than the limit of {vw.MAX_MATRIX_NODES:,} tasks, starts and ends")
    used = {group[0].text("profile", "car") for group in groups.values()}
    if not profiles and len(used) > 1:
        raise vw.UnsupportedError("vehicles: one source of roads cannot serve more than one profile; give matrices")
    rows = np.ix_(places.rows, places.rows)
    by_node = {name: {key: table[rows] for key, table in profiles[name].items()} for name in used & profiles.keys()}
    terms = {name: _terms(group) for name, group in groups.items()}
    for kind, (name, group) in zip(fleet, groups.items(), strict=True):
        if profiles:
            kind |= _travel(group[0], by_node)
            terms[name]["has_costs"] = "energy_kwh" in kind
    no_roads = np.full((len(places.nodes),) * 2, math.inf)
    return {
        "objective": PricedLegs.name,
        "allow_unserved": True,
        "nodes": list(places.nodes.values()),
        "truck": {"time_min": fleet[0].get("time_min", no_roads)},
        "fleet": fleet,
        "constraints": {Terms.name: Terms(terms)},
    }


def _profiles(request: Entry) -> dict[str, Tables]:
    if "matrix" in request:
        if "matrices" in request:
            raise vw.InputError("matrix is the older form of matrices; give only one of them")
        return {"car": {"durations": _matrix(request, "matrix")}}
    if not isinstance(given := request.fields.get("matrices", {}), dict):
        raise request.wrong("matrices", "an object with an entry for each profile")
    entries = {name: Entry(given[name], f"matrices.{name}", ("durations", "distances", "costs")) for name in given}
    return {name: {key: _matrix(entry, key) for key in entry.fields} for name, entry in entries.items()}


def _matrix(entry: Entry, key: str) -> NDArray[np.float64]:
    rows = entry.listed(key)
    is_square = all(isinstance(row, list) and len(row) == len(rows) and set(map(type, row)) == {int} for row in rows)
    if not (rows and is_square and min(map(min, rows)) >= 0 and max(map(max, rows)) <= MAX_NUMBER):
        raise entry.wrong(key, f"a square matrix of whole numbers from 0 to {MAX_NUMBER}")
    return np.array(rows, dtype=float)


class _Places:
    """Collects the nodes, each with its row in the matrices."""

    def __init__(self, profiles: dict[str, Tables], measures: int) -> None:
        self.nodes: dict[str, Fields] = {}
        self.rows: list[int] = []
        self._measures = measures
        self._size = min((len(table) for tables in profiles.values() for table in tables.values()), default=0)

    def at(self, entry: Entry, key: str) -> Fields:
        """The fields of a node at the location that `key` or its index gives."""
        point = entry.point(key)
        if self._size:
            row = entry.whole(f"{key}_index", most=self._size - 1)
            return point | {"site": str(row), "details": {"location_index": str(row)}}
        if not point:
            raise entry.wrong(key, "[longitude, latitude], as the request has no matrices")
        return point | {"site": f"{point['lon']},{point['lat']}", "details": {}}

    def add(self, name: str, node: Fields) -> str:
        if name not in self.nodes:
            self.nodes[name] = {"id": name, **node}
            self.rows.append(int(node["details"].get("location_index", 0)))
        return name

    def depot(self, vehicle: Entry, key: str) -> str | None:
        if key not in vehicle and f"{key}_index" not in vehicle:
            return None
        node = self.at(vehicle, key)
        return self.add(f"depot-{node['site']}", node | {"kind": "depot"})

    def amounts(self, entry: Entry, key: str, weight: str, others: str) -> Fields:
        """The first measure as the field `weight`, and the rest by name in the field `others`."""
        amounts = entry.wholes(key)
        if len(amounts) != self._measures and (amounts or key == "capacity"):
            raise entry.wrong(key, f"a list of {self._measures} amounts, as in vehicles[0].capacity")
        named = {f"measure-{at}": each for at, each in enumerate(amounts[1:], 2) if each or key == "capacity"}
        return {weight: amounts[0], others: named} if amounts else {}


def _alike(vehicles: list[Entry]) -> dict[str, list[Entry]]:
    """By the name of their kind, the vehicles that differ in nothing but id and description."""
    groups: dict[str, list[Entry]] = {}
    for vehicle in vehicles:
        fields = sorted(item for item in vehicle.fields.items() if item[0] not in ("id", "description"))
        groups.setdefault(repr(fields), []).append(vehicle)
    return {f"vehicle-{group[0].fields['id']}": group for group in groups.values()}


def _costs(vehicle: Entry) -> Entry:
    known = "fixed", "per_hour", "per_task_hour", "per_km"
    return Entry(vehicle.fields.get("costs", {}), vehicle.name("costs"), known)


def _breaks(vehicle: Entry) -> list[Entry]:
    return vehicle.entries("breaks", ("id", "description", "time_windows", "service"), refused=("max_load",))


def _kind(name: str, group: list[Entry], places: _Places) -> Fields:
    vehicle = group[0]
    start, end = places.depot(vehicle, "start"), places.depot(vehicle, "end")
    if start is None:
        if end is None:
            raise vw.InputError(f"{vehicle.where} has neither a start nor an end; give at least one")
        start = places.add(ANYWHERE, {"kind": "depot", "details": {}} | vehicle.point("end"))
    kind: Fields = {"name": name, "count": len(group), "start": start} | ({"end": end} if end else {"returns": False})
    kind |= places.amounts(vehicle, "capacity", "capacity_kg", "capacity")
    kind |= {"fixed_cost": _costs(vehicle).whole("fixed", 0), "cost_per_km": _costs(vehicle).whole("per_km", 0)}
    shift = [0, MAX_NUMBER / 60]
    if "time_window" in vehicle:
        shift = kind["start_min"], kind["end_min"] = vehicle.window("time_window")
    if "max_distance" in vehicle:
        kind["max_km"] = vehicle.whole("max_distance") / 1000
    kind["breaks"] = [_break(entry, shift) for entry in _breaks(vehicle)]
    resting_min = sum(each["duration_min"] for each in kind["breaks"])  # VROOM pays for it as for a task
    kind["fixed_cost"] += _costs(vehicle).whole("per_task_hour", 0) * resting_min / 60
    return kind


def _break(entry: Entry, shift: list[float]) -> Fields:
    (opens, closes), *more = entry.windows() or [shift]
    if more:
        raise vw.UnsupportedError(f"{entry.name('time_windows')}: a break can have only one window; keep one")
    return {"duration_min": entry.whole("service", 0) / 60, "earliest_min": opens, "latest_min": closes, "always": True}


def _terms(group: list[Entry]) -> Fields:
    vehicle = group[0]
    factor = vehicle.fields.get("speed_factor", 1)
    if type(factor) not in (int, float) or not 1 / MAX_NUMBER < factor <= MAX_SPEED_FACTOR:
        raise vehicle.wrong("speed_factor", f"a number above 0 and up to {MAX_SPEED_FACTOR}")
    check_ids(_breaks(vehicle))
    return {
        "vehicles": [_label(each) for each in group],
        "breaks": [_label(each) for each in _breaks(vehicle)],
        "speed_factor": factor,
        "per_hour": _costs(vehicle).whole("per_hour", PER_HOUR),
        "per_task_hour": _costs(vehicle).whole("per_task_hour", 0),
    } | {key: vehicle.whole(key, most=MAX_ID) for key in _LIMITS if key in vehicle}


def _label(entry: Entry) -> Fields:
    return {"id": entry.fields["id"]} | ({"description": entry.text("description")} if "description" in entry else {})


def _travel(vehicle: Entry, profiles: dict[str, Tables]) -> Fields:
    profile = vehicle.text("profile", "car")
    tables = profiles.get(profile, {})
    if "durations" not in tables:
        raise vw.InputError(f"matrices.{profile}.durations is missing, which {vehicle.where} needs; give it")
    travel = {"time_min": tables["durations"] / 60}
    if "distances" in tables:
        travel["distance_km"] = tables["distances"] / 1000
    elif "max_distance" in vehicle or _costs(vehicle).whole("per_km", 0):
        field = vehicle.name("max_distance" if "max_distance" in vehicle else "costs.per_km")
        raise vw.InputError(f"{field} needs matrices.{profile}.distances; give them")
    if "costs" in tables:
        if _costs(vehicle).whole("per_hour", PER_HOUR) != PER_HOUR:
            raise vw.InputError(f"{vehicle.name('costs.per_hour')} and matrices.{profile}.costs clash; remove one")
        travel["energy_kwh"] = tables["costs"]
    return travel


def _add_tasks(request: Entry, places: _Places, skills: dict[str, set[int]]) -> None:
    def add(kind: str, task: Entry, order: Entry, load: Fields) -> str:
        node = places.at(task, "location") | load
        node |= {"service_min": task.whole("service", 0) / 60, "setup_min": task.whole("setup", 0) / 60}
        node["drone_service_min"] = node["service_min"]
        if len(windows := task.windows()) == 1:
            node["earliest_min"], node["latest_min"] = windows[0]
        elif windows:
            node["windows"] = windows
        able = [name for name, own in skills.items() if own.issuperset(order.wholes("skills"))]
        if len(able) < len(skills):
            node["trucks"] = able
        if priority := order.whole("priority", 0, MAX_PRIORITY):
            node["details"]["priority"] = str(priority)
        if "description" in task:
            node["details"]["description"] = task.text("description")
        return places.add(f"{kind}-{task.fields['id']}", node)

    jobs = request.entries("jobs", _JOB, _BY_TYPE)
    shipments = request.entries("shipments", _SHIPMENT)
    if not (jobs or shipments):
        raise vw.InputError("the request has no jobs and no shipments; give at least one")
    pickups, deliveries = (
        [Entry(each.fields.get(key), each.name(key), _TASK, _BY_TYPE) for each in shipments]
        for key in ("pickup", "delivery")
    )
    for tasks in jobs, pickups, deliveries:
        check_ids(tasks)
    for job in jobs:
        if "amount" in job and ("delivery" in job or "pickup" in job):
            raise vw.InputError(f"{job.name('amount')} is the older form of delivery; give delivery and pickup alone")
        parcel = places.amounts(job, "amount" if "amount" in job else "delivery", "weight_kg", "load")
        add("job", job, job, parcel | places.amounts(job, "pickup", "pickup_kg", "pickup"))
    for shipment, pickup, delivery in zip(shipments, pickups, deliveries, strict=True):
        source = {"collect_at": add("pickup", pickup, shipment, {})}
        add("delivery", delivery, shipment, source | places.amounts(shipment, "amount", "weight_kg", "load"))
