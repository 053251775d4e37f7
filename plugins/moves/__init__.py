"""Moves: large changes of shape, which the destroy and repair that follow then tidy up."""

import voltwing as vw


@vw.hookimpl
def voltwing_moves() -> "list[vw.Move]":
    from .drop_station import drop_station
    from .reversal import reversal
    from .shift import shift
    from .tail_swap import tail_swap

    return [drop_station, reversal, shift, tail_swap]
