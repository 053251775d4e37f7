"""The problem as one kind of truck sees it. A tour's code reads this, and never "the truck" or "the depot"."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING

import attrs
import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError
from ..base.lazy import whole
from ..base.matrices import Matrix, locked
from ..base.readonly import ReadOnlyDict
from ..base.sizes import check_matrices_fit
from .charging import Curve, curve_faults
from .objective import Weights
from .rules import Rules, rules_of
from .travel import Legs, Matrices
from .trucks import Drone, Truck

if TYPE_CHECKING:
    import voltwing as vw


@attrs.frozen(slots=False, eq=False, kw_only=True)
class Vehicle:
    """One kind of truck with its drones, from `problem.vehicles`. Its arrays are read-only and indexed by node.

    Its matrices are built on first use. Beyond `MAX_MATRIX_NODES` they are those of `legs`, which can be indexed and
    combined cell by cell; whatever needs one whole raises `UnsupportedError`.

    Attributes
    ----------
    name
        The kind's name; None without a `fleet`.
    truck, drone
        Its own fields, with those of the problem filled in.
    start, end
        The nodes at which its tours start and end. `end` is None if they end at their last customer.
    reloads
        The depots at which it may reload.
    """

    name: str | None
    truck: Truck
    drone: Drone | None
    start: int
    end: int | None
    reloads: tuple[int, ...] = ()
    _problem: "vw.Problem" = attrs.field(repr=False)
    _matrices: Matrices = attrs.field(repr=False)

    @cached_property
    def admitted(self) -> NDArray[np.bool_]:
        """Whether this kind may come to each node, or send its drone."""
        return locked(np.array([node.trucks is None or self.name in node.trucks for node in self._problem.nodes]))

    @cached_property
    def legs(self) -> Legs:
        """`truck_km`, `truck_min`, `truck_kwh`, `drone_km` and `drone_min`, to index without building them."""
        return Legs(self._matrices, self.truck, self.drone)

    @cached_property
    def truck_km(self) -> Matrix | None:
        """Road distances; None if the problem gives only times."""
        return whole(self.legs.truck_km)

    @cached_property
    def truck_min(self) -> Matrix:
        """Driving times; infinite where there is no road."""
        return whole(self.legs.truck_min)

    @cached_property
    def truck_kwh(self) -> Matrix:
        """Driving energies; 0 where there is no road."""
        return whole(self.legs.truck_kwh)

    @cached_property
    def energy(self) -> tuple[Matrix, float]:
        """A matrix and a factor whose product is `truck_kwh` on every road, without a matrix for each kind."""
        check_matrices_fit(len(self._problem.nodes), "compiled code")
        units, kwh_per_unit = self.legs.energy
        return whole(units), kwh_per_unit

    @cached_property
    def drone_km(self) -> Matrix | None:
        """Flight distances; None without a drone or without coordinates."""
        return whole(self.legs.drone_km)

    @cached_property
    def drone_min(self) -> Matrix:
        """Flying times of single legs; infinite where there is no flight."""
        return whole(self.legs.drone_min)

    @cached_property
    def curves(self) -> Mapping[int, Curve]:
        """Each station's curve; empty if the truck has no battery, as stations then do nothing."""
        problem = self._problem
        if math.isinf(self.truck.battery_kwh):
            return ReadOnlyDict({})
        by_name = {name: self._curve(name) for name in problem.chargers}
        stations = {int(station): problem.nodes[station] for station in problem.stations}
        for node in stations.values():
            if node.charger not in by_name:
                raise InputError(
                    f"station {node.id!r} uses the charger {node.charger!r}, which is not under chargers;"
                    " add it, or name a variant that supplies one"
                )
        return ReadOnlyDict({station: by_name[node.charger] for station, node in stations.items()})

    @cached_property
    def reload_curves(self) -> Mapping[int, Curve]:
        """The curve of each depot that charges it during a reload."""
        problem = self._problem
        chargers = {depot: name for depot in self.reloads if (name := problem.nodes[depot].reload_charger)}
        if math.isinf(self.truck.battery_kwh):
            return ReadOnlyDict({})
        for depot, name in chargers.items():
            if name not in problem.chargers:
                raise InputError(
                    f"depot {problem.nodes[depot].id!r} has the reload_charger {name!r}, which is not under chargers;"
                    " add it there"
                )
        return ReadOnlyDict({depot: self._curve(name) for depot, name in chargers.items()})

    def _curve(self, charger: str) -> Curve:
        try:
            curve = self._problem.chargers[charger].curve_for(self.truck.battery_kwh)
            for fault in curve_faults(curve, self.truck.battery_kwh):
                raise InputError(fault)
        except InputError as error:
            raise InputError(f"charger {charger!r}: {error}") from None
        return curve

    @cached_property
    def rules(self) -> Rules:
        """Which sorties it may fly, as the constraints have shaped that."""
        return rules_of(self._problem.seen_by(self), self._matrices.once if self._problem.fleet else locked)

    @cached_property
    def weights(self) -> Weights:
        """What the problem's objective pays for in a tour of this kind."""
        return self._problem.goal.weights(self._problem, self)

    @cached_property
    def tables(self) -> "vw.kernels.Tables":
        """The vehicle as compiled code reads it."""
        from .tables import lower  # imports numba

        check_matrices_fit(len(self._problem.nodes), "compiled code")
        return lower(self._problem, self)
