import attrs
import numpy as np
import pytest

import voltwing as vw
from voltwing_plugins.report.timeline import timeline
from voltwing_plugins.report.totals import totals


def test_totals_equal_those_worked_out_on_paper(problem, plan):
    assert vw.replay(problem, plan).feasible
    sums = attrs.asdict(totals(problem, plan))
    assert sums.pop("costs") == pytest.approx({"tours": 41.75})
    unused = "parking_min", "breaks", "break_min", "charging_break_min", "late_customers", "late_min", "overtime_min"
    unused += "reloads", "reload_min", "charging_reload_min", "parcel_waiting_min", "collecting_min"
    assert [sums.pop(name) for name in unused] == [0] * len(unused)
    assert sums == pytest.approx(
        {
            "window_waiting_min": 0,
            "left_out": 0,
            "vans": 1,
            "customers": 3,
            "drone_customers": 2,
            "makespan_min": 41.75,
            "total_min": 41.75,
            "driving_min": 20,
            "service_min": 2,
            "charging_min": 3.75 + 5,
            "waiting_min": 5 + 4,
            "handling_min": 0.5 + 1 + 0.5,
            "flying_min": 14,
            "drone_waiting_min": 0,
            "longest_drone_wait_min": 0,
            "truck_km": 20,
            "drone_km": 14,
            "truck_kwh": 2,
            "drone_kwh": 0.75,
            "charged_kwh": 1,
            "charges": 1,
            "lowest_kwh": 0.25,
        }
    )


@pytest.mark.parametrize(
    ("drawn", "until_the_station"),
    [
        ("launch", [(0, 2), (0, 1.45), (6, 0.85), (11.5, 0.85), (13.5, 0.85), (14.5, 0.85), (14.5, 0.65), (19, 0.65)]),
        ("recovery", [(0, 2), (6, 1.4), (11.5, 1.4), (11.5, 0.85), (13.5, 0.85), (14.5, 0.85), (19, 0.85), (19, 0.65)]),
    ],
)
def test_the_battery_drops_when_the_drone_draws_and_follows_the_curve(problem, plan, drawn, until_the_station):
    problem = attrs.evolve(problem, drone=attrs.evolve(problem.drone, energy_drawn=drawn))
    corners = timeline(problem, vw.schedule(problem, plan.tours[0])).battery
    expected = [*until_the_station, (23, 0.25), (26.75, 1), (31.75, 1.25), (41.75, 0.25)]
    assert list(dict.fromkeys(map(tuple, np.round(corners, 9).tolist()))) == expected


def test_a_drone_that_arrives_first_waits(problem):
    sums = totals(problem, vw.Plan([vw.Tour(["depot", "a", "s", "depot"], [vw.Sortie(0, "b", 3)])]))
    assert (sums.waiting_min, sums.drone_waiting_min) == (0, 22 - 11)


def test_bare_problems_have_totals(bare):
    sums = totals(*bare)
    assert sums.makespan_min == vw.replay(*bare).objective
    assert (sums.drone_share, sums.lowest_kwh) == (0, None)


def test_a_plan_for_other_stops_is_refused(problem):
    with pytest.raises(vw.InputError, match="no node z"):
        totals(problem, vw.Plan([vw.Tour(["depot", "z", "depot"])]))


def test_totals_follow_the_events_of_a_shift_and_a_window():
    nodes = [vw.Node("d", "depot", 0, 0), vw.Node("a", x=5, y=0, service_min=3, earliest_min=505)]
    sums = totals(vw.Problem(nodes, vw.Truck(speed_kmh=30, start_min=480)), vw.Plan([vw.Tour(["d", "a", "d"])]))
    assert (sums.driving_min, sums.waiting_min, sums.service_min, sums.handling_min) == (20, 15, 3, 0)
