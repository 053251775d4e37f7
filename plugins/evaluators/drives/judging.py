"""The evaluator's part in an iteration: mending tours for their repair, adding them up, and keeping them."""

from math import inf, nan

from voltwing.kernels import SLACK, Worth, below, evaluating, implements, remove_stretch, uniform
from voltwing.kernels.judging import beats_the_best

from ...rules.compiled import Record, compiled, inline
from ...rules.kinds import vehicle_of
from .labels import TIE
from .refitting import refit
from .state import DrivesState
from .stations import choose_stations, show_stations
from .tours import fresh, refresh

SAME_COST = 1e-12
"""Tours whose costs differ by more than this share are not the same."""


@implements(evaluating.after_ruin, DrivesState)
@compiled
def _after_ruin(state: DrivesState) -> None:
    """A ruined tour may do with a smaller truck. Half the time it keeps its own for the repair."""
    if len(state.fleet.counts) > 1 and uniform(state.dice) < 0.5:
        for tour in state.touched[: state.touched_count]:
            refit(state, tour)


@implements(evaluating.mend, DrivesState)
@compiled
def _mend(state: DrivesState) -> None:
    """A repair that may give up leaves a broken tour as it is, since a new candidate is quicker made than mended."""
    for tour in state.touched[: state.touched_count]:
        if fresh(state, tour).cost == inf:
            refit(state, tour)
    for tour in state.touched[: state.touched_count]:
        summary = state.summaries[tour]
        while state.has_cargo and summary.cost == inf and _is_cut_off(state, tour):
            remove_stretch(state, tour, 1, 2, False)
            refresh(state, tour)
        if state.give_up_at == inf:
            while not _is_feasible(state, tour, inf):
                place = _someone_in_the_way(state, tour)
                remove_stretch(state, tour, place, place + 1, False)
        elif not _is_feasible(state, tour, state.give_up_at - _cost_of_tours(state) + summary.extra):
            summary.cost = inf
            return


@inline
def _is_cut_off(state: DrivesState, tour: int) -> bool:
    """Whether no road leads to a tour's first stop. Where pickups must follow deliveries, most ruins would end so."""
    return state.length[tour] > 2 and state.slots[tour, 0].price == inf


@inline
def _is_feasible(state: DrivesState, tour: int, most_extra: float) -> bool:
    if fresh(state, tour).cost == inf:
        return False
    return not (state.has_battery and state.effort.is_thorough) or choose_stations(state, tour, most_extra)


@compiled
def _someone_in_the_way(state: DrivesState, tour: int) -> int:
    """The place of the first customer who is barred, cut off or served late; or else of any stop."""
    vehicle = vehicle_of(state, tour)
    slots = state.slots[tour]
    ready_min = vehicle.start_min
    for place in range(1, state.length[tour] - 1):
        before = slots[place - 1]
        node = slots[place].node
        if state.is_timed:
            ready_min = before.leaves + before.minutes
        if not vehicle.admitted[node] or before.price == inf or ready_min > vehicle.latest_min[node] + SLACK:
            return place
    return 1 + below(state.dice, state.length[tour] - 2)


@implements(evaluating.least_cost, DrivesState)
@compiled
def _cost_of_tours(state: DrivesState) -> float:
    cost = state.kept_cost
    for tour in state.touched[: state.touched_count]:
        cost += _with_stations(state.summaries[tour]) - _with_stations(state.kept_summaries[tour])
    return cost


@inline
def _with_stations(summary: Record) -> float:
    return summary.cost + summary.extra


@implements(evaluating.appraise_tours, DrivesState)
@compiled
def _appraise(state: DrivesState, allowance: float) -> Worth:
    is_changed = allowance == inf
    for tour in state.touched[: state.touched_count]:
        if not fresh(state, tour).customers and state.length[tour] > 2:
            remove_stretch(state, tour, 1, state.length[tour], False)
            refresh(state, tour)
        refit(state, tour)
        is_changed = is_changed or _differs(state, tour)
    if not is_changed:
        return Worth(nan, inf, 0.0, 0.0, 0.0)

    rejected = Worth(inf, inf, 0.0, 0.0, 0.0)
    if beats_the_best(state, _cost_of_tours(state)) and state.pool.missing < state.best_missing:
        allowance = inf  # fewer missing customers make it the best at any cost
    for tour in state.touched[: state.touched_count]:
        room = allowance - _cost_of_tours(state)
        if room < 0 or (
            state.has_battery and not choose_stations(state, tour, room + state.summaries[tour].extra + TIE)
        ):
            return rejected

    cost = fixed = 0.0  # added up afresh, so that rounding does not mount
    for tour in range(state.fleet.reach):
        if state.summaries[tour].customers:
            cost += _with_stations(state.summaries[tour])
            fixed += vehicle_of(state, tour).per_tour
    return Worth(cost, cost, fixed, 0.0, 0.0)


@inline
def _differs(state: DrivesState, tour: int) -> bool:
    summary = state.summaries[tour]
    kept = state.kept_summaries[tour]
    orders = state.kept_orders
    if abs(summary.cost - kept.cost) > SAME_COST * kept.cost or summary.customers != kept.customers:
        return True
    if state.has_battery:  # its stations may stand elsewhere, but follow from the rest
        return summary.customers > 0 and summary.key != kept.key
    for place in range(state.length[tour]):
        if state.slots[tour, place].node != orders.slots[tour, place].node:
            return True
    return summary.customers > 0 and state.fleet.kind[tour] != orders.kind[tour]


@implements(evaluating.keep_tour, DrivesState)
@compiled
def _keep_tour(state: DrivesState, tour: int) -> None:
    summary = state.summaries[tour]
    kept = state.kept_summaries[tour]
    if len(state.tables.stations):
        show_stations(state, tour)
    if state.has_battery and abs(_with_stations(summary) - _with_stations(kept)) > SLACK:
        state.effort.changes[int(state.effort.is_thorough)] += 1
    state.kept_cost += _with_stations(summary) - _with_stations(kept)
    state.kept_summaries[tour] = summary
    for measure in range(state.amounts.shape[1]):
        state.kept_amounts[tour, measure] = state.amounts[tour, measure]


@implements(evaluating.restore_tour, DrivesState)
@inline
def _restore_tour(state: DrivesState, tour: int) -> None:
    state.summaries[tour] = state.kept_summaries[tour]
    state.summaries[tour].has_history = state.summaries[tour].has_future = False
    for measure in range(state.amounts.shape[1]):
        state.amounts[tour, measure] = state.kept_amounts[tour, measure]
    state.edition += 1
