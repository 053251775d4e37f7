"""The memory of a draft that is judged by the split."""

from math import inf, nan

import numpy as np

import voltwing as vw
from voltwing.kernels import STEP, DraftState, Ints, Records, Tables
from voltwing.kernels.neighbours import road_times
from voltwing.kernels.state import sparse_zeros

from .decoding.state import Decoder

SPAN = 6
WIDE_SPAN = 10
"""The most places of an order that the split lets one sortie reach over, on long tours and on short ones."""
SHORT_TOUR = 30
"""Up to so many customers, a tour is split more widely, decoded more finely and searched more hotly."""

SLOT = np.dtype(
    [
        ("node", np.int32),
        ("span", np.int16),  # the best way here starts so many places back,
        ("loops", np.int8),  # first flies so many loops,
        ("flown", np.int8),  # and flies to the customer so many places back; 0 for a plain drive
        ("leg", np.float64),  # the drive from the place before
        ("dwell", np.float64),  # service, or charging as last judged
        ("saving", np.float64),  # what the truck saves by leaving this place out
        ("forward", np.float64),  # the least cost from the start until ready to leave here, drone aboard
        ("backward", np.float64),  # and from arriving here, drone aboard, to the end
        ("spare_kwh", np.float64),
        ("kept_place", np.int32),  # where it stands among the current draft's steps of the tour,
        ("kept_tour", np.int32),  # and which tour that is
    ]
)
TIMING = np.dtype(
    [
        ("duration", np.float64),
        ("shortfall", np.float64),
        ("offset", np.float64),  # what the split does not see of the duration
        ("steps", np.int64),
        ("is_new", np.int64),
    ]
)
MEMO = np.dtype([("key", np.uint64), ("bound", np.float64)])
"""An order's hash, and a duration that the decoder could not beat for it."""
MEMO_SIZE = 1 << 16
ALWAYS_DECODED = 20
"""With so few customers, the decoder finds sorties that reach further than the split's, even without a battery."""


class SplitState(DraftState):
    """A draft whose sorties follow from each order by the split."""

    span: int
    wait_weight: float
    flight_weight: float
    """What a minute of the truck's waiting, and of flight, costs in the split beside a minute's driving."""
    scale: float
    """A unit of the split's cost is worth this many minutes, once the energy for it is charged."""
    unit: float
    """Brings durations near 1, so that their powers stay in range."""
    start_min: float
    """When tours start; NaN if no customer has a window."""
    shift_min: float
    """The longest that a tour may take."""
    is_relaxed: bool
    """Whether candidates are judged by their split alone; none then counts as a plan."""
    tried: Ints
    attempt: int
    """For each customer, the number of the last search for a place that tried the one behind it."""

    trial_timings: Records
    trial_steps: Records
    kept_timings: Records
    kept_steps: Records
    best_timings: Records
    best_steps: Records

    decoder: Decoder
    decodes: bool
    credit: float
    """The work that the decoder may still do; see `credit.py`."""
    memo: Records
    nodes: Ints

    def __init__(self, problem: vw.Problem, rng: np.random.Generator) -> None:
        tables = problem.tables
        truck = problem.vehicles[0].truck
        decoder = Decoder(tables)
        customers = len(tables.customers)
        shape = tables.trucks, len(decoder.steps) + customers
        road_min = road_times(tables, decoder.to_station_min)
        super().__init__(
            problem,
            rng,
            slot=SLOT,
            most_stations=len(decoder.steps) - customers - 2,
            road_min=road_min,
            span=_span(tables),
            wait_weight=1,
            scale=1,
            unit=1 / road_min[0, 0],
            start_min=truck.start_min if "windows" in problem.features else nan,
            shift_min=min(truck.end_min - truck.start_min, truck.max_duration_min),
            tried=np.zeros(len(problem.nodes), np.int64),
            **{f"{store}_timings": np.zeros(tables.trucks, TIMING) for store in ("trial", "kept", "best")},
            **{f"{store}_steps": sparse_zeros(shape, STEP) for store in ("trial", "kept", "best")},
            decoder=decoder,
            decodes=len(tables.stations) > 0 or tables.has_battery or tables.loops or customers <= ALWAYS_DECODED,
            credit=inf,
            memo=np.zeros(MEMO_SIZE, MEMO),
            nodes=np.zeros(shape[1], np.int64),
        )


def _span(tables: Tables) -> int:
    is_short = len(tables.customers) <= SHORT_TOUR * tables.trucks
    span = WIDE_SPAN if is_short and not tables.loops else SPAN  # the work for loops grows with the span's cube
    return min(span, tables.leg_customers + 2) if tables.flyable.any() else 1
