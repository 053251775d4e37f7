from math import inf

import voltwing as vw
from voltwing.kernels import DraftState, operator, remove_stretch, uniform

LUCK = 3.0
"""A tour that is up to so much longer than the shortest may be taken instead."""


@operator
def whole_tour(state: DraftState, count: int) -> None:
    """Empty a short tour, so that its truck may stay at home; of a longer one, remove `count` places."""
    chosen = 0
    least = inf
    for tour in range(len(state.length)):
        drawn = state.length[tour] * (1 + LUCK * uniform(state.dice))
        if state.length[tour] > 2 and drawn < least:
            chosen = tour
            least = drawn
    is_short = state.length[chosen] - 2 <= 2 * count
    remove_stretch(state, chosen, 1, state.length[chosen] if is_short else 1 + count, not is_short)


def _suits(problem: vw.Problem) -> bool:
    return problem.most_tours > 1 and any(vehicle.weights.tour for vehicle in problem.vehicles)


whole_tour.suits = _suits
