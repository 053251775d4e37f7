"""The best charge amounts for fixed stops and sorties, from a small MILP that follows the steps of a stop."""

import math
from itertools import pairwise

import highspy

import voltwing as vw


def with_best_amounts(problem, tour):
    """The tour with the amounts that end it soonest, or None if no amounts keep the battery and hover limits.

    The roads and the sorties must be allowed.
    """
    milp = highspy.Highs()
    milp.silent()
    for option, value in {"mip_rel_gap": 0.0, "mip_feasibility_tolerance": 1e-9, "presolve": "off"}.items():
        milp.setOptionValue(option, value)
    milp.setOptionValue("mip_heuristic_run_feasibility_jump", False)
    journey = _Journey(problem, milp)
    amounts = [journey.stop(tour, at) for at in range(len(tour.stops))]
    milp.minimize(journey.clock)
    if milp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    amounts = [None if amount is None else max(0.0, milp.val(amount)) for amount in amounts]
    return vw.Tour([vw.Stop(stop.node, kwh) for stop, kwh in zip(tour.stops, amounts, strict=True)], tour.sorties)


class _Journey:
    def __init__(self, problem, milp):
        self.problem, self.milp, self.away = problem, milp, None
        self.clock = milp.addVariable(0, 0)
        self.level = milp.addVariable(*[min(problem.truck.start_kwh, 1e9)] * 2)

    def stop(self, tour, at):
        problem = self.problem
        before, here = (problem.index[tour.stops[n].node] for n in (max(at - 1, 0), at))
        self.clock = self.clock + float(problem.truck_min[before, here])
        self.spend(float(problem.truck_kwh[before, here]))
        if self.away and self.away[0] == at:
            self.retrieve()
        if problem.nodes[here].kind == "customer":
            self.clock = self.clock + problem.nodes[here].service_min
        amount = self.charge(problem.curves[here]) if here in problem.curves else None
        for sortie in (sortie for sortie in tour.sorties if sortie.launch == at):
            self.launch(here, problem.index[sortie.customer], problem.index[tour.stops[sortie.land].node], sortie.land)
            if sortie.land == at:
                self.retrieve()
        return amount

    def spend(self, kwh):
        self.level = self.level - kwh
        self.milp.addConstr(self.level >= self.problem.truck.reserve_kwh)

    def launch(self, start, customer, end, land):
        problem = self.problem
        flight = problem.drone_min[start, customer] + problem.drone_min[customer, end]
        flight = float(flight) + problem.nodes[customer].drone_service_min
        self.clock = self.clock + float(problem.rules.launch_min[start])
        self.away = land, self.clock, flight
        if problem.drone.energy_drawn == "launch":
            self.spend(flight * problem.drone.consumption_kwh_per_min)

    def retrieve(self):
        (_, left, flight), rules, self.away = self.away, self.problem.rules, None
        met = self.milp.addVariable()
        self.milp.addConstrs(met >= self.clock, met >= left + flight)
        self.clock = met + rules.retrieve_min
        if rules.airborne_min < math.inf:
            self.milp.addConstr(self.clock - left <= rules.airborne_min)
        if self.problem.drone.energy_drawn == "recovery":
            self.spend(flight * self.problem.drone.consumption_kwh_per_min)

    def charge(self, curve):
        milp, battery = self.milp, self.problem.truck.battery_kwh
        amount, charges = milp.addVariable(0, battery), milp.addBinary()
        before, self.level = self.level, self.level + amount
        milp.addConstrs(amount <= battery * charges, self.level + battery * charges <= curve.top_kwh + battery)
        if curve.fill:
            milp.addConstr(self.level >= curve.top_kwh)
        spent = self.read_off(curve, self.level) - self.read_off(curve, before)
        self.clock = self.clock + spent + curve.setup_min * charges + curve.visit_min
        return amount

    def read_off(self, curve, level):
        """The curve's time at a level, as a mix of the two ends of one segment."""
        milp, kwh, minutes, chosen = self.milp, 0.0, 0.0, 0.0
        points = list(zip(curve.minutes, curve.kwh, strict=True))
        if curve.top_kwh < self.problem.truck.battery_kwh:
            points.append((curve.minutes[-1], self.problem.truck.battery_kwh))
        for (t0, q0), (t1, q1) in pairwise(points):
            low, high, inside = milp.addVariable(), milp.addVariable(), milp.addBinary()
            milp.addConstr(low + high == inside)
            kwh, minutes, chosen = kwh + q0 * low + q1 * high, minutes + t0 * low + t1 * high, chosen + inside
        milp.addConstrs(chosen == 1, kwh == level)
        return minutes
