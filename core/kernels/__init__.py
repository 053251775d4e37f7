"""Compiled tools that any plugin may call, from Python or from its own kernels."""

from .compiler import kernel
from .decoding.passes import decode_order
from .decoding.state import NONE, Decoder
from .dice import Dice, below, shuffle, uniform
from .drafting.editing import insert, mark_seam, remove_customer, remove_stretch, reverse, swap_tails
from .drafting.insertion import insertion_cost
from .drafting.placing import best_insertion, insert_unserved
from .drafting.state import DraftState
from .drafting.sweeping import draw_customer
from .steps import BY_DRONE, FLOWN, LAND, LAUNCH, LOOPED, STEP, to_steps, to_tour
from .struct import Struct
from .tables import SLACK, Bools, Floats, Ints, Records, Tables, charge_min, flight_min, top_of
from .walking import walk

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
    "below",
    "best_insertion",
    "charge_min",
    "decode_order",
    "draw_customer",
    "flight_min",
    "insert",
    "insert_unserved",
    "insertion_cost",
    "kernel",
    "mark_seam",
    "remove_customer",
    "remove_stretch",
    "reverse",
    "shuffle",
    "swap_tails",
    "to_steps",
    "to_tour",
    "top_of",
    "uniform",
    "walk",
]
