"""The weight along a tour with pickups, or with parcels that are collected at other customers."""

from voltwing.kernels import NONE, SLACK

from ...rules.compiled import compiled, inline
from ...rules.vehicle import VehicleTables
from .state import DrivesState


@compiled
def weigh(state: DrivesState, vehicle: VehicleTables, tour: int, customer: int, place: int) -> float:
    """The most that a tour has aboard, with a `customer` at a `place` unless those are NONE.

    Without one, `state.aboard_kg` gets the weight on leaving each place. A parcel counts once its supplier comes first.
    """
    slots = state.slots[tour]
    count = state.length[tour] - 1 + (customer != NONE)
    collected_kg = state.collected_kg

    # Backwards, so that a supplier's load is known when it is reached. Weights are counted from that at the end.
    weight_kg = peak_kg = 0.0
    end_kg = vehicle.cargo_first[0]
    for at in range(count - 1, 0, -1):
        state.aboard_kg[at] = weight_kg
        is_shifted = customer != NONE and at > place
        node = customer if at == place else slots[at - is_shifted].node
        supplier = state.ties.supplier[node]
        parcel_kg = vehicle.parcel[0, node]
        if supplier != NONE:
            is_in_tour = state.tour_of[supplier] == tour and state.place_of[supplier] < at - is_shifted
            parcel_kg *= is_in_tour or (supplier == customer and is_shifted)
            collected_kg[supplier] += parcel_kg
        weight_kg += parcel_kg - vehicle.pickup[0, node] - collected_kg[node]
        collected_kg[node] = 0.0
        end_kg += vehicle.pickup[0, node]
        peak_kg = max(peak_kg, weight_kg)
    state.aboard_kg[0] = weight_kg
    for at in range(count):
        state.aboard_kg[at] += end_kg
    return peak_kg + end_kg


@inline
def may_carry(state: DrivesState, vehicle: VehicleTables, tour: int, customer: int, place: int) -> bool:
    return weigh(state, vehicle, tour, customer, place) <= vehicle.cargo_limit[0] + SLACK
