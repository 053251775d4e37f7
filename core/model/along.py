"""Rules along a tour: constraints that follow a truck from task to task, with a few numbers of their own."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any, ClassVar

import attrs
import numpy as np

from ..base.errors import PluginError
from ..base.matrices import locked
from .rules import Constraint

if TYPE_CHECKING:
    import voltwing as vw


@attrs.define(kw_only=True)
class Task:
    """One thing that a driver does, as a `Rule` is told of it.

    Attributes
    ----------
    is_drive, is_service, is_station, is_reload, is_launch, is_retrieve
        What it is; exactly one is true. A service is at a customer, and a station or a reload is the whole stay there.
    origin, node
        Where the truck stands before it, and where it drives or stays or whom its drone serves. Both index `nodes`.
    start_min, idle_min
        When it starts, and how long the truck has waited or rested since its last task, or since the tour's start.
    level_kwh, aboard_kg
        The battery's level then, infinite without one, and the weight aboard. A drone's parcel counts until the truck
        drives off.
    share, km, arrives
        A break may cut a leg in two. This is the share of the leg that is driven now, its kilometres, and whether it
        ends at `node`. The kilometres are 0 if the problem has no distances.
    minutes, kwh
        What it takes. A rule may change both for a drive, to anything from 0 on.
    cost, excess
        Both are 0 at first. A rule may set what the objective pays for the task, and by how much it breaks the rule.
    """

    is_drive: bool = False
    is_service: bool = False
    is_station: bool = False
    is_reload: bool = False
    is_launch: bool = False
    is_retrieve: bool = False
    origin: int = 0
    node: int = 0
    start_min: float = 0.0
    idle_min: float = 0.0
    level_kwh: float = math.inf
    aboard_kg: float = 0.0
    share: float = 1.0
    km: float = 0.0
    arrives: bool = True
    minutes: float = 0.0
    kwh: float = 0.0
    cost: float = 0.0
    excess: float = 0.0


class Rule(Constraint):
    """A constraint that follows each tour: it may change what a leg takes, put a price on a task, or forbid it.

    Write it as an attrs class, and list it as any other constraint. The replay runs its `forward` as it stands, and the
    search compiles the same function. So that may use numbers, arrays, `math` and plain functions that do no more.

    In `forward`, `self` holds the rule's numbers and arrays and nothing else: its fields, an array by node for each of
    its `node_fields`, and whatever `data` adds.

    For speed alone, a rule may also look ahead. `backward(self, ahead, task)` then carries the numbers of `ahead` over
    a task, from the tour's end towards its start; it must not rely on when the task happens. `join(self, state, ahead)`
    returns the least excess that a tour can have whose beginning has that `state` and whose rest has that `ahead`.

    Attributes
    ----------
    state
        The numbers that it carries from task to task, by name, each with its value at a tour's start.
    ahead
        The same for `backward`, each with its value at a tour's end.
    only_adds
        Whether it never makes a leg quicker, or lets it use less. Only then can Voltwing tell, without a search, that a
        customer is out of reach.
    first_in_first_out
        Whether a leg that is begun later never ends earlier. `check_plugin` holds it to that.
    """

    state: ClassVar[Mapping[str, float]] = {}
    ahead: ClassVar[Mapping[str, float]] = {}
    only_adds: bool = False
    first_in_first_out: bool = True
    _turn: ClassVar[int] = 0
    """Rules take a task in this order, and then in that of their names."""

    def data(self, problem: "vw.Problem") -> Mapping[str, Any]:
        """Work out further numbers and arrays for `forward`. Raise InputError if the rule does not fit the problem.

        Parameters
        ----------
        problem
            The problem. With a mixed fleet this is called for each kind of truck, as `shape` is.

        Returns
        -------
        Mapping
            By the names that `self` is to have them under.
        """
        return {}

    def forward(self, state: Any, task: Task) -> None:
        """Carry the rule over one task.

        Parameters
        ----------
        state
            Has the numbers of `state` as attributes, to be brought up to date.
        task
            What the driver does. Set its `minutes`, `kwh`, `cost` or `excess` to have an effect.
        """
        raise NotImplementedError

    def _along(self, problem: "vw.Problem") -> list["BoundRule"]:
        if type(self).forward is Rule.forward:
            raise PluginError(f"the rule {self.name} has no method forward(self, state, task); write one")
        if hasattr(self, "backward") != hasattr(self, "join"):
            raise PluginError(f"the rule {self.name} has only one of backward and join; write both, or neither")
        for field in "state", "ahead":
            given = getattr(self, field)
            if not isinstance(given, Mapping) or not all(isinstance(value, Real) for value in given.values()):
                raise PluginError(f'the rule {self.name} needs {field} to be numbers by name, such as {{"used": 0.0}}')
        fields = attrs.fields(type(self)) if attrs.has(type(self)) else ()  # type: ignore[arg-type]
        given = {field.name: _as_data(getattr(self, field.name), field.type) for field in fields}
        given |= {field.name: _as_data(problem.node_values[field.name]) for field in self.node_fields}
        data = {name: value for name, value in given.items() if value is not None}
        for name, value in self.data(problem).items():
            data[name] = _as_data(value)
            if data[name] is None:
                raise PluginError(f"the rule {self.name} gives {name} in its data, which is no number or array of them")
        return [BoundRule(self, data)]


@attrs.frozen(eq=False)
class BoundRule:
    """A rule with its `data` for one kind of truck. In a part of a problem, `numbering` gives the whole one's nodes."""

    rule: Rule
    data: Mapping[str, Any]
    numbering: Any = None


def _as_data(value: Any, annotation: Any = None) -> Any:
    """A flag, a number or a read-only array of up to three dimensions; None for what compiled code cannot read."""
    try:
        array = np.array(value, order="C")
    except ValueError:  # rows of unequal length
        return None
    if array.dtype.kind not in "biuf" or array.ndim > 3:
        return None
    wanted = float if annotation is float else {"b": bool, "f": float}.get(array.dtype.kind, int)
    return locked(array.astype(wanted)) if array.ndim else wanted(array)
