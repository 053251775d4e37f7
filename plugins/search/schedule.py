"""How the default search spends its budget, whatever the evaluator.

A pilot measures the speed. If trucks are dear, it is then tried whether fewer will do. One cooling settles the broad
shape of the tours early, so if the budget pays for several, plans are cooled from scratch and then breed while the
worst drop out. Otherwise there is one long cooling. The evaluator's `tuning` gives the few constants that differ.
"""

import math
from itertools import pairwise

import attrs

import voltwing as vw

from .breeding import conceive
from .fleet_size import may_carry_all, trucks_are_dear
from .merge import crossings

PILOT = 0.02
FEWER_TRIED_FOR = 0.15
FEWER_UNTIL = 0.5
"""Shares of the budget. Fewer trucks get the second, and up to the third if they leave at most `NEARLY_ALL` out."""
NEARLY_ALL = 4
EXCHANGES = 0.3, 0.55, 0.75, 0.9
"""The shares of the budget at which cooperating searches compare plans."""
MIGRANTS = 4
"""How many of its best plans a search shows the others."""
RIVALS = 6
RIVALS_UP_TO = 12
"""On a problem of so few customers, so many of the best plans are polished, as a worse one may gain more."""

HOT = 0.0
WARM = 0.4
MILD = 0.7
COLD = 0.92
"""Phases of a cooling: at the second a plan keeps its broad shape, and at the third nearly all."""
CHILD_PHASES = 0.3, 0.6
"""A child's cooling starts between these."""
LEAST_RELAXED = 0.25
"""A cooling is relaxed only if it has at least so much of its phases for that."""
SMOOTH = 3
SHARP = 5, 8
"""The `sharpness` of a fleet's makespan at first, and its range later. The best makespan may have a poor norm, so the
later one is drawn."""


