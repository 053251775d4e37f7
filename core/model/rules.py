"""Side constraints, and the rules that they shape."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import attrs
import numpy as np
from numpy.typing import NDArray

from ..base.errors import PluginError
from ..base.fields import instance_of, number
from ..base.lazy import LazyMatrix, whole
from ..base.matrices import Matrix
from ..base.sizes import check_matrices_fit
from . import travel
from .node_fields import NodeField
from .plan import Plan, Violation

if TYPE_CHECKING:
    import voltwing as vw


@attrs.frozen(kw_only=True, eq=False)
class Resource:
    """An amount that grows along a tour and must stay within a limit. `Constraint.shape` adds it to `rules.resources`.

    At each stop the leg is added; then the amount may be reset; then the stop and its launches are added.

    Parameters
    ----------
    name
        What a violation calls it.
    limit
        The most that it may ever come to.
    per_leg
        What the truck's drive from node i to node j adds: a matrix, or one number for all.
    per_stop
        What the truck's stop at a customer or a station adds: an array by node, or one number for all.
    per_sortie
        What a sortie adds: an array by its customer, or one number for all.
    resets
        Whether arriving at a node sets the amount back to 0: an array by node, or one flag for all.
    is_load
        Whether it is a measure of the parcels, as their volume is. It then counts only while a parcel is aboard, and
        `per_stop` gives each parcel's amount.
    """

    name: str = attrs.field(validator=instance_of("text", str))
    limit: float = attrs.field(validator=number(infinite=True))
    per_leg: Any = 0.0
    per_stop: Any = 0.0
    per_sortie: Any = 0.0
    resets: Any = False
    is_load: bool = False


@attrs.frozen(kw_only=True, eq=False)
class DroneBattery:
    """A drone's own battery, which is full at each launch.

    Parameters
    ----------
    capacity_kwh
        The most that a sortie's legs and hovering may take.
    hover_kw
        What the drone takes while it is away but neither on a leg nor delivering.
    loaded_kwh, empty_kwh
        What the legs take, by [launch, customer] and by [customer, landing]. The truck's battery pays for them.
    """

    capacity_kwh: float
    hover_kw: float
    loaded_kwh: Matrix
    empty_kwh: Matrix


@attrs.define(kw_only=True, eq=False)
class Rules:
    """What one kind of truck may do, as data that every solver reads. Arrays are indexed by node.

    Attributes
    ----------
    flyable, rendezvous, airway
        A sortie from i to customer j and on to k needs `rendezvous[i]`, `flyable[j]`, `rendezvous[k]`, `airway[i, j]`
        and `airway[j, k]`.
    range_min, outbound_load, inbound_load
        It also needs (outbound + drone service) * `outbound_load[j]` + inbound * `inbound_load[j]` <= `range_min`.
    launch_min, retrieve_min
        The time to launch at each node, and to retrieve.
    loops
        Whether a sortie may land where it was launched.
    leg_customers
        The most customers that the truck serves strictly between a launch and its landing.
    airborne_min
        The most minutes from the end of a launch to the end of its retrieve.
    wait_min
        The most minutes that a drone may wait, at its customer and for the truck together.
    free_order
        Whether a stop may give the order of its tasks.
    drone_battery
        The drone's own battery, if it has one.
    resources
        The amounts that are limited along a tour.
    pairs
        Customers, as (before, after), whom the search keeps in one tour and in that order, or leaves out together. The
        constraint's `check` must say the same, as other solvers and the replay go by that.
    along
        The problem's constraints that are a `Rule`, each with its data. Voltwing fills this in.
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
    leg_customers: float = math.inf
    airborne_min: float = math.inf
    wait_min: float = math.inf
    free_order: bool = False
    drone_battery: DroneBattery | None = None
    resources: list[Resource] = attrs.field(factory=list)
    pairs: list[tuple[int, int]] = attrs.field(factory=list)
    along: list[Any] = attrs.field(factory=list)


class Constraint:
    """A side constraint: an attrs class whose fields are those of the problem file.

    Override `shape` where the rules can express it, since solvers then honour it at compiled speed. Override `check`
    for anything else.
    """

    name: ClassVar[str]
    checks_sorties: ClassVar[bool] = True
    """Whether `check` may object to a sortie that the rules allow. If not, the search leaves sorties to the split."""
    checks_candidates: ClassVar[bool] = True
    """Whether the search must ask `check` about its candidates. It need not if `rules.pairs` say all."""
    node_fields: ClassVar[Sequence[NodeField]] = ()
    """The fields of nodes that it reads from `problem.node_values`."""

    def shape(self, problem: "vw.Problem", rules: Rules) -> None:
        """Narrow or widen the rules of sorties. Raise InputError if the fields do not fit the problem.

        Parameters
        ----------
        problem
            The problem. With a mixed fleet this is called for each kind of truck, which `problem` then shows as its
            `truck` and `drone`.
        rules
            To be changed in place.
        """

    def check(self, problem: "vw.Problem", plan: Plan) -> Iterable[Violation | str]:
        """Judge a whole plan.

        Parameters
        ----------
        problem, plan
            The problem, and a well-formed plan for it.

        Returns
        -------
        Iterable
            A `Violation` or a sentence for each way in which the plan breaks the constraint.
        """
        return ()

    def _along(self, problem: "vw.Problem") -> list[Any]:
        """What follows each tour for it, if it is a `Rule`."""
        return []

    @property
    def checks_plans(self) -> bool:
        """Whether the rules alone do not say all."""
        return type(self).check is not Constraint.check


