"""File formats."""

import voltwing as vw


@vw.hookimpl
def voltwing_readers() -> "list[vw.Reader]":
    from . import evdrp, native, stops, tspd
    from .public import lilim, mfstsp, montoya, morandi, schneider, solomon, tsplib, vrplib, wcci
    from .vroom import request

    public = evdrp, tspd, lilim, mfstsp, montoya, morandi, schneider, solomon, tsplib, vrplib, wcci
    return [native.PROBLEM_READER, stops.READER, request.READER, *(module.READER for module in public)]


@vw.hookimpl
def voltwing_plan_readers() -> "list[vw.PlanReader]":
    from .native import PLAN_READER

    return [PLAN_READER]


@vw.hookimpl
def voltwing_writers() -> "list[vw.Writer]":
    from .native import PLAN_WRITER
    from .public import solution
    from .vroom import answer

    return [PLAN_WRITER, solution.WRITER, answer.WRITER]


@vw.hookimpl
def voltwing_constraints() -> "list[type[vw.Constraint]]":
    from .vroom.terms import DrivingCost, Terms

    return [DrivingCost, Terms]


@vw.hookimpl
def voltwing_objectives() -> "list[type[vw.Objective]]":
    from .vroom.terms import PricedLegs

    return [PricedLegs]
