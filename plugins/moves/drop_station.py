from voltwing.kernels import DraftState, below, mark_seam, operator, remove_stretch


@operator
def drop_station(state: DraftState) -> None:
    """Take a station out of a tour, so that the customers around it are placed without regard to it."""
    seen = 0
    tour = 0
    place = 0
    for candidate in range(len(state.length)):
        for at in range(state.length[candidate]):
            if state.tables.is_station[state.slots[candidate, at].node]:
                seen += 1
                if below(state.dice, seen) == 0:
                    tour = candidate
                    place = at
    if seen:
        mark_seam(state, tour, place)
        remove_stretch(state, tour, place, place + 1, False)


drop_station.suits = lambda problem: len(problem.stations) > 0
