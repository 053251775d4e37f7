"""The best amounts to charge on a tour whose stops and sorties are fixed."""

from math import inf

import numpy as np

from voltwing.kernels import BY_DRONE, LAND, LAUNCH, LOOPED, NONE, Records

from ....rules.flights import flight_kwh, flight_min
from ..walking import flight_from
from .labels import offer
from .passes import clear_row, earliest, leave_start
from .state import OPENS, Decoder, tune
from .stations import charge_arrivals
from .tracing import trace
from .travel import depart, drive_frontier


def choose_amounts(decoder: Decoder, steps: Records) -> bool:
    """Set the `charge_kwh` of the steps by passing the decoder's labels along them; False if no amounts will do."""
    tables = decoder.tables
    stops = np.flatnonzero(steps["role"] & BY_DRONE == 0).tolist()
    # Any two rows on the ground and the two in the air take turns. A label's gap serves as the index of its step.
    decoder.count = 1
    decoder.cutoff = inf
    decoder.exhausted = False
    decoder.stops_are_fixed = True
    tune(decoder, inf)
    decoder.plain_to_go[:5] = decoder.priced_to_go[:5] = 0
    decoder.slots[:5] = min(2, decoder.places.shape[1])
    clear_row(decoder, 0)
    leave_start(decoder)
    frontier = int(decoder.departures[0, 0])
    flight = None
    for turn, (at, following) in enumerate(zip(stops, [*stops[1:], len(steps)], strict=True)):
        node = int(steps["node"][at])
        role = int(steps["role"][at])
        if at and node != steps["node"][stops[turn - 1]]:
            landing = None
            if role & LAND:
                landing = flight
                flight = None
            row = turn % 2 + (0 if flight is None else 3)
            slot = int(tables.is_station[node])
            decoder.places[row, slot] = node
            clear_row(decoder, row)
            drive_frontier(decoder, frontier, at, row, slot, -1.0 if landing is None else landing)
            if slot:
                charge_arrivals(decoder, row, slot)
            frontier = int(decoder.departures[row, slot])
        looped = steps["node"][at:following][steps["role"][at:following] & LOOPED != 0]
        if role & LAUNCH:
            flight = flight_from(tables, steps, at, len(steps))
        if role & LAUNCH or len(looped):
            loops = [flight_min(tables, node, int(customer), node) for customer in looped]
            if inf in (*loops, flight):
                return False
            frontier = _depart_all(decoder, frontier, node, loops, flight if role & LAUNCH else None)
    return _write_amounts(decoder, frontier, steps)


def _depart_all(decoder: Decoder, index: int, node: int, loops: list[float], flight: float | None) -> int:
    tables = decoder.tables
    labels = decoder.labels
    frontier = NONE
    loop_min = sum(loops) + len(loops) * (tables.launch_min[node] + tables.retrieve_min)
    loop_kwh = flight_kwh(tables, float(sum(loops)))
    while index != NONE:
        leaving = depart(decoder, index, 0, loop_min, loop_kwh, NONE if flight is None else 0, flight or 0.0)
        labels["next"][leaving] = frontier
        frontier = leaving
        index = int(labels["next"][index])
    return frontier


def _write_amounts(decoder: Decoder, index: int, steps: Records) -> bool:
    labels = decoder.labels
    clear_row(decoder, 0)
    while index != NONE:  # once more through a frontier, for the reserve after any last loops
        following = int(labels["next"][index])
        offer(decoder, decoder.departures, 0, 0, index)
        index = following
    best = earliest(decoder, int(decoder.departures[0, 0]))
    if best == NONE or decoder.exhausted:
        return False
    steps["charge_kwh"] = 0
    for label in labels[decoder.chain[: trace(decoder, best)]]:
        if label["role"] & OPENS:
            steps["charge_kwh"][label["gap"]] = label["charge0"]
    return True
