"""The memory of a draft of trucks without drones."""

import numpy as np

import voltwing as vw
from voltwing.kernels import DraftState, Floats, Ints, Records, Struct
from voltwing.kernels.state import great_cost

from ...rules.clock import Ahead
from ...rules.kinds import Kinds
from ...rules.load import has_cargo
from .labels import Label
from .legs import Legs, is_timed

MOST_OPTIONS = 4
"""Stations are chosen, and further rules are asked, for so many of a customer's cheapest places."""
SHORTLIST = 5
"""So many stations are tried between two stops."""
MOST_LABELS = 24
MEMO_SIZE = 1 << 19

SLOT = np.dtype(
    [
        ("node", np.int32),
        ("target", np.int32),  # the next customer, or the end; NONE until the leg is looked up
        ("price", np.float64),  # of the leg to the target,
        ("minutes", np.float64),  # its time
        ("kwh", np.float64),  # and its energy
        ("leaves", np.float64),  # when the truck leaves
        *((name, np.float64) for name in Ahead._fields),  # from its arrival on
    ]
)
"""One place of a tour, timed as if the battery needed no stations. A station's slot takes no time."""

SUMMARY = np.dtype(
    [
        ("most_room_kg", np.float64),  # with the largest truck of its family; minus infinity if it is not in use
        ("room_kg", np.float64),  # with its own truck
        ("pickup_room_kg", np.float64),  # at its end, with cargo
        ("entry", np.float64),  # what its first customer pays for the tour as such; 0 once it has one
        ("customers", np.int64),
        ("variable", np.float64),  # what its legs, service and waiting cost
        ("cost", np.float64),  # with the tour as such, without stations; 0 if it is empty, infinite if it breaks a rule
        ("extra", np.float64),  # what its stations add, or until they are chosen the least that they can
        ("kwh", np.float64),
        ("busy", np.float64),  # minutes of driving and serving
        ("waiting", np.float64),  # what is left of it at the last start
        ("last_start", np.float64),  # that is in time
        ("km", np.float64),  # only if they are limited
        ("key", np.uint64),  # a hash of its legs and its kind
        ("is_stale", np.bool_),  # whether its order has changed since all this was worked out
        ("has_stations_chosen", np.bool_),
        ("has_history", np.bool_),  # whether what the further rules have noted for its customers is up to date
        ("has_future", np.bool_),
    ],
    align=True,
)

OPTION = np.dtype(
    [
        ("cost", np.float64),  # the estimate
        ("plain", np.float64),  # the part of it that has nothing to do with charging
        ("extra", np.float64),  # what the tour's stations would add
        ("walked", np.float64),  # what the tour would cost under the further rules
        ("tour", np.int64),
        ("place", np.int64),
        ("kind", np.int64),
        ("edition", np.int64),  # of the draft, when it was found
    ]
)
"""One way to insert a customer."""

PASSING = np.dtype([("aboard_kg", np.float64), ("cost_into", np.float64), ("cost_out", np.float64)])
"""At a customer: the weight that is left, and the further rules' cost for the drives there and on."""

STOP = np.dtype(
    [
        ("node", np.int64),
        ("minutes", np.float64),  # of the leg to the next stop
        ("kwh", np.float64),
        *((name, np.float64) for name in Ahead._fields),
        ("need_kwh", np.float64),  # the level that lasts from here to the end
        ("least_money", np.float64),  # the least that a detour to a station adds from here on, beside its time,
        ("least_detour_min", np.float64),  # and the least time
    ]
)
LABEL = np.dtype([*((name, np.float64) for name in Label._fields[:-1]), ("visit", np.int64)])
VISIT = np.dtype([("before", np.int64), ("station", np.int64), ("stop", np.int64), ("level_before", np.float64)])
"""A station after a stop of the route, the visit before it, and the level to which that one has charged."""
MEMO = np.dtype([("key", np.uint64), ("extra", np.float64)])
"""What stations add to a tour or, as a negative number, what they are known to add more than."""


class ChargedRoute(Struct):
    """One tour's customers between its depots, laid out to choose their stations."""

    is_shared = True

    kind: int
    stops: Records
    count: int
    plain_end: float
    """When it would end without stations."""

    labels: Records
    label_counts: Ints
    """[stop % 2, number], and how many there are."""
    midway: Records
    midway_count: int
    """Labels at a first station, on their way to a second."""
    visits: Records
    visit_count: int
    least_extra: float
    last_visit: int
    last_level: float
    """The best way to the end so far: what it adds, its last visit, and the level to which that charges."""

    shortlists: Records
    """[kind and from, to, rank]: a station plus `LISTED`, filled in when first needed."""
    quickest: Floats
    """By kind, the fewest minutes in which any station adds a kWh."""
    work: int
    """How many labels have been extended."""


