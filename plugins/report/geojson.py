"""A plan as GeoJSON: a point for each node, break and loading, and a line for each drive and each sortie."""

import json
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import voltwing as vw

from .geography import Geography, Points, has_coordinates
from .itinerary import Step, itinerary
from .shift import breaks, overtime_min
from .totals import add_up, driven_km, flight_path, flown_km, schedules
from .wording import has_clock, window

Feature = dict[str, Any]


def geojson_objections(problem: vw.Problem) -> Iterator[str]:
    """Why no plan of this `problem` can be written as GeoJSON, if that is so."""
    if not has_coordinates(problem):
        yield "GeoJSON needs lat and lon, or x and y, for every node; write .json, .csv or .html instead"


def geojson(problem: vw.Problem, plan: vw.Plan) -> str:
    """GeoJSON of the stops, drives and flights.

    Positions are [lon, lat] or, where the problem has only those, [x, y].
    """
    for objection in geojson_objections(problem):
        raise vw.InputError(objection)
    geography = Geography.of(problem)
    tours = schedules(problem, plan)
    served: dict[str, Feature] = {
        entry.customer: {"served_by": None, "reason": entry.reason} for entry in plan.unserved
    }
    lines: list[Feature] = []
    for van, tour in zip(plan.numbers, tours, strict=True):
        steps = itinerary(problem, tour)
        served |= {step.node.id: _service(problem, van, tour, step) for step in steps}
        lines += [*_lines(geography, tour, van, steps), *_breaks(geography, tour, van)]
        lines += [_loading(geography, tour, van, step) for step in steps if _is_a_loading(step)]
    points = []
    for node, place in zip(problem.nodes, geography.places, strict=True):
        service = served.get(node.id, {}) | _terms(node) if node.kind == "customer" else {}
        points.append(_feature("Point", place.tolist(), {"id": node.id, "kind": node.kind, **service}))
    collection: Feature = {"type": "FeatureCollection", "features": points + lines}
    if not problem.is_basic:
        costs = add_up(problem, tours).costs
        collection["objective"] = {"name": problem.goal.name, "value": math.fsum(costs.values()), "parts": costs}
    return json.dumps(collection) + "\n"


def _terms(node: vw.Node) -> Feature:
    terms = {"window": window(node) or None, "skip_cost": node.skip_cost, "collect_at": node.collect_at}
    terms["ready_min"] = node.ready_min or None
    return {name: value for name, value in terms.items() if value is not None}


def _who(problem: vw.Problem, van: int, tour: vw.Schedule, drone: int | None = None) -> Feature:
    who = {"van": van, "truck": tour.vehicle.name, "drone": drone if "several_drones" in problem.features else None}
    return {name: value for name, value in who.items() if value is not None}


def _times(problem: vw.Problem, **minutes: float) -> Feature:
    clock = {name: vw.clock_time(value) for name, value in minutes.items()} if has_clock(problem) else {}
    return {f"{name}_min": value for name, value in minutes.items()} | clock


def _service(problem: vw.Problem, van: int, tour: vw.Schedule, step: Step) -> Feature:
    service = {"served_by": step.vehicle, **_who(problem, van, tour, step.drone)}
    service |= ({} if step.stop is None else {"stop": step.stop}) | _times(problem, arrive=step.arrive_min)
    if has_clock(problem) and step.start_min is not None:
        service |= _times(problem, start=step.start_min) | {"window_wait_min": step.window_wait_min}
    return service | _if_any(parking_min=step.parking_min, late_min=step.late_min) | step.cargo


def _is_a_loading(step: Step) -> bool:
    return step.is_reload or (step.stop == 0 and step.exchange is not None)


def _loading(geography: Geography, tour: vw.Schedule, van: int, step: Step) -> Feature:
    problem = geography.problem
    about = {"kind": "reload" if step.is_reload else "load", **_who(problem, van, tour)}
    about |= {"depot": step.node.id, "stop": step.stop} | _times(problem, arrive=step.arrive_min, leave=step.leave_min)
    about |= step.cargo | _if_any(charge_kwh=step.charge_kwh or 0.0)
    return _feature("Point", geography.line(step.node.id)[0].tolist(), about)


def _if_any(**minutes: float) -> Feature:
    return {name: value for name, value in minutes.items() if value}


def _breaks(geography: Geography, tour: vw.Schedule, van: int) -> Iterator[Feature]:
    problem = geography.problem
    for taken in breaks(tour):
        about = {"kind": "break", **_who(problem, van, tour), "during" if taken.share is None else "after": taken.stop}
        about |= _times(problem, start=taken.start_min, end=taken.end_min) | _if_any(charging_min=taken.charging_min)
        yield _feature("Point", geography.break_place(tour, taken).tolist(), about)


def _lines(geography: Geography, tour: vw.Schedule, van: int, steps: list[Step]) -> Iterator[Feature]:
    problem = geography.problem
    cargoes = [step.cargo for step in steps if step.stop is not None]
    for (before, after), km, cargo in zip(
        pairwise(tour.visits), driven_km(problem, tour)[1:], cargoes[:-1], strict=True
    ):
        leg = before.node, after.node
        about = {"kind": "drive", **_who(problem, van, tour), "from": before.node, "to": after.node}
        about |= _times(problem, leave=before.leave_min, arrive=after.arrive_min)
        about |= {"charge_kwh": after.charge_kwh, "distance_km": km}
        about |= {name: cell for name, cell in cargo.items() if name == "trip" or name.startswith("aboard_")}
        about |= _if_any(overtime_min=overtime_min(tour)) if after is tour.visits[-1] else {}
        yield _line(geography, geography.road(*leg), about)
    for flight, legs_km in zip(tour.flights, flown_km(problem, tour), strict=True):
        path = flight_path(tour, flight.sortie)
        about = {"kind": "flight", **_who(problem, van, tour, flight.drone)}
        about |= {"from": path[0], "customer": path[1], "to": path[2]}
        about |= _times(problem, leave=flight.leave_min, arrive=flight.return_min)
        about |= {"distance_km": sum(legs_km) if legs_km else None}
        about |= _if_any(trip=cargoes[flight.sortie.launch].get("trip", 0))
        about |= {} if problem.is_basic else {"wait_min": flight.wait_min}
        yield _line(geography, geography.line(*path), about)


def _line(geography: Geography, points: Points, properties: Feature) -> Feature:
    parts = _cut_at_antimeridian(points.tolist()) if geography.kind == "earth" else [points.tolist()]
    if len(parts) == 1:
        return _feature("LineString", parts[0], properties)
    return _feature("MultiLineString", parts, properties)


def _cut_at_antimeridian(points: list[list[float]]) -> list[list[list[float]]]:
    """As RFC 7946 asks in section 3.1.9; a map would otherwise draw the line around the world."""
    parts = [points[:1]]
    for (lon, lat), (next_lon, next_lat) in pairwise(points):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180, lon)
            crossing = lat + (next_lat - lat) * (edge - lon) / (next_lon + 2 * edge - lon or 1)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_lon, next_lat])
    return parts


def _feature(kind: str, coordinates: list[Any], properties: Feature) -> Feature:
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}
