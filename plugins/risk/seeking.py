"""Finding the cheapest plan whose tours each hold on a given share of days.

The search runs in rounds, under the guard's estimate of risk. After each, a simulation says how far off that was, and
the next round's allowance makes up for it. A plan that passes is offered; if none does, the safest is.
"""

import math
from statistics import NormalDist

import attrs

import voltwing as vw

from .figures import CAUSES, Risk, TourRisk
from .guard import Guard, SlowerDay, estimated_risk
from .simulation import DAYS, simulate, uncertainty_of

PLAIN_UNTIL = 0.02
GAUGE_UNTIL = 0.07
FIRST_UNTIL = 0.5
ANY_PLAN_UNTIL = 0.7
SECOND_UNTIL = 0.88
MEND_UNTIL = 0.93, 0.97
"""The shares of the budget at which the rounds end. The first searches with no guard, and the next gauges the guard."""
FIRST_ALLOWANCE = 0.7
"""As a share of the risk that is allowed. The guard overlooks the skew of delays, and so estimates too low."""
AIM = 0.93
"""A round aims at this share of the risk that is allowed, as its plan will differ from the one that was measured."""
MOST_CHANGE = 2.0
"""In a round the allowance grows by at most this factor, and shrinks by at most its square."""
TELLING = 0.3
"""A tour that takes less than this share of the risk that is allowed says little about the estimate."""
PRICE_OF_FAILURE = 2.0
PRICE_WITHOUT_A_PLAN = 1e4
"""If no plan keeps the allowance, a tour that is sure to fail costs so many whole plans, or else the second."""
NEXT_TO_NOTHING = 1e-9
UNSEEN = "break", "rule"
SLOWER = 0.05
"""Where the causes that the guard does not see take half of what is allowed, legs are planned so much slower again."""
STRETCH_SCATTER = 0.5
RESERVE_SHARE = 0.25
"""Free amounts would leave nothing over. They get the reserve that a full battery needs at the second share of the
allowance, if its legs scatter together by the first share of what one leg does."""
FAILURES_SEEN = 400
"""Enough days are played to see about so many failures at the level sought."""
MOST_DAYS = 200_000
ITERATIONS_EACH = 300
"""With neither a time nor an iteration limit, the budget is so many iterations for each node."""


def seek(run: vw.Run, solver: vw.Solver, confidence: float) -> None:
    """Spend a run on plans that hold with a `confidence`, as found by `solver`, and note what the best one measures."""
    seeker = _Seeker(run, solver, 1 - confidence, allowance=FIRST_ALLOWANCE * (1 - confidence))
    plain = seeker.search_unguarded(PLAIN_UNTIL)
    for share in GAUGE_UNTIL, FIRST_UNTIL:
        seeker.search_until(share, run.start)
    if not seeker.tried:
        seeker.search_unguarded(ANY_PLAN_UNTIL)
    if plain and run.plan and _may_spare_a_truck(run, run.plan, plain):
        seeker.search_until(SECOND_UNTIL, None, most_tours=len(run.plan.tours) - 1)
    else:
        seeker.search_until(SECOND_UNTIL, seeker.latest)
    for share in MEND_UNTIL:
        seeker.search_until(share, seeker.latest)
    if not run.exchange([run.plan] if run.plan else []):
        safest = seeker.safest()
        run.exchange([safest] if safest else [])
    if run.plan:
        unseen = simulate(run.problem, run.plan, days=seeker.days, seed=seeker.seed + 1)
        run.notes.append(_verdict(unseen, confidence, has_passed=seeker.passes(seeker.measure(run.plan))))
    else:
        run.notes.append(f"No plan was found at a confidence of {_percent(confidence)}, or at a lower one.")


def _may_spare_a_truck(run: vw.Run, plan: vw.Plan, plain: vw.Plan) -> bool:
    """A further truck is the easiest way to be safe, and a search seldom gets rid of it unless it has to."""
    problem = run.problem
    is_dear = problem.vehicles[0].weights.tour > 0 and not problem.goal.worst_tour
    return is_dear and 0 < len(plain.tours) < len(plan.tours) and not (problem.fleet or run.keep_trucks)


