"""Moves: large changes of shape, which the destroy and repair that follow then tidy up."""

import voltwing as vw


@vw.hookimpl
def voltwing_moves() -> "list[vw.Move]":
    from .add_station import add_station
    from .drop_station import drop_station
    from .reversal import reversal
    from .tail_swap import tail_swap

    return [add_station, drop_station, reversal, tail_swap]
