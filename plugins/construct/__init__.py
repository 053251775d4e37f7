"""Constructions."""

import voltwing as vw


@vw.hookimpl
def voltwing_constructions() -> "list[vw.Construction]":
    from .insertion import insertion
    from .nearest_neighbour import nearest_neighbour
    from .savings import savings

    return [insertion, nearest_neighbour, savings]


@vw.hookimpl
def voltwing_solvers() -> "list[type[vw.Solver]]":
    from .savings import Savings

    return [Savings]
