"""The colours that the page and the plots share."""

from .timeline import Activity

STATION = "#12966b"
UNUSED = "#9aa4b2"
DEPOT = "#1c2430"
RESERVE = "#d6453d"
ACTIVITY_COLORS: dict[Activity, str] = {
    "drive": "#2f6fde",
    "fly": "#e8790c",
    "serve": "#8b5cd6",
    "charge": STATION,
    "wait": "#bcc4d0",
    "handle": "#e3bd2d",
}
_FLEET = "#2f6fde", "#e8790c", "#8b5cd6", "#d6457f", "#0fa3b8", "#a36a3c", "#8a9a12", "#c93a2e", "#5b6b86", "#cf6fd1"


def tour_colors(number: int, vans: int) -> tuple[str, str]:
    """The colours of a van and its drone. In a fleet they share one, and only the dashes tell them apart."""
    if vans == 1:
        return ACTIVITY_COLORS["drive"], ACTIVITY_COLORS["fly"]
    color = _FLEET[number % len(_FLEET)]
    return color, color
