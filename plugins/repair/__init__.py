"""Repair operators."""

import voltwing as vw


@vw.hookimpl
def voltwing_repair_operators() -> "list[vw.Repair]":
    from .cheapest import cheapest
    from .regret import regret

    return [cheapest, regret]
