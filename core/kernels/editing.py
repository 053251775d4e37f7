"""Changing a draft's orders. Every change is a splice, which the evaluator is told of and the search can undo."""

import numpy as np

from ..compiling import copy_records, kernel
from ..model.tables import NONE, Ints
from .dice import below
from .evaluating import blank_slot, is_flown, order_changed
from .pool import park, unpark
from .state import DraftState


@kernel(forceinline=True)
def touch(state: DraftState, tour: int) -> None:
    """Note that a tour is about to change, so that it will be judged, and kept or undone."""
    if not state.is_touched[tour]:
        state.is_touched[tour] = True
        state.touched[state.touched_count] = tour
        state.touched_count += 1


@kernel(forceinline=True)
def is_in_use(state: DraftState, tour: int) -> bool:
    return state.length[tour] > 2 or tour < state.fleet.pinned


@kernel(forceinline=True)
def count_truck(state: DraftState, tour: int, sign: int) -> None:
    """Take a tour's truck off the count of those in use before a change, or put it back on afterwards."""
    if is_in_use(state, tour):
        fleet = state.fleet
        fleet.in_use[fleet.kind[tour]] += sign
        fleet.busy += sign
        fleet.reach = max(fleet.reach, tour + 1)


@kernel(forceinline=True)
def is_free(state: DraftState, kind: int) -> bool:
    """Whether a truck of this kind is at home."""
    return state.fleet.in_use[kind] < state.fleet.counts[kind]


@kernel
def idle_tour(state: DraftState) -> int:
    """The first tour that is not in use; NONE if no further truck may leave."""
    if state.fleet.busy < state.fleet.most_tours:
        for tour in range(len(state.length)):
            if not is_in_use(state, tour):
                return tour
    return NONE


@kernel
def index_tour(state: DraftState, tour: int, first: int, stop: int) -> None:
    slots = state.slots[tour]
    tour_of = state.tour_of
    place_of = state.place_of
    for place in range(max(0, first), stop):
        node = np.uint32(slots[place].node)  # unsigned, which spares the test for a negative index
        tour_of[node] = tour
        place_of[node] = place


@kernel
def splice(state: DraftState, tour: int, start: int, stop: int, count: int) -> None:
    """Replace the places from `start` up to `stop` by the first `count` slots of `state.piece`."""
    slots = state.slots[tour]
    length = state.length[tour]
    tables = state.tables
    touch(state, tour)
    for place in range(start, stop):
        state.load[tour] -= tables.weight_kg[slots[place].node]
        state.served_count -= tables.is_customer[slots[place].node]
    for place in range(count):
        state.load[tour] += tables.weight_kg[state.piece[place].node]
        state.served_count += tables.is_customer[state.piece[place].node]
    growth = start + count - stop
    copy_records(slots, stop, slots, start + count, length - stop)
    copy_records(state.piece, 0, slots, start, count)
    count_truck(state, tour, -1)
    state.length[tour] += growth
    count_truck(state, tour, 1)
    index_tour(state, tour, start, start + count)
    if growth:
        place_of = state.place_of
        for place in range(max(0, start + count), length + growth):
            place_of[np.uint32(slots[place].node)] = place
    order_changed(state, tour, start, start + count - 1)


@kernel
def remove_stretch(state: DraftState, tour: int, start: int, stop: int, keep_stations: bool) -> None:
    """Make the customers of a stretch unserved. The depots, at the tour's ends, always stay.

    Parameters
    ----------
    state
        The draft's state.
    tour, start, stop
        The stretch: a tour's places from `start` up to, but without, `stop`.
    keep_stations
        Whether the stretch's stations and reloads stay.
    """
    if tour == NONE:  # that of a customer who is left out
        return
    slots = state.slots[tour]
    kept = 0
    start = max(start, 1)
    stop = min(stop, state.length[tour] - 1)
    last = slots[start - 1].node if start < stop else NONE
    for place in range(start, stop):
        node = slots[place].node
        if state.tables.is_customer[node]:
            state.tour_of[node] = NONE
            state.unserved[state.unserved_count] = node
            state.unserved_count += 1
        elif keep_stations and node != last:
            state.piece[kept] = slots[place]
            kept = kept + 1
            last = node
    if start < stop:
        repeats = slots[stop].node == last and state.tables.is_station[last]
        splice(state, tour, start, stop + repeats, kept)


