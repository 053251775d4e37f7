"""Judging a candidate's tours, and keeping them.

The battery is decided late, in three steps of rising cost. The split's estimate turns most candidates away. The others
are walked with the stations that they have. Only then may the decoder choose stations and sorties afresh.
"""

from math import inf, isnan, nan

import numpy as np

from voltwing.compiling import copy_records
from voltwing.kernels import NONE, SLACK, Records, Worth, evaluating, implements
from voltwing.kernels.dice import scramble
from voltwing.kernels.editing import splice
from voltwing.kernels.evaluating import blank_slot
from voltwing.kernels.state import INFEASIBLE

from ...rules.compiled import Record, compiled, inline
from ...rules.load import overload_kg
from ..norm import power, root
from .credit import IDLE, credit_needed, earn, finest_effort, pay
from .decoding.passes import decode_order
from .decoding.state import ROUGH, WIDE
from .inheriting import inherit_sorties
from .placing import estimate
from .split import resplit, split_cost, trace_split
from .state import SplitState
from .walking import overload_share, walk_from

WORK_LIMIT = 2_000_000
"""Of the decoder's steps for one tour; ten times as many where there is no cutoff to help it."""
DOUBT = 0.5
"""A candidate that looks bad is only decoded in case its other tours take this share of their estimates."""


@implements(evaluating.appraise_tours, SplitState)
@compiled
def _appraise(state: SplitState, threshold: float) -> Worth:
    earn(state)
    is_changed = is_overloaded = False
    for tour in range(len(state.length)):
        state.trial_timings[tour] = state.kept_timings[tour]
        timing = state.trial_timings[tour]
        timing.is_new = state.is_touched[tour] and (threshold == inf or _differs(state, tour))
        if timing.is_new:
            timing.duration = estimate(state, tour)
            timing.shortfall = 0.0
            timing.steps = 0
            is_changed = True
            is_overloaded |= overload_kg(state.tables, state.load[tour]) > 0
    if not is_changed and threshold < inf:
        return Worth(nan, inf, 0.0, 0.0, 0.0)

    rejected = Worth(inf, inf, 0.0, 0.0, 0.0)
    estimated = _add_up(state)
    is_promising = estimated.cost + estimated.fine <= threshold or estimated.weighted < state.best_objective
    has_spare_credit = state.decodes and state.credit > IDLE and not state.is_relaxed
    if threshold < INFEASIBLE and (is_overloaded or not (is_promising or has_spare_credit)):
        return rejected
    for tour in range(len(state.length)):
        if state.trial_timings[tour].is_new and not _judge_tour(state, tour, threshold, is_promising):
            return rejected
    return _add_up(state)


@compiled
def _differs(state: SplitState, tour: int) -> bool:
    slots = state.slots[tour]
    kept = state.kept_orders.slots[tour]
    if state.length[tour] != state.kept_orders.length[tour]:
        return True
    if abs(split_cost(state, tour) - kept[state.length[tour] - 1].forward) > 1e-9 * split_cost(state, tour):
        return True
    place = 0
    while place < state.length[tour] and slots[place].node == kept[place].node:
        place += 1
    return place < state.length[tour]


@compiled
def _add_up(state: SplitState) -> Worth:
    terms = longest = shortfall = 0.0
    for timing in state.trial_timings:
        terms += power(timing.duration * state.unit, state.sharpness)
        longest = max(longest, timing.duration)
        shortfall += timing.shortfall
    cost = root(terms, state.sharpness) / state.unit
    if shortfall:
        return Worth(cost, inf, 0.0, 0.0, INFEASIBLE * (1 + shortfall))
    if state.is_relaxed:
        return Worth(cost, inf, 0.0, 0.0, 0.0)
    return Worth(cost, cost if state.tables.total_time else longest, 0.0, 0.0, 0.0)


@compiled
def _allowance(state: SplitState, tour: int, threshold: float, is_promising: bool) -> float:
    """The longest that a tour may take for the draft to be accepted, or to be the best so far."""
    terms = longest = 0.0
    for other, timing in enumerate(state.trial_timings):
        if other != tour:
            duration = timing.duration if is_promising or timing.steps else DOUBT * timing.duration
            terms += power(duration * state.unit, state.sharpness)
            longest = max(longest, duration)
    allowance = root(max(0.0, power(threshold * state.unit, state.sharpness) - terms), state.sharpness) / state.unit
    if not state.tables.total_time and longest < state.best_objective:
        allowance = max(allowance, state.best_objective)
    return min(allowance, state.shift_min + SLACK)


@compiled
def _judge_tour(state: SplitState, tour: int, threshold: float, is_promising: bool) -> bool:
    """Give a changed tour its steps and timing; False if the draft is lost with it."""
    timing = state.trial_timings[tour]
    steps = state.trial_steps[tour]
    lacks_plan = threshold >= INFEASIBLE  # then a tour that breaks rules may still be a step forward
    allowance = inf if lacks_plan else _allowance(state, tour, threshold, is_promising)
    overload = overload_share(state.tables, state.load[tour])
    timing.steps = trace_split(state, tour, steps)
    if state.is_relaxed:
        timing.duration = state.scale * split_cost(state, tour)
        timing.shortfall = overload
        return True

    # The walk is cheap, so it comes first. Overload is left aside, as no choice of stations would cure it.
    _walk(state, timing, steps, True)
    if timing.shortfall > overload * (1 + 1e-9) and inherit_sorties(state, tour, steps):
        _walk(state, timing, steps, True)
    is_drivable = timing.shortfall <= overload * (1 + 1e-9)
    passes = is_drivable and timing.duration <= allowance

    if state.decodes and state.credit > credit_needed(threshold, passes, is_promising):
        # The decoder is only asked for what beats the walk.
        cutoff = min(allowance, timing.duration * (1 - 1e-9) - 2 * SLACK) if is_drivable else allowance
        if _decode(state, tour, cutoff, is_drivable, threshold == inf):
            return timing.duration <= allowance + 2 * SLACK
        if lacks_plan and not is_drivable and state.decoder.reached < state.decoder.count:
            timing.shortfall = overload + _share_unreached(state)
    return passes or lacks_plan


