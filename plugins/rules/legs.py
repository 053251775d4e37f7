"""What one drive and one sortie take on a working day."""

from math import inf

from voltwing.kernels import NONE, SLACK

from .compiled import compiled, inline
from .vehicle import VehicleTables


@inline
def drive(vehicle: VehicleTables, origin: int, target: int) -> tuple[float, float, float]:
    """What a drive takes.

    Parameters
    ----------
    vehicle, origin, target
        From `lower_vehicle`, and two nodes.

    Returns
    -------
    tuple
        Its minutes, kWh and km. Without a road it takes forever, and nothing else; to NONE, it is free.
    """
    if target == NONE or origin == target:
        return 0.0, 0.0, 0.0
    minutes = vehicle.truck_min[origin, target]
    if minutes == inf:
        return inf, 0.0, 0.0
    return minutes, vehicle.energy[origin, target] * vehicle.kwh_per_unit, vehicle.truck_km[origin, target]


@inline
def may_launch(vehicle: VehicleTables, stop: int, customer: int) -> bool:
    """Judge a drone's leg out.

    Parameters
    ----------
    vehicle, stop, customer
        From `lower_vehicle`, the node of the launch, and a flyable customer.

    Returns
    -------
    bool
        Whether it is allowed, and within range.
    """
    if stop == NONE or not (vehicle.rendezvous[stop] and vehicle.airway[stop, customer]):
        return False
    loaded_min = vehicle.drone_min[stop, customer] + vehicle.drone_service_min[customer]
    return loaded_min * vehicle.outbound_load[customer] <= vehicle.range_min + SLACK


@compiled
def sortie(vehicle: VehicleTables, launch: int, customer: int, land: int) -> tuple[float, float, float]:
    """What a sortie takes.

    Parameters
    ----------
    vehicle, launch, customer, land
        From `lower_vehicle`, and three nodes. `may_launch` must hold.

    Returns
    -------
    tuple
        Its flight, infinite if the rules forbid it; the kWh from the truck; the most minutes from launch to retrieve.
    """
    if land == NONE or not (vehicle.rendezvous[land] and vehicle.airway[customer, land]):
        return inf, 0.0, 0.0
    loaded_min = vehicle.drone_min[launch, customer] + vehicle.drone_service_min[customer]
    empty_min = vehicle.drone_min[customer, land]
    used = loaded_min * vehicle.outbound_load[customer] + empty_min * vehicle.inbound_load[customer]
    flight = loaded_min + empty_min
    if used > vehicle.range_min + SLACK or flight == inf:
        return inf, 0.0, 0.0
    kwh = flight * vehicle.drone_kwh_per_min
    most_aloft = min(vehicle.airborne_min - vehicle.retrieve_min, flight + vehicle.wait_min)
    if vehicle.has_drone_battery:
        kwh = vehicle.loaded_kwh[launch, customer] + vehicle.empty_kwh[customer, land]
        left_kwh = vehicle.drone_battery_kwh - kwh
        if not left_kwh >= -SLACK:
            return inf, 0.0, 0.0
        if vehicle.hover_kw > 0:
            most_aloft = min(most_aloft, flight + 60 * max(0.0, left_kwh) / vehicle.hover_kw)
    return (inf if flight > most_aloft + SLACK else flight), kwh, most_aloft