@kernel
def remove_customer(state: DraftState, node: int) -> None:
    """Make a customer unserved.

    Parameters
    ----------
    state
        The draft's state.
    node
        Anything but a served customer is passed over.
    """
    if 0 <= node < len(state.tour_of) and state.tables.is_customer[node] and state.tour_of[node] != NONE:
        remove_stretch(state, state.tour_of[node], state.place_of[node], state.place_of[node] + 1, True)


@kernel
def leave_out(state: DraftState, node: int) -> None:
    """Take a customer out of its tour, and keep the repair from putting it back.

    Parameters
    ----------
    state
        The draft's state.
    node
        Anything but a served customer is passed over.
    """
    if state.tables.is_customer[node] and state.tour_of[node] != NONE:
        remove_customer(state, node)
        state.unserved_count -= 1
        park(state, node)


@kernel
def remove_all(state: DraftState, nodes: Ints) -> None:
    for node in nodes:
        remove_customer(state, node)


@kernel
def remove_flown(state: DraftState) -> None:
    for customer in state.tables.customers:
        if state.tour_of[customer] != NONE and is_flown(state, state.tour_of[customer], state.place_of[customer]):
            remove_customer(state, customer)


@kernel
def empty_tours(state: DraftState) -> None:
    for tour in range(len(state.length)):
        remove_stretch(state, tour, 1, state.length[tour], False)


@kernel
def touch_all(state: DraftState) -> None:
    for tour in range(len(state.length)):
        touch(state, tour)


@kernel
def claim(state: DraftState, customer: int) -> bool:
    """Strike a customer off the pool, or off the unserved, who keep their order; False if it is among neither."""
    if state.pool.index[customer] != NONE:
        unpark(state, customer)
        return True
    for found in range(state.unserved_count - 1, -1, -1):
        if state.unserved[found] == customer:
            state.unserved_count -= 1
            for place in range(found, state.unserved_count):
                state.unserved[place] = state.unserved[place + 1]
            return True
    return False


@kernel(forceinline=True)
def is_place(state: DraftState, node: int, tour: int, place: int) -> bool:
    """Whether there is such a node, and such a place to put it."""
    return 0 <= tour < len(state.length) and 0 < place < state.length[tour] and 0 <= node < len(state.tour_of)


@kernel(forceinline=True)
def put_customer(state: DraftState, customer: int, tour: int, place: int) -> None:
    """Put a customer, who is off all lists, at a place of a tour."""
    blank_slot(state, 0, customer)
    splice(state, tour, place, place, 1)


@kernel
def put(state: DraftState, node: int, tour: int, place: int) -> bool:
    """Put an unserved customer, or a waypoint, at a place of a tour; False, and no change, if that is impossible."""
    if not is_place(state, node, tour, place):
        return False
    if state.is_waypoint[node]:
        if state.length[tour] + state.unserved_count + state.pool.count >= state.most_places:
            return False
    elif not claim(state, node):
        return False
    blank_slot(state, 0, node)
    splice(state, tour, place, place, 1)
    return True


@kernel
def mark_seam(state: DraftState, tour: int, place: int) -> None:
    """Point the destroy operator that follows a move to a place that the move has disturbed.

    Parameters
    ----------
    state
        The draft's state.
    tour, place
        The place.
    """
    if state.seam_count < len(state.seams) and tour != NONE and 0 <= place < state.length[tour]:
        state.seams[state.seam_count] = state.slots[tour, place].node
        state.seam_count += 1


@kernel
def reverse(state: DraftState, tour: int, start: int, stop: int) -> None:
    """Reverse a stretch that lies between the depots.

    Parameters
    ----------
    state
        The draft's state.
    tour, start, stop
        The stretch: a tour's places from `start` up to, but without, `stop`.
    """
    if tour == NONE or not 0 < start <= stop < state.length[tour]:
        return
    for place in range(start, stop):
        state.piece[stop - 1 - place] = state.slots[tour, place]
    splice(state, tour, start, stop, stop - start)


