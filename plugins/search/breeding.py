"""Recombination: a draft becomes one plan with a part of another."""

import numpy as np
from numpy.random import Generator

import voltwing as vw
from voltwing.kernels import Ints

from ..shared.touches import customers_of

STRETCH = 0.15, 0.5
"""A single tour takes between these shares of the donor's."""


def conceive(draft: vw.Draft, parent: vw.Plan, donor: vw.Plan | None, rng: Generator) -> None:
    """Make the draft a child. Customers whom it then lacks are inserted when the search begins."""
    if donor:  # a required truck may serve nobody
        donor = vw.Plan(tour for tour in donor.tours if customers_of(draft.problem, [tour]))
    if donor and len(donor.tours) > 1:
        draft.adopt(_with_tours_of(draft.problem, parent, donor, rng))
        return
    if donor and donor.tours and not draft.keeps_sorties:  # the split finds the sorties for a stretch in a new place
        draft.adopt(donor)
        given = draft.orders[int(np.argmax([len(order) for order in draft.orders]))]
        draft.adopt(parent)
        _graft(draft, given, rng)
        return
    draft.adopt(parent)


def _with_tours_of(problem: vw.Problem, parent: vw.Plan, donor: vw.Plan, rng: Generator) -> vw.Plan:
    """The parent with up to half of the donor's tours, which lie near each other, in place of its most similar ones.

    It may serve a customer twice; a draft keeps the donor's visit. After Nagata and Kobayashi, "A Memetic Algorithm for
    the Pickup and Delivery Problem with Time Windows Using Selective Route Exchange Crossover".
    """
    theirs = [customers_of(problem, [tour]) for tour in donor.tours]
    away = problem.truck_min[rng.choice(theirs[rng.integers(len(theirs))])]
    nearest = np.argsort([np.median(away[customers]) for customers in theirs], kind="stable")
    given = nearest[: 1 + rng.integers(len(theirs) // 2)].tolist()
    taken = {customer for number in given for customer in theirs[number]}

    def share_taken(tour: vw.Tour) -> float:
        customers = customers_of(problem, [tour])
        return len(taken.intersection(customers)) / max(1, len(customers))

    kept = sorted(parent.tours, key=share_taken)[: max(0, len(parent.tours) - len(given))]
    return vw.Plan([*kept, *(donor.tours[number] for number in given)])


def _graft(draft: vw.Draft, given: Ints, rng: Generator) -> None:
    """Put a stretch of an order into the draft's longest tour, either way round, where that adds the least driving."""
    length = max(1, int(len(given) * rng.uniform(*STRETCH)))
    start = rng.integers(len(given) - length + 1)
    stretch = given[start : start + length]
    orders = draft.orders
    tour = int(np.argmax([len(order) for order in orders]))
    rest = orders[tour][~np.isin(orders[tour], stretch)]

    minutes = draft.state.road_min
    depot = [draft.problem.depot]
    before = np.concatenate([depot, rest])
    after = np.concatenate([rest, depot])
    ways = stretch, stretch[::-1]
    growth = np.array([minutes[before, way[0]] + minutes[way[-1], after] - minutes[before, after] for way in ways])
    way, place = np.unravel_index(growth.argmin(), growth.shape)
    draft.set_order(tour, np.concatenate([rest[:place], ways[way], rest[place:]]))
