"""The memory of a draft whose tours are lists of tasks."""

import numpy as np

import voltwing as vw
from voltwing.kernels import Bools, DraftState, Floats, Ints, Records, Struct, evaluating, implements
from voltwing.kernels.neighbours import road_times
from voltwing.kernels.state import cost_of_a_minute, great_cost, mean_leg_min, sparse_zeros, waypoints_of

from ...rules.compiled import inline
from ...rules.kinds import Kinds
from ...rules.load import CARGO_FEATURES
from .records import OPTION, ROOM, SLOT, SUMMARY, TASK, WHAT_PAYS

MOST_OPTIONS = 6
NEAR_STATIONS = 24
THOROUGH_UP_TO = 12
"""With so few customers, the search has the time to be thorough about starts and breaks."""
START_HALVINGS = 3
ROUGHLY_ESTIMATED = frozenset({"drone", "battery", "mixed_fleet", "several_windows", "setups", *CARGO_FEATURES})
"""With any of these features, the cheapest estimate need not be the cheapest insertion."""


class Fines(Struct):
    """What lateness and overload cost while the search is relaxed. A draft that pays a fine is no plan."""

    is_relaxed: bool
    rate: float
    late_unit: float
    overload_unit: float
    """A minute late, and a kilogram too much, cost so many times the `rate`."""
    pressure: float
    """The rate is so many times what the cooling alone would make it."""


class Norm(Struct):
    """A fleet's smoothed makespan, as last surveyed."""

    unit: float
    """Brings the dearest tour's cost to 1."""
    terms: float
    slope: float
    """What the norm grows by with its terms; 0 where the tours' costs simply add up."""


class Leanings(Struct):
    """How this iteration's repair departs from the cheapest choice. See `leanings.py`."""

    seed: int
    aloft_bias: float
    """A drone's minute away is shunned as so many minutes of the tour."""
    sortie_share: float
    """So large a share of the insertions may be sorties."""
    sortie_quota: int
    """So many more sorties may be added."""
    least_blink: float
    leeway_min: float
    """A place is tried even if it seems so much too late, as a break could move out of the way."""
    station_noise: float
    """A station's cost is raised at random, by up to so many customers' cost."""


class Shortlist(Struct):
    """The cheapest ways to insert one customer, by their estimates."""

    options: Records
    count: int
    breadth: int
    """How many options there are, and how many are kept."""
    bound: float
    """A further option must cost less than this."""
    tried_up_to: float
    """Those of this cost or less have been tried in vain."""


class Backups(Struct):
    """Copies of a tour to return to, one for each depth of trying."""

    slots: Records
    length: Ints
    tasks: Records
    summaries: Records
    amounts: Floats

    def __init__(self, width: int, measures: int) -> None:
        super().__init__(
            slots=np.zeros((2, width), SLOT),
            length=np.zeros(2, np.int64),
            tasks=sparse_zeros((2, 2 * width), TASK),
            summaries=np.zeros(2, SUMMARY),
            amounts=np.zeros((2, measures)),
        )