@kernel
def swap_tails(state: DraftState, tour: int, start: int, other: int, other_start: int) -> None:
    """Exchange what two tours do from a place of each on.

    Parameters
    ----------
    state
        The draft's state.
    tour, start
        One tour, and the first place of its tail.
    other, other_start
        The same for the other.
    """
    tail = state.length[tour] - 1 - start
    other_tail = state.length[other] - 1 - other_start
    if min(tour, other, tail, other_tail, start - 1, other_start - 1) < 0 or tour == other:
        return
    if max(start + other_tail, other_start + tail) >= state.most_places:
        return
    copy_records(state.slots[other], other_start, state.piece, 0, other_tail)
    copy_records(state.slots[tour], start, state.piece, other_tail, tail)
    splice(state, tour, start, start + tail, other_tail)
    copy_records(state.piece, other_tail, state.piece, 0, tail)
    splice(state, other, other_start, other_start + other_tail, tail)


@kernel
def fill_tour(state: DraftState, tour: int, nodes: Ints, count: int) -> None:
    """Give an empty tour these waypoints and unserved customers, in order; anything else is passed over."""
    filled = 0
    stations = state.most_places - len(state.tables.customers) - 2
    for node in nodes[:count]:
        is_stop = state.is_waypoint[node] and stations > 0 and not (filled and state.piece[filled - 1].node == node)
        if is_stop or claim(state, node):
            blank_slot(state, filled, node)
            filled = filled + 1
            stations = stations - is_stop
    splice(state, tour, 1, 1, filled)


@kernel
def give_kind(state: DraftState, tour: int, kind: int) -> None:
    """Let a kind of truck drive a tour from its own depots, whether one is free or not."""
    fleet = state.fleet
    last = state.length[tour] - 1
    touch(state, tour)
    count_truck(state, tour, -1)
    fleet.kind[tour] = kind
    count_truck(state, tour, 1)
    state.slots[tour, 0].node = fleet.starts[kind]
    state.slots[tour, last].node = fleet.ends[kind]
    order_changed(state, tour, 0, last)


@kernel
def set_truck(state: DraftState, tour: int, kind: int) -> None:
    """Let another kind of truck drive a tour. If all its trucks are out, one of them changes places with the tour's.

    Parameters
    ----------
    state
        The draft's.
    tour
        The tour's number.
    kind
        An index into `problem.vehicles`.
    """
    fleet = state.fleet
    if not (fleet.pinned <= tour < len(state.length) and 0 <= kind < len(fleet.counts)) or kind == fleet.kind[tour]:
        return
    if not is_free(state, kind):
        partner = NONE
        seen = 0
        for other in range(fleet.reach):
            if is_in_use(state, other) and fleet.kind[other] == kind:
                seen += 1
                if below(state.dice, seen) == 0:
                    partner = other
        if partner < fleet.pinned:
            return
        give_kind(state, partner, fleet.kind[tour])
    give_kind(state, tour, kind)


@kernel
def fit_the_fleet(state: DraftState) -> None:
    """Empty the touched tours that are too many, and give a free truck to those whose kind has too few."""
    fleet = state.fleet
    for tour in state.touched[: state.touched_count]:
        kind = fleet.kind[tour]
        if state.length[tour] == 2 or tour < fleet.pinned:
            continue
        if fleet.busy > fleet.most_tours:
            remove_stretch(state, tour, 1, state.length[tour], False)
        elif fleet.in_use[kind] > fleet.counts[kind]:
            while not is_free(state, kind):
                kind = (kind + 1) % len(fleet.counts)
            give_kind(state, tour, kind)


@kernel
def open_tours(state: DraftState) -> None:
    """Give each tour of a new state its two depots."""
    for tour, kind in enumerate(state.fleet.kind):
        blank_slot(state, 0, state.fleet.starts[kind])
        blank_slot(state, 1, state.fleet.ends[kind])
        splice(state, tour, 0, 0, 2)
