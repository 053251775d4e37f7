"""The published heuristics."""

import voltwing as vw


@vw.hookimpl
def voltwing_solvers() -> "list[type[vw.Solver]]":
    from .alns_paper import AlnsPaper
    from .decomposition import Decomposition
    from .memetic import Memetic
    from .vns import Vns

    return [AlnsPaper, Decomposition, Memetic, Vns]


@vw.hookimpl
def voltwing_acceptances() -> "list[type[vw.Acceptance]]":
    from .linear_cooling import LinearCooling

    return [LinearCooling]


@vw.hookimpl
def voltwing_plan_readers() -> "list[vw.PlanReader]":
    from .vectors import READER

    return [READER]
