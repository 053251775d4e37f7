"""The problem: where the nodes are, what the vehicles can do, and what is to be least."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError
from ..base.fields import instance_of
from ..base.matrices import Matrix, locked
from ..base.pickles import fill_in
from ..base.readonly import ReadOnlyDict
from ..base.sizes import check_node_count
from ..registry import NAMELESS, plugins
from .cargo import most_reloads, sources_of
from .charging import Charger, Curve
from .doubts import warn_if_built_by_hand
from .features import BASIC_FEATURES, features_of
from .node_fields import NodeField, as_node_fields, brought_by, node_values
from .nodes import Node
from .objective import Objective
from .problem_fields import as_chargers, as_constraints, as_fleet, as_nodes, as_settings
from .rules import Constraint, Rules
from .travel import Matrices, check_travel
from .trucks import Drone, Truck, TruckKind
from .uncertainty import Uncertainty
from .vehicle import Vehicle

if TYPE_CHECKING:
    import voltwing as vw


@attrs.frozen(slots=False, cache_hash=True)
class Problem:
    """One planning problem. Its mappings and arrays are read-only; arrays are indexed by place in `nodes`.

    Parameters
    ----------
    nodes
        The depots, customers and stations, in any order.
    truck, drone
        The vans and what they carry; with a `fleet`, the fields that its kinds have in common.
    fleet
        The kinds of truck, if they differ.
    chargers
        The chargers, by the key that stations name.
    constraints
        The side constraints.
    objective
        An `Objective`, or the name of an installed one.
    allow_unserved
        Whether any customer may be left out. A plan then leaves out as few as it can of those without a `skip_cost`.
    uncertainty
        How real days scatter, for `simulate` and for planning with a `confidence`.
    node_fields
        Fields of nodes that no installed plugin declares. Those of the constraints and the objective are added.
    name
        A name for reports.
    solver, solver_settings
        The solver that `solve` uses unless it is given one, and defaults for any solver with a setting of that name.
    notes
        Sentences that say what was assumed in reading the problem.
    road_shape
        Where roads are known: a function of two ids that returns the drive's (lat, lon) points, or None.
    """

    nodes: tuple[Node, ...] = attrs.field(converter=as_nodes)
    truck: Truck = attrs.field(validator=instance_of("a vw.Truck", Truck))
    drone: Drone | None = attrs.field(default=None, validator=instance_of("a vw.Drone", Drone))
    fleet: tuple[TruckKind, ...] = attrs.field(default=(), converter=as_fleet, kw_only=True)
    chargers: Mapping[str, Charger] = attrs.field(factory=dict, converter=as_chargers, kw_only=True, hash=False)
    constraints: tuple[Constraint, ...] = attrs.field(default=(), converter=as_constraints, kw_only=True, hash=False)
    objective: str | Objective = attrs.field(
        default="makespan", validator=instance_of("a name or a vw.Objective", str, Objective), kw_only=True, hash=False
    )
    allow_unserved: bool = attrs.field(default=False, validator=instance_of("true or false", bool), kw_only=True)
    uncertainty: Uncertainty | None = attrs.field(
        default=None, validator=instance_of("a vw.Uncertainty", Uncertainty), kw_only=True
    )
    node_fields: tuple[NodeField, ...] = attrs.field(default=(), converter=as_node_fields, kw_only=True, eq=False)
    name: str = attrs.field(default="", kw_only=True)
    solver: str | None = attrs.field(default=None, kw_only=True)
    solver_settings: Mapping[str, Any] = attrs.field(factory=dict, converter=as_settings, kw_only=True, hash=False)
    notes: tuple[str, ...] = attrs.field(default=(), kw_only=True, eq=False)
    road_shape: Callable[[str, str], Sequence[tuple[float, float]] | None] | None = attrs.field(
        default=None, kw_only=True, eq=False, repr=False
    )

    def __attrs_post_init__(self) -> None:
        check_node_count(len(self.nodes))
        _check_unique("id", [node.id for node in self.nodes])
        _check_unique("constraint", [constraint.name for constraint in self.constraints])
        _check_unique("kind of truck", [kind.name for kind in self.fleet])
        if not len(self.depots):
            raise InputError("nodes: none is of kind depot; give one that kind")
        self._check_kinds_named()
        self._take_node_fields()
        _ = self.sources
        for vehicle in self.vehicles:  # faults in plugins should show now, not in mid-search
            _ = vehicle.curves, vehicle.reload_curves, vehicle.rules
            field = "cost_per_km" if vehicle.weights.truck_km else "max_km"
            if (vehicle.weights.truck_km or vehicle.truck.max_km < math.inf) and vehicle.legs.truck_km is None:
                raise InputError(f"truck.{field} needs distances; give the nodes coordinates, or truck.distance_km")
        warn_if_built_by_hand(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (attrs.asdict(self, recurse=False),)  # without the derived arrays

    def _take_node_fields(self) -> None:
        """Kept on the problem, so that a copy without the constraint that brought a field still knows it."""
        fields = {field.name: field for field in self.node_fields} | brought_by([*self.constraints, self.goal])
        object.__setattr__(self, "node_fields", tuple(fields.values()))
        if any(node.fields for node in self.nodes):
            _ = self.node_values

    def _check_kinds_named(self) -> None:
        known = [kind.name for kind in self.fleet]
        for node in (node for node in self.nodes if node.trucks is not None):
            if not known:
                raise InputError(f"node {node.id!r}: trucks names kinds of truck, but there is no fleet; add one")
            for name in (name for name in node.trucks or () if name not in known):
                raise InputError(f"node {node.id!r}: trucks names {name!r}, but the fleet has {', '.join(known)}")

    @cached_property
    def vehicles(self) -> tuple[Vehicle, ...]:
        """The problem as each kind of truck sees it; without a `fleet` there is one."""
        matrices = Matrices(self.nodes)
        if not self.fleet:
            return (self._vehicle(None, self.truck, self.drone, matrices),)
        vehicles = []
        for kind in self.fleet:
            try:
                vehicles.append(self._vehicle(kind.name, *kind.laid_over(self.truck, self.drone), matrices))
            except InputError as error:
                raise InputError(f"fleet.{kind.name}: {error}") from None
        return tuple(vehicles)

    def _vehicle(self, name: str | None, truck: Truck, drone: Drone | None, matrices: Matrices) -> Vehicle:
        check_travel(self.nodes, "truck", truck)
        if drone:
            check_travel(self.nodes, "drone", drone)
        if self.fleet:
            truck = matrices.sharing(truck)
            drone = drone and matrices.sharing(drone)
        start = self._depot_named("start", truck.start, self.depot)
        end = self._depot_named("end", truck.end, start) if truck.returns else None
        reloads: tuple[int, ...] = ()
        if truck.reload:
            named = [self._depot_named("reload.at", depot, start) for depot in truck.reload.at or [None]]
            reloads = tuple(dict.fromkeys(named)) if most_reloads(truck) else ()
        return Vehicle(
            name=name, truck=truck, drone=drone, start=start, end=end, reloads=reloads, problem=self, matrices=matrices
        )

    def _depot_named(self, field: str, name: str | None, default: int) -> int:
        depots = {self.nodes[depot].id: depot for depot in self.depots.tolist()}
        if name is not None and name not in depots:
            raise InputError(f"truck.{field} is {name!r}, which is not a depot; choose from {', '.join(depots)}")
        return default if name is None else depots[name]

    def vehicle(self, name: str | None) -> Vehicle:
        """The vehicle that a tour's `truck` names. Without a `fleet` there is only one, whatever the `name`."""
        for vehicle in self.vehicles:
            if not self.fleet or vehicle.name == name:
                return vehicle
        known = ", ".join(kind.name for kind in self.fleet)
        wrong = "the tour names no kind of truck" if name is None else f"there is no kind of truck named {name}"
        raise InputError(f"{wrong}; the fleet has {known}")

    def seen_by(self, vehicle: Vehicle) -> "Problem":
        """The problem with `vehicle` as its `truck` and `drone`, which is what a constraint's `shape` is shown."""
        if not self.fleet:
            return self
        view = object.__new__(Problem)
        own = {"truck": vehicle.truck, "drone": vehicle.drone, "fleet": (), "vehicles": (vehicle,)}
        vars(view).update(vars(self) | own)
        return view

    def _of_kind(self, kind: str) -> NDArray[np.int64]:
        return locked(np.array([place for place, node in enumerate(self.nodes) if node.kind == kind], np.int64))

    @cached_property
    def index(self) -> Mapping[str, int]:
        """Each id's place in `nodes`."""
        return ReadOnlyDict({node.id: place for place, node in enumerate(self.nodes)})

    @cached_property
    def depots(self) -> NDArray[np.int64]:
        """The depots' places in `nodes`."""
        return self._of_kind("depot")

    @cached_property
    def depot(self) -> int:
        """The first depot's place in `nodes`."""
        return int(self.depots[0])

    @cached_property
    def customers(self) -> NDArray[np.int64]:
        """The customers' places in `nodes`."""
        return self._of_kind("customer")

    @cached_property
    def stations(self) -> NDArray[np.int64]:
        """The stations' places in `nodes`."""
        return self._of_kind("station")

    @cached_property
    def weights(self) -> NDArray[np.float64]:
        """Each customer's `weight_kg`, by node. A depot or a station has no parcel, whatever it gives."""
        return locked(np.array([node.weight_kg * (node.kind == "customer") for node in self.nodes], dtype=float))

    @cached_property
    def sources(self) -> Mapping[int, int]:
        """For each customer with a `collect_at`, the node at which its parcel is loaded."""
        return ReadOnlyDict(sources_of(self.nodes, self.index))

    @cached_property
    def pure_suppliers(self) -> frozenset[int]:
        """The suppliers with no parcel or pickup of their own, who are served exactly if one whom they supply is."""
        suppliers = {source: self.nodes[source] for source in self.sources.values()}
        return frozenset(
            place
            for place, node in suppliers.items()
            if node.kind == "customer" and not (node.weight_kg or node.pickup_kg or node.load or node.pickup)
        )

    @cached_property
    def skip_costs(self) -> NDArray[np.float64]:
        """By node, what leaving it out costs. It is infinite for a customer who must be served for its own sake."""
        costs = np.array([math.inf if node.skip_cost is None else node.skip_cost for node in self.nodes], dtype=float)
        for supplier in self.pure_suppliers:
            costs[supplier] = self.nodes[supplier].skip_cost or 0.0
        return locked(costs)

    @cached_property
    def node_values(self) -> Mapping[str, NDArray[Any]]:
        """By the name of each `NodeField`, installed or the problem's own: each node's value."""
        return node_values(self.nodes, self.node_fields)

    @cached_property
    def most_tours(self) -> int:
        """The most tours that a plan can have use for: those that are required, and up to one for each customer."""
        trucks = [vehicle.truck for vehicle in self.vehicles]
        required = sum(truck.count for truck in trucks if truck.required)
        return min(sum(truck.count for truck in trucks), max(1, required + len(self.customers)))

    @cached_property
    def start_min(self) -> float:
        """The fleet's earliest start."""
        return min(vehicle.truck.start_min for vehicle in self.vehicles)

    @cached_property
    def goal(self) -> Objective:
        """The `Objective` that `objective` is, or names."""
        if isinstance(self.objective, str):
            return plugins().get("objective", self.objective)()
        if not hasattr(self.objective, "name"):
            raise InputError(f"the objective {type(self.objective).__name__} {NAMELESS}")
        return self.objective

    @cached_property
    def features(self) -> Mapping[str, str]:
        """Each feature that a solver must support to take this problem, with a field that uses it, in words."""
        return ReadOnlyDict(features_of(self))

    @property
    def is_basic(self) -> bool:
        """Whether it uses only `BASIC_FEATURES`, as the papers' problems do."""
        return self.features.keys() <= BASIC_FEATURES

    # The rest are those of the first vehicle, which without a fleet is the only one.

    @property
    def truck_km(self) -> Matrix | None:
        """Road distances; None if the problem gives only times."""
        return self.vehicles[0].truck_km

    @property
    def truck_min(self) -> Matrix:
        """Driving times; infinite where there is no road."""
        return self.vehicles[0].truck_min

    @property
    def truck_kwh(self) -> Matrix:
        """Driving energies; 0 where there is no road."""
        return self.vehicles[0].truck_kwh

    @property
    def drone_km(self) -> Matrix | None:
        """Flight distances; None without a drone or without coordinates."""
        return self.vehicles[0].drone_km

    @property
    def drone_min(self) -> Matrix:
        """Flying times of single legs; infinite where there is no flight."""
        return self.vehicles[0].drone_min

    @property
    def curves(self) -> Mapping[int, Curve]:
        """Each station's curve; empty if the truck has no battery."""
        return self.vehicles[0].curves

    @property
    def rules(self) -> Rules:
        """Which sorties may be flown."""
        return self.vehicles[0].rules

    @property
    def tables(self) -> "vw.kernels.Tables":
        """The problem as compiled code reads it."""
        return self.vehicles[0].tables


def _check_unique(what: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"the {what} {name!r} is used {count} times; each must be unique")


def _rebuild(fields: dict[str, Any]) -> Problem:
    for charger in fields["chargers"].values():  # its class may be an outside package's, whose base has gained fields
        fill_in(charger)
    return Problem(**fields)
