"""A plan as GPX 1.1, for the vans' navigation."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import voltwing as vw

from .geography import is_on_earth
from .itinerary import Step, itinerary
from .totals import schedules
from .wording import has_clock, moment, tour_title, van_name
from .xml_text import xml_text

_NAMESPACE = "http://www.topografix.com/GPX/1/1"
_DIGITS = 7
"""Of a degree, which is about a centimetre."""


def gpx_objections(problem: vw.Problem) -> Iterator[str]:
    """Why no plan of this `problem` can be written as GPX, if that is so."""
    if not is_on_earth(problem):
        yield "GPX needs lat and lon for every node; add them, or write .xlsx, .csv or .html instead"


def gpx(problem: vw.Problem, plan: vw.Plan) -> str:
    """GPX with a route through the stops of each van."""
    for objection in gpx_objections(problem):
        raise vw.InputError(objection)
    document = Element("gpx", version="1.1", creator="Voltwing", xmlns=_NAMESPACE)
    for number, tour in zip(plan.numbers, schedules(problem, plan), strict=True):
        route = SubElement(document, "rte")
        _describe(route, name=van_name(number, tour), desc=tour_title(problem, number, tour), number=str(number))
        route.extend([_point(problem, step) for step in itinerary(problem, tour) if step.vehicle == "van"])
    indent(document)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(document, encoding="unicode")}\n'


def _point(problem: vw.Problem, step: Step) -> Element:
    """The time is in words, since a plan has no date and GPX's own times need one."""
    node = step.node
    assert node.lat is not None and node.lon is not None
    lon = -180.0 if round(node.lon, _DIGITS) == 180 else node.lon  # GPX knows the antimeridian only as -180
    point = Element("rtept", lat=f"{node.lat:.{_DIGITS}f}", lon=f"{lon:.{_DIGITS}f}")
    arrival = moment(problem, step.arrive_min) + ("" if has_clock(problem) else " min")
    details = "; ".join(f"{heading}: {text}" for heading, text in node.details.items())
    _describe(point, name=node.id, cmt=details, desc=f"{arrival}: {step.task}", type=node.kind)
    return point


def _describe(parent: Element, **texts: str) -> None:
    """GPX prescribes the order of the `texts`."""
    for tag, text in texts.items():
        if text:
            SubElement(parent, tag).text = xml_text(text)
