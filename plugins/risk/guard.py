"""A rule that estimates the chance that a tour fails on an uncertain day, and keeps that within an allowance.

It follows the delay against the plan as a normal variable with a `mean`, a part that `swings` with the whole day, and
the `variance` of the rest. Waiting for a window or a drone takes the later of two such times, after Clark, "The
Greatest of a Finite Set of Random Variables". Each deadline then adds its chance of being missed.
"""

import math
from collections.abc import Mapping
from statistics import NormalDist
from typing import Any, ClassVar

import attrs
import numpy as np

import voltwing as vw
from voltwing import TOLERANCE
from voltwing.model.along import BoundRule

from .script import windows_of

NEVER = 4.5
"""What is more standard deviations away is taken not to happen."""
TAIL = 2.3
"""After a wait the delay is skewed. The normal that stands for it is right so many deviations above its mean."""
FLIGHT_SHARE = 0.5
"""No single flight may take more of the allowance, which lets the search turn long ones away untried."""
ORIGIN, LEFT_MIN, MEAN, SWING, VARIANCE = range(5)
"""What is kept of each launch until its retrieve."""


def beyond(slack: float, variance: float) -> float:
    """The chance that a normal variable with mean 0 exceeds a slack."""
    if slack >= 0 and slack * slack >= NEVER * NEVER * variance:
        return 0.0
    return 0.5 * math.erfc(slack / math.sqrt(2 * variance)) if variance > 0 else 1.0 * (slack < -TOLERANCE)


def mean_excess(lead: float, variance: float) -> float:
    """The mean of the positive part of a normal variable whose mean is `lead`."""
    if lead * lead >= NEVER * NEVER * variance:
        return max(0.0, lead)
    return lead * beyond(-lead, variance) + math.sqrt(variance / math.tau) * math.exp(-lead * lead / (2 * variance))


def spread_of(state: Any) -> float:
    return state.swing * state.swing + state.variance


def add_delay(state: Any, swing: float, variance: float) -> None:
    """Further scatter makes it less sure that whoever is late next was late before."""
    before = spread_of(state)
    state.swing += swing
    state.variance += variance
    if state.counted:
        state.counted *= (before / spread_of(state)) ** 2 if before else 0.0


def wait_for(state: Any, idle_min: float, earliest: float) -> None:
    """The plan has waited so long for a window, before which the delay cannot fall below `earliest`."""
    mean = state.mean - idle_min
    spread = spread_of(state)
    state.mean = mean + mean_excess(earliest - mean, spread)
    if state.mean > mean and spread > 0:
        left = max(0.0, mean + TAIL * math.sqrt(spread) - state.mean) / (TAIL * math.sqrt(spread))
        state.swing *= left
        state.variance *= left * left
        state.counted *= left


def add_deadline(state: Any, slack: float, variance: float) -> None:
    """Successive deadlines are mostly missed on the same days, which are `counted` only once."""
    chance = beyond(slack - state.mean, spread_of(state) + variance)
    state.risk += max(0.0, chance - state.counted)
    state.counted = max(state.counted, chance)


def window_of(self: Any, customer: int, ready_min: float) -> tuple[float, float]:
    number = 0
    while number + 1 < self.windows.shape[1] and ready_min > self.windows[customer, number, 1] + TOLERANCE:
        number += 1
    return self.windows[customer, number, 0], self.windows[customer, number, 1]


def serve(self: Any, state: Any, task: vw.Task) -> None:
    opens, closes = window_of(self, task.node, task.start_min)
    add_deadline(state, closes - task.start_min + task.idle_min, 0.0)
    wait_for(state, task.idle_min, opens - task.start_min)
    add_delay(state, 0.0, (self.service * task.minutes) ** 2)


