from voltwing.kernels import NONE, DraftState, best_insertion, insert, operator


@operator
def farthest_first(state: DraftState) -> None:
    """Insert the customers farthest from the depot first, as they decide the shape of the tour."""
    minutes = state.tables.truck_min[state.tables.depot]
    while state.unserved_count:
        farthest = state.unserved[0]
        for waiting in range(1, state.unserved_count):
            if minutes[state.unserved[waiting]] > minutes[farthest]:
                farthest = state.unserved[waiting]
        _, tour, place = best_insertion(state, farthest, state.blink, NONE)
        insert(state, farthest, tour, place)
