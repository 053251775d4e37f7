"""The truck, its drone, and the kinds of truck in a mixed fleet, as a problem file gives them."""

import math
from collections.abc import Mapping
from typing import Any, TypeVar

import attrs
import numpy as np

from ..base.errors import InputError
from ..base.fields import as_whole, instance_of, number, one_of, require, time_of_day
from ..base.geometry import METRICS
from ..base.matrices import Matrix, matrix_field
from ..base.pickles import opens_old_pickles
from ..base.readonly import ReadOnlyDict
from .breaks import Break, as_breaks, check_breaks_fit
from .cargo import Reload, as_reload, measures_field

_DEPOT = instance_of("the id of a depot", str)
_FLAG = instance_of("true or false", bool, np.bool_)


@opens_old_pickles
@attrs.frozen(kw_only=True)
class Truck:
    """The vans. A limit that is left out is unlimited.

    Parameters
    ----------
    count
        The most that a plan may use.
    speed_kmh, metric, detour_factor
        How coordinates give driving times: the metric's distance, times the factor, at this speed.
    capacity_kg
        The most that a tour's parcels may weigh, the drone's too.
    battery_kwh, initial_kwh, reserve_kwh
        The battery's size, its level at the start, and the level that it never falls below.
    consumption_kwh_per_km
        What driving takes from the battery.
    time_min, distance_km, energy_kwh
        Matrices in node order, which replace what coordinates would give. An infinite cell means no road.
    start_min, end_min
        The shift, in minutes after midnight or as `"09:30"`. A tour starts at the first and has ended by the second.
    start, end
        The ids of the depots where a tour starts and ends: by default the first depot, and where it started.
    returns
        If false, a tour ends at its last customer.
    fixed_cost, cost_per_km, cost_per_min
        Under the objective `cost`, the price of a tour, of its distance and of its duration.
    latest_start_min
        A tour may choose its start, from `start_min` up to this time.
    required
        Whether each truck has a tour, even if it serves nobody.
    max_duration_min, max_km
        Limits on a tour, from its own start to its end.
    breaks
        The driver's breaks, in the order in which they are taken. Each is a `Break`, or a table of its fields.
    overtime_after_min, overtime_cost_per_min
        Under the objective `cost`, each minute of a tour beyond that duration costs so much more.
    reload
        A `Reload`, or a table of its fields, lets depots stand in the middle of a tour.
    capacity
        The most that it carries of other measures than weight, by name: `{"pallets": 8}`.
    aboard_kg, aboard
        What is aboard at the start, by weight and by those measures. It stays until the first depot after that.
    """

    count: int = attrs.field(default=1, converter=as_whole, validator=number(1, whole=True))
    speed_kmh: float | None = attrs.field(default=None, validator=number(above=True))
    metric: str = attrs.field(default="euclidean", validator=one_of(*METRICS))
    detour_factor: float = attrs.field(default=1.0, validator=number(1))
    capacity_kg: float = attrs.field(default=math.inf, validator=number(infinite=True))
    battery_kwh: float = attrs.field(default=math.inf, validator=number(above=True, infinite=True))
    initial_kwh: float = attrs.field(default=math.inf, validator=number(infinite=True))
    reserve_kwh: float = attrs.field(default=0.0, validator=number())
    consumption_kwh_per_km: float = attrs.field(default=0.0, validator=number())
    time_min: Matrix | None = matrix_field()
    distance_km: Matrix | None = matrix_field()
    energy_kwh: Matrix | None = matrix_field()
    start_min: float = time_of_day(0.0)
    end_min: float = time_of_day(math.inf)
    start: str | None = attrs.field(default=None, validator=_DEPOT)
    end: str | None = attrs.field(default=None, validator=_DEPOT)
    returns: bool = attrs.field(default=True, validator=_FLAG)
    fixed_cost: float = attrs.field(default=0.0, validator=number())
    cost_per_km: float = attrs.field(default=0.0, validator=number())
    cost_per_min: float = attrs.field(default=0.0, validator=number())
    latest_start_min: float = time_of_day(0.0)
    required: bool = attrs.field(default=False, validator=_FLAG)
    max_duration_min: float = time_of_day(math.inf)
    max_km: float = attrs.field(default=math.inf, validator=number(infinite=True))
    breaks: tuple[Break, ...] = attrs.field(default=(), converter=as_breaks)
    overtime_after_min: float = time_of_day(math.inf)
    overtime_cost_per_min: float = attrs.field(default=0.0, validator=number())
    reload: Reload | None = attrs.field(default=None, converter=as_reload)
    capacity: Mapping[str, float] = measures_field()
    aboard_kg: float = attrs.field(default=0.0, validator=number())
    aboard: Mapping[str, float] = measures_field()

    def __attrs_post_init__(self) -> None:
        if self.end_min <= self.start_min:
            raise InputError(
                f"end_min is {self.end_min:g}, which leaves no shift after start_min {self.start_min:g};"
                " give the time of day at which it ends, after 1440 if it passes midnight"
            )
        if self.required and not self.returns:
            raise InputError("required needs a truck that returns, as an open tour ends at a customer; remove one")
        check_breaks_fit(self.breaks, self.start_min, self.end_min, self.max_duration_min)

    @property
    def chooses_start(self) -> bool:
        """Whether a tour may start later than `start_min`."""
        return self.latest_start_min > self.start_min

    @property
    def start_kwh(self) -> float:
        """The level on leaving the depot; infinite if energy sets no limit."""
        return min(self.battery_kwh, self.initial_kwh)


