from voltwing.kernels import DraftState, below, mark_seam, operator, remove_stretch

from ..shared.suiting import has_waypoints


@operator
def drop_station(state: DraftState) -> None:
    """Take a station or a reload out of a tour, so that the customers around it are placed without regard to it."""
    seen = 0
    tour = 0
    place = 0
    for candidate in range(len(state.length)):
        for at in range(1, state.length[candidate] - 1):
            if state.is_waypoint[state.slots[candidate, at].node]:
                seen += 1
                if below(state.dice, seen) == 0:
                    tour = candidate
                    place = at
    if seen:
        mark_seam(state, tour, place)
        remove_stretch(state, tour, place, place + 1, False)


drop_station.suits = has_waypoints