def launch(self: Any, state: Any, task: vw.Task) -> None:
    left_min = task.start_min + task.minutes
    outbound = self.drone_min[task.origin, task.node]
    closes = window_of(self, task.node, left_min + outbound)[1]
    add_deadline(state, closes - left_min - outbound, (self.flight * outbound) ** 2)
    self.launches[task.node, ORIGIN] = task.origin
    self.launches[task.node, LEFT_MIN] = left_min
    self.launches[task.node, MEAN] = state.mean
    self.launches[task.node, SWING] = state.swing
    self.launches[task.node, VARIANCE] = state.variance


def retrieve(self: Any, state: Any, task: vw.Task) -> None:
    launched = self.launches[task.node]
    origin = int(launched[ORIGIN])
    outbound = self.drone_min[origin, task.node]
    inbound = self.drone_min[task.node, task.origin]
    service = self.drone_service_min[task.node]
    flight = outbound + service + inbound
    flight_variance = (self.flight * (outbound + inbound)) ** 2 + (self.service * service) ** 2
    state.risk += beyond_range(self, task.node, outbound, service, inbound)

    # Truck and drone set out equally delayed, so only what has come since can part them.
    apart = (state.swing - launched[SWING]) ** 2 + abs(state.variance - launched[VARIANCE]) + flight_variance
    waited = task.start_min - task.idle_min - launched[LEFT_MIN] - flight + state.mean - launched[MEAN]
    opens = window_of(self, task.node, launched[LEFT_MIN] + outbound)[0]
    held = opens - launched[LEFT_MIN] - outbound
    most_wait = min(self.wait_min, self.airborne_min - task.minutes - flight)
    if self.hover_kw:
        spare_kwh = self.drone_kwh - self.loaded_kwh[origin, task.node] - self.empty_kwh[task.node, task.origin]
        most_wait = min(most_wait, 60 * spare_kwh / self.hover_kw)
    launch_spread = launched[SWING] ** 2 + launched[VARIANCE]
    state.risk += max(beyond(most_wait - waited, apart), beyond(most_wait - held + launched[MEAN], launch_spread))

    drone_mean = launched[LEFT_MIN] + flight + launched[MEAN] - task.start_min
    drone_mean += mean_excess(held - launched[MEAN], launch_spread)
    lead = drone_mean - (state.mean - task.idle_min)
    drone_is_last = beyond(-lead, apart)
    state.mean += mean_excess(lead, apart) - task.idle_min
    state.swing += drone_is_last * (launched[SWING] - state.swing)
    state.variance += drone_is_last * (launched[VARIANCE] + flight_variance - state.variance)


def beyond_range(self: Any, customer: int, outbound: float, service: float, inbound: float) -> float:
    """One factor decides this, so its skew counts."""
    legs = outbound * self.outbound_load[customer] + inbound * self.inbound_load[customer]
    used = legs + service * self.outbound_load[customer]
    if not used or self.range_min == math.inf:
        return 0.0
    variance = ((self.flight * legs) ** 2 + (self.service * (used - legs)) ** 2) / (used * used)
    return beyond(math.log(self.range_min / used) + variance / 2, variance)


