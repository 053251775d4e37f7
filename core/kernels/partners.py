"""Who must share a tour with whom, as kernels read it."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ..compiling import Struct
from ..model.problem import Problem
from ..model.tables import NONE, Bools, Ints

EARLIER, ANYWHERE, LATER = -1, 0, 1
"""Where in the tour a partner comes."""
MUTUAL, SUPPLIER, SUPPLIED = range(3)
"""The bond with a partner: neither is served without the other, or the customer needs it, or it needs the customer."""

Tie = tuple[int, int, int, int]
"""A customer, its partner, the partner's side and their bond."""


class Ties(Struct):
    """What binds a customer to a tour, or to other customers. `ties.py` holds every evaluator to it."""

    home: Ints
    """By node, the tour whose truck has its parcel aboard already, or NONE."""
    first: Ints
    partners: Ints
    sides: Ints
    bonds: Ints
    """A customer's partners, with each one's side and bond, run from `first[customer]` to `first[customer + 1]`."""
    supplier: Ints
    """By node, the customer at which its parcel is collected, or NONE."""
    is_pure: Bools
    """By node, whether it is a supplier that is served only for those whom it supplies."""

    def __init__(self, problem: Problem) -> None:
        size = len(problem.nodes)
        suppliers = {each: at for each, at in problem.sources.items() if problem.nodes[at].kind == "customer"}
        by_customer = defaultdict(list)
        for customer, *tie in (*_of_pairs(problem.rules.pairs), *_of_suppliers(suppliers)):
            by_customer[customer].append(tie)
        lists = [by_customer.get(node, []) for node in range(size)]
        entries = np.array([entry for entries in lists for entry in entries], np.int64).reshape(-1, 3)
        super().__init__(
            home=np.full(size, NONE),
            first=np.cumsum([0, *map(len, lists)]),
            partners=entries[:, 0].copy(),
            sides=entries[:, 1].copy(),
            bonds=entries[:, 2].copy(),
            supplier=np.array([suppliers.get(node, NONE) for node in range(size)], np.int64),
            is_pure=np.isin(np.arange(size), list(problem.pure_suppliers)),
        )


def _of_pairs(pairs: list[tuple[int, int]]) -> Iterator[Tie]:
    """A chain of pairs ties all of its customers together. In a circle a partner is on both sides."""
    if not pairs:
        return
    import networkx as nx

    graph = nx.DiGraph((before, after) for before, after in pairs if before != after)
    for group in nx.weakly_connected_components(graph):
        for customer in group:
            earlier = nx.ancestors(graph, customer)
            later = nx.descendants(graph, customer)
            sides = {EARLIER: earlier, LATER: later, ANYWHERE: group - earlier - later - {customer}}
            for side, partners in sides.items():
                yield from ((customer, partner, side, MUTUAL) for partner in sorted(partners))


def _of_suppliers(suppliers: dict[int, int]) -> Iterator[Tie]:
    """A customer needs its supplier, and that one's supplier in turn."""
    for customer in suppliers:
        supplier = customer
        while supplier in suppliers:
            supplier = suppliers[supplier]
            yield customer, supplier, EARLIER, SUPPLIER
            yield supplier, customer, LATER, SUPPLIED
