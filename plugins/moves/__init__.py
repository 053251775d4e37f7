"""Moves: large changes of shape, which the destroy and repair that follow then tidy up."""

import voltwing as vw


@vw.hookimpl
def voltwing_moves() -> "list[vw.Move]":
    from .add_station import add_station
    from .change_truck import change_truck
    from .drop_group import drop_group
    from .drop_station import drop_station
    from .make_room import make_room
    from .open_tour import open_tour
    from .reversal import reversal
    from .scramble import scramble
    from .serve_group import serve_group
    from .stretch_swap import stretch_swap
    from .tail_swap import tail_swap
    from .timely_swap import timely_swap
    from .turn_round import turn_round

    return [
        add_station,
        change_truck,
        drop_group,
        drop_station,
        make_room,
        open_tour,
        reversal,
        scramble,
        serve_group,
        stretch_swap,
        tail_swap,
        timely_swap,
        turn_round,
    ]
