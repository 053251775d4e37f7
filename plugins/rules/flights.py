"""What a flight, a launch, a retrieve and a loop take in time and energy, in the papers' model.

The walk, the split and the decoder all reckon with these, and so may a plugin's labels or heuristics.
"""

from math import inf

from voltwing.kernels import SLACK, Tables

from .compiled import inline


@inline
def is_aloft_too_long(tables: Tables, minutes: float) -> bool:
    """Whether a sortie breaks the limit on the drone's time in the air.

    Parameters
    ----------
    tables
        The vehicle's tables.
    minutes
        From the end of the launch to the end of the retrieve.

    Returns
    -------
    bool
        True if that is more than the rules allow.
    """
    return minutes > tables.airborne_min + SLACK


@inline
def flight_min(tables: Tables, launch: int, customer: int, land: int) -> float:
    """The minutes of a sortie's flight: both legs and the delivery, without waiting.

    Parameters
    ----------
    tables
        The vehicle's tables.
    launch, customer, land
        The nodes where the drone leaves, delivers and lands.

    Returns
    -------
    float
        Infinite if the rules or the drone's range forbid the sortie.
    """
    outbound = tables.outbound_min[customer, launch]
    inbound = tables.inbound_min[customer, land]
    used = outbound * tables.outbound_load[customer] + inbound * tables.inbound_load[customer]
    too_long = is_aloft_too_long(tables, outbound + inbound + tables.retrieve_min)
    return inf if used > tables.range_min + SLACK or too_long else outbound + inbound


@inline
def launch_kwh(tables: Tables, flight: float) -> float:
    """What a sortie takes from the truck's battery at its launch.

    Parameters
    ----------
    tables
        The vehicle's tables.
    flight
        The sortie's `flight_min`.

    Returns
    -------
    float
        In kWh; 0 if the energy is drawn at the retrieve.
    """
    return flight * tables.launch_kwh_per_min


@inline
def retrieve_kwh(tables: Tables, flight: float) -> float:
    """What a sortie takes from the truck's battery at its retrieve.

    Parameters
    ----------
    tables
        The vehicle's tables.
    flight
        The sortie's `flight_min`.

    Returns
    -------
    float
        In kWh; 0 if the energy is drawn at the launch.
    """
    return flight * tables.recovery_kwh_per_min


@inline
def flight_kwh(tables: Tables, flight: float) -> float:
    """What a sortie or a loop takes from the truck's battery in all.

    Parameters
    ----------
    tables
        The vehicle's tables.
    flight
        The sortie's `flight_min`.

    Returns
    -------
    float
        In kWh.
    """
    return flight * (tables.launch_kwh_per_min + tables.recovery_kwh_per_min)


@inline
def retrieve_end_min(tables: Tables, truck_min: float, drone_min: float) -> float:
    """When the drone is aboard again: whichever comes first waits for the other, and then the retrieve starts.

    Parameters
    ----------
    tables
        The vehicle's tables.
    truck_min, drone_min
        When each reaches the landing stop.

    Returns
    -------
    float
        The time at which the truck may serve, charge or launch there.
    """
    return max(truck_min, drone_min) + tables.retrieve_min


@inline
def loop_end_min(tables: Tables, start_min: float, stop: int, flight: float) -> float:
    """When a loop is over: the truck stands through its launch, flight and retrieve.

    Parameters
    ----------
    tables
        The vehicle's tables.
    start_min
        When the launch starts; 0 gives the loop's duration.
    stop
        The node where the truck stands.
    flight
        The sortie's `flight_min`.

    Returns
    -------
    float
        The end of the retrieve.
    """
    return start_min + tables.launch_min[stop] + flight + tables.retrieve_min
