"""Short ways to put variables and rows on a Pyomo block."""

from collections.abc import Iterable
from typing import Any

import pyomo.environ as pyo

Block = Any
Term = Any
"""A number, a variable or a linear expression."""
Rows = Iterable[Any]
"""Equations and inequalities of terms."""


def variables(block: Block, name: str, keys: Iterable[Any], domain: Any = pyo.NonNegativeReals) -> dict[Any, Term]:
    """Add a variable for each key."""
    block.add_component(name, added := pyo.Var(list(keys), domain=domain))
    return dict(added.items())


def add_rows(block: Block, name: str, rows: Rows) -> None:
    """Add rows. One whose sums were all empty has become a plain truth value, which Pyomo does not take."""
    block.add_component(name, added := pyo.ConstraintList())
    for row in rows:
        if hasattr(row, "is_expression_type"):
            added.add(row)
        elif not row:
            added.add(block.model().objective_min <= -1)


def is_set(variable: Term) -> bool:
    """Whether an integer variable is above 0 in the solution."""
    return (variable.value or 0.0) > 0.5