@compiled
def _walk(state: SplitState, timing: Record, steps: Records, choose_charges: bool) -> None:
    timing.duration, timing.shortfall = walk_from(state.tables, steps, timing.steps, choose_charges, state.start_min)
    if timing.duration > state.shift_min + SLACK:
        timing.shortfall += timing.duration / state.shift_min - 1


@inline
def _share_unreached(state: SplitState) -> float:
    """How much of its order the decoder's last pass failed to serve: a slope towards a first feasible plan."""
    customers = max(1, state.decoder.count)
    return (1 + customers - state.decoder.reached) / customers


@compiled
def _decode(state: SplitState, tour: int, cutoff: float, is_drivable: bool, begins_a_stretch: bool) -> bool:
    """Let the decoder better a tour; whether it has. A memo spares it orders that it has seen."""
    decoder = state.decoder
    key = np.uint64(1)
    customers = 0
    for place in range(state.length[tour]):
        state.nodes[place] = node = state.slots[tour, place].node
        if state.tables.is_customer[node]:
            key = scramble(key + np.uint64(node))
            customers += 1
    memo = state.memo[key % np.uint64(len(state.memo))]
    if memo.key == key and memo.bound > cutoff:
        return False
    finest = finest_effort(state, customers)
    decoder.effort = finest if cutoff < inf else ROUGH
    decoder.work = 0
    decoder.work_limit = WORK_LIMIT if cutoff < inf else 10 * WORK_LIMIT
    duration = _take_decoded(state, tour, cutoff, is_drivable)
    while cutoff == inf and decoder.effort < (finest if duration < inf else max(finest, WIDE)):
        decoder.effort += 1
        if duration == inf:  # a finer pass is quick once it has a cutoff, and can take seconds without
            decoder.work_limit = min(decoder.work_limit, decoder.work + WORK_LIMIT)
        duration = min(duration, _take_decoded(state, tour, duration, is_drivable))
    pay(state, decoder.work, begins_a_stretch)
    memo.key = key
    memo.bound = duration if duration < inf else cutoff + SLACK
    return duration < inf


@compiled
def _take_decoded(state: SplitState, tour: int, cutoff: float, is_drivable: bool) -> float:
    """Make what the decoder finds the tour's steps, and return its duration; infinite if it finds nothing."""
    decoder = state.decoder
    timing = state.trial_timings[tour]
    duration = decode_order(decoder, state.nodes, state.length[tour], cutoff)
    if duration == inf:
        return inf
    if is_drivable and not isnan(state.start_min):  # the decoder does not see windows, and the walk's tour keeps them
        waited, shortfall = walk_from(state.tables, decoder.steps, decoder.step_count, False, state.start_min)
        if shortfall > timing.shortfall or waited > timing.duration:
            return inf
    timing.steps = decoder.step_count
    copy_records(decoder.steps, 0, state.trial_steps[tour], 0, timing.steps)
    _walk(state, timing, state.trial_steps[tour], False)
    return duration


@implements(evaluating.keep_tour, SplitState)
@compiled
def _keep_tour(state: SplitState, tour: int) -> None:
    timing = state.trial_timings[tour]
    if timing.is_new:
        if len(state.tables.stations):
            _adopt_stations(state, tour)
        timing.offset = timing.duration - state.scale * split_cost(state, tour)
        state.kept_timings[tour] = timing
        copy_records(state.trial_steps[tour], 0, state.kept_steps[tour], 0, timing.steps)
    if state.tables.has_battery:
        for place in range(state.length[tour]):
            slot = state.slots[tour, place]
            slot.kept_place = place if state.kept_steps[tour, place].node == slot.node else NONE
            slot.kept_tour = tour


@compiled
def _adopt_stations(state: SplitState, tour: int) -> None:
    """Give a tour's order the stations of its steps, with the time spent at each."""
    steps = state.trial_steps[tour, : state.trial_timings[tour].steps]
    slots = state.slots[tour]
    tables = state.tables
    count = 0
    is_same = len(steps) == state.length[tour]
    for step in steps:
        if step.node != tables.start and step.node != tables.end:  # loops may follow the end, but not in an order
            blank_slot(state, count, step.node)
            count += 1
            is_same = is_same and slots[count].node == step.node
    if not is_same:
        splice(state, tour, 1, state.length[tour] - 1, count)
    for place, step in enumerate(steps):
        if tables.is_station[slots[place].node]:
            slots[place].spare_kwh = step.spare_kwh
            if slots[place].dwell != step.charge_min:
                slots[place].dwell = step.charge_min
                resplit(state, tour, place, place)


@implements(evaluating.remember_best, SplitState)
@compiled
def _remember_best(state: SplitState) -> None:
    for tour, timing in enumerate(state.kept_timings):
        state.best_timings[tour] = timing
        copy_records(state.kept_steps[tour], 0, state.best_steps[tour], 0, timing.steps)
