from math import inf

from voltwing.kernels import DraftState, insert_unserved, kernel, operator, shuffle, uniform

HEAVIEST_FIRST = 0.4
"""Where trucks can fill up, so often the heavy parcels go in first, while there is still room for them."""


@operator
def cheapest(state: DraftState) -> None:
    """Insert the customers in random order, each where it is cheapest, overlooking a few places."""
    shuffle(state.dice, state.unserved, state.unserved_count)
    if state.tables.capacity_kg < inf and uniform(state.dice) < HEAVIEST_FIRST:
        _put_heaviest_last(state)
    insert_unserved(state, uneven_blink(state))


@kernel(forceinline=True)
def uneven_blink(state: DraftState) -> float:
    """The draft's share of overlooked places on average, but mostly less and now and then far more."""
    return state.blink * 3 * uniform(state.dice) ** 2


@kernel(allocates=False)
def _put_heaviest_last(state: DraftState) -> None:
    unserved = state.unserved
    weight = state.tables.weight_kg
    for done in range(1, state.unserved_count):
        place = done
        while place and weight[unserved[place - 1]] > weight[unserved[place]]:
            unserved[place - 1], unserved[place] = unserved[place], unserved[place - 1]
            place -= 1
