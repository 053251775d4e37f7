import voltwing as vw


class Cost(vw.Objective):
    """The money that tours, kilometres, minutes, flights, charging, overtime and lateness cost."""

    name = "cost"

    def weights(self, problem: vw.Problem, vehicle: vw.Vehicle) -> vw.Weights:
        truck = vehicle.truck
        drone = vehicle.drone or vw.Drone()
        return vw.Weights(
            tour=truck.fixed_cost,
            duration_min=truck.cost_per_min,
            truck_km=truck.cost_per_km,
            flight_min=drone.cost_per_min,
            sorties=drone.cost_per_sortie,
            charging_cost=1,
            overtime_min=truck.overtime_cost_per_min,
            late_cost=int("soft_windows" in problem.features),
        )