@attrs.define
class Schedule:
    """The stages of one run, on one draft."""

    run: vw.Run
    draft: vw.Draft
    search: vw.Search
    acceptance: vw.Acceptance
    construction: vw.Construction
    end: float = attrs.field(default=1.0, kw_only=True)
    """The share of the run's budget at which to stop. All other shares here are of that."""
    may_give_up: bool = attrs.field(default=False, kw_only=True)
    _tuning: vw.Tuning = attrs.field(init=False)
    _plans: list[vw.Plan] = attrs.field(factory=list, init=False)
    """Best first."""
    _exchanges: list[float] = attrs.field(factory=lambda: list(EXCHANGES), init=False)
    _began: tuple[float, int] = attrs.field(default=(0.0, 0), init=False)
    """The share and the iterations at the start of the pilot."""

    def work(self) -> bool:
        """Spend the budget; or, if it `may_give_up` and finds no plan soon, return False."""
        run = self.run
        self._tuning = self.draft.evaluator.tuning
        if run.start:
            run.offer(run.start)
            self.draft.adopt(run.start)
        else:
            self.search.construct(self.construction)
        phase = MILD if run.start else HOT
        self._began = self._share, run.iterations
        self._advance(self._share + PILOT, phase, phase)
        if not self._find_a_first_plan(phase):
            return False

        has_fewest_trucks = self._use_fewer_trucks(phase)
        with self.draft.limited_to(len(self._plans[0].tours) if has_fewest_trucks else None):
            if 2 * self._cooling <= self._tuning.fresh_share * (1 - self._share):
                self._cool_several(phase, from_scratch=not has_fewest_trucks)
                self._breed()
            else:
                self._cool_once(phase)
        self._exchange(1.0)
        self._polish()
        return True

    @property
    def _share(self) -> float:
        return self.run.share / self.end

    @property
    def _cooling(self) -> float:
        """The share of the budget that a fresh cooling needs at the speed so far, which a busy machine makes vary."""
        share, iterations = self._began
        budget = (self.run.iterations - iterations) / max(self._share - share, PILOT)
        return max(
            self._tuning.cooling / max(1.0, budget), (self._tuning.fresh_share - PILOT) / self._tuning.most_plans
        )

    def _find_a_first_plan(self, phase: float) -> bool:
        """Go on with a pilot that has found none. Return False if the next evaluator should take over."""
        run = self.run
        if not run.plan and run.problem.allow_unserved and run.offer(vw.Plan(())):
            self.draft.adopt(vw.Plan(()))  # only a constraint's check can have stood in the way
        while self.may_give_up and not (run.plan or run.done):
            if self._share >= self._tuning.gives_up_at:
                return False
            self._advance(self._share + PILOT, phase, phase)
        return True

    def _advance(self, until: float, since: float, till: float, relaxed: bool = False) -> vw.Plan | None:
        """Search up to a share of the budget, from one phase to another."""
        plan = self.search.advance(self.acceptance, until=until * self.end, phase=(since, till), relaxed=relaxed)
        self._note(plan)
        return plan

    def _note(self, *plans: vw.Plan | None) -> None:
        """Plans of one objective are taken to be the same."""
        distinct = {
            (len(plan.unserved), round(plan.objective or 0.0, 7)): plan for plan in (*self._plans, *plans) if plan
        }
        self._plans = sorted(distinct.values(), key=self.run.rank)

    def _cool(self, until: float, phase: float, may_relax: bool, is_sharp: bool = False) -> vw.Plan | None:
        """Cool the draft from a phase on, and return the best plan of that, which is not yet among the others."""
        tuning = self._tuning
        state = self.draft.state
        others = self._plans
        self._plans = []
        turns = {phase, 1.0}
        is_relaxed = may_relax and tuning.relaxed_until >= phase + LEAST_RELAXED
        if is_relaxed:
            turns |= {min(MILD, tuning.resumes_at), tuning.resumes_at}
        if state.sharpness and not is_sharp:
            turns.add(COLD)
        began = self._share
        for since, till in pairwise(sorted(turn for turn in turns if turn >= phase)):
            if state.sharpness:
                state.sharpness = int(self.run.rng.integers(*SHARP)) if is_sharp or till > COLD else SMOOTH
            was_relaxed = is_relaxed and since > phase
            # By `MILD`, any plan is better than a good shape.
            is_relaxed = is_relaxed and till <= tuning.resumes_at and (since < MILD or self.run.plan is not None)
            if was_relaxed and not is_relaxed and self._plans and state.objective == math.inf and since >= MILD:
                self.draft.adopt(self._plans[0])
            ends = began + (until - began) * (till - phase) / (1 - phase)
            overshoot = tuning.relaxed_until - tuning.resumes_at if is_relaxed else 0.0
            self._advance_and_compare(ends, since, till + overshoot, is_relaxed, compares=not others)
        found = self._plans[0] if self._plans else None
        self._plans = others
        return found

    def _advance_and_compare(self, until: float, since: float, till: float, relaxed: bool, compares: bool) -> None:
        """In a run's only cooling, cooperating searches go on from the best of them at each exchange."""
        began = self._share
        while compares and not relaxed and self.run.workers > 1 and self._exchanges and self._exchanges[0] < until:
            due = self._exchanges[0]
            reached = since + (till - since) * max(0.0, due - began) / max(until - began, 1e-9)
            own = self._advance(due, since, reached)
            self._exchange(due)
            if self._plans and not (own and own.tours == self._plans[0].tours):
                self.draft.adopt(self._plans[0])
            began = self._share
            since = reached
        self._advance(until, since, till, relaxed)

    def _exchange(self, share: float) -> None:
        """Compare plans with any cooperating searches, as often as is due by a share of the budget."""
        while self._exchanges and self._exchanges[0] <= share + 1e-9:
            self._exchanges.pop(0)
            if self.run.workers > 1:
                self._note(*self.run.exchange(self._plans[:MIGRANTS]))

    def _use_fewer_trucks(self, phase: float) -> bool:
        """If trucks are dear, drop the shortest tour for as long as the others find room for its customers."""
        run = self.run
        if run.keep_trucks or not (
            self._plans and self.draft.keeps_sorties and trucks_are_dear(run.problem, self._plans[0])
        ):
            return False
        self._note(self._cool(self._share + 2 * PILOT, phase, may_relax=False))
        while may_carry_all(run.problem, len(self._plans[0].tours) - 1) and self._share < FEWER_UNTIL and not run.done:
            tours = sorted(self._plans[0].tours, key=lambda tour: len(tour.stops) + len(tour.sorties))[1:]
            self.draft.adopt(vw.Plan(tours))
            if not self._seek_a_plan(len(tours), min(self._share + FEWER_TRIED_FOR, FEWER_UNTIL)):
                left_out = len(run.problem.customers) - len(self.draft.served) - len(self._plans[0].unserved)
                if left_out <= NEARLY_ALL:
                    self._seek_a_plan(len(tours), FEWER_UNTIL)
            if len(self._plans[0].tours) > len(tours):
                break
        del self._plans[1:]
        self.draft.adopt(self._plans[0])
        return True

    def _seek_a_plan(self, tours: int, until: float) -> bool:
        plan = self.search.advance(self.acceptance, until=until * self.end, phase=(MILD, MILD), most_tours=tours)
        self._note(plan)
        return plan is not None

    def _cool_once(self, phase: float) -> None:
        """The last of the budget goes to the best plan, as a cooling may end a little above it."""
        first = self._plans
        self._plans = []
        self._note(self._cool(1 - PILOT, phase, may_relax=True), *first)
        if self._plans:
            self.draft.adopt(self._plans[0])
        self._advance(1.0, COLD if self._plans else MILD, 1.0)

    def _cool_several(self, phase: float, from_scratch: bool) -> None:
        """Every other cooling is relaxed, as that helps some problems and harms others."""
        until = self._share + self._tuning.fresh_share * (1 - self._share)
        for number in range(self._tuning.most_plans):
            left = until - self._share
            if self.run.done or (count := round(left / self._cooling)) < 1:
                return
            if number and from_scratch:
                self.search.construct(self.construction)
            elif number:
                self.draft.adopt(self._plans[0])
            self._note(self._cool(self._share + left / count, HOT if number else phase, may_relax=number % 2 == 1))

    def _breed(self) -> None:
        """A child takes the place of its parent if it is better, and the worst plans drop out by and by."""
        run = self.run
        began = self._share
        size = max(MIGRANTS, len(self._plans))
        while not run.done and self._share < 1:
            self._exchange(self._share)
            left = 1 - self._share
            children = max(1, round(left / (self._tuning.child * self._cooling)))
            until = self._share + left / children if children > 1 else 1.0
            del self._plans[math.ceil(size * (1 - until) / (1 - began)) + 1 :]
            if not self._plans:
                self._note(self._cool(until, WARM, may_relax=True))
                continue
            parent = self._plans[run.rng.integers(len(self._plans), size=2).min()]
            donors = [plan for plan in self._plans if plan is not parent]
            conceive(self.draft, parent, donors[run.rng.integers(len(donors))] if donors else None, run.rng)
            phase = run.rng.uniform(*CHILD_PHASES) if until < 1 else MILD
            child = self._merged(parent, self._cool(until, phase, may_relax=run.rng.random() < 0.5, is_sharp=True))
            if run.rank(child) < run.rank(parent):
                self._plans = donors
                self._note(child)

    def _merged(self, parent: vw.Plan, child: vw.Plan | None) -> vw.Plan:
        """A cooling gains in some places and loses in others, so the better plan tries the parts of the worse."""
        if child is None or math.isclose(child.objective or 0.0, parent.objective or 0.0):
            return parent
        better, worse = sorted((parent, child), key=self.run.rank)
        if not self._tuning.merges:
            return better
        self.draft.adopt(better)
        return min(better, self.search.descend(crossings(self.draft, worse)) or better, key=self.run.rank)

    def _polish(self) -> None:
        run = self.run
        rivals = self._plans[: RIVALS if len(run.problem.customers) <= RIVALS_UP_TO else 1]
        for plan in {plan.tours: plan for plan in (run.plan, *rivals) if plan}.values():
            for polished in self.draft.evaluator.polish(plan):
                run.offer(polished)
