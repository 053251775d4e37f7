"""Compiled tools that any plugin may call, from Python or from its own kernels."""

from typing import TYPE_CHECKING

from .. import forwarded
from ..compiling import Struct, implements, kernel
from ..model.tables import NONE, SLACK, Bools, Floats, Ints, Records, Tables
from . import defaults  # noqa: F401  (it implements the generic kernels)
from .dice import Dice, below, shuffle, uniform
from .editing import leave_out, mark_seam, remove_customer, remove_stretch, reverse, set_truck, swap_tails
from .evaluating import (
    Worth,
    appraise_tours,
    best_insertion,
    best_tail_swap,
    insert,
    insertion_cost,
    is_flown,
    removal_saving,
)
from .judging import insert_unserved
from .operators import operator
from .pool import draw_left_out, recall
from .state import DraftState
from .steps import BY_DRONE, FLOWN, LAND, LAUNCH, LOOPED, STEP, to_steps, to_tour
from .sweeping import draw_customer, draw_spot

if TYPE_CHECKING:
    from ..forwarded import (
        Decoder,
        charge_min,
        decode_order,
        drive,
        flight_kwh,
        flight_min,
        is_aloft_too_long,
        launch_kwh,
        loop_end_min,
        lower_vehicle,
        may_launch,
        retrieve_end_min,
        retrieve_kwh,
        sortie,
        top_of,
        walk,
    )
else:
    __getattr__ = forwarded.finder(__name__, globals())

__all__ = [
    "BY_DRONE",
    "FLOWN",
    "LAND",
    "LAUNCH",
    "LOOPED",
    "NONE",
    "SLACK",
    "STEP",
    "Bools",
    "Decoder",
    "Dice",
    "DraftState",
    "Floats",
    "Ints",
    "Records",
    "Struct",
    "Tables",
    "Worth",
    "appraise_tours",
    "below",
    "best_insertion",
    "best_tail_swap",
    "charge_min",
    "decode_order",
    "draw_customer",
    "draw_left_out",
    "draw_spot",
    "drive",
    "flight_kwh",
    "flight_min",
    "implements",
    "insert",
    "insert_unserved",
    "insertion_cost",
    "is_aloft_too_long",
    "is_flown",
    "kernel",
    "launch_kwh",
    "leave_out",
    "loop_end_min",
    "lower_vehicle",
    "mark_seam",
    "may_launch",
    "operator",
    "recall",
    "removal_saving",
    "remove_customer",
    "remove_stretch",
    "retrieve_end_min",
    "retrieve_kwh",
    "reverse",
    "set_truck",
    "shuffle",
    "sortie",
    "swap_tails",
    "to_steps",
    "to_tour",
    "top_of",
    "uniform",
    "walk",
]
