"""The clock: windows and the end of the shift.

Forwards, a tour's label is the time. Backwards, it is an `Ahead`. Joining the two prices a change in constant time.
After Vidal, Crainic, Gendreau and Prins, "A Unified Solution Framework for Multi-Attribute Vehicle Routing Problems".
"""

from math import inf
from typing import NamedTuple

from voltwing.kernels import SLACK

from .compiled import Record, inline


class Ahead(NamedTuple):
    """What the rest of a tour asks of the time at which it starts. A record with these fields will do as well."""

    latest: float
    """The latest start that breaks no window or shift."""
    tail: float
    """The minutes from that start to the tour's end, without waiting."""
    earliest_end: float
    """The earliest end that the windows allow, however early the start."""


@inline
def serve(ready_min: float, opens: float, closes: float) -> tuple[float, float]:
    """Forwards: when service starts for a truck or a drone that is ready, and by how many minutes it is late.

    A late service is set back to the window's end, so that the rest of the tour can still be judged. That is the time
    warp of Nagata, Bräysy and Dullaert.
    """
    if ready_min > closes + SLACK:
        return closes, ready_min - closes
    return max(ready_min, opens), 0.0


@inline
def at_the_end(end_min: float) -> Ahead:
    """Backwards: nothing is left but the end of the shift."""
    return Ahead(end_min, 0.0, -inf)


@inline
def before_task(ahead: Record, minutes: float) -> Ahead:
    """Backwards over something that takes so many minutes."""
    return Ahead(ahead.latest - minutes, ahead.tail + minutes, ahead.earliest_end)


@inline
def before_window(ahead: Record, opens: float, closes: float) -> Ahead:
    """Backwards over the wait for a window."""
    return Ahead(min(ahead.latest, closes), ahead.tail, max(ahead.earliest_end, opens + ahead.tail))


@inline
def meet(truck: Record, drone: Record) -> Ahead:
    """Backwards over a launch, from which the truck's way and the drone's both lead to the tour's end."""
    return Ahead(
        min(truck.latest, drone.latest), max(truck.tail, drone.tail), max(truck.earliest_end, drone.earliest_end)
    )


@inline
def join(ready_min: float, ahead: Record) -> tuple[float, float]:
    """When a tour ends whose rest can start at `ready_min`, and by how much that is too late; at most 0 if in time."""
    return max(ready_min + ahead.tail, ahead.earliest_end), ready_min - ahead.latest


@inline
def note_ahead(record: Record, ahead: Ahead) -> None:
    record.latest = ahead.latest
    record.tail = ahead.tail
    record.earliest_end = ahead.earliest_end
