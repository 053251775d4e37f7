import voltwing as vw


class Makespan(vw.Objective):
    """The time from the fleet's earliest start until the last tour ends."""

    name = "makespan"
    unit = "min"
    worst_tour = True

    def weights(self, problem: vw.Problem, vehicle: vw.Vehicle) -> vw.Weights:
        truck = vehicle.truck
        later_min = truck.start_min - problem.start_min
        return vw.Weights(tour=later_min, duration_min=1, start_delay_min=int(truck.chooses_start))
