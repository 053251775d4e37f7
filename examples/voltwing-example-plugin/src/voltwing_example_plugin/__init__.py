"""The hooks. Every `voltwing` command imports this module, so each hook imports its plugins itself."""

import voltwing as vw


@vw.hookimpl
def voltwing_destroy_operators() -> "list[vw.Destroy]":
    from .ring import ring

    return [ring]


@vw.hookimpl
def voltwing_repair_operators() -> "list[vw.Repair]":
    from .farthest_first import farthest_first

    return [farthest_first]


@vw.hookimpl
def voltwing_evaluators() -> "list[type[vw.Evaluator]]":
    from .plain_tours import PlainTours

    return [PlainTours]


@vw.hookimpl
def voltwing_chargers() -> "list[type[vw.Charger]]":
    from .tapered import Tapered

    return [Tapered]


@vw.hookimpl
def voltwing_constraints() -> "list[type[vw.Constraint]]":
    from .no_fly_zone import NoFlyZone

    return [NoFlyZone]


@vw.hookimpl
def voltwing_variants() -> "list[vw.Variant]":
    from .airfield import AIRFIELD

    return [AIRFIELD]
