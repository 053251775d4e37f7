"""A plan as a workbook: a summary, a sheet for each van, and the loading list."""

import io
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from itertools import pairwise

from openpyxl import Workbook
from openpyxl.worksheet.pagebreak import Break

import voltwing as vw

from .chances import arrival_windows, arrival_words, tour_risks
from .itinerary import itinerary
from .loads import exchanges, measures, parcel, unit
from .totals import add_up, facts, headline, replayed, schedules
from .wording import drone_name, has_clock, tour_title, window
from .worksheets import HEADING_ROW, Row, new_sheet, shade

Tours = Mapping[int, vw.Schedule]
"""By the number of their van."""


def workbook(problem: vw.Problem, plan: vw.Plan) -> bytes:
    """A workbook with a summary, a sheet for each van and a loading list."""
    tours = dict(zip(plan.numbers, schedules(problem, plan), strict=True))
    expected = arrival_windows(problem, tour_risks(problem, plan))
    book = Workbook()
    book.remove(book.active)
    new_sheet(book, "Summary", problem.name or "Summary", list(_summary(problem, plan, tours)))
    if tours:
        new_sheet(book, "Vans", "The vans", [_van(problem, number, tour) for number, tour in tours.items()])
    for number, tour in tours.items():
        stops = _with_details(problem, list(_stops(problem, tour, expected)))
        new_sheet(book, f"Van {number}", tour_title(problem, number, tour), stops)
    _add_loading_list(book, problem, tours)
    if left_out := [{"Id": each.customer, "Reason": each.reason} for each in plan.unserved]:
        new_sheet(book, "Left out", "Customers who are left out", _with_details(problem, left_out))
    book.save(packed := io.BytesIO())
    return packed.getvalue()


def _summary(problem: vw.Problem, plan: vw.Plan, tours: Tours) -> Iterator[Row]:
    sums = add_up(problem, list(tours.values()))
    for violation in replayed(problem, plan).violations:
        yield {"What": "Breaks a rule", "Total": None, "Detail": str(violation)}
    for fact in headline(problem, plan, sums), *facts(problem, list(tours.values()), sums):
        yield {"What": fact.label, "Total": fact.value, "Detail": fact.detail}
    for note in plan.notes:
        yield {"What": "Note", "Detail": note}


def _van(problem: vw.Problem, number: int, tour: vw.Schedule) -> Row:
    sums = add_up(problem, [tour])
    return {
        "Van": number,
        "Truck": tour.vehicle.name,
        **_times(problem, Start=tour.start_min, End=tour.end_min),
        "Duration (min)": _rounded(tour.duration_min),
        "Customers": sums.customers,
        "By drone": sums.drone_customers or None,
        "Late": sums.late_customers or None,
        "Trips": sums.reloads + 1 if "reloads" in problem.features else None,
        "Distance (km)": _rounded(sums.truck_km),
        "Charged (kWh)": _rounded(sums.charged_kwh) or None,
    }


def _stops(problem: vw.Problem, tour: vw.Schedule, expected: Mapping[str, tuple[int, int]]) -> Iterator[Row]:
    for step in itinerary(problem, tour):
        ends = expected.get(step.node.id)
        yield {
            "Trip": step.trip,
            "Stop": drone_name(tour, step.drone) if step.stop is None else step.stop,
            "Id": step.node.id,
            **_times(problem, Arrive=step.arrive_min, Leave=step.leave_min),
            "Window": window(step.node),
            "Expect": arrival_words(problem, ends) if ends else None,
            "Task": step.task,
            "Distance (km)": _rounded(step.km),
            "Aboard": step.aboard,
            "Battery (kWh)": _rounded(step.arrive_kwh),
        }


def _add_loading_list(book: Workbook, problem: vw.Problem, tours: Tours) -> None:
    rows = [row for number, tour in tours.items() for row in _parcels(problem, number, tour)]
    title = "Loading list: pack from the top down" if rows else "Loading list: there is nothing to load"
    sheet = new_sheet(book, "Loading", title, _with_details(problem, rows))
    for line, row in enumerate(rows, start=HEADING_ROW + 1):
        if row["Drone"]:
            shade(sheet, line)
    for line, (row, following) in enumerate(pairwise(rows), start=HEADING_ROW + 1):
        if row["Van"] != following["Van"]:
            sheet.row_breaks.append(Break(line))


def _parcels(problem: vw.Problem, number: int, tour: vw.Schedule) -> Iterator[Row]:
    """At each loading, what leaves the van last comes first. A drone's parcel leaves at its launch."""
    leaves = {visit.node: (at, visit.start_min) for at, visit in enumerate(tour.visits)}
    leaves |= {flight.sortie.customer: (flight.sortie.launch, flight.leave_min) for flight in tour.flights}
    drones = {flight.sortie.customer: drone_name(tour, flight.drone) for flight in tour.flights}
    measured = measures(problem)
    for visit, stop in zip(tour.visits, exchanges(problem, tour), strict=True):
        for order, customer in enumerate(sorted(stop.loaded_for, key=leaves.__getitem__)[::-1], start=1):
            load = parcel(problem.nodes[problem.index[customer]])
            yield {
                "Van": number,
                "Trip": stop.trip if "reloads" in problem.features else None,
                "Load at": visit.node,
                **_times(problem, From=stop.start_min),
                "Order": order,
                "Id": customer,
                "For stop": leaves[customer][0],
                "Drone": drones.get(customer),
                **{f"Load ({unit(measure)})": load.get(measure) for measure in measured},
            }


def _with_details(problem: vw.Problem, rows: Sequence[Row]) -> list[Row]:
    """The `rows` with the stop list's other columns, such as the address. None of those replaces one of ours."""
    details = {node.id: node.details for node in problem.nodes}
    extended = [dict(row) for row in rows]
    for heading in dict.fromkeys(heading for each in details.values() for heading in each):
        for row in extended:
            column = heading
            while column in row:
                column += " (list)"
            row[column] = details.get(str(row["Id"]), {}).get(heading)
    return list(extended)


def _times(problem: vw.Problem, **minutes: float) -> Row:
    """Times of day are whole minutes, as a spreadsheet would cut off the seconds that the other outputs round."""
    if has_clock(problem):
        return {heading: timedelta(minutes=round(value)) for heading, value in minutes.items()}
    return {f"{heading} (min)": _rounded(value) for heading, value in minutes.items()}


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 1) + 0.0  # adding zero turns -0.0 into 0.0