@attrs.frozen(kw_only=True)
class Drone:
    """The drones that a truck carries. They fly on the truck's battery.

    Parameters
    ----------
    count
        How many alike drones each truck carries.
    speed_kmh, metric
        How coordinates give flying times.
    endurance_min
        The longest flight: both legs and the delivery.
    payload_kg
        The heaviest parcel.
    consumption_kwh_per_min, energy_drawn
        What a minute of flight takes from the truck's battery, and whether at `launch` or at `recovery`.
    time_min
        A matrix in node order, which replaces what coordinates would give. An infinite cell means no flight.
    cost_per_min, cost_per_sortie
        Under the objective `cost`, the price of the two legs, and of each sortie.
    """

    count: int = attrs.field(default=1, converter=as_whole, validator=number(1, whole=True))
    speed_kmh: float | None = attrs.field(default=None, validator=number(above=True))
    metric: str = attrs.field(default="euclidean", validator=one_of(*METRICS))
    endurance_min: float = attrs.field(default=math.inf, validator=number(infinite=True))
    payload_kg: float = attrs.field(default=math.inf, validator=number(infinite=True))
    consumption_kwh_per_min: float = attrs.field(default=0.0, validator=number())
    energy_drawn: str = attrs.field(default="launch", validator=one_of("launch", "recovery"))
    time_min: Matrix | None = matrix_field()
    cost_per_min: float = attrs.field(default=0.0, validator=number())
    cost_per_sortie: float = attrs.field(default=0.0, validator=number())


Machine = TypeVar("Machine", Truck, Drone)


def _own_fields(cls: type[Machine], given: Mapping[str, Any], prefix: str) -> Mapping[str, Any]:
    """Judge and convert fields now, so that a matrix is held once however often the kind is laid over a truck."""
    known = attrs.fields_dict(cls)
    fields = dict(given)
    for key, value in given.items():
        if key not in known:
            raise InputError(f"{prefix}{key} is an unknown field; the fields here are: {', '.join(known)}")
        try:
            fields[key] = None if value is None else getattr(cls(**{key: value}), key)
        except InputError as error:
            raise InputError(f"{prefix}{error}") from None
    return ReadOnlyDict(fields)


def _are_same(ours: Mapping[str, Any] | None, theirs: Mapping[str, Any] | None) -> bool:
    if ours is None or theirs is None:
        return ours is theirs
    return ours.keys() == theirs.keys() and all(np.array_equal(ours[key], theirs[key]) for key in ours)


_SAME_FIELDS = attrs.cmp_using(eq=_are_same, require_same_type=False)


@attrs.frozen(init=False)
class TruckKind:
    """One kind of truck in a mixed fleet, as in `TruckKind("small", count=3, battery_kwh=40)`.

    Parameters
    ----------
    name
        The name by which tours and nodes refer to it.
    drone
        Fields that are laid over the problem's `drone`. None means that this kind carries no drone.
    **truck
        Fields that are laid over the problem's `truck`. None removes one.
    """

    name: str = attrs.field(validator=instance_of("text", str))
    truck: Mapping[str, Any] = attrs.field(eq=_SAME_FIELDS, hash=False)
    drone: Mapping[str, Any] | None = attrs.field(eq=_SAME_FIELDS, hash=False)

    def __init__(self, name: str, *, drone: Mapping[str, Any] | None = {}, **truck: Any) -> None:
        if drone is not None:
            require(drone, Mapping, "drone", "a table of the drone's fields, or null for none")
            drone = _own_fields(Drone, drone, "drone.")
        self.__attrs_init__(name, _own_fields(Truck, truck, ""), drone)

    def laid_over(self, truck: Truck, drone: Drone | None) -> tuple[Truck, Drone | None]:
        """This kind's own truck and drone, given the problem's `truck` and `drone`."""
        own_truck = _overlaid(truck, self.truck)
        if self.drone is None or not (drone or self.drone):
            return own_truck, None
        try:
            return own_truck, _overlaid(drone or Drone(), self.drone)
        except InputError as error:
            raise InputError(f"drone.{error}") from None


def _overlaid(base: Machine, own: Mapping[str, Any]) -> Machine:
    fields = attrs.fields_dict(type(base))
    changes: dict[str, Any] = {key: fields[key].default if value is None else value for key, value in own.items()}
    return attrs.evolve(base, **changes)
