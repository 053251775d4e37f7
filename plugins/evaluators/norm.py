"""Smoothing a fleet's makespan.

Where only the longest tour counts, the search has no reason to shorten the others. So it minimises the norm of power
2 ** sharpness, and records the best true makespan on the way. At sharpness 0 that is the sum.
"""

from math import sqrt

from ..rules.compiled import inline


@inline
def power(cost: float, sharpness: int) -> float:
    """A tour's term in the norm."""
    for _ in range(sharpness):
        cost *= cost
    return cost


@inline
def root(terms: float, sharpness: int) -> float:
    for _ in range(sharpness):
        terms = sqrt(terms)
    return terms
