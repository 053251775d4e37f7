"""Which van of an earlier plan drives each tour of a new one, so that it keeps its number."""

import math
from collections import Counter
from collections.abc import Mapping
from itertools import count, product

import attrs

from ..checking.checker import replay
from ..model.plan import Plan
from ..model.problem import Problem
from ..search.loads import loads_of

Pair = tuple[int, int]
"""A tour's place in the new plan, and one's in the earlier plan."""


def numbered(problem: Problem, start: Plan | None, plan: Plan) -> Plan:
    """The `plan` with the numbers that its vans have in `start`. Without one, they are numbered by their places."""
    numbers: list[int | None] = [None] * len(plan.tours)  # a solver's own inner runs may have left some
    if start is not None:
        earlier = start.numbers
        forebears = _forebears(problem, start, plan)
        free = (number for number in count(1) if number not in earlier)
        numbers = [earlier[forebears[at]] if at in forebears else next(free) for at in range(len(plan.tours))]
    tours = [attrs.evolve(tour, number=number) for tour, number in zip(plan.tours, numbers, strict=True)]
    return attrs.evolve(plan, tours=tours)


def in_number_order(problem: Problem, plan: Plan) -> Plan:
    """The `plan` with its tours sorted by number, unless a plugin's check or value depends on their order."""
    tours = tuple(sorted(plan.tours, key=lambda tour: tour.number or 0))
    if tours == plan.tours:
        return plan
    ordered = attrs.evolve(plan, tours=tours)
    replayed = replay(problem, ordered)
    return ordered if replayed.feasible and math.isclose(replayed.objective, plan.objective or 0.0) else plan


def _forebears(problem: Problem, start: Plan, plan: Plan) -> dict[int, int]:
    """For the place of each tour whose van is not new, its place in `start`."""
    before = loads_of(problem, start)
    shared = Counter((at, before[customer]) for customer, at in loads_of(problem, plan).items() if customer in before)
    kinds = {kind.name for kind in problem.fleet}

    def is_alike(new: int, old: int) -> bool:
        return start.tours[old].truck not in kinds or start.tours[old].truck == plan.tours[new].truck

    found = _best_pairs({pair: customers for pair, customers in shared.items() if is_alike(*pair)})
    # A van of the right kind that has lost all its customers goes out before a new one does.
    idle = set(range(len(start.tours))) - set(found.values())
    for new, old in product(range(len(plan.tours)), sorted(idle)):
        if new not in found and old in idle and is_alike(new, old):
            found[new] = old
            idle.remove(old)
    return found | _best_pairs({(new, old): n for (new, old), n in shared.items() if new not in found and old in idle})


def _best_pairs(shared: Mapping[Pair, int]) -> dict[int, int]:
    """The assignment under which the most customers stay with their van."""
    if len(shared) == len(dict(shared.keys())) == len({old for _, old in shared}):
        return dict(shared.keys())  # there is no choice, which spares a slow import
    import networkx as nx

    # Earlier tours are the negative nodes, as whole numbers keep the order of sets, and so ties, reproducible.
    graph = nx.Graph((new, ~old, {"weight": customers}) for (new, old), customers in shared.items())
    parts = (graph.subgraph(part).copy() for part in nx.connected_components(graph))
    return {max(pair): ~min(pair) for part in parts for pair in nx.max_weight_matching(part)}
