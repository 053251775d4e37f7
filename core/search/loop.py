"""`Search`: it draws batches for the compiled loop, and does for it what only Python can."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import attrs
import numpy as np

from ..base.errors import PluginError
from ..kernels import NONE, Ints, loop
from ..kernels.editing import remove_flown, touch_all
from ..kernels.judging import appraise, commit, is_whole, rollback, value_with_pool
from ..kernels.pool import recall_all
from ..kernels.state import INFEASIBLE, great_cost
from ..kernels.sweeping import lay_sweep
from ..model.plan import Plan
from ..registry import name_of
from .draft import Draft, plan_of
from .kicking import kick
from .operators import Acceptance, Destroy, Move, Repair, Selection
from .pace import Pace
from .roster import FEW_CALLS, IN_PLACE, LOST, MANY_CALLS, Roster, report_fault
from .run import Run
from .verdicts import PythonJudge

NEARLY_SPENT = 0.85
"""A solver may keep the last of its budget for other work than the search."""
FIRST_PRICE = 3.0
"""A missing customer at first costs so many served ones, on top of a tour and all that is optional."""
SETTLING = 0.5
"""From this phase on, a draft that may leave customers out settles on whom: only their number counts."""
PREMIUM = 0.7
PREMIUM_UNTIL = 0.7
"""A cooling at first overvalues optional customers by this share, which is gone by this phase. A new tour pays
only once it has been polished, and it is easier to drop one later than to open one."""
TINY = 12
"""With so few customers, a tour's fixed cost is as much a step of the search as any other."""