@attrs.define
class _Seeker:
    run: vw.Run
    solver: vw.Solver
    most_risk: float
    allowance: float
    slower: float = 0.0
    price: float = 0.0
    tried: list[tuple[vw.Plan, Risk]] = attrs.field(factory=list)
    latest: vw.Plan | None = None

    @property
    def days(self) -> int:
        return min(MOST_DAYS, max(DAYS, round(FAILURES_SEEN / self.most_risk)))

    @property
    def seed(self) -> int:
        """Far from the seeds that a user gives `simulate`, so that the search has not seen those days either."""
        return (1 << 40) + 2 * self.run.seed

    def measure(self, plan: vw.Plan) -> Risk:
        return simulate(self.run.problem, plan, days=self.days, seed=self.seed)

    def passes(self, risk: Risk) -> bool:
        return all(1 - tour.holds <= self.most_risk for tour in risk.tours)

    def safest(self) -> vw.Plan | None:
        plans = sorted(self.tried, key=lambda each: (self.run.rank(each[0])[0], -_weakest(each[1]).holds))
        return plans[0][0] if plans else None

    def judge(self, plan: vw.Plan) -> Risk:
        risk = self.measure(plan)
        self.tried.append((plan, risk))
        if self.passes(risk):
            self.run.offer(plan)
        return risk

    def search_unguarded(self, share: float) -> vw.Plan | None:
        plan = self.solve(self.run.problem, share, self.run.start)
        if plan:
            self.latest = plan
            self.judge(plan)
        return plan

    def search_until(self, share: float, start: vw.Plan | None, most_tours: int | None = None) -> None:
        """Run a round, and set the next one's allowance by its plan. Without a plan, later ones only pay for risk."""
        if self.run.done:
            return
        guarded = self._guarded(self.allowance, self.price)
        if most_tours:
            guarded = attrs.evolve(guarded, truck=attrs.evolve(guarded.truck, count=most_tours))
        plan = self.solve(guarded, share, start)
        if plan and vw.replay(self.run.problem, plan).feasible:
            self.latest = plan
            self._adjust(self.judge(plan), plan)
        elif not most_tours:
            values = [vw.replay(self.run.problem, each).objective for each, _ in self.tried]
            self.price = PRICE_OF_FAILURE * max(values, default=0.0) or PRICE_WITHOUT_A_PLAN
            self.slower /= 2

    def _adjust(self, risk: Risk, plan: vw.Plan) -> None:
        """Allow what would have been right for the plan's riskier tours, and less than any that has failed."""
        gauged = self._guarded(NEXT_TO_NOTHING)
        fitting: list[float] = []
        too_much: list[float] = []
        is_overlooked = False
        for tour, measured in zip(plan.tours, risk.tours, strict=True):
            fails = 1 - measured.holds
            unseen = sum(measured.causes.get(cause, 0.0) for cause in UNSEEN)
            if fails > self.most_risk and unseen > self.most_risk / 2:
                is_overlooked = True
            elif fails > TELLING * self.most_risk:
                right = estimated_risk(gauged, tour) * AIM * self.most_risk / fails
                (too_much if fails > self.most_risk else fitting).append(right)
        self.slower += SLOWER * is_overlooked
        wanted = min(too_much or fitting or [self.allowance])
        self.allowance = min(self.allowance * MOST_CHANGE, max(self.allowance / MOST_CHANGE**2, wanted))

    def solve(self, problem: vw.Problem, share: float, start: vw.Plan | None) -> vw.Plan | None:
        run = self.run
        limits = run.limits
        budget = limits.iterations
        if budget is None and run.seconds_left == math.inf:
            budget = max(limits.patience or 0, ITERATIONS_EACH * len(run.problem.nodes))
        seconds = run.seconds_left if budget is not None else max(0.0, share * (limits.time_limit or 0) - run.seconds)
        found = vw.solve(
            problem,
            self.solver,
            time_limit=seconds,
            iterations=None if budget is None else max(1, round(share * budget) - run.iterations),
            seed=int(run.rng.integers(2**31)),
            start=run.start if run.keep_trucks else start,
            keep_trucks=run.keep_trucks,
            stop=lambda _: run.done,
        )
        run.tick(found.iterations)
        run.operators[:] = found.operators
        run.evaluator = found.plan.made_by.get("evaluator") if found.plan else run.evaluator
        return found.plan and attrs.evolve(found.plan, objective=None)

    def _guarded(self, allowance: float, price: float = 0.0) -> vw.Problem:
        problem = self.run.problem
        scatter = uncertainty_of(problem)
        guards = [Guard(problem, scatter, allowance, price), *[SlowerDay(self.slower)] * (self.slower > 0)]
        deviations = NormalDist().inv_cdf(1 - min(0.5, RESERVE_SHARE * allowance))
        share = deviations * STRETCH_SCATTER * scatter.energy
        reserves = {vehicle.name: _reserve_kwh(vehicle, share) for vehicle in problem.vehicles}
        fleet = [
            vw.TruckKind(kind.name, drone=kind.drone, **{**kind.truck, "reserve_kwh": reserves[kind.name]})
            for kind in problem.fleet
        ]
        truck = problem.truck if fleet else attrs.evolve(problem.truck, reserve_kwh=reserves[None])
        return attrs.evolve(problem, truck=truck, fleet=fleet, constraints=[*problem.constraints, *guards])


def _reserve_kwh(vehicle: vw.Vehicle, share: float) -> float:
    truck = vehicle.truck
    if all(curve.fill for curve in (*vehicle.curves.values(), *vehicle.reload_curves.values())):
        return truck.reserve_kwh
    return max(truck.reserve_kwh, min(share * truck.battery_kwh, truck.start_kwh / 2))


def _weakest(risk: Risk) -> TourRisk:
    return min(risk.tours, key=lambda tour: tour.holds)


def _percent(share: float) -> str:
    return f"{100 * share:.4g}%"


def _verdict(risk: Risk, confidence: float, has_passed: bool) -> str:
    if not risk.tours:
        return "The plan has no tours, and so no risk."
    weakest = _weakest(risk)
    measured = (
        f"On {risk.days:,} days that the search never saw, the weakest tour holds on {weakest.holds:.1%}, with a "
        f"standard error of {100 * weakest.error:.1f} points."
    )
    if has_passed or weakest.holds >= confidence:
        return f"The plan was made for a confidence of {_percent(confidence)}. {measured}"
    cause, chance = next(iter(weakest.causes.items()))
    chances = {stop.node: stop.late for stop in weakest.stops}
    chances |= {flight.customer: max(flight.late, flight.runs_out) for flight in weakest.flights}
    where = f", most often at {max(chances, key=chances.__getitem__)}" if cause in ("window", "flight") else ""
    return (
        f"A confidence of {_percent(confidence)} was not reached. {measured} On {chance:.1%} of the days "
        f"{CAUSES[cause]}{where}. More time to search, more vans, or more room there may help."
    )
