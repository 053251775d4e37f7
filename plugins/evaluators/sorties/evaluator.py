from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np

import voltwing as vw
from voltwing.kernels import FLOWN, LAND, LAUNCH, LOOPED, NONE, Ints, Records
from voltwing.kernels.editing import give_kind
from voltwing.kernels.judging import rollback

from ...shared.retiming import best_amounts
from . import crossing, placing  # noqa: F401  (they implement the generic kernels)
from .judging import FIRST_FINE
from .launches import launched_late
from .listing import refresh
from .state import THOROUGH_UP_TO, SortiesState
from .stations import revise_stations
from .tours import to_slots, tour_of_tasks

WORK_WEIGHT = 0.2
"""Waiting for windows hides how well a tour is driven, so the time that it works counts by this share more."""
GRACE = 0.9
"""Missing a window by a minute may mean hours of waiting for the next, and a relaxed search must feel no such cliff."""
SEVERAL_WINDOWS_HEAT: dict[str, Any] = {"hot": 3.5, "cold": 0.03}
"""Several windows give a tour many poor shapes that hold it fast, so it is searched five times as hot."""
MOST_BREAKS = 30
"""A task has a bit for each."""
BEYOND_RETIMING = frozenset({"breaks", "overtime", "several_windows", "soft_windows", "setups", "least_charge"})
BEYOND_RETIMING |= {"reloads", "ready_times", "rules"}
"""The features that `best_amounts` does not know."""
LAST_START_HALVINGS = 22
"""They bring the start of a finished tour within a thousandth of a second of the best near by."""
MOST_RETIMED_STOPS = 150
"""A longer tour would take longer to retime than a planner expects a search to pass its limit."""


