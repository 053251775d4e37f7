from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import attrs
import numpy as np

import voltwing as vw


def _pairs(pairs: Iterable[Sequence[str]]) -> tuple[tuple[str, str], ...]:
    if hasattr(pairs, "__array__"):
        pairs = np.asarray(pairs).tolist()
    given = pairs if isinstance(pairs, Iterable) else [pairs]
    listed = [pair.tolist() if isinstance(pair, np.ndarray) else pair for pair in given]
    for pair in listed:
        if not (isinstance(pair, list | tuple) and len(pair) == 2 and all(isinstance(name, str) for name in pair)):
            raise vw.InputError(f"pairs must be a list of [before, after] ids in quotes, but holds {pair!r}")
    return tuple((before, after) for before, after in listed)


@attrs.frozen
class Precedence(vw.Constraint):
    """One truck drives to both customers of each pair, in that order, unless both are left out.

    Parameters
    ----------
    pairs
        The ids of the customers, as [before, after].
    """

    name = "precedence"
    checks_sorties = False
    checks_candidates = False
    pairs: tuple[tuple[str, str], ...] = attrs.field(default=(), converter=_pairs)

    def shape(self, problem: vw.Problem, rules: vw.Rules) -> None:
        for customer in (customer for pair in self.pairs for customer in pair):
            if customer not in problem.index or problem.nodes[problem.index[customer]].kind != "customer":
                raise vw.InputError(f"constraints.precedence.pairs: {customer!r} is not the id of a customer")
            rules.flyable[problem.index[customer]] = False
        rules.pairs += [(problem.index[before], problem.index[after]) for before, after in self.pairs]

    def check(self, problem: vw.Problem, plan: vw.Plan) -> Iterator[vw.Violation]:
        place = {stop.node: (n, at) for n, tour in enumerate(plan.tours) for at, stop in enumerate(tour.stops)}
        for before, after in self.pairs:
            first = place.get(before)
            second = place.get(after)
            if first and second and first[0] == second[0]:
                if first <= second:
                    continue
                amount = 1 + (first[1] - second[1]) / len(plan.tours[first[0]].stops)
            elif first or second or any(s.customer in (before, after) for tour in plan.tours for s in tour.sorties):
                amount = 2.0
            else:
                continue
            message = f"one truck must drive to {before} and later to {after}"
            yield vw.Violation(message, *(second or ()), amount=1.0 if problem.is_basic else amount)

    def milp_rows(self, problem: vw.Problem, model: Any) -> Iterator[Any]:
        for before, after in self.pairs:
            if before != after:
                step = 1 if problem.is_basic else model.driven(before)  # both may be left out
                yield model.position(before) + step <= model.position(after)
                yield from (model.driven(before, truck) == model.driven(after, truck) for truck in model.trucks)
