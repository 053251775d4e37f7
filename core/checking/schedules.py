"""A tour with its times and levels: what reports draw, and objectives value."""

from collections.abc import Mapping
from typing import NamedTuple

import attrs

from ..model.breaks import Rest
from ..model.plan import Sortie, Violation
from ..model.vehicle import Vehicle


class Event(NamedTuple):
    """One thing that the truck or a drone does. Times are minutes after midnight.

    Attributes
    ----------
    kind
        The truck's are `drive`, `wait-for-drone`, `retrieve`, `wait-for-window`, `serve`, `charge`, `delay`,
        `launch`, `wait-for-break`, `break`, `wait-for-parcels` and `reload`. A break on the way cuts a drive in two,
        and of what runs alongside a charge only the rest is an event. A drone's are `fly-out`, `wait-for-window`,
        `deliver`, `fly-back` and `wait-for-truck`.
    start_min, end_min
        When it starts and ends. A wait or a delay of no length is left out.
    stop
        The index of the truck's stop: where a drive leads, and for a drone where it was launched or will land.
    node
        The id of the place where it happens, or where the drive or leg leads.
    start_kwh, end_kwh
        The level of the truck's battery before and after; infinite without a battery, and NaN in a drone's events.
    sortie, drone
        The sortie that it belongs to, if any, and the number of its drone, from 1.
    """

    kind: str
    start_min: float
    end_min: float
    stop: int
    node: str
    start_kwh: float
    end_kwh: float
    sortie: Sortie | None = None
    drone: int | None = None


@attrs.frozen(kw_only=True)
class Visit:
    """A stop in sum.

    Attributes
    ----------
    node
        Its id.
    arrive_min, start_min, leave_min
        When the truck arrives, starts to serve or charge, and leaves.
    wait_min, window_wait_min
        How long it waits for drones that were launched at an earlier stop, and for the customer's window.
    service_min, charge_min
        How long it serves, and charges.
    setup_min, late_min
        How much of the service is parking, and by how much it starts after the customer's `due_min`.
    is_reload, leave_kg
        Whether it is a depot in the middle of the tour, where the service is the loading; the weight aboard on leaving.
    arrive_kwh, charge_kwh, leave_kwh
        The level on arrival, the energy added, and the level on leaving.
    """

    node: str
    arrive_min: float
    wait_min: float
    window_wait_min: float
    start_min: float
    service_min: float
    charge_min: float
    leave_min: float
    arrive_kwh: float
    charge_kwh: float
    leave_kwh: float
    setup_min: float = 0.0
    late_min: float = 0.0
    is_reload: bool = False
    leave_kg: float = 0.0


@attrs.frozen(kw_only=True)
class Flight:
    """A sortie in sum.

    Attributes
    ----------
    sortie, drone
        The sortie, and the number of the drone that flies it, from 1.
    leave_min, retrieved_min
        The end of its launch, and of its retrieve.
    reach_min, start_min
        When the drone reaches the customer, and starts to deliver.
    return_min
        When it reaches the landing stop, where it may have to wait.
    kwh
        What it takes from the truck's battery.
    events
        What the drone does meanwhile.
    late_min
        By how much the delivery starts after the customer's `due_min`.
    """

    sortie: Sortie
    drone: int
    leave_min: float
    reach_min: float
    start_min: float
    return_min: float
    retrieved_min: float
    kwh: float
    events: tuple[Event, ...]
    late_min: float = 0.0

    @property
    def wait_min(self) -> float:
        """How long the drone waits, for the customer's window and for the truck."""
        return sum((event.end_min - event.start_min for event in self.events if event.kind.startswith("wait")), 0.0)


class Pause(NamedTuple):
    """A break as it is taken.

    Attributes
    ----------
    rest
        The tour's entry, which says where.
    start_min, end_min
        When it begins and ends.
    """

    rest: Rest
    start_min: float
    end_min: float


@attrs.frozen(kw_only=True)
class Schedule:
    """A tour with its times and levels. Times are minutes after midnight; levels are infinite without a battery.

    Attributes
    ----------
    vehicle
        The kind of truck that drives it.
    events
        All that the truck and its driver do, in turn.
    visits, flights
        One for each of the tour's stops, and for each of its sorties.
    quantities
        What an objective can pay for, by the names of the fields of `Weights`; and `rule_cost`, which the
        problem's rules add under every objective.
    violations
        Each limit of road, time, energy or resource that is broken, with its stop.
    start_min
        When the tour starts.
    pauses
        For each of the truck's breaks, when it is taken, or None.
    """

    vehicle: Vehicle = attrs.field(repr=False, eq=False)
    events: tuple[Event, ...]
    visits: tuple[Visit, ...]
    flights: tuple[Flight, ...]
    quantities: Mapping[str, float] = attrs.field(hash=False)
    violations: tuple[Violation, ...]
    start_min: float = attrs.Factory(lambda self: self.vehicle.truck.start_min, takes_self=True)
    pauses: tuple[Pause | None, ...] = ()

    @property
    def end_min(self) -> float:
        """When it ends, with every drone retrieved."""
        return self.visits[-1].leave_min

    @property
    def duration_min(self) -> float:
        """The time from its start to its end."""
        return self.end_min - self.start_min

    @property
    def costs(self) -> dict[str, float]:
        """What the objective pays for each of the quantities that it weighs."""
        weights = self.vehicle.weights
        prices = attrs.asdict(weights) | {"rule_cost": bool(self.quantities.get("rule_cost"))}
        return {name: prices[name] * amount for name, amount in self.quantities.items() if prices[name]}
