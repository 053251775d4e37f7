"""Changing a draft's orders. Every change is a splice, which keeps the split up to date and can be undone."""

import numpy as np

from ..compiler import kernel
from ..decoding.state import NONE
from ..tables import Ints
from .copying import copy_records
from .split import resplit
from .state import DraftState


@kernel
def index_tour(state: DraftState, tour: int, first: int, stop: int) -> None:
    slots, tour_of, place_of = state.slots[tour], state.tour_of, state.place_of
    for place in range(max(0, first), stop):
        node = np.uint32(slots[place].node)  # unsigned, which spares the test for a negative index
        tour_of[node], place_of[node] = tour, place


@kernel
def splice(state: DraftState, tour: int, start: int, stop: int, count: int) -> None:
    """Replace the places from `start` up to `stop` by the first `count` slots of `state.piece`."""
    slots, length, weight = state.slots[tour], state.length[tour], state.tables.weight_kg
    state.touched[tour] = True
    for place in range(start, stop):
        state.load[tour] -= weight[slots[place].node]
    for place in range(count):
        state.load[tour] += weight[state.piece[place].node]
    growth = start + count - stop
    copy_records(slots, stop, slots, start + count, length - stop)
    copy_records(state.piece, 0, slots, start, count)
    state.length[tour] += growth
    index_tour(state, tour, start, start + count)
    place_of = state.place_of
    for place in range(max(0, start + count), length + growth if growth else 0):
        place_of[np.uint32(slots[place].node)] = place
    resplit(state, tour, start, start + count - 1)


@kernel(forceinline=True)
def set_piece(state: DraftState, place: int, node: int) -> None:
    slot, tables = state.piece[place], state.tables
    slot.node, slot.dwell, slot.spare_kwh = node, tables.service_min[node] + tables.visit_min[node], 0.0


@kernel
def remove_stretch(state: DraftState, tour: int, start: int, stop: int, keep_stations: bool) -> None:
    """Make the customers at the places from `start` up to `stop` unserved. The depots, at the ends, always stay."""
    slots, kept = state.slots[tour], 0
    start, stop = max(start, 1), min(stop, state.length[tour] - 1)
    last = slots[start - 1].node if start < stop else NONE
    for place in range(start, stop):
        node = slots[place].node
        if state.tables.is_customer[node]:
            state.tour_of[node], state.unserved[state.unserved_count] = NONE, node
            state.unserved_count += 1
        elif keep_stations and node != last:
            state.piece[kept], kept, last = slots[place], kept + 1, node
    if start < stop:
        repeats = slots[stop].node == last and state.tables.is_station[last]
        splice(state, tour, start, stop + repeats, kept)


@kernel
def remove_customer(state: DraftState, node: int) -> None:
    """Make a node unserved, if it is a served customer."""
    if 0 <= node < len(state.tour_of) and state.tables.is_customer[node] and state.tour_of[node] != NONE:
        remove_stretch(state, state.tour_of[node], state.place_of[node], state.place_of[node] + 1, True)


@kernel
def remove_all(state: DraftState, nodes: Ints) -> None:
    for node in nodes:
        remove_customer(state, node)


@kernel
def claim(state: DraftState, customer: int) -> bool:
    """Strike a customer off the unserved, keeping the others' order; False if it is not among them."""
    for found in range(state.unserved_count - 1, -1, -1):
        if state.unserved[found] == customer:
            state.unserved_count -= 1
            for place in range(found, state.unserved_count):
                state.unserved[place] = state.unserved[place + 1]
            return True
    return False


@kernel
def insert(state: DraftState, node: int, tour: int, place: int) -> bool:
    """Put an unserved customer, or a station, at a place of a tour; False, and no change, if that is impossible."""
    if not (0 <= tour < len(state.length) and 0 < place < state.length[tour] and 0 <= node < len(state.tour_of)):
        return False
    if state.tables.is_station[node]:
        if state.length[tour] + state.unserved_count >= len(state.decoder.steps):
            return False
    elif not claim(state, node):
        return False
    set_piece(state, 0, node)
    splice(state, tour, place, place, 1)
    return True


@kernel
def mark_seam(state: DraftState, tour: int, place: int) -> None:
    """Point the destroy operator that follows a move to a place that the move has disturbed."""
    if state.seam_count < len(state.seams):
        state.seams[state.seam_count] = state.slots[tour, place].node
        state.seam_count += 1


@kernel
def reverse(state: DraftState, tour: int, start: int, stop: int) -> None:
    """Reverse the places from `start` up to `stop`, which lie between the depots."""
    for place in range(start, stop):
        state.piece[stop - 1 - place] = state.slots[tour, place]
    splice(state, tour, start, stop, stop - start)


@kernel
def swap_tails(state: DraftState, tour: int, start: int, other: int, other_start: int) -> None:
    """Exchange what two tours do from a place of each on."""
    tail, other_tail = state.length[tour] - 1 - start, state.length[other] - 1 - other_start
    if max(start + other_tail, other_start + tail) >= len(state.decoder.steps):
        return
    copy_records(state.slots[other], other_start, state.piece, 0, other_tail)
    copy_records(state.slots[tour], start, state.piece, other_tail, tail)
    splice(state, tour, start, start + tail, other_tail)
    copy_records(state.piece, other_tail, state.piece, 0, tail)
    splice(state, other, other_start, other_start + other_tail, tail)


@kernel
def fill_tour(state: DraftState, tour: int, nodes: Ints, count: int) -> None:
    """Give an empty tour these stations and unserved customers, in order; anything else is passed over."""
    filled, stations = 0, len(state.decoder.steps) - len(state.tables.customers) - 2
    for node in nodes[:count]:
        is_stop = (
            state.tables.is_station[node] and stations > 0 and not (filled and state.piece[filled - 1].node == node)
        )
        if is_stop or claim(state, node):
            set_piece(state, filled, node)
            filled, stations = filled + 1, stations - is_stop
    splice(state, tour, 1, 1, filled)
