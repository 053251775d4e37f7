import math

import pytest

import voltwing as vw
from voltwing import kernels


def problem_with(energy_drawn):
    """The drone needs 5 minutes to `a` and 4 on to `b`; the truck needs 6 to `b`."""
    nodes = [vw.Node("d", "depot", 0, 0), vw.Node("a", x=3, y=4), vw.Node("b", x=3, y=0)]
    truck = vw.Truck(speed_kmh=30, battery_kwh=10, consumption_kwh_per_km=0.1)
    drone = vw.Drone(speed_kmh=60, consumption_kwh_per_min=0.02, energy_drawn=energy_drawn)
    return vw.Problem(nodes, truck, drone, constraints=[Handling()])


class Handling(vw.Constraint):
    name = "handling"

    def shape(self, problem, rules):
        rules.launch_min[:] = 1
        rules.retrieve_min = 2
        rules.airborne_min = 20
        rules.loops = True


@pytest.mark.parametrize(("energy_drawn", "at_launch", "at_retrieve"), [("launch", 0.18, 0), ("recovery", 0, 0.18)])
def test_a_sortie_takes_what_the_replay_says(energy_drawn, at_launch, at_retrieve):
    problem = problem_with(energy_drawn)
    tables = problem.tables
    (replayed,) = vw.schedule(problem, vw.Tour(["d", "b", "d"], [vw.Sortie(0, "a", 1)])).flights
    flight = kernels.flight_min(tables, 0, 1, 2)
    assert kernels.retrieve_end_min(tables, 1 + 6.0, 1 + flight) == replayed.retrieved_min == 12
    assert kernels.flight_kwh(tables, flight) == pytest.approx(replayed.kwh)
    assert kernels.launch_kwh(tables, flight) == pytest.approx(at_launch)
    assert kernels.retrieve_kwh(tables, flight) == pytest.approx(at_retrieve)


def test_a_loop_ends_when_the_replay_says():
    problem = problem_with("launch")
    (replayed,) = vw.schedule(problem, vw.Tour(["d", "b", "d"], [vw.Sortie(1, "a", 1)])).flights
    flight = kernels.flight_min(problem.tables, 2, 1, 2)
    assert kernels.loop_end_min(problem.tables, 6.0, 2, flight) == replayed.retrieved_min == 17


@pytest.mark.parametrize(("minutes", "too_long"), [(20.0, False), (20.01, True), (math.inf, True)])
def test_the_limit_in_the_air_may_be_reached_but_not_passed(minutes, too_long):
    assert kernels.is_aloft_too_long(problem_with("launch").tables, minutes) == too_long
