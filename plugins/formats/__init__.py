"""File formats."""

import voltwing as vw


@vw.hookimpl
def voltwing_readers() -> "list[vw.Reader]":
    from . import evdrp, native, stops, tspd

    return [native.PROBLEM_READER, evdrp.READER, stops.READER, tspd.READER]


@vw.hookimpl
def voltwing_plan_readers() -> "list[vw.PlanReader]":
    from .native import PLAN_READER

    return [PLAN_READER]


@vw.hookimpl
def voltwing_writers() -> "list[vw.Writer]":
    from .native import PLAN_WRITER

    return [PLAN_WRITER]
