"""A draft's memory, as far as it is the same for every evaluator."""

import mmap
from math import inf
from typing import Any

import attrs
import numpy as np

from ..compiling import Struct
from ..model.problem import Problem
from ..model.tables import NONE, Bools, Floats, Ints, Records, Tables
from .dice import Dice
from .neighbours import nearest_customers, road_times
from .partners import Ties

INFEASIBLE = 1e18
"""The fine of a draft that breaks a rule is this, times one plus a measure of how badly."""
BARE_SLOT = np.dtype([("node", np.int32)])
MOST_SEAMS = 4
FIRST_SHARPNESS = 3


class Fleet(Struct):
    """Which kind of truck drives each tour, and how many are out."""

    kind: Ints
    """By tour, an index into `problem.vehicles`."""
    starts: Ints
    ends: Ints
    counts: Ints
    in_use: Ints
    """By kind: its depots, its trucks, and how many of them are out."""
    busy: int
    most_tours: int
    """How many trucks are out in all, and how many may be."""
    pinned: int
    """The first so many tours keep their trucks, which are loaded already or required."""
    reach: int
    """No tour from this number on has ever been used, so a scan can stop there."""

    def __init__(self, problem: Problem) -> None:
        vehicles = problem.vehicles
        counts = np.array([min(vehicle.truck.count, problem.most_tours) for vehicle in vehicles])
        in_turn = [kind for turn in range(counts.max()) for kind in np.flatnonzero(counts > turn)]
        super().__init__(
            kind=np.array(in_turn[: problem.most_tours], np.int64),
            starts=np.array([vehicle.start for vehicle in vehicles]),
            ends=np.array([vehicle.start if vehicle.end is None else vehicle.end for vehicle in vehicles]),
            counts=counts,
            in_use=np.zeros(len(vehicles), np.int64),
            most_tours=problem.most_tours,
        )


class Pool(Struct):
    """The customers who are parked: no tour serves them, and no repair is to place them. See `pool.py`."""

    parked: Ints
    count: int
    index: Ints
    """Each customer's place in `parked`, or NONE."""
    skipped: float
    """The skip costs of the parked."""
    missing: int
    """How many of them must be served."""
    missing_loads: int
    """How many of those are on a loaded truck already."""

    absences: Floats
    """For how many iterations each customer who must be served has been left out."""
    absent: float
    """Their sum over the parked."""
    missing_price: float
    absence_price: float
    """Leaving out a customer who must be served costs the first, and the second for each absence."""
    allows_unserved: bool

    premium: float
    """The value counts each skip cost so many times."""
    eagerness: float
    """In this iteration, an optional customer is inserted if that costs less than so many times its skip cost."""
    reluctance: float
    """In this iteration, this share of the customers is parked untried."""
    is_urged: Bools
    """Those who are inserted in this iteration whether that pays or not."""
    focus: int
    """The parked customer to whom this iteration's ruin is pointed, or NONE."""

    is_left_out: Bools
    """Whether the current draft has a customer parked."""
    kept_skipped: float
    moved: Ints
    moved_count: int
    has_moved: Bools
    """Those who have been parked or recalled since the last commit, as a list and as flags."""

    def __init__(self, problem: Problem) -> None:
        size = len(problem.nodes)
        super().__init__(
            parked=np.zeros(size, np.int64),
            index=np.full(size, NONE),
            absences=np.zeros(size),
            allows_unserved=problem.allow_unserved,
            premium=1,
            eagerness=1,
            is_urged=np.zeros(size, bool),
            focus=NONE,
            is_left_out=np.zeros(size, bool),
            moved=np.zeros(size, np.int64),
            has_moved=np.zeros(size, bool),
        )


class Orders(Struct):
    """A copy of a draft's orders, to return to."""

    slots: Records
    length: Ints
    load: Floats
    kind: Ints

    def __init__(self, shape: tuple[int, int], slot: np.dtype[Any]) -> None:
        tours = shape[0]
        super().__init__(
            slots=sparse_zeros(shape, slot),
            length=np.zeros(tours, np.int64),
            load=np.zeros(tours),
            kind=np.zeros(tours, np.int64),
        )


class Verdict(Struct):
    """What a draft is worth. The first five fields are those of the evaluator's `Worth`."""

    cost: float
    weighted: float
    fixed: float
    guidance: float
    fine: float
    value: float
    """What the search minimises: the cost, the guidance, the fine and the price of the pool."""
    objective: float
    """Infinite unless the draft is a feasible plan."""
    missing: int
    is_best: bool


