"""One run of a solver: its budget, and the best plan and bound so far."""

import math
import os
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from itertools import islice
from typing import Any

import attrs
import numpy as np

from ..base.clock import clock, interrupt
from ..base.errors import PluginWarning
from ..base.fields import instance_of, number
from ..checking.checker import left_out, replay
from ..model.plan import Plan
from ..model.problem import Problem
from .crew import Crew
from .loads import in_order_of
from .records import Improvement, Limits, OperatorRecord, Progress

REPORT_EVERY_S = 0.1
HALFWAY_ITERATIONS = 500
"""A run without a known end counts as half spent after so many iterations for each node."""
ROUNDING = 1e-11
MOST_ROUNDING = 1e-3
"""As a share of an objective, and in its own unit."""
MOST_EXCHANGED = 16
"""Keeps the replays of an exchange few, however many workers there are."""


@attrs.define(eq=False)
class Run:
    """What a solver is given. It works until `done`, calls `tick` each iteration and hands plans to `offer`."""

    problem: Problem
    limits: Limits
    seed: int = attrs.field(default=0, kw_only=True, validator=number(whole=True))
    start: Plan | None = attrs.field(default=None, kw_only=True, validator=instance_of("a vw.Plan", Plan))
    """A plan to start from; it may have been made for slightly different stops."""
    keep_trucks: bool = attrs.field(default=False, kw_only=True)
    """Whether only plans count in which every customer of `start` stays in its tour."""
    on_progress: Callable[[Progress], object] | None = attrs.field(default=None, kw_only=True)
    stop: Callable[[Progress], bool] | None = attrs.field(default=None, kw_only=True)

    iterations: int = attrs.field(default=0, init=False)
    plan: Plan | None = attrs.field(default=None, init=False)
    """The best feasible plan offered so far, with its replayed objective."""
    objective: float = attrs.field(default=math.inf, init=False)
    """The best objective recorded so far."""
    missing: int = attrs.field(default=0, init=False)
    """Under `allow_unserved`, how many customers without a `skip_cost` the best plan so far leaves out."""
    bound: float | None = attrs.field(default=None, init=False)
    history: list[Improvement] = attrs.field(factory=list, init=False)
    operators: list[OperatorRecord] = attrs.field(factory=list, init=False)
    notes: list[str] = attrs.field(factory=list, init=False)
    """Sentences for the reader of the result."""
    workers: int = attrs.field(default=1, init=False)
    """How many searches were asked to cooperate."""
    evaluator: str | None = attrs.field(default=None, init=False)
    """The name of the evaluator on which the last `Search` ran."""
    _niceties: tuple[float, ...] = attrs.field(default=(), init=False)
    """What decides between the best plan and another of its objective."""
    _began: float = attrs.field(factory=clock.now, init=False)
    _next_report: float = attrs.field(default=0.0, init=False)
    _stopped: bool = attrs.field(default=False, init=False)

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    @property
    def seconds(self) -> float:
        return clock.now() - self._began

    @property
    def seconds_left(self) -> float:
        limit = self.limits.time_limit
        return math.inf if limit is None else max(0.0, limit - self.seconds)

    @property
    def interrupted(self) -> bool:
        """Whether the user has pressed Ctrl-C, or sent a signal that stands for it."""
        return interrupt.is_set()

    @property
    def share(self) -> float:
        """The share of the budget spent. The clock has no say beside an iteration limit, so that such runs repeat."""
        limits = self.limits
        if limits.iterations is not None:
            spent = self.iterations / max(1, limits.iterations)
        elif limits.time_limit is not None and limits.time_limit < math.inf:
            spent = self.seconds / max(1e-9, limits.time_limit)
        else:
            spent = self.iterations / (self.iterations + HALFWAY_ITERATIONS * len(self.problem.nodes))
        return min(1.0, max(spent, self.stalled / limits.patience if limits.patience else 0.0))

    @property
    def stalled(self) -> int:
        """The iterations since the last better plan."""
        return self.iterations - (self.history[-1].iteration if self.history else 0)

    @property
    def done(self) -> bool:
        """Whether to stop now. Asking also drives the progress callback."""
        limits = self.limits
        seconds = clock.now() - self._began
        if seconds >= self._next_report:
            self._report(seconds)
        return (
            self._stopped
            or interrupt.is_set()
            or (limits.time_limit is not None and seconds >= limits.time_limit)
            or (limits.iterations is not None and self.iterations >= limits.iterations)
            or (limits.patience is not None and self.stalled >= limits.patience)
        )

    def _report(self, seconds: float) -> None:
        self._next_report = seconds + REPORT_EVERY_S
        progress = Progress(
            seconds=seconds,
            iterations=self.iterations,
            share=self.share,
            objective=self.objective,
            bound=self.bound,
            plan=self.plan,
        )
        try:
            if self.on_progress:
                self.on_progress(progress)
            if self.stop and self.stop(progress):
                self._stopped = True
        except Exception as error:
            if self.objective == math.inf:
                raise
            self.on_progress = self.stop = None
            self._stopped = True
            report_failure(self, "A progress callback or stopping rule", error)

    def tick(self, iterations: int = 1) -> None:
        """Count iterations.

        Parameters
        ----------
        iterations
            How many.
        """
        self.iterations += iterations

    def record(self, objective: float, missing: int = 0) -> bool:
        """Note a feasible plan that will be offered later, to save a replay now.

        Parameters
        ----------
        objective
            Its objective.
        missing
            Under `allow_unserved`, how many customers without a `skip_cost` it leaves out.

        Returns
        -------
        bool
            Whether it is the best so far.
        """
        is_better = self.objective == math.inf or (missing, objective + self._rounding) < (self.missing, self.objective)
        if objective == math.inf or not is_better:
            return False
        self.objective = objective
        self.missing = missing
        self.history.append(Improvement(self.seconds, self.iterations, objective))
        return True

    @property
    def _rounding(self) -> float:
        """Objectives that differ by less are equal. One huge skip cost must not hide a gain in the tours."""
        return min(ROUNDING * self.objective, MOST_ROUNDING)

    def rank(self, plan: Plan) -> tuple[int, float]:
        """Order plans by their claims.

        Parameters
        ----------
        plan
            One that the run or a search has returned.

        Returns
        -------
        tuple
            A key for sorting: first how many required customers it leaves out, then its objective.
        """
        skip_costs = self.problem.skip_costs
        missing = sum(math.isinf(skip_costs[self.problem.index[entry.customer]]) for entry in plan.unserved)
        return missing, plan.objective or 0.0

    def offer(self, plan: Plan) -> bool:
        """Replay a plan, and keep it if it is the best so far.

        Parameters
        ----------
        plan
            Any plan. Its `unserved` and its claims need not be filled in.

        Returns
        -------
        bool
            Whether it is feasible.
        """
        return self._consider(plan) is not None

    def _consider(self, plan: Plan) -> Plan | None:
        """The plan with its true objective; None if it is infeasible."""
        tours = in_order_of(self.problem, self.start, plan.tours) if self.keep_trucks and self.start else plan.tours
        if tours is None:
            return None
        plan = Plan(tours, unserved=[node.id for node in left_out(self.problem, plan.tours)])
        replayed = replay(self.problem, plan)
        if not replayed.feasible:
            return None
        plan = attrs.evolve(plan, objective=replayed.objective)
        niceties = (
            sum(schedule.duration_min for schedule in replayed.schedules) * self._has_time_to_choose,
            sum(len(tour.stops) for tour in plan.tours),
            sum(flight.wait_min for schedule in replayed.schedules for flight in schedule.flights),
        )
        if self.plan is None or self._is_better(plan, niceties, self.plan):
            self.plan = plan
            self._niceties = niceties
            self.record(replayed.objective, replayed.missing)
        return plan

    @property
    def _has_time_to_choose(self) -> bool:
        return self.problem.most_tours > 1 or "chosen_starts" in self.problem.features

    def _is_better(self, plan: Plan, niceties: tuple[float, ...], best: Plan) -> bool:
        """Whether a plan ranks first. At a tie less total time wins, then fewer stops, then less waiting by drones."""
        ours = self.rank(plan)
        theirs = self.rank(best)
        if ours[0] != theirs[0] or abs(ours[1] - theirs[1]) > self._rounding:
            return ours < theirs
        pairs = zip(niceties, self._niceties, strict=True)
        return next((new < old for new, old in pairs if not math.isclose(new, old, rel_tol=1e-9)), False)

    def prove(self, bound: float) -> None:
        """Declare that no plan is better than a bound.

        Parameters
        ----------
        bound
            Infinity declares the problem infeasible. Under `allow_unserved`, any bound also declares that no plan
            leaves out fewer than the best so far.
        """
        if not math.isnan(bound):
            self.bound = float(bound if self.bound is None else max(self.bound, bound))

    def exchange(self, plans: Iterable[Plan]) -> list[Plan]:
        """Share plans with any cooperating searches, each of which must call this as often.

        Parameters
        ----------
        plans
            What this search brings.

        Returns
        -------
        list of Plan
            The best few of all that were brought, best first. They have been replayed and offered.
        """
        return self._best_of(plans)

    @contextmanager
    def crew(self, work: Callable[[Any], Any]) -> Iterator[Crew | None]:
        """Divide work among any cooperating searches, each of which must call this.

        Parameters
        ----------
        work
            Does a job in this process, and returns its outcome. Both must pickle.

        Yields
        ------
        object or None
            In the first search, a crew: `map(jobs)` returns their outcomes, doing `size` at once. The others do its
            jobs until its `with` block ends, and then get None.
        """
        yield Crew(work)

    def _best_of(self, plans: Iterable[Plan]) -> list[Plan]:
        claimed = {plan.tours: plan for plan in sorted(plans, key=self.rank)}
        feasible = (replayed for plan in claimed.values() if (replayed := self._consider(plan)))
        return sorted(islice(feasible, MOST_EXCHANGED), key=self.rank)


def report_failure(run: Run, culprit: str, error: Exception) -> None:
    """Say that `error`, which `culprit` raised, has ended a `run` that keeps its plan."""
    if os.environ.get("VOLTWING_TRACEBACK"):
        traceback.print_exception(error)
    warn(run, f"{culprit} raised {type(error).__name__}: {error}. The search ended there, with its best plan so far.")


def warn(run: Run, message: str) -> None:
    """Put a `message` in the notes of a `run`, and in a warning."""
    run.notes.append(message)
    with suppress(OSError):  # a closed error stream must not cost the plan
        warnings.warn(message, PluginWarning, stacklevel=3)
