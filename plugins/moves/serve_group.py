from voltwing.kernels import NONE, DraftState, draw_left_out, insert_unserved, operator, recall, uniform

from .groups import draw_size, has_optional

URGED_SHARE = 0.5
"""So often all of the group are served at any cost. Otherwise only the first is, and the rest follow if they pay."""


@operator
def serve_group(state: DraftState) -> None:
    """Serve customers who are left out and lie together. A village, or a whole van's load, may pay only as one."""
    first = draw_left_out(state)
    if first == NONE:
        return
    recall(state, first, True)
    insert_unserved(state, 0.0)

    # The unserved are the queue of a search outwards, from neighbour to neighbour.
    size = draw_size(state)
    are_urged = uniform(state.dice) < URGED_SHARE
    spot = first
    reached = 0
    while True:
        for node in state.nearest[spot]:
            if state.unserved_count < size:
                recall(state, node, are_urged)
        if reached == state.unserved_count or state.unserved_count == size:
            break
        spot = state.unserved[reached]
        reached += 1
    for at in range(state.unserved_count // 2):  # the nearest go in first
        other = state.unserved_count - 1 - at
        state.unserved[at], state.unserved[other] = state.unserved[other], state.unserved[at]
    insert_unserved(state, 0.0)


serve_group.suits = has_optional
