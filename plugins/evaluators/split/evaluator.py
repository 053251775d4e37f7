from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np

import voltwing as vw
from voltwing.kernels import STEP, Ints, Records, to_steps, to_tour

from ...rules.shift import gains_by_choosing
from ...shared.touches import without_idle_stops
from . import judging  # noqa: F401  (it implements the generic kernels)
from .orders import charges_without_clock, decode_without_clock
from .pricing import price_energy
from .split import trace_split
from .state import SHORT_TOUR, SplitState

FEWEST_WITH_CLOCK = 13
"""With fewer customers and a clock, `sorties` has the time to try everything."""
WINDOWS_SHARE = 0.05
LEAST_OPEN_SHARE = 0.5
"""The split does not see windows, and only its walk does. That does while at most this share of the customers have
one that cuts into the day, and each leaves this share of the day open."""
DAY_LEGS = 2.5
"""A day is taken to last so many drives to the nearest neighbour for each customer, and their service."""


class Split(vw.Evaluator[SplitState]):
    """Finds the best sorties for each order by a shortest path. For the papers' model, and a loose clock."""

    name = "split"
    supported_features = vw.BASIC_FEATURES | {"shifts", "windows", "chosen_starts", "max_duration"}
    keeps_sorties = False

    def new_state(self, rng: np.random.Generator) -> SplitState:
        return SplitState(self.problem, rng)

    @classmethod
    def objections(cls, problem: vw.Problem) -> Iterator[str]:
        if gains_by_choosing(problem, problem.vehicles[0].truck):
            yield "a chosen start together with windows"

    @classmethod
    def fitness(cls, problem: vw.Problem) -> float:
        if problem.is_basic:
            return 0 if _checks_sorties(problem) else 2
        is_large = len(problem.customers) >= FEWEST_WITH_CLOCK
        return 2 if is_large and not _checks_sorties(problem) and _has_a_loose_clock(problem) else 0

    @cached_property
    def tuning(self) -> vw.Tuning:
        problem = self.problem
        customers = len(problem.customers)
        # Stations lock the shape of a short tour in early, so it is searched twice as hot.
        heat = 2 if problem.most_tours == 1 and customers <= SHORT_TOUR and problem.curves else 1
        has_closed_roads = np.isinf(
            problem.truck_min
        ).any()  # then no shorter tour need exist for `sorties` to build on
        return vw.Tuning(
            cooling=15 * max(25, customers),
            hot=0.7 * heat,
            cold=0.06 * heat,  # the split does the fine work
            removals=min(max(customers // 3, 8), 14),
            fresh_share=0.3,
            most_plans=24,
            child=0.45,
            merges=True,
            relaxed_until=0.5 if problem.curves else 0.0,
            resumes_at=0.4,
            gives_up_at=0.55 if has_closed_roads else 0.0,
        )

    def begin(self, relaxed: bool) -> None:
        state = self.state
        state.is_relaxed = relaxed
        if relaxed:  # stations would hold back the large changes
            for tour, order in enumerate(self._orders()):
                self.set_order(tour, order[~state.tables.is_station[order]])
        price_energy(state)

    def end(self) -> None:
        self.state.is_relaxed = False

    def tours(self, store: str) -> list[vw.Tour]:
        state = self.state
        timings = getattr(state, f"{store}_timings")
        tours = []
        for tour, count in enumerate(timings["steps"].tolist()):
            is_unchanged = store == "trial" and not timings["is_new"][tour]
            steps = (state.kept_steps if is_unchanged else getattr(state, f"{store}_steps"))[tour, :count]
            if state.tables.is_customer[steps["node"]].any():
                tours.append(to_tour(self.problem, steps))
        return tours

    def steps(self, tour: int) -> Records:
        steps = np.zeros(self.state.length[tour], STEP)
        trace_split(self.state, tour, steps)
        return steps

    @contextmanager
    def grounded(self) -> Iterator[None]:
        span = self.state.span
        self.state.span = 1
        try:
            yield
        finally:
            self.state.span = span
            for tour, order in enumerate(self._orders()):
                self.set_order(tour, order)

    def in_minutes(self, cost: float) -> float:
        return cost * self.state.scale

    def polish(self, plan: vw.Plan) -> Iterator[vw.Plan]:
        """Decode short tours exactly, give each its best amounts, and drop idle stops. None of these sees the clock."""
        if len(self.problem.stations):
            for touch in _decoded, _with_best_charges, without_idle_stops:
                polished = vw.Plan(touch(self.problem, tour) for tour in plan.tours)
                yield polished
                if self.problem.is_basic or vw.replay(self.problem, polished).feasible:
                    plan = polished

    def _orders(self) -> list[Ints]:
        nodes = self.state.slots["node"]
        return [nodes[tour, 1 : length - 1].astype(np.int64) for tour, length in enumerate(self.state.length)]


def _decoded(problem: vw.Problem, tour: vw.Tour) -> vw.Tour:
    nodes = to_steps(problem, tour)["node"]
    order = nodes[problem.tables.is_customer[nodes]]
    if len(order) > SHORT_TOUR:
        return tour
    cutoff_min = vw.schedule(problem, tour).duration_min - 10 * vw.TOLERANCE
    return decode_without_clock(problem, order, cutoff_min, stop=lambda: True).tour or tour


def _with_best_charges(problem: vw.Problem, tour: vw.Tour) -> vw.Tour:
    if "partial_charging" not in problem.features:
        return tour
    return charges_without_clock(problem, tour) or tour


def _checks_sorties(problem: vw.Problem) -> bool:
    """Whether a constraint's check may want other sorties than the split would choose."""
    may_object = any(constraint.checks_plans and constraint.checks_sorties for constraint in problem.constraints)
    return may_object and bool(problem.rules.flyable.any())


def _has_a_loose_clock(problem: vw.Problem) -> bool:
    tables = problem.tables
    customers = problem.customers
    truck = problem.vehicles[0].truck
    to_nearest_min = np.partition(problem.truck_min[customers], 1, axis=1)[:, 1]
    work_min = DAY_LEGS * to_nearest_min[np.isfinite(to_nearest_min)].sum() + tables.service_min.sum()
    day_min = max(min(work_min, truck.end_min - truck.start_min), vw.TOLERANCE)
    opens = np.clip((tables.earliest_min[customers] - truck.start_min) / day_min, 0, 1)
    closes = np.clip((tables.latest_min[customers] - truck.start_min) / day_min, 0, 1)
    open_shares = closes - opens
    return (open_shares < 1).sum() <= max(1, WINDOWS_SHARE * len(customers)) and open_shares.min() >= LEAST_OPEN_SHARE
