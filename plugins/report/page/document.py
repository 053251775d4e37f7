"""Puts the page together. All that is shown as text passes through `_element`, which escapes it."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from importlib.resources import files
from itertools import chain
from string import Template
from xml.etree.ElementTree import Element, tostring

import voltwing as vw

from ...risk.figures import TourRisk
from ...shared.text import counted, figure, printable
from .. import palette
from ..cautions import assumptions, input_warnings, with_cautions
from ..chances import arrival_windows, arrival_words, percent, riskiest, tour_risks, verdict
from ..geography import Geography
from ..itinerary import Step, itinerary
from ..totals import Fact, add_up, facts, headline, replayed, schedules
from ..wording import has_clock, has_titles, moment, tour_title, van_name, window, window_parts
from .drawing import drawing, with_spreads
from .tiles import Tiles

SCRIPTS = "common.js", "markers.js", "streets.js", "map.js", "charts.js", "vans.js"
CROWDED_FROM = 3000
"""With so many nodes a browser would take long to draw everything, so the page lists only some vans at once."""
LISTED_VANS = 5
_FEW_DETAILS = 8
_FOR_THE_DRIVER = (
    r"^(?!.*(billing|item|rechnung|factur))"
    r".*(na+m|nom|recipient|kunde|klant|client|add?res|direcci|str(eet|a)|city|zip|phon"
    r"|tel[eé]f|not[eai]|instruc|hinweis|merk|comm?ent)"
)


def html_report(problem: vw.Problem, plan: vw.Plan, *, tiles: str | None = None, tiles_credit: str = "") -> str:
    """One page with the map, timeline, battery, load, itinerary and totals.

    Parameters
    ----------
    problem, plan
        A problem, and a plan for it.
    tiles
        The address of a tile server, whose streets then lie under the map. Without it the page loads nothing.
    tiles_credit
        Whom the streets' data are owed to, in the words that their licence asks for.

    Returns
    -------
    str
        The page.
    """
    server = None if tiles is None else Tiles.at(tiles, problem)
    credit = f" Streets from {server.origin.partition('//')[2]}. {tiles_credit}".rstrip() if server else ""
    tours = schedules(problem, plan)
    geography = Geography.of(problem)
    sums = add_up(problem, tours)
    faults = [_element("p", "fault", f"Infeasible: {fault}") for fault in replayed(problem, plan).violations]
    notes = [*with_cautions(problem, plan).notes, *input_warnings(problem)]
    is_crowded = len(problem.nodes) >= CROWDED_FROM and len(tours) > LISTED_VANS
    if is_crowded:
        notes.append(f"The itinerary and the timeline show the first {LISTED_VANS} vans. Choose any other to see it.")
    risks = tour_risks(problem, plan)
    drawn = drawing(geography, tours, plan.numbers, server)
    if risks:
        drawn = with_spreads(drawn, problem, tours, risks)
    name = problem.name or "Delivery plan"
    return Template(_asset("page.html")).substitute(
        crowded="crowded" if is_crowded else "",
        title=_markup(_element("title", "", name)),
        heading=_markup(_element("h1", "", name), _element("p", "", _subtitle(problem, plan))),
        notes=_markup(
            *faults,
            *(_element("p", "note", note) for note in dict.fromkeys(notes)),
            *_risks(problem, plan, tours, risks),
        ),
        totals=_markup(*map(_tile, [headline(problem, plan, sums), *facts(problem, tours, sums)])),
        caption=_markup(_element("p", "caption", geography.caption + credit)),
        itinerary=_markup(_itinerary(problem, tours, risks, plan.numbers)),
        left_out=_markup(*_left_out(problem, plan)),
        times="" if has_clock(problem) else "Times are minutes from the start",
        images=f"; img-src {server.origin}" if server else "",
        assumed=_markup(*(_element("p", "", note) for note in assumptions(problem))),
        colors=f"--station: {palette.STATION}; --unused: {palette.UNUSED}; --reserve: {palette.RESERVE};"
        f" --loading: {palette.LOADING}; --late: {palette.LATE}; --break: {palette.ACTIVITY_COLORS['break']}",
        style="".join(map(_asset, ["page.css", *["risk.css"] * bool(risks), "print.css"])),
        data=json.dumps(drawn, separators=(",", ":")).replace("<", "\\u003c"),
        script="\n".join(map(_asset, [*SCRIPTS, *["risk.js"] * bool(risks), "main.js"])),
    )


def _subtitle(problem: vw.Problem, plan: vw.Plan) -> str:
    parts = []
    for vehicle, count in Counter(problem.vehicle(tour.truck) for tour in plan.tours).items():
        vans = counted(count, "van") + (f" ({vehicle.name})" if vehicle.name else "")
        if drone := vehicle.drone:
            vans += f" with {'a drone' if drone.count == 1 else counted(drone.count, 'drone')}{' each' * (count > 1)}"
        parts.append(vans)
    parts += [counted(len(problem.stations), "station")] if len(problem.stations) else []
    parts += [constraint.name.replace("_", " ") for constraint in problem.constraints]
    parts += [f"{key} {plan.made_by[key]}" for key in ("solver", "seed") if key in plan.made_by]
    return " · ".join(parts)


def _left_out(problem: vw.Problem, plan: vw.Plan) -> Iterator[Element]:
    rows = []
    for entry in (entry for entry in plan.unserved if entry.customer in problem.index):
        place = problem.index[entry.customer]
        cells = {"stop": entry.customer, "window": window(problem.nodes[place]), "task": entry.reason}
        row = (_element("td", name, text) for name, text in cells.items())
        rows.append(_element("tr", "", *row, tabindex="0", data_node=str(place)))
    if rows:
        heading = _element("div", "bar", _element("h2", "", f"Left out: {counted(len(rows), 'customer')}"))
        table = _element("div", "", _element("table", "", _element("tbody", "", *rows)), id="left-out")
        yield _element("section", "", heading, table, id="left-out-card")


def _risks(
    problem: vw.Problem, plan: vw.Plan, tours: Sequence[vw.Schedule], risks: tuple[TourRisk, ...]
) -> Iterator[Element]:
    """How often each tour holds and, beside that, the riskiest stops and flights."""
    if not risks:
        return
    names = [van_name(number, tour) for number, tour in zip(plan.numbers, tours, strict=True)]
    verdicts = [
        _element("tr", "", _element("td", "", f"{name} {verdict(risk)}."))
        for name, risk in zip(names, risks, strict=True)
    ]
    dangers = []
    for chance, tour, node, what in riskiest(risks):
        cell = _element("td", "", f"{names[tour]}, {node}: {what} on {percent(chance)} of days.")
        dangers.append(_element("tr", "", cell, tabindex="0", data_node=str(problem.index[node]), data_danger=""))
    tables = (_element("table", "", _element("tbody", "", *rows)) for rows in (verdicts, dangers) if rows)
    heading = _element("div", "bar", _element("h2", "", "Uncertain days"))
    yield _element("section", "", heading, _element("div", "", *tables, id="risks"), id="risk-card")


def _tile(fact: Fact) -> Element:
    parts = _element("dt", "", fact.label), _element("dd", "value", fact.value), _element("dd", "", fact.detail)
    return _element("div", "tile", *parts)


def _itinerary(
    problem: vw.Problem, tours: Sequence[vw.Schedule], risks: tuple[TourRisk, ...], numbers: Sequence[int]
) -> Element:
    if not tours:
        return _element("p", "caption", "No van needs to leave the depot.")
    steps = [itinerary(problem, tour) for tour in tours]
    expected = {name: arrival_words(problem, ends) for name, ends in arrival_windows(problem, risks).items()}
    cells = [[_cells(problem, step, expected.get(step.node.id, "")) for step in own] for own in steps]
    headings = [heading for heading in cells[0][0] if any(row[heading] for row in chain(*cells))]
    head = _element("tr", "", *(_element("th", heading.lower(), heading) for heading in ["#", *headings]))
    bodies = []
    for number, tour in enumerate(tours):
        rows = [_row(problem, *row, headings) for row in zip(steps[number], cells[number], strict=True)]
        if has_titles(problem, max(numbers)):
            label = tour_title(problem, numbers[number], tour)
            rows.insert(0, _element("tr", "title", _element("th", "", label, colspan=str(len(head)))))
        colors = "--van: {}; --drone: {}".format(*palette.tour_colors(number, len(tours)))
        bodies.append(
            _element("tbody", "further" * (number >= LISTED_VANS), *rows, style=colors, data_tour=str(number))
        )
    return _element("table", "", _element("thead", "", head), *bodies)


def _cells(problem: vw.Problem, step: Step, expected: str) -> dict[str, str]:
    return {
        "Stop": step.node.id,
        "Trip": str(step.trip or ""),
        "Window": window(step.node),
        "Expect": expected,
        "Arrive": moment(problem, step.arrive_min),
        "Leave": moment(problem, step.leave_min),
        "km": "" if step.km is None else figure(step.km),
        "kWh": step.battery.replace(">", "→"),
        "Aboard": step.aboard,
        "Task": step.task,
    }


def _row(problem: vw.Problem, step: Step, cells: dict[str, str], headings: Sequence[str]) -> Element:
    badge = _element("td", "", _element("span", "badge", "" if step.stop is None else str(step.stop)))
    marks = {"late": step.late_min, "resting": step.breaks, "reloading": step.is_reload}
    return _element(
        "tr",
        " ".join([step.vehicle, step.node.kind, *(mark for mark, applies in marks.items() if applies)]),
        badge,
        _element("td", "stop", cells["Stop"], *_details(step.node)),
        *(_cell(step, heading, cells[heading]) for heading in headings if heading != "Stop"),
        tabindex="0",
        data_node=str(problem.index[step.node.id]),
        data_minute=str(step.arrive_min),
    )


def _cell(step: Step, heading: str, text: str) -> Element:
    """Several windows stand one below the other."""
    if heading == "Window" and len(parts := window_parts(step.node)) > 1:
        lines = [*(f"{part}, " for part in parts[:-1]), parts[-1]]
        return _element("td", "window", *(_element("div", "", line) for line in lines))
    return _element("td", heading.lower(), text)


def _details(node: vw.Node) -> Iterator[Element]:
    """The list's other columns, and the fields of plugins. Of many columns, only a driver's are shown unasked."""
    folded = []
    for heading, text in node.details.items():
        line = _element("small", "", f"{heading}: {text}")
        if len(node.details) <= _FEW_DETAILS or re.search(_FOR_THE_DRIVER, heading.lower()):
            yield line
        else:
            folded.append(line)
    if folded:
        yield _element("details", "", _element("summary", "", f"{len(folded)} more"), *folded)
    for name, value in node.fields.items():
        yield _element("small", "", value if isinstance(value, str) else f"{name}: {value}")


def _element(tag: str, classes: str, *content: str | Element, **attributes: str) -> Element:
    element = Element(tag, {key.replace("_", "-"): value for key, value in attributes.items()})
    if classes:
        element.set("class", classes)
    element.text = printable("".join(part for part in content if isinstance(part, str)))
    element.extend([part for part in content if isinstance(part, Element)])
    return element


def _markup(*elements: Element) -> str:
    return "".join(tostring(element, encoding="unicode", method="html") for element in elements)


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")
