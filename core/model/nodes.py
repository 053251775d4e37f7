"""The places of a problem: depots, customers and stations."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import attrs
import numpy as np

from ..base.errors import InputError
from ..base.fields import TOLERANCE, clock_time, instance_of, number, one_of, require, time_of_day, tuple_of
from ..base.pickles import opens_old_pickles
from ..base.readonly import ReadOnlyDict
from .cargo import measures_field
from .trucks import Drone
from .windows import Window, as_windows

SHADOWABLE = frozenset({"windows", "setup_min", "site", "due_min", "late_cost_per_min"})
SHADOWABLE |= {"ready_min", "collect_at", "pickup_kg", "load", "pickup", "reload_charger"}
"""The fields that came after plugins could declare their own. A plugin's field of such a name takes its place."""

_FLAG = instance_of("true or false", bool, np.bool_)
_CHARGER = instance_of("a key of chargers", str)


def _kind_names(names: Iterable[str] | None) -> tuple[str, ...] | None:
    return None if names is None else tuple_of(names, str, "trucks", "the name of a kind of truck")


def _own_values(values: Mapping[str, Any]) -> Mapping[str, Any]:
    require(values, Mapping, "fields", 'a dict, such as {"volume_m3": 0.2}')
    return ReadOnlyDict({name: value for name, value in values.items() if value is not None})


def _texts(texts: Mapping[str, str]) -> Mapping[str, str]:
    if not isinstance(texts, Mapping) or not all(isinstance(text, str) for item in texts.items() for text in item):
        raise InputError('details must be a table of texts, such as {"Address": "12 Mill Street"}')
    return ReadOnlyDict(texts)


