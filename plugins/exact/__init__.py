"""Exact back ends: solvers that prove a plan optimal, or say how far from it the plan can be."""

import voltwing as vw


@vw.hookimpl
def voltwing_solvers() -> "list[type[vw.Solver]]":
    from .milp.solvers import MilpArc, MilpThreeIndex

    return [MilpArc, MilpThreeIndex]
