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
    "park": "#4d2f8c",
    "break": "#f590b8",
    "collect": "#5cc8e8",
    "reload": "#5c4530",
}
LATE = RESERVE
"""Also overtime."""
LOADING = ACTIVITY_COLORS["collect"]
"""The ring round a place where a van takes something aboard after its start."""
WINDOW = "#5d6878"
_FLEET = "#d6457f", "#0fa3b8", "#96602f", "#86960f", "#c9302a", "#56678a", "#c566cc", "#1f6f6b", "#8c2f5c", "#c98a70"
"""None is the colour of an activity."""


def tour_colors(number: int, vans: int) -> tuple[str, str]:
    """The colours of a van and its drone. In a fleet they share one, and only the dashes tell them apart."""
    if vans == 1:
        return ACTIVITY_COLORS["drive"], ACTIVITY_COLORS["fly"]
    color = _FLEET[number % len(_FLEET)]
    return color, color
