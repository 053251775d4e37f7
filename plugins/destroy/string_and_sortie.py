import voltwing as vw
from voltwing.kernels import NONE, DraftState, below, draw_customer, is_flown, operator, remove_stretch

from .string import remove_strings


@operator
def string_and_sortie(state: DraftState, count: int) -> None:
    """Remove strings, and one customer of the same part of the plan who is flown to, however far away.

    Where sorties are limited, one can only move to a better place if it is given up while that place is rebuilt.
    """
    if not len(state.tables.customers):
        return
    tour = state.tour_of[draw_customer(state)]
    chosen = NONE
    seen = 0
    if tour != NONE:
        for place in range(state.length[tour]):
            if is_flown(state, tour, place):
                seen += 1
                if below(state.dice, seen) == 0:
                    chosen = place
    if seen:
        remove_stretch(state, tour, chosen, chosen + 1, False)
    remove_strings(state, count - min(1, seen))


def _suits(problem: vw.Problem) -> bool:
    resources = [resource for vehicle in problem.vehicles for resource in vehicle.rules.resources]
    is_limited = any((resource.per_sortie > resource.per_stop).any() for resource in resources)
    is_checked = any(constraint.checks_plans and constraint.checks_sorties for constraint in problem.constraints)
    return "drone" in problem.features and (is_limited or is_checked)


string_and_sortie.suits = _suits