class Sorties(vw.Evaluator[SortiesState]):
    """Keeps each tour as a list of tasks, and gives a customer its sortie when it is inserted. For any problem."""

    name = "sorties"
    supported_features = vw.BASIC_FEATURES | {
        *("windows", "shifts", "weighted_objective", "objective_value", "skip_costs", "allow_unserved"),
        *("mixed_fleet", "depots", "open_tours", "several_drones", "free_order", "drone_battery"),
        *("chosen_starts", "required_trucks", "max_duration", "max_km", "breaks", "overtime"),
        *("several_windows", "soft_windows", "setups", "drone_wait", "least_charge"),
        *("reloads", "ready_times", "pickups", "collections", "measures", "resources", "rules"),
    }

    def __init__(self, problem: vw.Problem, rng: np.random.Generator) -> None:
        super().__init__(problem, rng)
        state = self.state
        own_kind = state.fleet.kind[0]
        for kind in range(len(problem.vehicles)):
            give_kind(state, 0, kind)
            refresh(state, 0, NONE)
            state.idle_tasks[kind] = state.tasks[0, :3]
            state.idle_summaries[kind] = state.summaries[0]
        give_kind(state, 0, own_kind)

    def new_state(self, rng: np.random.Generator) -> SortiesState:
        return SortiesState(self.problem, rng)

    @classmethod
    def objections(cls, problem: vw.Problem) -> Iterator[str]:
        if any(len(vehicle.truck.breaks) > MOST_BREAKS for vehicle in problem.vehicles):
            yield f"more than {MOST_BREAKS} breaks for one truck"

    @classmethod
    def fitness(cls, problem: vw.Problem) -> float:
        return 1

    @cached_property
    def tuning(self) -> vw.Tuning:
        problem = self.problem
        customers = len(problem.customers)
        has_windows = "windows" in problem.features
        has_drone = "drone" in problem.features
        cooling_each = 150 if has_windows else 40
        if not has_drone and problem.most_tours > 1 and customers > 30:  # its iterations are quick, and gain little
            cooling_each = 600
        relaxed_until = 0.92 if (has_windows or "rules" in problem.features) and not problem.allow_unserved else 0.0
        heat = SEVERAL_WINDOWS_HEAT if "several_windows" in problem.features and customers > THOROUGH_UP_TO else {}
        return vw.Tuning(
            **heat,
            cooling=cooling_each * max(20, customers),
            # Rebuilding most of a small problem keeps leading to the same few plans, but tight tours need more room.
            removals=min(max(customers // 3, 8), 20 if has_drone and has_windows else 14),
            relaxed_until=relaxed_until,
            resumes_at=relaxed_until,
        )

    def begin(self, relaxed: bool) -> None:
        state = self.state
        self._relax(relaxed)
        state.fines.rate = (state.fines.rate or FIRST_FINE) if relaxed else 0
        state.summaries["is_stale"] = True
        state.tour_weight = 1 / (state.fleet.busy or len(state.length)) if state.sharpness else 1
        state.work_weight = WORK_WEIGHT * state.tour_weight * bool(state.tables.earliest_min.any())

    def end(self) -> None:
        state = self.state
        state.summaries["is_stale"] |= state.fines.is_relaxed
        self._relax(False)
        state.leanings.sortie_share = 1
        state.leanings.sortie_quota = len(state.tour_of)
        state.leanings.least_blink = 0
        state.leanings.leeway_min = 0

    def _relax(self, is_relaxed: bool) -> None:
        self.state.fines.is_relaxed = is_relaxed
        for vehicle in self.state.kinds.tables:
            vehicle.grace = GRACE * is_relaxed
            vehicle.rules.is_relaxed = is_relaxed and vehicle.rules.has_outside_rules and not self.state.has_relief

    def tours(self, store: str) -> list[vw.Tour]:
        prefix = "" if store == "trial" else f"{store}_"
        tasks = getattr(self.state, f"{prefix}tasks")
        summaries = getattr(self.state, f"{prefix}summaries")[["count", "kind", "is_driven", "start"]].tolist()
        return [
            tour_of_tasks(self.problem, self.problem.vehicles[kind], tasks[tour, :count], start_min)
            for tour, (count, kind, is_driven, start_min) in enumerate(summaries)
            if is_driven
        ]

    def steps(self, tour: int) -> Records:
        refresh(self.state, tour, NONE)
        slots = self.state.slots[tour, : self.state.length[tour]]
        steps = super().steps(tour)
        flown = slots["is_flown"] & ~slots["is_loop"]
        steps["role"][slots["is_flown"]] = LOOPED
        steps["role"][flown] = FLOWN
        steps["role"][slots["launch_place"][flown]] |= LAUNCH
        steps["role"][slots["land_place"][flown]] |= LAND
        return steps

    @contextmanager
    def grounded(self) -> Iterator[None]:
        self.state.leanings.sortie_share = 0
        try:
            yield
        finally:
            self.state.leanings.sortie_share = 1

    def set_order(self, tour: int, nodes: Ints) -> None:
        """A customer keeps its sortie if the new order has the stops for it."""
        state = self.state
        served = nodes[state.tables.is_customer[nodes] & (state.tour_of[nodes] != NONE)]
        before = state.slots[state.tour_of[served], state.place_of[served]]
        super().set_order(tour, nodes)
        state.slots[tour, state.place_of[served]] = before

    def adopt(self, number: int, tour: vw.Tour) -> None:
        slots = list(to_slots(self.problem, tour))
        super().set_order(number, np.array([fields["node"] for fields in slots], np.int64))
        self.state.summaries[number]["start"] = tour.start_min or 0.0
        given = iter(slots)
        for slot in self.state.slots[number, 1 : self.state.length[number] - 1]:
            for name, value in next(fields for fields in given if fields["node"] == slot["node"]).items():
                slot[name] = value

    def polish(self, plan: vw.Plan) -> Iterator[vw.Plan]:
        """Give each tour its best start, breaks and charges, and then launch its drones late."""
        features = self.problem.features
        tours = list(plan.tours)
        has_idle_station = any(stop.charge_kwh == 0 for tour in tours for stop in tour.stops)
        if has_idle_station or any(vehicle.has_shift_rules for vehicle in self.state.kinds.tables):
            tours = [min(self._revised(tour), tour, key=self._merit) for tour in tours]
            yield vw.Plan(tours)
        if "partial_charging" in features and BEYOND_RETIMING.isdisjoint(features):
            tours = [min(self._retimed(tour), tour, key=self._merit) for tour in tours]
            yield vw.Plan(tours)
        if "windows" in features and "drone" in features:
            yield vw.Plan(launched_late(self.problem, tour) if _is_short(tour) else tour for tour in tours)

    def _revised(self, tour: vw.Tour) -> vw.Tour:
        """The tour timed thoroughly, and without stations that it can spare. It borrows the draft's first tour."""
        state = self.state
        vehicle = self.problem.vehicle(tour.truck)
        effort = state.is_thorough, state.start_halvings
        state.is_thorough = True
        state.start_halvings = LAST_START_HALVINGS
        give_kind(state, 0, self.problem.vehicles.index(vehicle))
        self.adopt(0, tour)
        revise_stations(state, 0, False)
        summary = state.summaries[0]
        timed = tour_of_tasks(self.problem, vehicle, state.tasks[0, : summary["count"]], float(summary["start"]))
        state.is_thorough, state.start_halvings = effort
        rollback(state)
        return timed

    def _merit(self, tour: vw.Tour) -> tuple[bool, float]:
        timed = vw.schedule(self.problem, tour)
        return bool(timed.violations), round(sum(timed.costs.values()), 9)

    def _retimed(self, tour: vw.Tour) -> vw.Tour:
        """The search's own rule for amounts sees only two stations at once."""
        problem = self.problem
        weights = problem.vehicle(tour.truck).weights
        has_price = weights.charging_cost and any(charger.cost_per_kwh for charger in problem.chargers.values())
        has_choice = sum(stop.charge_kwh is not None for stop in tour.stops) > 1
        may_gain = has_choice and (weights.duration_min or weights.latency_min or has_price)
        if not (may_gain and _is_short(tour)):
            return tour
        return best_amounts(problem, tour) or tour


def _is_short(tour: vw.Tour) -> bool:
    return len(tour.stops) <= MOST_RETIMED_STOPS
