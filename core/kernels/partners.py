"""Who must share a tour with whom, as kernels read it."""

from collections.abc import Iterable

import numpy as np

from ..compiling import Struct
from ..model.problem import Problem
from ..model.tables import NONE, Ints

EARLIER, ANYWHERE, LATER = -1, 0, 1
"""Where in the tour a partner comes."""


class Ties(Struct):
    """What binds a customer to a tour, or to other customers. `ties.py` holds every evaluator to it."""

    home: Ints
    """By node, the tour whose truck has its parcel aboard already, or NONE."""
    first: Ints
    partners: Ints
    sides: Ints
    """A customer's partners, and the side on which each comes, run from `first[customer]` to `first[customer + 1]`."""

    def __init__(self, problem: Problem) -> None:
        size = len(problem.nodes)
        related = _related(problem.rules.pairs) if problem.rules.pairs else {}
        lists = [related.get(node, []) for node in range(size)]
        entries = np.array([entry for entries in lists for entry in entries], np.int64).reshape(-1, 2)
        super().__init__(
            home=np.full(size, NONE),
            first=np.cumsum([0, *map(len, lists)]),
            partners=entries[:, 0].copy(),
            sides=entries[:, 1].copy(),
        )


def _related(pairs: Iterable[tuple[int, int]]) -> dict[int, list[tuple[int, int]]]:
    """For each customer, all whom a chain of pairs ties to it, with their sides. In a circle one is on both sides."""
    import networkx as nx

    graph = nx.DiGraph((before, after) for before, after in pairs if before != after)
    related = {}
    for group in nx.weakly_connected_components(graph):
        for customer in group:
            earlier = nx.ancestors(graph, customer)
            later = nx.descendants(graph, customer)
            sides = {EARLIER: earlier, LATER: later, ANYWHERE: group - earlier - later - {customer}}
            related[customer] = [(partner, side) for side, partners in sides.items() for partner in sorted(partners)]
    return related
