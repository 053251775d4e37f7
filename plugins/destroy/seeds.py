"""Where the operators that work around one spot begin."""

from voltwing.kernels import NONE, DraftState, draw_customer, kernel


@kernel(allocates=False)
def seed_node(state: DraftState) -> int:
    """One of the spots that a move has disturbed, each once; otherwise a random customer."""
    if state.seam_count:
        state.seam_count -= 1
        return state.seams[state.seam_count]
    return draw_customer(state)


@kernel(forceinline=True)
def is_served(state: DraftState, node: int) -> bool:
    return state.tables.is_customer[node] and state.tour_of[node] != NONE


@kernel(forceinline=True)
def nth_nearest(state: DraftState, seed: int, rank: int) -> int:
    """The seed itself, then its neighbours; `rank` runs up to the width of `state.nearest`."""
    return state.nearest[seed, rank - 1] if rank else seed
