"""What the search asks of an evaluator's kernels.

Each function here is generic: an evaluator gives its own code for it with `implements`, and the choice is made when a
caller is compiled. Only `insertion_cost` and `appraise_tours` must be given; `defaults.py` has plain code for the rest.
"""

from typing import NamedTuple

from ..compiling import generic
from .state import DraftState


class Worth(NamedTuple):
    """What an evaluator makes of a candidate's tours.

    Parameters
    ----------
    cost
        What the search is to minimise: mostly the objective, but a fleet's makespan may be smoothed. It may be
        infinite if it is beyond the allowance, and NaN says that no tour has changed.
    weighted
        The objective itself, without skip costs; infinite if a rule is broken.
    fixed
        The part of the cost that is paid for tours as such. It comes in large steps, and so sets no temperature.
    guidance
        What is added to the cost only to steer the search.
    fine
        What is added for broken rules.
    """

    cost: float
    weighted: float
    fixed: float
    guidance: float
    fine: float


# For operators


@generic
def insertion_cost(state: DraftState, customer: int, tour: int, place: int, limit: float) -> float:
    """Price one insertion.

    Parameters
    ----------
    state
        The draft's state.
    customer
        An unserved customer.
    tour, place
        The tour, and the place in it that the node would get, from 1.
    limit
        The highest cost that is of interest; a low one saves work.

    Returns
    -------
    float
        The cost; `limit` if it is that or more.
    """


@generic
def best_insertion(state: DraftState, customer: int, blink: float, avoid: int) -> tuple[float, int, int]:
    """Find a customer's cheapest insertion.

    Parameters
    ----------
    state
        The draft's state.
    customer
        An unserved customer.
    blink
        The share of places that are overlooked at random (Christiaens and Vanden Berghe, "Slack induction by string
        removals for vehicle routing problems").
    avoid
        A node, or NONE. Places beside it are overlooked, if any others exist.

    Returns
    -------
    tuple
        The cost, the tour and the place.
    """


@generic
def insert(state: DraftState, node: int, tour: int, place: int) -> bool:
    """Put a node into a tour.

    A customer for whom `best_insertion` has just found no feasible place is left out instead.

    Parameters
    ----------
    state
        The draft's state.
    node
        An unserved customer, a station, or a depot at which trucks reload.
    tour, place
        The tour, and the place in it that the node would get, from 1.

    Returns
    -------
    bool
        False, with no change, if there is no such node or place.
    """


@generic
def removal_saving(state: DraftState, customer: int) -> float:
    """Estimate what a customer adds to its tour.

    Parameters
    ----------
    state
        The draft's state.
    customer
        A served customer.

    Returns
    -------
    float
        In the units of `insertion_cost`.
    """


@generic
def best_tail_swap(state: DraftState, tour: int, start: int, other: int) -> tuple[float, int]:
    """Find where another tour could best exchange its end for that of a tour.

    Parameters
    ----------
    state
        The draft's.
    tour, start
        The first tour, and the place at which its end starts.
    other
        The other tour.

    Returns
    -------
    tuple
        About what that costs, and the place in `other`, for `swap_tails`. The cost is infinite if there is none.
    """


@generic
def is_flown(state: DraftState, tour: int, place: int) -> bool:
    """Say whether the customer at a place has been given a sortie.

    Parameters
    ----------
    state
        The draft's state.
    tour, place
        Any place of a tour.

    Returns
    -------
    bool
        Always False unless the draft `keeps_sorties`.
    """


# For the loop, in the order of an iteration


@generic
def begin_iteration(state: DraftState, phase: float) -> None:
    """Get ready for an iteration at a `phase` of the cooling, from 0 to 1."""


@generic
def blank_slot(state: DraftState, place: int, node: int) -> None:
    """Make a slot of `state.piece` stand for a node that is new to its tour."""


@generic
def order_changed(state: DraftState, tour: int, first: int, last: int) -> None:
    """Learn that a tour's places `first` to `last` are new or, with last < first, that it was cut there."""


@generic
def after_ruin(state: DraftState) -> None:
    """Get the touched tours ready for their repair."""


@generic
def mend(state: DraftState) -> None:
    """Make the touched tours feasible, by making those unserved who are in the way."""


@generic
def least_cost(state: DraftState) -> float:
    """A bound below the value of the tours as they stand; minus infinity if none is known."""


@generic
def place_customer(state: DraftState, customer: int, blink: float, worth: float) -> float:
    """Insert a customer, who is off the list of the unserved, where that is cheapest if it costs less than `worth`.

    Return the cost; infinite if it stays out.
    """


@generic
def appraise_tours(state: DraftState, allowance: float) -> Worth:
    """Judge the tours of a complete candidate.

    Parameters
    ----------
    state
        The draft's state.
    allowance
        The most that they may be worth for the candidate to be accepted. If it is infinite, they must be judged.

    Returns
    -------
    Worth
        Their cost and objective.
    """


@generic
def keep_tour(state: DraftState, tour: int) -> None:
    """A touched tour is about to become part of the current draft; save what the slots do not hold."""


@generic
def restore_tour(state: DraftState, tour: int) -> None:
    """A touched tour has got its kept slots back; restore what they do not hold."""


@generic
def remember_best(state: DraftState) -> None:
    """The current draft is the best so far; save what `Evaluator.tours` will need."""
