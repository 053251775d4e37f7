"""Objectives: what a plan is worth."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import TYPE_CHECKING, ClassVar

import attrs

from ..base.errors import PluginError
from ..base.fields import number
from .node_fields import NodeField

if TYPE_CHECKING:
    import voltwing as vw


@attrs.frozen(kw_only=True)
class Weights:
    """What an objective pays for each unit of a tour's quantities. Compiled code steers by these.

    Parameters
    ----------
    tour
        For the tour itself.
    duration_min
        For each minute from its start to its end, waiting too.
    truck_km
        For each kilometre driven.
    flight_min
        For each minute of the drones' legs, without service or waiting.
    sorties
        For each sortie.
    used_kwh
        For each kWh that the truck and its drones use, with or without a battery.
    charging_cost
        For each unit of money that the chargers' `cost_per_kwh` comes to.
    latency_min
        For each customer and each minute from the fleet's earliest start until its service starts.
    start_delay_min
        For each minute by which the tour chooses to start after its truck's `start_min`.
    overtime_min
        For each minute of its duration beyond the truck's `overtime_after_min`.
    late_cost
        For each unit of money that the customers' `late_cost_per_min` comes to.
    """

    tour: float = attrs.field(default=0.0, validator=number())
    duration_min: float = attrs.field(default=0.0, validator=number())
    truck_km: float = attrs.field(default=0.0, validator=number())
    flight_min: float = attrs.field(default=0.0, validator=number())
    sorties: float = attrs.field(default=0.0, validator=number())
    used_kwh: float = attrs.field(default=0.0, validator=number())
    charging_cost: float = attrs.field(default=0.0, validator=number())
    latency_min: float = attrs.field(default=0.0, validator=number())
    start_delay_min: float = attrs.field(default=0.0, validator=number())
    overtime_min: float = attrs.field(default=0.0, validator=number())
    late_cost: float = attrs.field(default=0.0, validator=number())


class Objective:
    """What a plan is worth; less is better. The `skip_cost` of customers who are left out is added to it.

    Override `weights` where they can express it, since the search then runs at compiled speed and exact solvers can
    prove it. Override `value` for anything else; the weights then only steer. What a `Rule` costs is part of each
    tour's cost; to a `value` of your own, Voltwing adds that of all tours.

    Attributes
    ----------
    name
        What a problem's `objective` calls it.
    unit
        What reports write after a value.
    worst_tour
        Whether the dearest tour alone counts, rather than the sum of all.
    node_fields
        The fields of nodes that it reads from `problem.node_values`.
    """

    name: ClassVar[str]
    unit: ClassVar[str] = ""
    worst_tour: ClassVar[bool] = False
    node_fields: ClassVar[Sequence[NodeField]] = ()

    def weights(self, problem: "vw.Problem", vehicle: "vw.Vehicle") -> Weights:
        """Say what a tour pays for; by default, its duration.

        Parameters
        ----------
        problem, vehicle
            The problem, and the one of its `vehicles` that drives the tour.

        Returns
        -------
        Weights
            The price of each quantity.
        """
        return Weights(duration_min=1)

    def value(self, problem: "vw.Problem", schedules: Sequence["vw.Schedule"]) -> float:
        """Value a whole plan.

        Parameters
        ----------
        problem, schedules
            The problem, and the schedules of the plan's tours.

        Returns
        -------
        float
            At least 0.
        """
        costs = [math.fsum(schedule.costs.values()) for schedule in schedules]
        return max(costs, default=0.0) if self.worst_tour else sum(costs)

    def _value_with_rules(self, problem: "vw.Problem", schedules: Sequence["vw.Schedule"]) -> tuple[float, float]:
        """A plan's value with what the problem's rules cost, and how much of it that is."""
        counted = schedules
        if self.worst_tour and not self.has_own_value:
            counted = sorted(schedules, key=lambda each: math.fsum(each.costs.values()))[-1:]
        rule_cost = math.fsum(each.quantities["rule_cost"] for each in counted)
        if not self.has_own_value:
            return float(self.value(problem, schedules)), rule_cost
        if rule_cost:  # hidden, so that it counts once whether or not `value` adds up the schedules' costs
            schedules = [attrs.evolve(each, quantities={**each.quantities, "rule_cost": 0.0}) for each in schedules]
        value = self.value(problem, schedules)
        if not (isinstance(value, Real) and 0 <= value < math.inf):
            raise PluginError(f"the objective {self.name} must return a finite number of 0 or more, not {value!r}")
        return float(value) + rule_cost, rule_cost

    @property
    def has_own_value(self) -> bool:
        """Whether the weights alone do not say all."""
        return type(self).value is not Objective.value
