"""Constructions."""

import voltwing as vw


@vw.hookimpl
def voltwing_constructions() -> "list[vw.Construction]":
    from .insertion import insertion

    return [insertion]
