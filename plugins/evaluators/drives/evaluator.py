from collections.abc import Iterator
from functools import cached_property
from math import inf

import attrs
import numpy as np

import voltwing as vw
from voltwing.kernels import NONE, SLACK, Bools, Ints
from voltwing.kernels.editing import give_kind

from ...rules.load import has_cargo
from ...rules.rulebook import rules_of
from ...rules.shift import gains_by_choosing
from . import crossing, judging, placing  # noqa: F401  (they implement the generic kernels)
from .charging import label_route
from .state import DrivesState
from .tours import best_start, refresh

FEWEST_WITH_STATIONS = 21
FEWEST_CUSTOMERS = 13
"""With fewer, the other evaluators have the time to try everything: every choice of stations, or every order."""
LONGEST_MEAN_TOUR = 80
"""The split is quicker on longer tours, as it looks only beside a customer's neighbours."""
LONGEST_CHARGED_TOUR = 150
"""On longer ones, choosing all stations afresh takes longer than `sorties` takes to move one."""
MOST_CLOSED_SHARE = 0.05
"""If more of the removals of one customer leave a closed road behind, most ruins break a tour."""
FARTHEST_BATTERIES = 1.5
"""A customer who is more full batteries from the depot may need more than two stations in a row."""
SAMPLED_ORIGINS = 50
ROUNDING = 0.02
"""A short cut that saves less than this share of the mean leg is put down to rounding."""
HEAT_NEIGHBOURS = 5
"""The unit of heat is the mean price of the legs to so many of a customer's nearest."""


