"""The driver's itinerary as CSV."""

from collections.abc import Iterator
from typing import Any

import attrs

import voltwing as vw

from ..shared.csv_text import csv_text
from .chances import arrival_windows, arrival_words, tour_risks
from .itinerary import LOAD_PARTS, Step, itinerary
from .loads import measures, unit
from .shift import overtime_min
from .totals import is_itemised, schedules
from .wording import break_time, has_clock, window

COLUMNS = "van", "stop", "vehicle", "id", "kind", "task", "arrive_min", "leave_min", "distance_km"
BATTERY_COLUMNS = "arrive_kwh", "charge_kwh", "leave_kwh"
_AXES = "lat", "lon", "x", "y"
_DAY_COLUMNS = "truck", "drone", "window", "arrive", "start", "leave", "window_wait_min"
_EXPECTED_COLUMNS = "expect", "expect_from_min", "expect_until_min"
_SHIFT_COLUMNS = "parking_min", "late_min", "break", "break_min", "overtime_min"
_TRIP_COLUMNS = "trip", "loaded_for", "parcel_wait_min", "reload_min"
_COST_COLUMNS = *(f"cost_of_{name}" for name in attrs.fields_dict(vw.Weights)), "rule_cost", "skip_cost"

Row = dict[str, Any]


def driver_csv(problem: vw.Problem, plan: vw.Plan) -> str:
    """The driver's itinerary, for a spreadsheet."""
    vans = zip(plan.numbers, schedules(problem, plan), strict=True)
    rows = [row for van, tour in vans for row in _rows(problem, van, tour)]
    expected = arrival_windows(problem, tour_risks(problem, plan))
    for row in rows:
        if ends := expected.get(row["id"]):
            row.update(zip(_EXPECTED_COLUMNS, (arrival_words(problem, ends), *ends), strict=True))
    for entry in (entry for entry in plan.unserved if entry.customer in problem.index):
        node = problem.nodes[problem.index[entry.customer]]
        rows.append(_about(node) | {"task": f"left out: {entry.reason}".rstrip(": "), "skip_cost": node.skip_cost})
    loads = (f"{part}_{unit(measure)}" for measure in measures(problem) for part in LOAD_PARTS)
    optional = (
        *_DAY_COLUMNS,
        *_EXPECTED_COLUMNS * bool(expected),
        *_SHIFT_COLUMNS,
        *_TRIP_COLUMNS,
        *loads,
        *BATTERY_COLUMNS,
        *_AXES,
        *_COST_COLUMNS,
    )
    filled = [column for column in optional if any(row.get(column) is not None for row in rows)]
    added = (name for node in problem.nodes for name in node.fields)
    columns = list(dict.fromkeys([*COLUMNS, *filled, *added]))
    for heading in dict.fromkeys(heading for node in problem.nodes for heading in node.details):
        column = heading
        while column in columns:
            column += " (list)"
        columns.append(column)
        for row in rows:
            row[column] = problem.nodes[problem.index[row["id"]]].details.get(heading)
    return "\ufeff" + csv_text(columns, rows)  # the mark makes Excel read it as UTF-8


def _rows(problem: vw.Problem, van: int, tour: vw.Schedule) -> Iterator[Row]:
    for step in itinerary(problem, tour):
        row = _about(step.node) | {
            "van": van,
            "truck": tour.vehicle.name,
            "stop": step.stop,
            "vehicle": step.vehicle,
            "drone": step.drone if "several_drones" in problem.features else None,
            "task": step.task,
            "distance_km": _rounded(step.km),
            **{name: _rounded(getattr(step, name)) for name in ("arrive_min", "leave_min", *BATTERY_COLUMNS)},
        }
        if has_clock(problem):
            row |= _clock_times(step)
        row |= _shift(problem, tour, step)
        row |= {name: ", ".join(cell) if name == "loaded_for" else round(cell, 4) for name, cell in step.cargo.items()}
        if step.stop == len(tour.visits) - 1:
            costs = {name: _rounded(amount) for name, amount in tour.costs.items() if amount}
            row["rule_cost"] = costs.pop("rule_cost", None)
            if is_itemised(problem):
                row |= {f"cost_of_{name}": amount for name, amount in costs.items()}
        yield row


def _about(node: vw.Node) -> Row:
    place = {axis: getattr(node, axis) for axis in _AXES}
    return {**node.fields, "id": node.id, "kind": node.kind, "window": window(node) or None, **place}


def _clock_times(step: Step) -> Row:
    return {
        "arrive": vw.clock_time(step.arrive_min),
        "start": None if step.start_min is None else vw.clock_time(step.start_min),
        "leave": vw.clock_time(step.leave_min),
        "window_wait_min": _rounded(step.window_wait_min) if window(step.node) else None,
    }


def _shift(problem: vw.Problem, tour: vw.Schedule, step: Step) -> Row:
    """Only the cells that hold something, so that a plugin's field of the same name stays."""
    cells = {
        "parking_min": _rounded(step.parking_min),
        "late_min": _rounded(step.late_min),
        "break": ", ".join(break_time(problem, taken) for taken in step.breaks),
        "break_min": _rounded(sum(taken.minutes for taken in step.breaks)),
        "overtime_min": _rounded(overtime_min(tour)) if step.stop == len(tour.visits) - 1 else None,
    }
    return {column: cell for column, cell in cells.items() if cell}


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 4) + 0.0  # adding zero turns -0.0 into 0.0