@opens_old_pickles
@attrs.frozen
class Node:
    """A depot, a customer or a station.

    Parameters
    ----------
    id
        The name by which plans refer to it.
    kind
        `depot`, `customer` or `station`.
    x, y
        Its place in kilometres.
    lat, lon
        Its place in degrees, for the metric `haversine`.
    weight_kg
        The weight of the customer's parcel.
    service_min, drone_service_min
        How long a delivery takes by truck, and by drone.
    drone
        Whether the drone may deliver here.
    charger
        A station's key in the problem's `chargers`.
    earliest_min, latest_min
        The window in which service starts, in minutes after midnight or as `"09:30"`.
    skip_cost
        What it costs to leave the customer out. Without it, the customer must be served.
    trucks
        The kinds of truck that may come here, or send their drone. Without it, all may.
    windows
        Several (earliest, latest) pairs, rising, in place of `earliest_min` and `latest_min`. Service starts in the
        first that has not closed.
    setup_min, site
        Parking: the truck's service takes so much longer, unless the stop before has the same `site`, any text.
    due_min, late_cost_per_min
        Under the objective `cost`, each minute by which service starts after the first costs the second.
    ready_min
        The customer's parcel cannot be loaded at a depot before this time.
    collect_at
        The id of the node where its parcel is loaded: a depot, or another customer, who is then its supplier.
    pickup_kg
        What is taken aboard here. It stays until the next depot, or the tour's end.
    load, pickup
        The parcel and the pickup in other measures than weight, by name: `{"pallets": 2}`.
    reload_charger
        A depot's key in the problem's `chargers`. It charges a truck during a reload there, and at no other time.
    fields
        Its values of the fields that plugins declare with a `NodeField`, as in `{"volume_m3": 0.2}`.
    details
        Text for the driver by its heading, as in `{"Address": "12 Mill Street"}`. It has no bearing on a plan.
    """

    id: str = attrs.field()
    kind: str = attrs.field(default="customer", validator=one_of("depot", "customer", "station"))
    x: float | None = attrs.field(default=None, validator=number(-math.inf))
    y: float | None = attrs.field(default=None, validator=number(-math.inf))
    lat: float | None = attrs.field(default=None, kw_only=True, validator=number(-90, 90))
    lon: float | None = attrs.field(default=None, kw_only=True, validator=number(-180, 180))
    weight_kg: float = attrs.field(default=0.0, kw_only=True, validator=number())
    service_min: float = attrs.field(default=0.0, kw_only=True, validator=number())
    drone_service_min: float = attrs.field(default=0.0, kw_only=True, validator=number())
    drone: bool = attrs.field(default=True, kw_only=True, validator=_FLAG)
    charger: str = attrs.field(default="default", kw_only=True, validator=_CHARGER)
    earliest_min: float = time_of_day(0.0)
    latest_min: float = time_of_day(math.inf)
    skip_cost: float | None = attrs.field(default=None, kw_only=True, validator=number())
    trucks: tuple[str, ...] | None = attrs.field(default=None, kw_only=True, converter=_kind_names)
    windows: tuple[Window, ...] = attrs.field(default=(), kw_only=True, converter=as_windows)
    setup_min: float = time_of_day(0.0)
    site: str | None = attrs.field(default=None, kw_only=True, validator=instance_of("text in quotes", str))
    due_min: float = time_of_day(math.inf)
    late_cost_per_min: float = attrs.field(default=0.0, kw_only=True, validator=number())
    ready_min: float = time_of_day(0.0)
    collect_at: str | None = attrs.field(default=None, kw_only=True, validator=instance_of("the id of a node", str))
    pickup_kg: float = attrs.field(default=0.0, kw_only=True, validator=number())
    load: Mapping[str, float] = measures_field()
    pickup: Mapping[str, float] = measures_field()
    reload_charger: str | None = attrs.field(default=None, kw_only=True, validator=_CHARGER)
    fields: Mapping[str, Any] = attrs.field(factory=dict, kw_only=True, converter=_own_values, hash=False)
    details: Mapping[str, str] = attrs.field(factory=dict, kw_only=True, converter=_texts, eq=False, repr=False)

    @id.validator
    def _is_text(self, _field: Any, value: Any) -> None:
        if not isinstance(value, str) or not value:
            raise InputError(f"id must be text and not empty, not {value!r}")

    def __attrs_post_init__(self) -> None:
        if self.latest_min < self.earliest_min:
            raise InputError(
                f"latest_min is {self.latest_min:g}, before earliest_min {self.earliest_min:g};"
                f" if it ends on the next day, count on past 24:00, as in {clock_time(self.latest_min + 24 * 60)}"
            )
        if self.trucks is not None and self.kind == "depot":
            raise InputError("trucks is for customers and stations; give the kinds of truck a start instead")

    @property
    def plug(self) -> str | None:
        """The key of the charger that a truck uses here: a station's `charger`, or a depot's `reload_charger`."""
        return {"station": self.charger, "depot": self.reload_charger}.get(self.kind)

    @property
    def has_pickup(self) -> bool:
        """Whether anything is taken aboard here, by any measure."""
        return bool(self.pickup_kg or any(self.pickup.values()))

    @property
    def all_windows(self) -> tuple[Window, ...]:
        """Its `windows` or, without those, the one from `earliest_min` to `latest_min`."""
        return self.windows or ((self.earliest_min, self.latest_min),)

    def window_at(self, ready_min: float) -> Window:
        """Find the window in which the customer is served.

        Parameters
        ----------
        ready_min
            When a truck or a drone is ready to serve.

        Returns
        -------
        tuple
            The two ends of the first window that has not closed by then, or else of the last.
        """
        windows = self.all_windows
        return next((window for window in windows if ready_min <= window[1] + TOLERANCE), windows[-1])

    def setup_after(self, before: "Node") -> float:
        """Say how long the truck takes to park here.

        Parameters
        ----------
        before
            The stop from which it comes.

        Returns
        -------
        float
            `setup_min`, or 0 if both have the same `site`.
        """
        return 0.0 if self.site is not None and self.site == before.site else self.setup_min

    def flyable_by(self, drone: Drone) -> bool:
        """Whether a drone may deliver here.

        Parameters
        ----------
        drone
            The drone.

        Returns
        -------
        bool
            True for a customer who allows it, with a parcel that it can carry and no pickup.
        """
        is_light = self.weight_kg <= drone.payload_kg + TOLERANCE
        return self.kind == "customer" and self.drone and is_light and not self.has_pickup
