"""Why a plan leaves a customer out. A reason says what was shown, and no more."""

import math
from collections import Counter
from itertools import takewhile

import attrs
import numpy as np

from voltwing.base.fields import TOLERANCE
from voltwing.checking.checker import constraint_violations, value_of
from voltwing.checking.structure import forbidden, malformations
from voltwing.checking.timing import schedule
from voltwing.model.plan import Plan, Tour, Unserved
from voltwing.model.problem import Problem

from . import places
from .fitting import fittings
from .loading import suppliers_of
from .obstacles import obstacles
from .reach import Nodes, figure

MOST_TRIES = 12
"""The most insertions of one customer that are replayed."""
MOST_STOPS = 25_000
"""The most stops that are replayed for all customers together. It counts no time, so that a seed gives one plan."""
MOST_SCREENED = 5_000_000
"""The most pairs of a customer and a place that are looked at."""
_UNTRIED = "the search found no better plan with it; too many are left out to try each of them in every tour"
_NOT_NEEDED = "nothing is collected there, as nobody whom it supplies is served"

_BLOCKERS = {
    places.SOURCE: "{vans} would not have called at {source} for the collection",
    places.LOAD_OR_TIME: "wherever {vans} would have the time, its parcel would not be aboard or would not fit",
    places.LOAD: "its {weight:g} kg would overload {vans}",
    places.OWN_WINDOW: "{vans} would come after its window has closed",
    places.OTHER_WINDOWS: "a stop there would make {vans} miss its window or another customer's",
    places.SHIFT: "a stop there would make {vans} overrun the shift, or else miss a window",
    places.ROAD: "no road joins it to the stops of {vans}",
    places.BARRED: "{vans} may not come there",
}


