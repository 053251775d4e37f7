"""Chargers."""

import voltwing as vw


@vw.hookimpl
def voltwing_chargers() -> "list[type[vw.Charger]]":
    from .full import Full
    from .linear import Linear
    from .piecewise import Piecewise

    return [Full, Linear, Piecewise]
