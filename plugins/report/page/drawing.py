"""The data from which the page's scripts draw the map and the charts."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

import voltwing as vw

from ...risk.figures import TourRisk
from ...shared.text import printable
from .. import palette
from ..chances import riskiest, service_starts
from ..geography import Geography, Leg, Points
from ..loads import capacity, load_line, load_top, loading_places, measures, unit
from ..shift import breaks, overtime_min
from ..timeline import ACTIVITY_NAMES, Span, Window, lanes, timeline, windows
from ..wording import has_clock, van_name, window
from .tiles import Tiles


def drawing(
    geography: Geography, tours: Sequence[vw.Schedule], numbers: Sequence[int], tiles: Tiles | None = None
) -> dict[str, Any]:
    problem = geography.problem
    places = geography.flatten(geography.places)
    measured = measures(problem)
    digits = 6 - math.floor(math.log10(np.ptp(places, axis=0).max() or 1))

    def plane(points: Points) -> list[list[float]]:
        return geography.flatten(points).round(digits).tolist()

    def legs(found: list[Leg]) -> list[dict[str, Any]]:
        return [
            {"start": leg.start_min, "end": leg.end_min, "path": plane(leg.path), "drone": leg.drone} for leg in found
        ]

    def spans(found: Sequence[Span]) -> list[dict[str, Any]]:
        return [
            {
                "activity": s.activity,
                "start": s.start_min,
                "end": s.end_min,
                "node": problem.index[s.node],
                "forWindow": s.is_for_window,
                "forBreak": s.is_for_break,
                "forParcels": s.is_for_parcels,
            }
            for s in found
        ]

    def tour(number: int, timed: vw.Schedule) -> dict[str, Any]:
        color, drone_color = palette.tour_colors(number, len(tours))
        line = timeline(problem, timed)
        return {
            "color": color,
            "droneColor": drone_color,
            "van": numbers[number],
            "name": printable(van_name(numbers[number], timed)),
            "kind": printable(timed.vehicle.name or ""),
            "start": timed.start_min,
            "end": timed.end_min,
            "choosesStart": timed.vehicle.truck.chooses_start,
            "overtime": overtime_min(timed),
            "breaks": [
                {"start": taken.start_min, "end": taken.end_min, "at": plane(geography.break_place(timed, taken))}
                for taken in breaks(timed)
            ],
            "alongside": spans(line.alongside),
            "loadsAt": loading_places(problem, timed),
            "stops": [problem.index[visit.node] for visit in timed.visits],
            "flown": [problem.index[flight.sortie.customer] for flight in timed.flights],
            "drives": legs(geography.drives(timed)),
            "stands": [[span.start_min, span.end_min] for span in line.van if span.is_for_break],
            "flights": legs(geography.flights(timed)),
            "lanes": [
                {"name": name, "drone": found[0].drone if found is not line.van else None, "spans": spans(found)}
                for name, found in lanes(numbers[number] if max(numbers) > 1 else None, timed, line).items()
            ],
            "windows": [_window(problem, found) for found in windows(problem, timed)],
            "battery": line.battery,
            "loads": [load_line(problem, timed, measure) for measure in measured],
        }

    return {
        "hasClock": has_clock(problem),
        "tiles": _tiles(geography, tiles) if tiles else None,
        "toScale": geography.kind != "sketch",
        "nodes": [
            {"id": printable(node.id), "kind": node.kind, "at": at}
            for node, at in zip(problem.nodes, plane(geography.places), strict=True)
        ],
        "tours": [tour(number, timed) for number, timed in enumerate(tours)],
        "battery": _battery_axis(problem),
        "measures": [_load_axis(problem, tours, measure) for measure in measured],
        "activities": {
            activity: {"name": name, "color": palette.ACTIVITY_COLORS[activity]}
            for activity, name in ACTIVITY_NAMES.items()
        },
    }


def with_spreads(
    drawn: dict[str, Any], problem: vw.Problem, tours: Sequence[vw.Schedule], risks: tuple[TourRisk, ...]
) -> dict[str, Any]:
    """What is `drawn` of the `tours` of a `problem`, with the spreads and the dangers among their `risks`."""
    dangers = riskiest(risks)
    risky = {danger.node for danger in dangers}
    extended = []
    for own, tour, risk in zip(drawn["tours"], tours, risks, strict=True):
        spreads = [
            {"name": printable(name), "times": start, "risky": name in risky}
            for name, start in sorted(service_starts(risk).items(), key=lambda pair: pair[1])
            if problem.nodes[problem.index[name]].kind == "customer"
        ]
        spreads.append({"name": f"{own['name']}: finish", "times": risk.end_min, "risky": "shift" in risk.causes})
        levels = [
            (visit.arrive_min, stop.arrive_kwh.low, stop.arrive_kwh.high)
            for visit, stop in zip(tour.visits[1:], risk.stops[1:], strict=True)
            if stop.arrive_kwh
        ]
        extended.append(own | {"spreads": spreads, "levels": levels})
    return drawn | {"tours": extended, "dangers": [(danger.tour, problem.index[danger.node]) for danger in dangers]}


def _window(problem: vw.Problem, found: Window) -> dict[str, Any]:
    return {
        "periods": [[opens, closes if math.isfinite(closes) else None] for opens, closes in found.periods],
        "due": found.due_min if math.isfinite(found.due_min) else None,
        "text": window(problem.nodes[problem.index[next(iter(found.starts))]]),
        "row": found.row,
        "starts": [[problem.index[name], minutes, found.late_min(name)] for name, minutes in found.starts.items()],
    }


def _tiles(geography: Geography, tiles: Tiles) -> dict[str, Any]:
    origin = geography.places[geography.problem.depots[0]]
    return {
        "template": tiles.template,
        "origin": origin.tolist(),
        "kmPerDegree": geography.flatten(origin + 1).tolist(),
    }


def _load_axis(problem: vw.Problem, tours: Sequence[vw.Schedule], measure: str) -> dict[str, Any]:
    top = load_top(problem, tours, measure)
    limits = {capacity(tour.vehicle.truck, measure) for tour in tours}
    return {"unit": printable(unit(measure)), "full": top, "limits": sorted(limit for limit in limits if limit <= top)}


def _battery_axis(problem: vw.Problem) -> dict[str, float] | None:
    """The top of the chart and its line for the reserve, which suit every van; None if none has a battery."""
    trucks = [vehicle.truck for vehicle in problem.vehicles if math.isfinite(vehicle.truck.start_kwh)]
    if not trucks:
        return None
    full_kwh = max(truck.battery_kwh if math.isfinite(truck.battery_kwh) else truck.start_kwh for truck in trucks)
    return {"full": full_kwh, "reserve": min(truck.reserve_kwh for truck in trucks)}
