from collections.abc import Sequence

import voltwing as vw


class Latency(vw.Objective):
    """The sum over customers of the time from the fleet's earliest start until their service starts."""

    name = "latency"
    unit = "min"

    def weights(self, problem: vw.Problem, vehicle: vw.Vehicle) -> vw.Weights:
        return vw.Weights(latency_min=1)

    def value(self, problem: vw.Problem, schedules: Sequence[vw.Schedule]) -> float:
        starts = [event.start_min for schedule in schedules for event in schedule.events if event.kind == "serve"]
        starts += [flight.start_min for schedule in schedules for flight in schedule.flights]
        return sum(start - problem.start_min for start in starts)
