from numpy.random import Generator

import voltwing as vw

from ..repair.cheapest import cheapest


def insertion(draft: vw.Draft, rng: Generator) -> None:
    """Insert the customers in random order, each where it is cheapest."""
    cheapest(draft, rng)
