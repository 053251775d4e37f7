"""Drawing the nodes that a move joins."""

from voltwing.kernels import DraftState, below, kernel

NEAR = 8


@kernel(allocates=False)
def near_node(state: DraftState, node: int) -> int:
    """One of a node's nearest customers, or the depot if that is as near."""
    return state.nearest[node, below(state.dice, min(int(state.knob5) or NEAR, state.nearest.shape[1]))]


@kernel(allocates=False)
def near_pair(state: DraftState) -> tuple[int, int]:
    """A random customer and a node near it. The problem must have a customer."""
    customer = state.tables.customers[below(state.dice, len(state.tables.customers))]
    return customer, near_node(state, customer)


@kernel(allocates=False)
def place_in(state: DraftState, tour: int, node: int) -> int:
    """A node's place in a tour, the depot counting as either end; -1 if it is elsewhere."""
    if node == state.tables.depot:
        return below(state.dice, 2) * (state.length[tour] - 1)
    return state.place_of[node] if state.tour_of[node] == tour else -1


@kernel(forceinline=True)
def rejoining(state: DraftState, tour: int, origin: int, target: int, broken: int) -> float:
    """What the truck would drive more if a road between two places of a tour replaced the one into `broken`."""
    slots = state.slots[tour]
    return state.road_min[slots[origin].node, slots[target].node] - slots[broken].leg
