from math import inf

from voltwing.kernels import NONE, DraftState, below, insert, mark_seam, operator

from ..shared.suiting import has_waypoints
from .pairs import near_pair


@operator
def add_station(state: DraftState) -> None:
    """Put a station or a reload near the way into a tour, so that the customers around it can make use of it."""
    stations = state.waypoints
    if not (len(stations) and len(state.tables.customers)):
        return
    customer, _ = near_pair(state)
    tour = state.tour_of[customer]
    place = state.place_of[customer] + below(state.dice, 2)
    if tour == NONE:  # nobody is served
        return
    before = state.slots[tour, place - 1].node
    after = state.slots[tour, place].node
    chosen = stations[0]
    least = inf
    for _ in range(len(stations)):
        station = stations[below(state.dice, len(stations))]
        way = state.road_min[before, station] + state.road_min[station, after]
        if way < least:
            chosen = station
            least = way
    if insert(state, chosen, tour, place):
        mark_seam(state, tour, place)


add_station.suits = has_waypoints
