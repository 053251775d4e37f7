"""The shortlist of the cheapest ways to insert a customer."""

from math import inf
from typing import NamedTuple

from voltwing.kernels import NONE, SLACK, uniform
from voltwing.kernels.ties import Scope

from ...rules.compiled import Record, compiled, inline
from ...rules.shift import cost_of_overtime
from .state import MOST_OPTIONS, SortiesState

SLACK_BIAS = 0.03
"""Of two places that end equally late, the one that keeps the truck less busy leaves more room for others."""
STATION_SHARE = 0.25
"""A further station is guessed to cost this share of the drive to the nearest one, as it will lie on some leg."""


class Request(NamedTuple):
    """Where to look for a customer's place."""

    customer: int
    scope: Scope
    place: int
    """The only place that will do, or NONE."""
    avoid: int
    blink: float
    radius: float
    """How many minutes from the customer to look."""
    most_late: float
    """By how much an insertion may make the tour late."""
    may_fly: bool


class Target(NamedTuple):
    """A tour that is looked through."""

    tour: int
    kind: int
    """The kind of truck that would drive it."""
    entry: float
    """What a change of kind, or the tour's first customer, costs beyond the customer's own share."""
    fine: float
    """For overloading it."""


@compiled
def offer(state: SortiesState, request: Request, cost: float, bias: float, target: Target, place: int) -> Record:
    """List an option that is below the bound, unless it is overlooked. The caller completes its record."""
    shortlist = state.shortlist
    options = shortlist.options
    at = MOST_OPTIONS  # a record that nobody reads
    if cost > shortlist.tried_up_to and not (request.blink and uniform(state.dice) < request.blink):
        shortlist.count = min(shortlist.count + 1, shortlist.breadth)
        at = shortlist.count - 1
        while at and options[at - 1].cost > cost:
            options[at] = options[at - 1]
            at -= 1
    option = options[at]
    option.cost = cost
    option.bias = bias
    option.tour = target.tour
    option.kind = target.kind
    option.place = place if request.place == NONE else request.place
    option.reload = option.launch = option.takes_launch = option.takes_landing = NONE
    option.rank = 0.0
    if shortlist.count == shortlist.breadth:
        shortlist.bound = min(shortlist.bound, options[shortlist.breadth - 1].cost)
    return option


@inline
def cost_of_energy(
    state: SortiesState, vehicle: Record, summary: Record, task: Record, customer: int, kwh: float
) -> float:
    """What so much more energy costs after a task: for the charging, and for a further station if it needs one."""
    cost = kwh * (vehicle.per_kwh + summary.price_per_kwh + vehicle.per_delay_min * summary.min_per_kwh)
    if kwh <= task.spare + 1e-7:
        return cost
    if state.near_stations.shape[1] == 0:
        return inf
    station = state.near_stations[customer, 0]
    return cost + (vehicle.per_delay_min + vehicle.per_km) * STATION_SHARE * state.road_min[customer, station]


@inline
def cost_of_lateness(state: SortiesState, minutes: float) -> float:
    """The fine for being so much later than is allowed."""
    return state.fines.rate * state.fines.late_unit * minutes if minutes > SLACK else 0.0


@compiled
def shift_effect(
    vehicle: Record, summary: Record, before: Record, waited: float, later: float, path_end: float, late: float
) -> tuple[float, float]:
    """What the shift adds to a change after a task: its further cost, and by how much the tour would be too long.

    From its earliest start the tour then ends so much `later`, and is so `late`, or with less than 0 has room left. Its
    way through the change ends at `path_end` if no later window holds it up, and has `waited` so long in the change.
    """
    waited += before.early - vehicle.start_min - before.since
    longer_path = max(0.0, path_end + before.warp - waited - (summary.least_end - summary.waiting))
    put_off = max(0.0, min(summary.start_room, waited - late, summary.waiting + later - longer_path))
    put_off -= max(0.0, min(summary.start_room, summary.waiting))
    duration = summary.duration + later - put_off
    cost = (vehicle.per_start_delay_min - vehicle.per_min) * put_off
    cost += cost_of_overtime(vehicle, duration) - cost_of_overtime(vehicle, summary.duration)
    return cost, duration - max(vehicle.longest_min, summary.duration)