class _LargeRules(Rules):
    """While constraints shape them. An `airway` that is one value all over takes no memory until one asks for it."""

    held: Any
    shaper = ""

    @property
    def airway(self) -> NDArray[np.bool_]:
        if isinstance(self.held, np.ndarray) and not any(self.held.strides):
            check_matrices_fit(len(self.held), f"the constraint {self.shaper}")
            self.held = self.held.copy()
        return self.held

    @airway.setter
    def airway(self, given: NDArray[np.bool_]) -> None:
        self.held = given


def _fields(rules: Rules) -> dict[str, Any]:
    """By name, without building anything."""
    names = {name: name for name in attrs.fields_dict(Rules)}
    if isinstance(rules, _LargeRules):
        names["airway"] = "held"
    return {name: getattr(rules, kept_as) for name, kept_as in names.items()}


_OBJECTS = "drone_battery", "resources", "pairs", "along"


def rules_of(problem: "vw.Problem", lock: Callable[[Any], Any]) -> Rules:
    """The plain rules, as shaped by each of the problem's constraints. `lock` makes an array read-only."""
    size = len(problem.nodes)
    drone = problem.drone
    is_large = size >= travel.LAZY_FROM and (drone is None or drone.time_min is None)
    rules = (_LargeRules if is_large else Rules)(
        flyable=np.array([drone is not None and node.flyable_by(drone) for node in problem.nodes]),
        rendezvous=np.array([node.kind != "station" for node in problem.nodes]),
        airway=np.broadcast_to(drone is not None, (size, size)) if is_large else np.isfinite(problem.drone_min),
        outbound_load=np.ones(size),
        inbound_load=np.ones(size),
        range_min=drone.endurance_min if drone else 0.0,
        launch_min=np.zeros(size),
    )
    rules.flyable[list(problem.sources.values())] = False  # a drone collects nothing
    forms = {name: _form(value) for name, value in _fields(rules).items() if name not in _OBJECTS}
    for constraint in problem.constraints:
        if isinstance(rules, _LargeRules):
            rules.shaper = constraint.name
        constraint.shape(problem, rules)
        rules.along = sorted([*rules.along, *constraint._along(problem)], key=lambda each: each.rule._turn)
        shaped = _fields(rules)
        for name, form in forms.items():  # kernels would read past the end of a shorter array
            if (found := _form(shaped[name])) != form:
                raise PluginError(f"the constraint {constraint.name} made rules.{name} {found}; it must stay {form}")
        rules.resources = _spelled_out(rules.resources, constraint.name, size)
    rules = Rules(**_fields(rules))
    _lock_arrays(rules, lock)
    for part in (*filter(None, [rules.drone_battery]), *rules.resources):
        _lock_arrays(part, lock)
    return rules


def _lock_arrays(owner: Any, lock: Callable[[Any], Any]) -> None:
    for name, value in attrs.asdict(owner, recurse=False).items():
        if isinstance(value, np.ndarray) and value.flags.writeable:
            object.__setattr__(owner, name, lock(value))


def _spelled_out(resources: Sequence[Resource], constraint: str, size: int) -> list[Resource]:
    """The resources with an array in place of each single value; one that repeats a value takes no memory."""
    spelled = []
    for resource in resources:
        if not isinstance(resource, Resource):
            raise PluginError(f"the constraint {constraint} added {resource!r} to rules.resources; add a vw.Resource")
        arrays: dict[str, Any] = {}
        for field, shape in (
            ("per_leg", (size, size)),
            ("per_stop", (size,)),
            ("per_sortie", (size,)),
            ("resets", (size,)),
        ):
            given = whole(getattr(resource, field))
            if isinstance(given, LazyMatrix) and given.shape == shape:
                continue
            given = np.asarray(given, dtype=bool if field == "resets" else float)
            if given.shape not in ((), shape) or not (given >= 0).all():
                raise PluginError(
                    f"the constraint {constraint} gave the resource {resource.name} a wrong {field};"
                    f" give one value or an array of the shape {shape}, with nothing below 0"
                )
            arrays[field] = given if given.shape else np.broadcast_to(given, shape)
        spelled.append(attrs.evolve(resource, **arrays))
    return spelled


def _form(value: object) -> str:
    if isinstance(value, np.ndarray):
        return f"an array of {value.dtype.type.__name__} with the shape {value.shape}"
    return "a single value" if isinstance(value, int | float | np.generic) else f"a {type(value).__name__}"
