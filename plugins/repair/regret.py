from math import inf

from voltwing.kernels import NONE, DraftState, best_insertion, insert, operator

LOOKAHEAD = 8
"""How many of the unserved customers compete for each insertion; all would take quadratic time."""


@operator
def regret(state: DraftState) -> None:
    """Insert first the customer that would lose most if its best place were taken."""
    while state.unserved_count:
        most = -inf
        chosen = (NONE, NONE, NONE)
        for customer in state.unserved[: min(LOOKAHEAD, state.unserved_count)]:
            cost, tour, place = best_insertion(state, customer, state.blink, NONE)
            second = best_insertion(state, customer, 0.0, state.slots[tour, place].node)[0]
            if second - cost > most or chosen[0] == NONE:
                most = second - cost
                chosen = (customer, tour, place)
        insert(state, *chosen)