class SortiesState(DraftState):
    """A draft of any problem. Its tours are kept feasible, and customers who fit nowhere are parked."""

    kinds: Kinds
    near_stations: Ints
    """For each node, the nearest stations and depots that charge."""

    tasks: Records
    summaries: Records
    amounts: Floats
    """[tour, measure] of the load."""
    kept_tasks: Records
    kept_summaries: Records
    kept_amounts: Floats
    best_tasks: Records
    best_summaries: Records
    idle_tasks: Records
    idle_summaries: Records
    """For each kind, a tour that serves nobody."""

    fines: Fines
    norm: Norm
    leanings: Leanings
    shortlist: Shortlist
    backups: Backups
    choices: Records
    """What `best_insertion` last found for each customer."""
    edition: int
    """Counts the changes, to tell whether a choice still holds."""

    is_thorough: bool
    """Whether every place of a break, and every start that could be the best, is timed."""
    start_halvings: int
    """How finely a start is sought under rules; see `search_start`."""
    most_leeway_min: float
    """By so much an estimate of lateness may be wrong, for breaks and rules."""
    is_followed: bool
    """Whether the rules' history is that of the tour in which a place is sought."""
    has_relief: bool
    has_reloads: bool
    worst_tour: bool
    tour_weight: float
    """About what the value grows by for each unit of one tour's cost."""
    work_weight: float
    """What a minute of driving, serving or flying costs beyond the objective; waiting for windows would hide them."""
    mean_leg_min: float
    great_cost: float
    limits_sorties: bool
    checks_sorties: bool
    """Whether a resource limits the sorties, and whether a constraint's check might."""

    loaded_at: Ints
    taken_on: Floats
    served_at: Ints
    """Room to follow the cargo in: by task, where its parcel is loaded and what it loads; by node, its last service."""
    room: Records
    """By task, for the customer whose place is sought."""
    next_task: Ints
    is_near: Bools
    """Room to work in: by place while tasks are listed, and by tour while a place is sought."""

    def __init__(self, problem: vw.Problem, rng: np.random.Generator) -> None:
        tables = problem.tables
        tours = problem.most_tours
        customers = len(problem.customers)
        waypoints = waypoints_of(problem)
        most_stations = 2 * customers + 20 if len(waypoints) else 0
        width = 2 * customers + 2 + most_stations
        kinds = Kinds(problem, 2 * width + 1)
        amounts = tours, max(len(vehicle.measure_limit) for vehicle in kinds.tables)
        road_min = road_times(tables, tables.truck_min[:, tables.stations])
        plugs = np.union1d(
            tables.stations, [depot for each in problem.vehicles for depot in each.reload_curves]
        ).astype(np.int64)
        nearest_stations = np.argsort(road_min[:, plugs], axis=1, kind="stable")[:, :NEAR_STATIONS]
        per_min = cost_of_a_minute(problem)
        leg_min = mean_leg_min(road_min)
        mean_kg = max(float(problem.weights.mean()), 1e-9)
        resources = [resource for vehicle in problem.vehicles for resource in vehicle.rules.resources]
        has_rules = bool(resources) or kinds.has_rules
        has_shift_rules = any(vehicle.has_shift_rules for vehicle in kinds.tables)
        are_estimates_exact = not (has_rules or has_shift_rules or problem.features.keys() & ROUGHLY_ESTIMATED)
        breaks = [rest for vehicle in problem.vehicles for rest in vehicle.truck.breaks]
        super().__init__(
            problem,
            rng,
            slot=SLOT,
            most_stations=most_stations,
            road_min=road_min,
            kinds=kinds,
            near_stations=np.ascontiguousarray(plugs[nearest_stations]),
            **{f"{store}tasks": sparse_zeros((tours, 2 * width), TASK) for store in ("", "kept_", "best_")},
            **{f"{store}summaries": np.zeros(tours, SUMMARY) for store in ("", "kept_", "best_")},
            amounts=np.zeros(amounts),
            kept_amounts=np.zeros(amounts),
            idle_tasks=np.zeros((len(problem.vehicles), 3), TASK),
            idle_summaries=np.zeros(len(problem.vehicles), SUMMARY),
            # A mean parcel too much is fined as the way to a neighbour and back.
            fines=Fines(late_unit=per_min, overload_unit=2 * per_min * leg_min / mean_kg, pressure=1),
            norm=Norm(),
            leanings=Leanings(sortie_share=1, sortie_quota=customers),
            shortlist=Shortlist(
                options=np.zeros(MOST_OPTIONS + 1, OPTION), breadth=1 if are_estimates_exact else MOST_OPTIONS
            ),
            backups=Backups(width, amounts[1]),
            choices=np.zeros(len(problem.nodes), OPTION),
            edition=1,
            is_thorough=customers <= THOROUGH_UP_TO,
            start_halvings=START_HALVINGS * (customers <= THOROUGH_UP_TO),
            most_leeway_min=max([leg_min * ("rules" in problem.features), *(rest.duration_min for rest in breaks)]),
            has_relief=kinds.relieves.any(),
            has_reloads="reloads" in problem.features,
            worst_tour=problem.goal.worst_tour,
            tour_weight=1,
            mean_leg_min=leg_min,
            great_cost=great_cost(problem, road_min) + 10 * sum(node.skip_cost or 0.0 for node in problem.nodes),
            limits_sorties=any((resource.per_sortie > resource.per_stop).any() for resource in resources),
            checks_sorties=any(each.checks_plans and each.checks_sorties for each in problem.constraints),
            loaded_at=np.zeros(2 * width, np.int64),
            taken_on=np.zeros(2 * width),
            served_at=np.zeros(len(problem.nodes), np.int64),
            room=np.zeros(2 * width, ROOM),
            next_task=np.zeros(width, np.int64),
            is_near=np.zeros(tours, bool),
        )


@inline
def customer_cost(state: SortiesState) -> float:
    """About what one customer adds to its own tour's cost."""
    return state.unit_cost / state.tour_weight


@implements(evaluating.order_changed, SortiesState)
@inline
def _make_stale(state: SortiesState, tour: int, first: int, last: int) -> None:
    state.summaries[tour].is_stale = True
    state.edition += 1


@implements(evaluating.blank_slot, SortiesState)
@inline
def _blank_slot(state: SortiesState, place: int, node: int) -> None:
    slot = state.piece[place]
    slot.node = node
    slot.is_flown = slot.is_loop = slot.is_forced = False
    slot.handover = WHAT_PAYS
    slot.rank = 0.0


@implements(evaluating.is_flown, SortiesState)
@inline
def _is_flown(state: SortiesState, tour: int, place: int) -> bool:
    return state.slots[tour, place].is_flown
