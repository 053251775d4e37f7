"""The published heuristics."""

import voltwing as vw


@vw.hookimpl
def voltwing_solvers() -> "list[type[vw.Solver]]":
    from .decomposition import Decomposition
    from .memetic import Memetic
    from .vns import Vns

    return [Decomposition, Memetic, Vns]


@vw.hookimpl
def voltwing_plan_readers() -> "list[vw.PlanReader]":
    from .vectors import READER

    return [READER]
