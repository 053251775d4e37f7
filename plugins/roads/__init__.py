"""Sources of driving times and distances."""

import voltwing as vw


@vw.hookimpl
def voltwing_roads() -> "list[vw.Roads]":
    from . import links, osrm

    return [links.ROADS, osrm.ROADS]
