"""Which problems an operator suits."""

import voltwing as vw


def is_beyond_the_split(problem: vw.Problem) -> bool:
    """Whether a problem's evaluator keeps its tours feasible, so that a customer may find no place.

    Going by the evaluator, and not by the features, a field that never binds changes no operator.
    """
    return vw.evaluators_for(problem)[0].keeps_sorties


def has_waypoints(problem: vw.Problem) -> bool:
    """Whether an order may hold other nodes than customers."""
    return len(problem.stations) > 0 or "reloads" in problem.features
