"""What the published heuristics cannot honour."""

from collections.abc import Iterator

import voltwing as vw

from ..constraints.precedence import Precedence


def opaque_constraints(problem: vw.Problem) -> list[vw.Constraint]:
    """The constraints that compiled code cannot see, as they only judge whole plans."""
    return [rule for rule in problem.constraints if rule.checks_plans and type(rule) is not Precedence]


def to_opaque_constraints(problem: vw.Problem) -> Iterator[str]:
    """A compiled local search would walk straight through them."""
    return (f"the constraint {rule.name}, which only checks whole plans" for rule in opaque_constraints(problem))