@attrs.frozen
class Guard(vw.Rule):
    """A tour's estimated chance of failure is at most `allowance`, on days of the `problem` that `scatter` so."""

    name = "confidence"
    only_adds = True
    _turn = 1
    state: ClassVar[Mapping[str, float]] = {
        **dict.fromkeys(["mean", "swing", "variance", "counted", "risk", "kwh_variance", "empty", "paid"], 0.0),
        "end_min": math.inf,
    }
    problem: vw.Problem
    scatter: vw.Uncertainty
    allowance: float
    price: float = 0.0
    """Unless it is 0, a tour may pass the allowance, and pays so much for a certain failure."""

    def shape(self, problem: vw.Problem, rules: vw.Rules) -> None:
        if self.price:
            return
        deviations = NormalDist().inv_cdf(1 - min(0.5, FLIGHT_SHARE * self.allowance))
        margin = math.exp(deviations * self.scatter.flight)
        rules.range_min /= margin
        rules.airborne_min /= margin
        if rules.drone_battery:
            rules.drone_battery = attrs.evolve(
                rules.drone_battery, capacity_kwh=rules.drone_battery.capacity_kwh / margin
            )

    def _along(self, problem: vw.Problem) -> list[BoundRule]:
        """It keeps its launches in an array, as a `state` has no room for any number of drones."""
        vehicle = problem.vehicles[0]
        limits = self.problem.vehicle(vehicle.name).rules
        battery = limits.drone_battery
        nowhere = np.zeros((1, 1))
        min_per_kwh = np.full(len(problem.nodes), -1.0)
        for node, curve in {**vehicle.curves, **vehicle.reload_curves}.items():
            min_per_kwh[node] = (curve.minutes[-1] - curve.minutes[0]) / max(curve.top_kwh, TOLERANCE)
        numbers = {
            **attrs.asdict(self.scatter),
            **{name: getattr(limits, name) for name in ("range_min", "airborne_min", "wait_min")},
            "allowance": self.allowance,
            "price": self.price,
            "end_min": vehicle.truck.end_min,
            "max_duration_min": vehicle.truck.max_duration_min,
            "hover_kw": battery.hover_kw if battery else 0.0,
            "drone_kwh": battery.capacity_kwh if battery else 0.0,
        }
        arrays = {
            "windows": windows_of(problem),
            "min_per_kwh": min_per_kwh,
            "launches": np.zeros((len(problem.nodes), VARIANCE + 1)),
            "drone_service_min": [node.drone_service_min for node in problem.nodes],
            "drone_min": vehicle.drone_min if vehicle.drone else nowhere,
            "outbound_load": limits.outbound_load,
            "inbound_load": limits.inbound_load,
            "loaded_kwh": battery.loaded_kwh if battery else nowhere,
            "empty_kwh": battery.empty_kwh if battery else nowhere,
        }
        data = {name: float(value) for name, value in numbers.items()}
        return [BoundRule(self, data | {name: np.array(value, float, order="C") for name, value in arrays.items()})]

    def forward(self: Any, state: Any, task: vw.Task) -> None:
        if state.end_min == math.inf:
            state.end_min = min(self.end_min, task.start_min - task.idle_min + self.max_duration_min)
        if task.is_drive:
            add_delay(state, self.day * task.minutes, (self.drive * task.minutes) ** 2)
            state.kwh_variance += (self.energy * task.kwh) ** 2
            state.empty = beyond(task.level_kwh - task.kwh, state.kwh_variance)
        elif task.is_service:
            serve(self, state, task)
        elif task.is_launch:
            launch(self, state, task)
        elif task.is_retrieve:
            retrieve(self, state, task)
        elif self.min_per_kwh[task.node] >= 0 and task.minutes:
            add_delay(state, 0.0, state.kwh_variance * self.min_per_kwh[task.node] ** 2)
            state.risk += state.empty
            state.empty = state.kwh_variance = 0.0
        overrun = beyond(state.end_min - task.start_min - task.minutes - state.mean, spread_of(state))
        excess = state.risk + state.empty + max(0.0, overrun - state.counted) - self.allowance
        if self.price:
            task.cost = self.price * max(0.0, excess - state.paid)
            state.paid = max(state.paid, excess)
        else:
            task.excess = excess


def estimated_risk(guarded: vw.Problem, tour: vw.Tour) -> float:
    """By how much a tour passes the allowance of a problem's guard."""
    violations = vw.schedule(guarded, tour).violations
    return max((each.amount for each in violations if each.message.startswith(f"the rule {Guard.name} ")), default=0.0)


@attrs.frozen
class SlowerDay(vw.Rule):
    """Every leg takes a `share` longer. This makes room for what the guard does not see: breaks, and other rules."""

    name = "slower_day"
    only_adds = True
    _turn = -1
    share: float

    def forward(self, state: Any, task: vw.Task) -> None:
        task.minutes *= 1 + self.share