class Effort(Struct):
    """Whether an iteration chooses stations for each insertion, or only once at its end. See `stations.py`."""

    is_thorough: bool
    work: Floats
    changes: Floats
    """By `is_thorough`: the work that such iterations have lately taken, and the tours that they have changed."""
    lead: float
    """The work that thorough iterations have had beyond their share."""


class DrivesState(DraftState):
    """A draft whose tours are kept feasible. Customers who fit nowhere are parked."""

    kinds: Kinds
    legs: Legs
    is_timed: bool
    has_windows: bool
    has_battery: bool
    has_cargo: bool
    places_pairs: bool
    """Whether nothing but windows and the weight can stand in the way of a supplier and its customer."""
    great_cost: float
    aboard_kg: Floats
    collected_kg: Floats
    """Room to weigh a tour in: by place, and by supplier."""
    passings: Records
    last_walked: int
    """The option for which the rules' history was last noted."""
    walked: float
    """What the tour that is about to be refreshed has just been found to cost under the further rules; else NaN."""

    summaries: Records
    amounts: Floats
    """[tour, measure] of the load."""
    kept_summaries: Records
    kept_amounts: Floats
    kept_cost: float
    idle_slots: Records
    idle_summaries: Records
    """For each kind, a tour that serves nobody."""

    options: Records
    option_count: int
    choices: Records
    """What `best_insertion` last found for each customer."""
    edition: int
    """Counts the changes, to tell whether a choice still holds."""

    route: ChargedRoute
    memo: Records
    effort: Effort

    def __init__(self, problem: vw.Problem, rng: np.random.Generator) -> None:
        tours = problem.most_tours
        customers = len(problem.customers)
        kinds = Kinds(problem, len(problem.nodes) + 1)
        has_battery = "battery" in problem.features
        amounts = tours, max(len(vehicle.measure_limit) for vehicle in kinds.tables)
        super().__init__(
            problem,
            rng,
            slot=SLOT,
            most_stations=2 * customers + 2 if len(problem.stations) else 0,
            kinds=kinds,
            legs=Legs(problem),
            is_timed=is_timed(problem),
            has_windows="windows" in problem.features,
            has_battery=has_battery,
            has_cargo=has_cargo(problem),
            places_pairs=_has_plain_pairs(problem, kinds),
            aboard_kg=np.zeros(3 * customers + 5),
            passings=np.zeros(len(problem.nodes), PASSING),
            walked=np.nan,
            collected_kg=np.zeros(len(problem.nodes)),
            summaries=np.zeros(tours, SUMMARY),
            kept_summaries=np.zeros(tours, SUMMARY),
            amounts=np.zeros(amounts),
            kept_amounts=np.zeros(amounts),
            idle_slots=np.zeros((len(problem.vehicles), 2), SLOT),
            idle_summaries=np.zeros(len(problem.vehicles), SUMMARY),
            options=np.zeros(MOST_OPTIONS + 1, OPTION),
            choices=np.zeros(len(problem.nodes), OPTION),
            edition=1,
            route=_route(problem, kinds),
            memo=np.zeros(MEMO_SIZE if has_battery else 1, MEMO),
            effort=Effort(is_thorough=True, work=np.zeros(2), changes=np.zeros(2)),
        )
        self.great_cost = great_cost(problem, self.road_min)


def _has_plain_pairs(problem: vw.Problem, kinds: Kinds) -> bool:
    is_limited = any(each.has_shift_rules or each.most_km < np.inf or len(each.measure_limit) for each in kinds.tables)
    has_pickups = any(problem.nodes[customer].has_pickup for customer in problem.sources)
    is_plain = not (
        is_limited or has_pickups or kinds.has_rules or len(problem.stations) or "battery" in problem.features
    )
    return is_plain and bool(problem.pure_suppliers)


def _route(problem: vw.Problem, kinds: Kinds) -> ChargedRoute:
    stops = len(problem.customers) + 2
    size = len(problem.nodes) + 1 if "battery" in problem.features else 1
    slopes = [
        [min(np.diff(curve.minutes) / np.diff(curve.kwh)) for curve in set(vehicle.curves.values())]
        for vehicle in problem.vehicles
    ]
    return ChargedRoute(
        stops=np.zeros(stops, STOP),
        labels=np.zeros((2, MOST_LABELS), LABEL),
        label_counts=np.zeros(2, np.int64),
        midway=np.zeros(MOST_LABELS, LABEL),
        visits=np.zeros(4 * stops * MOST_LABELS, VISIT),
        shortlists=np.zeros((len(kinds.addresses) * size, size, SHORTLIST), np.int16),
        quickest=np.array([min(own, default=0.0) for own in slopes]),
    )