class Drives(vw.Evaluator[DrivesState]):
    """Prices an insertion in constant time, and finds the best stations by labels. For trucks without drones."""

    name = "drives"
    supported_features = vw.BASIC_FEATURES | {
        *("windows", "shifts", "weighted_objective", "objective_value", "skip_costs", "allow_unserved"),
        *("mixed_fleet", "depots", "open_tours", "several_drones", "free_order", "drone_battery"),
        *("chosen_starts", "max_duration", "max_km", "overtime", "drone_wait", "pickups", "collections", "measures"),
        *("resources", "rules"),
    }

    def __init__(self, problem: vw.Problem, rng: np.random.Generator) -> None:
        super().__init__(problem, rng)
        state = self.state
        own_kind = state.fleet.kind[0]
        for kind in range(len(problem.vehicles)):
            give_kind(state, 0, kind)
            refresh(state, 0)
            state.idle_slots[kind] = state.slots[0, :2]
            state.idle_summaries[kind] = state.summaries[0]
        give_kind(state, 0, own_kind)

    def new_state(self, rng: np.random.Generator) -> DrivesState:
        return DrivesState(self.problem, rng)

    @classmethod
    def objections(cls, problem: vw.Problem) -> Iterator[str]:
        if any(vehicle.rules.flyable.any() for vehicle in problem.vehicles):
            yield "customers who may be flown to"
        if problem.goal.worst_tour and problem.most_tours > 1:
            yield f"the objective {problem.goal.name}, where only the dearest tour counts"
        if any(vehicle.weights.latency_min for vehicle in problem.vehicles):
            yield "a price on the customers' waiting"
        if len(problem.stations) and any(rules_of(problem, vehicle) for vehicle in problem.vehicles):
            yield "stations together with a further rule"
        has_measures = any(
            each.truck.capacity or any(one.is_load for one in each.rules.resources) for each in problem.vehicles
        )
        if has_measures and has_cargo(problem):
            yield "pickups or collections together with other measures than weight"
        choosers = [vehicle for vehicle in problem.vehicles if gains_by_choosing(problem, vehicle.truck)]
        if "rules" in problem.features:
            if choosers or has_cargo(problem) or "battery" in problem.features:
                yield f"{problem.features['rules']} together with a battery, a chosen start, pickups or collections"
            may_hasten = not all(each.rule.only_adds for vehicle in problem.vehicles for each in vehicle.rules.along)
            if may_hasten and problem.features.keys() & {"windows", "shifts", "max_duration"}:
                yield "a rule that may make a leg quicker, together with deadlines"
        if any(vehicle.weights.start_delay_min for vehicle in choosers):
            yield "a price on a later start"
        if len(problem.stations) and (choosers or problem.features.keys() & {"max_km", "overtime"}):
            yield "stations together with a chosen start, a longest distance or overtime"

    @classmethod
    def fitness(cls, problem: vw.Problem) -> float:
        customers = len(problem.customers)
        has_stations = len(problem.stations) > 0
        asks_python = problem.goal.has_own_value or any(
            c.checks_plans and c.checks_candidates for c in problem.constraints
        )
        if asks_python or customers < (FEWEST_WITH_STATIONS if has_stations else FEWEST_CUSTOMERS):
            return 0
        if not all(_has_plain_roads(problem, vehicle) for vehicle in problem.vehicles):
            return 0
        mean_tour = customers / _tours_needed(problem)
        if has_stations and mean_tour > LONGEST_CHARGED_TOUR:
            return 0
        return 3 if mean_tour <= LONGEST_MEAN_TOUR and problem.most_tours > 1 else 1.5

    @cached_property
    def tuning(self) -> vw.Tuning:
        state = self.state
        customers = self.problem.customers
        near = state.nearest[customers, :HEAT_NEIGHBOURS]
        prices = state.legs.price[0][customers[:, None], near]
        prices = prices[np.isfinite(prices)]
        leg = float(prices.mean() * state.legs.kinds["rate"].mean()) if len(prices) else 0.0
        return vw.Tuning(
            cooling=3 * max(20, len(customers)) ** 2,
            hot=3.0,
            cold=0.07,
            heat_unit=leg or None,
            removals=min(max(len(customers) // 2, 8), 16),
            absence_price=3.0,
            child=0.3,
        )

    def begin(self, relaxed: bool) -> None:
        self.state.effort.is_thorough = True

    def end(self) -> None:
        self.state.effort.is_thorough = True

    def tour(self, order: Ints, vehicle: vw.Vehicle) -> vw.Tour:
        customers = order[self.state.tables.is_customer[order]]
        tour = self._with_stations(customers, vehicle) if vehicle.curves else super().tour(customers, vehicle)
        if not vehicle.truck.chooses_start:
            return tour
        tables = self.state.kinds.tables[self.problem.vehicles.index(vehicle)]
        return attrs.evolve(tour, start_min=best_start(tables, customers))

    def _with_stations(self, customers: Ints, vehicle: vw.Vehicle) -> vw.Tour:
        route = [(node, 0.0) for node in (vehicle.start, *customers.tolist())]
        for stop, station, target_kwh in self._visits(customers, vehicle):
            route.insert(stop + 1, (station, target_kwh))
        if vehicle.end is not None:
            route.append((vehicle.end, 0.0))
        stops = []
        level = vehicle.truck.start_kwh
        before = vehicle.start
        for node, target_kwh in route:
            level -= vehicle.truck_kwh[before, node]
            charge_kwh = None
            if curve := vehicle.curves.get(node):
                charge_kwh = max(0.0, float((curve.top_kwh if curve.fill else min(target_kwh, curve.top_kwh)) - level))
                level += charge_kwh
            stops.append(vw.Stop(self.problem.nodes[node].id, charge_kwh))
            before = node
        return vw.Tour(stops, truck=vehicle.name)

    def _visits(self, customers: Ints, vehicle: vw.Vehicle) -> Iterator[tuple[int, int, float]]:
        """From the last on: the stop before each station, the station, and the level to which it charges."""
        route = self.state.route
        route.kind = self.problem.vehicles.index(vehicle)
        about = self.state.legs.kinds[route.kind]
        nodes = np.array([vehicle.start, *customers, about["end"]])
        kwh = self.state.legs.kwh[about["matrix"], nodes[:-1], nodes[1:]].sum()
        if kwh <= vehicle.truck.start_kwh - vehicle.truck.reserve_kwh + SLACK:
            return
        route.stops["node"][: len(nodes)] = nodes
        route.count = len(nodes)
        label_route(self.state, inf)
        visit = route.last_visit
        level = route.last_level
        while visit != NONE:
            visit, station, stop, level_before = route.visits[visit].tolist()
            yield stop, station, level
            level = level_before


def _has_plain_roads(problem: vw.Problem, vehicle: vw.Vehicle) -> bool:
    """Whether few roads are closed, nobody is very far, and no station is worth a visit as a short cut."""
    is_closed = np.isinf(vehicle.truck_min)
    if (
        _share_of_fatal_removals(is_closed) > MOST_CLOSED_SHARE
        or is_closed[vehicle.start, vehicle.end or vehicle.start]
    ):
        return False
    if not len(problem.stations):
        return True
    usable_kwh = vehicle.truck.battery_kwh - vehicle.truck.reserve_kwh
    if is_closed.any() or vehicle.truck_kwh[vehicle.start, problem.customers].max() > FARTHEST_BATTERIES * usable_kwh:
        return False
    origins = slice(None, None, max(1, len(problem.nodes) // SAMPLED_ORIGINS))
    for legs in vehicle.truck_min, vehicle.truck_kwh:
        shortest = legs[origins] - ROUNDING * legs[origins].mean()
        if any((legs[origins, station, None] + legs[station] < shortest).any() for station in problem.stations):
            return False
    return True


def _share_of_fatal_removals(is_closed: Bools) -> float:
    """Of the ways from one node by a second to a third, among a sample, the share that have no direct road."""
    sample = slice(None, None, max(1, len(is_closed) // SAMPLED_ORIGINS))
    is_open = 1.0 - is_closed[sample, sample]
    ways = is_open @ is_open
    return float(ways[is_closed[sample, sample]].sum() / max(1.0, ways.sum()))


def _tours_needed(problem: vw.Problem) -> float:
    """Roughly: by the load, by the length of the shift, or by how narrow the windows are."""
    tables = problem.tables
    customers = problem.customers
    trucks = [vehicle.truck for vehicle in problem.vehicles]
    by_load = problem.weights.sum() / max(max(truck.capacity_kg for truck in trucks), vw.TOLERANCE)
    legs_min = np.partition(problem.truck_min[customers], 2, axis=1)[:, 2]
    work_min = 2 * legs_min[np.isfinite(legs_min)].sum() + tables.service_min.sum()
    day_min = min(max(truck.end_min for truck in trucks), tables.latest_min[customers].max()) - problem.start_min
    by_time = work_min / max(min(day_min, max(truck.max_duration_min for truck in trucks)), vw.TOLERANCE)
    is_narrow = tables.latest_min[customers] - tables.earliest_min[customers] < min(work_min, day_min) / 2
    by_windows = is_narrow.sum() / LONGEST_MEAN_TOUR
    return min(problem.most_tours, max(1.0, by_load, by_time, by_windows))
