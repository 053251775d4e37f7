"""Side constraints, and the sortie rules that they shape."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, ClassVar

import attrs
import numpy as np
from numpy.typing import NDArray

from .errors import PluginError

if TYPE_CHECKING:
    from .plan import Plan, Violation
    from .problem import Problem


@attrs.define(kw_only=True, eq=False)
class Rules:
    """Which sorties may be flown, and what they cost. Arrays are indexed by node.

    A sortie from i to customer j and on to k needs `rendezvous[i]`, `flyable[j]`, `rendezvous[k]`, `airway[i, j]`,
    `airway[j, k]`, and (outbound + drone service) * `outbound_load[j]` + inbound * `inbound_load[j]` <= `range_min`.
    """

    flyable: NDArray[np.bool_]
    rendezvous: NDArray[np.bool_]
    airway: NDArray[np.bool_]
    outbound_load: NDArray[np.float64]
    inbound_load: NDArray[np.float64]
    range_min: float
    launch_min: NDArray[np.float64]
    retrieve_min: float = 0.0
    loops: bool = False
    """Whether a sortie may land where it was launched."""
    leg_customers: float = math.inf
    """The most customers that the truck serves strictly between a launch and its landing."""
    airborne_min: float = math.inf
    """The most minutes from the end of a launch to the end of its retrieve."""


class Constraint:
    """A side constraint: an attrs class whose fields are those of the problem file.

    Override `shape` where the sortie rules can express it, since every solver then honours it at compiled speed.
    Override `check` for anything else.
    """

    name: ClassVar[str]

    def shape(self, problem: "Problem", rules: Rules) -> None:
        """Narrow or widen `rules` in place. Raise InputError if the fields do not fit the problem."""

    def check(self, problem: "Problem", plan: "Plan") -> Iterable["Violation | str"]:
        """Each way in which the plan breaks the constraint."""
        return ()

    @property
    def checks_plans(self) -> bool:
        """Whether the sortie rules alone do not say all."""
        return type(self).check is not Constraint.check


def rules_of(problem: "Problem") -> Rules:
    """The problem's rules: the plain ones, as shaped by each of its constraints."""
    size, drone = len(problem.nodes), problem.drone
    rules = Rules(
        flyable=np.array([drone is not None and node.flyable_by(drone) for node in problem.nodes]),
        rendezvous=np.array([node.kind != "station" for node in problem.nodes]),
        airway=np.isfinite(problem.drone_min),
        outbound_load=np.ones(size),
        inbound_load=np.ones(size),
        range_min=drone.endurance_min if drone else 0.0,
        launch_min=np.zeros(size),
    )
    forms = {name: _form(value) for name, value in attrs.asdict(rules).items()}
    for constraint in problem.constraints:
        constraint.shape(problem, rules)
        for name, form in forms.items():  # kernels would read past the end of a shorter array
            if (found := _form(getattr(rules, name))) != form:
                raise PluginError(f"the constraint {constraint.name} made rules.{name} {found}; it must stay {form}")
    for value in attrs.astuple(rules):
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
    return rules


def _form(value: object) -> str:
    if isinstance(value, np.ndarray):
        return f"an array of {value.dtype.type.__name__} with the shape {value.shape}"
    return "a single value" if isinstance(value, int | float | np.generic) else f"a {type(value).__name__}"
