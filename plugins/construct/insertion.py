from contextlib import nullcontext

from numpy.random import Generator

import voltwing as vw

from ..repair.cheapest import cheapest


def insertion(draft: vw.Draft, rng: Generator) -> None:
    """Insert the customers in random order, each where it is cheapest for the truck.

    Counting on the drone this early would give orders that zigzag, as a first few long flights cost next to nothing.
    Windows keep an order from that, and may need the drone.
    """
    with nullcontext() if "windows" in draft.problem.features and draft.keeps_sorties else draft.grounded():
        cheapest(draft, rng)
