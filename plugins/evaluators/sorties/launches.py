"""Launching late, so that a drone waits aboard and not in someone's garden, wherever that costs nothing."""

import math
from collections.abc import Iterator

import attrs

import voltwing as vw
from voltwing.checking.structure import forbidden

NOTICEABLE_MIN = 0.5
"""A shorter wait is not worth a change."""
HALVINGS = 4
"""If the whole of a delay would cost something, half of it is tried, and so on."""
MOST_STOPS = 3
"""So many other stops are tried for a launch, and for a landing."""


def launched_late(problem: vw.Problem, tour: vw.Tour) -> vw.Tour:
    """The tour with later launches and earlier landings that shorten its drones' waits at no cost."""
    timed = vw.schedule(problem, tour)
    for customer in [sortie.customer for sortie in tour.sorties]:
        for changes in _later_stops, _earlier_landings, _delays:
            flight = next(each for each in timed.flights if each.sortie.customer == customer)
            for later in changes(tour, timed, flight) if flight.wait_min > NOTICEABLE_MIN else ():
                sorties = [later if each.customer == customer else each for each in tour.sorties]
                changed = attrs.evolve(tour, sorties=sorties)
                retimed = vw.schedule(problem, changed)
                if _is_better(retimed, timed) and not any(forbidden(problem, changed)):
                    tour = changed
                    timed = retimed
                    break
    return tour


def _later_stops(tour: vw.Tour, timed: vw.Schedule, flight: vw.Flight) -> Iterator[vw.Sortie]:
    """The sortie from stops nearer to its landing, the latest first. A stop with an order of its own is left alone."""
    sortie = flight.sortie
    for stop in range(sortie.land - 1, sortie.launch, -1)[:MOST_STOPS]:
        if tour.stops[stop].order is None and tour.stops[sortie.launch].order is None:
            yield attrs.evolve(sortie, launch=stop, delay_min=0.0)


def _earlier_landings(tour: vw.Tour, timed: vw.Schedule, flight: vw.Flight) -> Iterator[vw.Sortie]:
    """The sortie back to the first stops that the truck reaches once the parcel is delivered."""
    sortie = flight.sortie
    stops = [stop for stop in range(sortie.launch + 1, sortie.land) if timed.visits[stop].leave_min >= flight.start_min]
    for stop in stops[:MOST_STOPS]:
        if tour.stops[stop].order is None and tour.stops[sortie.land].order is None:
            yield attrs.evolve(sortie, land=stop)


def _delays(tour: vw.Tour, timed: vw.Schedule, flight: vw.Flight) -> Iterator[vw.Sortie]:
    """A delay costs nothing only as far as the truck would have waited while the drone is away."""
    waits = [event for event in timed.events if event.kind.startswith("wait")]
    idle_min = sum(
        event.end_min - event.start_min for event in waits if flight.leave_min <= event.start_min < flight.retrieved_min
    )
    delay_min = min(idle_min, flight.wait_min)
    for _ in range(HALVINGS + 1):
        if delay_min > NOTICEABLE_MIN:
            yield attrs.evolve(flight.sortie, delay_min=flight.sortie.delay_min + delay_min)
        delay_min /= 2


def _is_better(new: vw.Schedule, old: vw.Schedule) -> bool:
    is_dearer = math.fsum(new.costs.values()) > math.fsum(old.costs.values()) * (1 + 1e-12)
    is_longer = new.end_min > old.end_min + 1e-9
    waits_less = sum(each.wait_min for each in new.flights) < sum(each.wait_min for each in old.flights) - vw.TOLERANCE
    return waits_less and not (new.violations or is_dearer or is_longer)