class Search:
    """Ruin and recreate on one draft, within a run's budget. It owns the undoing, so no operator can harm a kept plan.

    After Ropke and Pisinger, "An Adaptive Large Neighborhood Search Heuristic for the Pickup and Delivery Problem with
    Time Windows".

    Parameters
    ----------
    run
        Gives the budget, and is offered the plans.
    draft
        What the operators work on.
    destroy, repair, moves
        The operators. An iteration may apply a move, and then applies one of each of the others.
    selection
        Chooses among the operators of one kind.
    removals
        An iteration removes 1 to so many customers; by default a number that suits the evaluator.
    move_rate
        The share of the iterations that apply a move.
    """

    def __init__(
        self,
        run: Run,
        draft: Draft,
        *,
        destroy: Sequence[Destroy],
        repair: Sequence[Repair],
        selection: Selection,
        moves: Sequence[Move] = (),
        removals: int | None = None,
        move_rate: float = 0.3,
    ) -> None:
        problem = run.problem
        run.evaluator = draft.evaluator.name
        self._run = run
        self._draft = draft
        self._tuning = draft.evaluator.tuning
        self._removals = max(1, min(removals or self._tuning.removals, len(problem.customers)))
        self._move_rate = move_rate if moves else 0.0
        self._batch = loop.Batch(max(len(moves), len(destroy), len(repair), 1), "skip_costs" in problem.features)
        self._rosters = [
            Roster(run, draft, self._batch, kind, operators, selection)
            for kind, operators in enumerate((moves, destroy, repair))
        ]
        self._judge = PythonJudge(draft)
        self._batch.asks_python = self._judge.is_needed
        self._pace = Pace(run)
        self._has_begun = False
        self._least = math.inf
        self._all_optional = (1 + PREMIUM) * sum(node.skip_cost or 0.0 for node in problem.nodes)
        self._great_cost = great_cost(problem, draft.state.road_min)
        self._dearest_tour = max(vehicle.weights.tour for vehicle in problem.vehicles)
        self._unit_cost = draft.state.unit_cost

    def construct(self, construction: Callable[..., object]) -> None:
        """Empty the draft and fill it.

        Parameters
        ----------
        construction
            A function of the draft and the run's `rng`. If it fails, it is named, and `advance` inserts everyone.
        """
        draft = self._draft
        draft.clear()
        try:
            built = construction(draft, self._run.rng)
            if not is_whole(draft.state):
                raise PluginError(LOST)
            if isinstance(built, Draft) and built.state.served_count > draft.state.served_count:
                raise PluginError(f"it filled a copy of the draft. {IN_PLACE.rstrip('.')}")
        except Exception as error:
            report_fault(self._run, "construction", name_of(construction), error)
            draft.clear()
            customers = self._run.problem.customers
            draft.state.unserved[: len(customers)] = customers
            draft.state.unserved_count = len(customers)

    def advance(
        self,
        acceptance: Acceptance,
        *,
        until: float = 1.0,
        phase: tuple[float, float] = (0.0, 1.0),
        relaxed: bool = False,
        most_tours: int | None = None,
        around: Ints | None = None,
    ) -> Plan | None:
        """Search from the draft as it stands.

        Parameters
        ----------
        acceptance
            Says how bad a candidate may be.
        until
            The share of the run's budget at which to stop.
        phase
            The part of the acceptance's schedule to run through; (0.5, 1) is the second half of a cooling.
        relaxed
            Whether to ease the rule that most holds back large changes: the split ignores the battery, and `sorties`
            fines lateness and overload. Only drafts that keep the rule all the same count as plans.
        most_tours
            Look for a plan of at most so many tours, and stop at the first. For a draft that `keeps_sorties`.
        around
            The customers near whom the built-in operators work; by default all.

        Returns
        -------
        Plan or None
            The best plan of this stretch, which the run has been offered unless it has a better; None without one.
        """
        if self._has_begun and self._run.done:
            return None
        self._has_begun = True
        with self._draft.limited_to(most_tours):
            work = partial(self._iterate, acceptance, until, phase, most_tours is not None)
            return self._stretch(work, relaxed, around)

    def descend(self, changes: Iterable[object]) -> Plan | None:
        """Try changes to the draft as it stands.

        Parameters
        ----------
        changes
            Each step alters the draft, and is undone if that makes it worse. Steps are not iterations.

        Returns
        -------
        Plan or None
            The best plan, as `advance` returns it.
        """
        return None if self._run.done else self._stretch(partial(self._try_each, changes), relaxed=False)

    def _stretch(self, work: Callable[[], None], relaxed: bool, around: Ints | None = None) -> Plan | None:
        run = self._run
        draft = self._draft
        state = draft.state
        state.best_objective = math.inf
        state.best_missing = 0
        draft.evaluator.begin(relaxed)
        self._restart()
        lay_sweep(state)
        if around is not None:
            state.sweep[:] = np.resize(state.sweep[np.isin(state.sweep, around)], len(state.sweep))
        try:
            if len(run.problem.customers):
                work()
        finally:
            draft.evaluator.end()
            state.pool.premium = 1
            state.pool.eagerness = 1
            state.pool.reluctance = 0
            if relaxed and run.done:  # no later stretch will turn this work into a plan
                self._restart()
            plan = plan_of(draft, "best") if state.best_objective < math.inf else None
            feasible = plan is not None and (self._is_no_news(plan) or run.offer(plan))
        for roster in self._rosters:
            roster.write_records(FEW_CALLS if run.done or run.share >= NEARLY_SPENT else MANY_CALLS)
        return attrs.evolve(plan, objective=state.best_objective) if plan and feasible else None

    def _is_no_news(self, plan: Plan) -> bool:
        """Whether the run has this plan or a better one, so that a replay would be wasted."""
        best = self._run.plan
        if best is None or self._run.problem.allow_unserved or self._judge.is_needed or self._run.keep_trucks:
            return False
        return plan.tours == best.tours or self._draft.state.best_objective > (best.objective or 0.0) * (1 + 1e-6)

    def _restart(self) -> None:
        """Make the draft, as it stands, the current one."""
        draft = self._draft
        state = draft.state
        touch_all(state)
        recall_all(state)
        self._keep(math.inf)
        if state.kept.fine >= INFEASIBLE and draft.keeps_sorties:  # a check may object to the sorties
            remove_flown(state)
            with draft.grounded():
                self._keep(state.kept.value)
        self._unit_cost = state.unit_cost
        if not state.pool.missing:
            state.pool.absences[:] = 0
        self._price_the_missing(0.0)

    def _price_the_missing(self, phase: float) -> None:
        """One who must be served is worth more than all who need not be, so it pushes out as many as it must."""
        state = self._draft.state
        pool = state.pool
        if pool.allows_unserved and phase >= SETTLING:
            pool.missing_price = self._all_optional + self._great_cost
            pool.absence_price = 0
            return
        may_open_tours = state.fleet.most_tours == len(state.length)
        pool.missing_price = self._all_optional + FIRST_PRICE * self._unit_cost + self._dearest_tour * may_open_tours
        pool.absence_price = self._tuning.absence_price * self._unit_cost

    def _try_each(self, changes: Iterable[object]) -> None:
        state = self._draft.state
        current = value_with_pool(state, state.kept)
        for _ in changes:
            self._keep(current)
            current = value_with_pool(state, state.kept)
            if self._run.done:
                return

    def _keep(self, threshold: float) -> None:
        """Judge a candidate that is no iteration's, and commit or undo it."""
        state = self._draft.state
        appraise(state, max(threshold, INFEASIBLE) if self._judge.values_all else threshold)
        if self._judge.is_needed:
            self._judge.judge(threshold)
        if not loop.is_accepted(state, threshold):
            rollback(state)
            return
        commit(state)
        if state.trial.is_best:
            self._run.record(state.objective, state.best_missing)

    def _iterate(self, acceptance: Acceptance, until: float, phase: tuple[float, float], stops_at_plan: bool) -> None:
        run = self._run
        state = self._draft.state
        rule = acceptance.start(self._draft, run.rng)
        began = run.share
        self._least = math.inf
        while not (run.done or (stops_at_plan and state.best_objective < math.inf)):
            spent = run.share
            if until <= spent and until < 1:
                return
            progress = max(0.0, spent - began) / max(until - began, 1e-9)
            size = self._pace.batch_size(until - began)
            self._draw(size, rule, phase[0] + (phase[1] - phase[0]) * progress)
            self._work_through(size, rule)
            for roster in self._rosters:
                roster.learn()

    def _draw(self, size: int, rule: Any, phase: float) -> None:
        """Draw the operators, the counts and the margins of a batch."""
        batch = self._batch
        rng = self._run.rng
        moves, destroy, repair = self._rosters
        with_move = np.flatnonzero(rng.random(size) < self._move_rate)
        batch.choices[loop.MOVE, :size] = NONE
        batch.choices[loop.MOVE, with_move] = moves.draw(len(with_move))
        batch.choices[loop.DESTROY, :size] = destroy.draw(size)
        batch.choices[loop.REPAIR, :size] = repair.draw(size)
        batch.counts[:size] = 1 + self._removals * rng.random(size)
        if self._draft.keeps_sorties:  # now and then a move is judged by itself
            batch.counts[with_move] = (1 + self._removals) * rng.random(len(with_move))
        if hasattr(rule, "margins"):
            batch.margins[:size] = rule.margins(self._stake(), phase, size)
        batch.phase = phase
        batch.at = 0
        batch.step = loop.MOVE
        self._price_the_missing(phase)
        self._draft.state.pool.premium = 1 + PREMIUM * max(0.0, 1 - phase / PREMIUM_UNTIL)

    def _stake(self) -> float:
        """The part of the current value that small changes can move. A huge skip cost must not heat the search."""
        state = self._draft.state
        return state.kept.cost - self._fixed() + min(state.pool.skipped, state.kept.cost)

    def _fixed(self) -> float:
        return self._draft.state.kept.fixed if len(self._run.problem.customers) > TINY else 0.0

    def _work_through(self, size: int, rule: Any) -> None:
        """Make the iterations of a batch, unless the run ends or an operator fails."""
        batch = self._batch
        state = self._draft.state
        choosers = [roster for roster in self._rosters if roster.chooses_each_time]
        while batch.at < size and not self._run.done:
            first = batch.at
            batch.stop = min(size, first + self._pace.begin_stride())
            if state.kept.fine >= INFEASIBLE:
                kick(self._draft, self._judge.suspects, self._run.rng)
                self._keep(state.kept.value)
            if state.kept.fine >= INFEASIBLE or not hasattr(rule, "margins"):
                batch.stop = first + 1
                batch.margins[first] = self._ask(rule)
            for roster in choosers:
                batch.stop = first + 1
                roster.choose(first)
            if not self._stride():
                return
            for roster in choosers:
                roster.reward(first)
            self._pace.end_stride(batch.at - first)

    def _ask(self, rule: Callable[[float, float, float], float]) -> float:
        """The margin that an acceptance gives the next candidate. It is not shown what only steers the search."""
        state = self._draft.state
        current = state.kept.value
        if state.kept.fine < INFEASIBLE:
            current = state.kept.cost - self._fixed() + state.pool.skipped
        self._least = min(self._least, current)
        return rule(current, self._least, self._batch.phase) - current

    def _stride(self) -> bool:
        """Run the loop to its stop, and serve it where it halts. Return False if an operator failed."""
        run = self._run
        batch = self._batch
        state = self._draft.state
        before = run.iterations - batch.at
        batch.record_objective = run.objective
        batch.record_missing = run.missing
        while True:
            batch.asks_of_all = self._judge.values_all
            halt = loop.iterate(state, batch)
            run.iterations = before + batch.at + (batch.step != loop.MOVE)
            if halt == loop.FINISHED:
                return True
            if halt == loop.RECORD:
                run.record(state.objective, state.best_missing)
                batch.record_objective = run.objective
                batch.record_missing = run.missing
            elif halt == loop.PYTHON_VERDICT:
                self._judge.judge(batch.threshold)
            elif halt == loop.FAILED_OPERATOR:
                self._rosters[batch.step - 1].retire(PluginError("its kernel failed" if is_whole(state) else LOST))
                break
            elif not self._rosters[batch.step - 1].call():
                break
        rollback(state)
        return False