def with_reasons(problem: Problem, plan: Plan) -> Plan:
    """The feasible `plan` of this `problem`, with a reason for each customer whom it leaves out."""
    if not plan.unserved:
        return plan
    left = [problem.index[entry.customer] for entry in plan.unserved]
    reasons = dict.fromkeys(problem.pure_suppliers, _NOT_NEEDED) | obstacles(problem, left)
    stops = sum(len(tour.stops) for tour in plan.tours)
    if rest := [customer for customer in left if customer not in reasons][: MOST_SCREENED // max(1, stops)]:
        trials = _Trials(problem, plan, np.array(rest))
        reasons |= {customer: trials.reason(column) for column, customer in enumerate(rest)}
    unserved = [Unserved(problem.nodes[customer].id, reasons.get(customer, _UNTRIED)) for customer in left]
    return attrs.evolve(plan, unserved=unserved)


class _Trials:
    """Tries customers in the tours as they stand, at the places that look cheapest."""

    def __init__(self, problem: Problem, plan: Plan, customers: Nodes) -> None:
        self.problem = problem
        self.plan = plan
        self.customers = customers
        self.schedules = [schedule(problem, tour) for tour in plan.tours]
        self.value = value_of(problem, self.schedules)
        self.hosts = list(places.hosts(problem, plan.tours, self.schedules))
        self.stops_left = MOST_STOPS
        self.checks_plans = "plan_checks" in problem.features
        nodes = [problem.nodes[customer] for customer in customers]
        rows = [(n.all_windows[0][0], n.all_windows[-1][1], n.service_min, n.drone_service_min) for n in nodes]
        fields = np.array(rows, float).T
        left = {problem.index[entry.customer] for entry in plan.unserved}
        chains = ([c, *takewhile(left.__contains__, suppliers_of(problem, c))] for c in customers.tolist())
        self.groups = [chain[::-1] for chain in chains]
        """Each customer, after the suppliers that must be added with it."""
        self.sources = np.array([problem.sources.get(group[0], -1) for group in self.groups])
        self.places: list[tuple[places.Host, int, bool]] = []
        self.blockers = []
        estimates = []
        for host in self.hosts:
            screen = places.Screen(problem, host, customers, fields, self.sources)
            drives, blockers = screen.drives()
            self.blockers.append(blockers)
            for is_flown, costs in ((False, drives), (True, screen.flights())):
                self.places += [(host, at, is_flown) for at in range(len(costs))]
                own = sum(host.schedule.costs.values()) if host.schedule else 0.0
                estimates.append(costs + own * problem.goal.worst_tour)
        self.estimates = np.concatenate(estimates)

    def reason(self, column: int) -> str:
        *suppliers, customer = group = self.groups[column]
        names = " and ".join(self.problem.nodes[supplier].id for supplier in suppliers)
        collecting = f" with a stop at {names} to collect" * bool(suppliers)
        estimates = self.estimates[:, column]
        rows = [row for row in np.argsort(estimates, kind="stable")[:MOST_TRIES] if estimates[row] < math.inf]
        keep = self.stops_left - self.stops_left // (len(self.customers) - column)  # for the customers after this one
        accepted: list[tuple[float, str]] = []
        refused: list[str] = []
        for row in rows:
            if self.stops_left <= (keep if accepted or refused else 0):
                break
            host, at, is_flown = self.places[row]
            laden = host.with_stops(self.problem, suppliers, at)
            tour = (laden.with_sortie if is_flown else laden.with_stop)(self.problem, customer, at + len(suppliers))
            added, fault = self.judge_fittings(host, tour, group)
            place = _place(host, at, is_flown) + collecting
            if fault:
                refused.append(f"{place}, {fault}")
            else:
                accepted.append((added, place))
        if accepted:
            return self.priced(group, *min(accepted))
        if rows and not refused:
            return (
                f"the search found no better plan with it; it comes nearest to fitting {_place(*self.places[rows[0]])}"
            )
        return self.crowded_out(column, refused)

    def judge_fittings(self, host: places.Host, tour: Tour, group: list[int]) -> tuple[float, str | None]:
        """The least growth with any start and breaks that are tried, or else the fault with the last of them."""
        for fault in malformations(self.problem, tour):
            return math.inf, fault.message
        verdicts = [self.judge(host, fitted, group) for fitted in fittings(self.problem, tour)]
        return min(reversed(verdicts), key=lambda verdict: verdict[0])

    def judge(self, host: places.Host, tour: Tour, group: list[int]) -> tuple[float, str | None]:
        """What the replay says if the host drives this tour: the objective's growth, or else a fault."""
        problem = self.problem
        self.stops_left -= len(tour.stops) + len(tour.sorties) + len(self.schedules) // 4
        timed = schedule(problem, tour)
        for fault in (*timed.violations, *forbidden(problem, tour)):
            return math.inf, fault.message
        at = len(self.schedules) if host.number is None else host.number
        if self.checks_plans or problem.goal.has_own_value:
            self.stops_left -= len(problem.nodes) // 20
        if self.checks_plans:
            tours = [*self.plan.tours[:at], tour, *self.plan.tours[at + 1 :]]
            left = [entry for entry in self.plan.unserved if problem.index[entry.customer] not in group]
            for fault in constraint_violations(problem, Plan(tours, unserved=left)):
                return math.inf, fault.message
        return value_of(problem, [*self.schedules[:at], timed, *self.schedules[at + 1 :]]) - self.value, None

    def priced(self, group: list[int], added: float, place: str) -> str:
        skip_cost = self.problem.skip_costs[group].sum()
        adds = f"adds {figure(added)} {self.problem.goal.unit}".rstrip()
        if added < skip_cost - TOLERANCE:
            return f"it would fit {place}, which {adds}; a longer or freer search may serve it"
        verdict = "more than" if added > skip_cost + TOLERANCE else "as much as"
        whose = "their" if group[1:] else "its"
        return (
            f"it does not pay: the cheapest place found, {place}, {adds}, {verdict} {whose} skip_cost of {skip_cost:g}"
        )

    def crowded_out(self, column: int, refused: list[str]) -> str:
        vans: Counter[int] = Counter()
        has_spare = False
        for host, blockers in zip(self.hosts, self.blockers, strict=True):
            vans[blockers[column]] += host.vans
            has_spare |= host.schedule is None and blockers[column] not in (places.LOAD, places.BARRED)
            has_spare |= bool(host.vehicle.reloads) and blockers[column] != places.BARRED  # one more trip is not tried
        weight = self.problem.weights[self.customers[column]]
        source = self.problem.nodes[self.sources[column]].id
        parts = [
            words.format(weight=weight, source=source, vans=f"{count} van{'s' * (count > 1)}")
            for blocker, words in _BLOCKERS.items()
            if (count := vans[blocker])
        ]
        if refused:
            parts.append(f"{len(refused)} place{'s were' if refused[1:] else ' was'} tried in vain: {refused[0]}")
        is_open = has_spare or vans[places.OPEN] or self.customers[column] in self.problem.sources
        verdict = "no place was found for it" if is_open else "the fleet is full"
        if refused and "rules" in self.problem.features:
            verdict += f" under {self.problem.features['rules']}"
            if fault := self.fault_alone(self.groups[column]):
                return f"{verdict}: even if a van drives straight there and serves nobody else, {fault}"
        return f"{verdict}: as the tours stand, {'; '.join(parts)}"

    def fault_alone(self, group: list[int]) -> str | None:
        """What a tour of its own breaks, if it breaks something with each kind of truck that might drive there.

        Where a station or a collection might be needed, so plain a tour would fail for the wrong reason.
        """
        problem = self.problem
        if len(problem.stations) or group[-1] in problem.sources:
            return None
        hosts = [places.at_home(problem, each, 1) for each in problem.vehicles if each.admitted[group[-1]]]
        faults = [self.judge_fittings(host, host.with_stop(problem, group[-1], 0), group)[1] for host in hosts]
        return faults[0] if faults and all(faults) else None


def _place(host: places.Host, at: int, is_flown: bool) -> str:
    if host.number is None:
        van = f"one more van of the kind {host.vehicle.name}" if host.vehicle.name else "one more van"
        return f"on the drone of {van}" if is_flown else f"in {van}"
    stop = host.tour.stops[at].node
    van = f"van {host.tour.number or host.number + 1}"
    return f"on the drone of {van} from {stop}" if is_flown else f"in {van} after {stop}"