class DraftState(Struct):
    """`draft.state`. Read it freely, and change it only through the kernels that take it.

    An evaluator subclasses it, and adds the fields that it needs.

    Parameters
    ----------
    problem, rng
        What to plan, and the seed of the `dice`.
    slot
        The record of one place of an order. It has the field `node`, and any that the evaluator keeps there.
    most_stations
        How many visits to stations, and reloads, a tour may have.
    road_min
        Driving times that are all finite; by default a missing road costs the way round by one station.
    **fields
        Those of the subclass.
    """

    tables: Tables
    """The first kind of truck."""
    dice: Dice
    nearest: Ints
    """For each node, the nearest customers and the first depot, nearest first."""
    road_min: Floats
    skip_cost: Floats
    """By node; infinite for a customer who must be served."""
    ties: Ties
    waypoints: Ints
    is_waypoint: Bools
    """The nodes other than customers that may stand in an order: the stations, and the depots where a truck reloads."""

    slots: Records
    """[tour, place]; `slots[tour, place].node` runs from depot to depot, stations and reloads included."""
    length: Ints
    load: Floats
    fleet: Fleet
    tour_of: Ints
    """NONE for a customer that is not served."""
    place_of: Ints
    served_count: int
    unserved: Ints
    unserved_count: int
    """The first so many of `unserved` are for a repair to place."""
    pool: Pool
    most_places: int
    """An order takes no further station once it is this long."""
    piece: Records
    """The slots that the next splice puts in."""

    seams: Ints
    seam_count: int
    """The first so many `seams` are nodes near which a move has left work to do. They last for one iteration."""
    sweep: Ints
    swept: int
    """The customers in an order in which near ones follow each other, and how far `draw_customer` has come."""
    blink: float
    """The mean share of places that insertion overlooks. It is high with few customers, so that any order comes up."""
    sharpness: int
    """A fleet's makespan is smoothed to the norm of power 2 ** sharpness."""
    is_blind: bool
    """Whether Python has overruled the evaluator, so that the cheapest insertions need not be the best."""
    give_up_at: float
    is_lost: bool
    """A repair stops once the candidate is sure to be worth more than the first, and then sets the second."""
    unit_cost: float
    """About what one served customer adds to the value."""

    touched: Ints
    touched_count: int
    is_touched: Bools
    """The tours that have changed since the last commit, as a list and as flags."""
    trial: Verdict
    kept: Verdict
    """On the candidate, and on the current draft."""
    kept_orders: Orders
    best_orders: Orders
    objective: float
    """That of the current draft; infinite unless it is a feasible plan."""
    best_objective: float
    best_missing: int

    def __init__(
        self,
        problem: Problem,
        rng: np.random.Generator,
        *,
        slot: np.dtype[Any] = BARE_SLOT,
        most_stations: int = 0,
        road_min: Floats | None = None,
        **fields: Any,
    ) -> None:
        tables = problem.tables
        size = len(problem.nodes)
        tours = problem.most_tours
        customers = len(problem.customers)
        waypoints = waypoints_of(problem)
        most_places = customers + 2 + most_stations
        # A tour that is full of stations must still have room for every customer.
        shape = tours, most_places + (customers if most_stations else 0)
        if road_min is None:
            road_min = road_times(tables, tables.truck_min[:, tables.stations])
        super().__init__(
            tables=tables,
            dice=Dice(rng),
            nearest=nearest_customers(tables, road_min),
            road_min=road_min,
            skip_cost=problem.skip_costs.copy(),
            ties=Ties(problem),
            waypoints=waypoints,
            is_waypoint=np.isin(np.arange(size), waypoints),
            slots=sparse_zeros(shape, slot),
            length=np.zeros(tours, np.int64),
            load=np.zeros(tours),
            fleet=Fleet(problem),
            tour_of=np.full(size, NONE),
            place_of=np.zeros(size, np.int64),
            unserved=np.resize(tables.customers, size),
            unserved_count=customers,
            pool=Pool(problem),
            most_places=most_places,
            piece=np.zeros(2 * shape[1], slot),
            seams=np.zeros(MOST_SEAMS, np.int64),
            sweep=tables.customers.copy(),
            blink=_blink(customers),
            sharpness=FIRST_SHARPNESS if problem.goal.worst_tour and tours > 1 else 0,
            give_up_at=inf,
            unit_cost=cost_of_a_minute(problem) * mean_leg_min(road_min),
            touched=np.zeros(tours, np.int64),
            is_touched=np.zeros(tours, bool),
            trial=Verdict(value=inf, objective=inf),
            kept=Verdict(value=inf, objective=inf),
            kept_orders=Orders(shape, slot),
            best_orders=Orders(shape, BARE_SLOT),
            objective=inf,
            best_objective=inf,
            **fields,
        )


def waypoints_of(problem: Problem) -> Ints:
    """The stations, and then the depots at which some truck may reload."""
    reloads = sorted({depot for vehicle in problem.vehicles for depot in vehicle.reloads})
    return np.array([*problem.stations, *reloads], np.int64)


def _blink(customers: int) -> float:
    """About a dozen of all pairs of a customer and a place are overlooked, but from 1.5% to 30% of them."""
    return float(np.clip(12 / max(1, customers) ** 2, 0.015, 0.3))


def cost_of_a_minute(problem: Problem) -> float:
    """A first guess at what the objective pays for a minute's driving, which takes any unit to be a minute's worth."""
    rare = {"tour": 0, "start_delay_min": 0, "overtime_min": 0, "late_cost": 0}
    rates = [sum(attrs.astuple(attrs.evolve(vehicle.weights, **rare))) for vehicle in problem.vehicles]
    return max(*rates, 1e-6)


def mean_leg_min(road_min: Floats) -> float:
    """The mean drive from a node to the nearest other."""
    return max(float(road_min.min(axis=1).mean()), 1e-6)


def great_cost(problem: Problem, road_min: Floats) -> float:
    """More than any one insertion can cost."""
    no_road_min = road_min[0, 0]
    day_min = no_road_min + max(
        max(node.all_windows[-1][0], node.ready_min) + node.service_min for node in problem.nodes
    )
    dearest_tour = max(vehicle.weights.tour for vehicle in problem.vehicles)
    return 10 * (cost_of_a_minute(problem) * day_min + dearest_tour)


def sparse_zeros(shape: tuple[int, int], kind: np.dtype[Any]) -> Records:
    """Zeros of which each row uses only its start. numpy would ask for huge pages, and so take memory for them all."""
    memory = mmap.mmap(-1, shape[0] * shape[1] * kind.itemsize, access=mmap.ACCESS_COPY)
    return np.frombuffer(memory, kind).reshape(shape)
