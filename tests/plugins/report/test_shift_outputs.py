"""Every output on the day of the fixture `shift`, whose times are worked out there."""

import csv
import io
import json

import attrs
import numpy as np
import pytest
from command_line import voltwing
from rich.console import Console

import voltwing as vw
from voltwing_plugins.constraints.drone_wait import DroneWait
from voltwing_plugins.report.cautions import with_cautions
from voltwing_plugins.report.diagnosis import diagnose
from voltwing_plugins.report.geojson import geojson
from voltwing_plugins.report.itinerary import itinerary
from voltwing_plugins.report.spreadsheet import driver_csv
from voltwing_plugins.report.terminal import print_plan
from voltwing_plugins.report.timeline import timeline
from voltwing_plugins.report.totals import totals

TITLE = (
    "Van 1: 09:00 to 12:30, 210.0 min, start chosen from 08:00-10:00, break 09:50-10:05,"
    " break 11:00-11:20 while charging, 30.0 min overtime"
)


def test_the_totals_count_each_minute_and_each_kilometre_once(shift):
    sums = totals(*shift)
    parts = sums.driving_min, sums.service_min, sums.parking_min, sums.charging_min, sums.waiting_min, sums.break_min
    assert parts == pytest.approx((140, 6, 4, 30, 10, 20)) and sums.total_min == pytest.approx(sum(parts))
    assert (sums.truck_km, sums.truck_kwh, sums.breaks, sums.charging_break_min) == pytest.approx((140, 14, 2, 15))
    assert (sums.late_customers, sums.late_min, sums.longest_drone_wait_min) == pytest.approx((2, 20, 10))
    assert sums.costs == pytest.approx({"overtime_min": 15, "late_cost": 35})


def test_the_battery_stays_level_during_a_break(shift):
    problem, plan = shift
    corners = np.array(timeline(problem, vw.replay(problem, plan).schedules[0]).battery)
    assert corners[0] == pytest.approx([540, 12])
    assert np.interp([590, 605, 645, 675, 680], *corners.T) == pytest.approx([9, 9, 5, 8, 8])


def test_the_terminal_tells_the_shift(shift):
    console = Console(file=io.StringIO(), width=200)
    print_plan(console, *shift)
    text = " ".join(console.file.getvalue().split())
    assert TITLE in text and "required, though it serves nobody" in text
    assert "15.00 for overtime, 35.00 for lateness" in text
    assert "Breaks 35.0 min 2 breaks; 15.0 min while charging Overtime 30.0 min Late 20.0 min at 2 customers" in text
    assert "Drone wait 10.0 min the longest" in text


def test_check_tells_the_shift(shift, tmp_path):
    problem, plan = shift
    vw.write_problem(problem, tmp_path / "problem.json")
    vw.write_plan(problem, plan, tmp_path / "plan.json")
    code, out, _ = voltwing("check", tmp_path / "problem.json", tmp_path / "plan.json")
    assert code == 0 and TITLE in out and "at 2 customers" in out


def test_the_drivers_sheet_tells_the_shift(shift):
    start, flown, a, b, s, end, *idle = csv.DictReader(driver_csv(*shift).removeprefix("\ufeff").splitlines())
    assert (start["leave"], a["window"], b["window"]) == ("09:00", "08:00-08:20, 09:30-10:00", "due 10:20")
    assert a["task"].endswith("for the window, park in 4.0 min, deliver; take a break 09:50-10:05 on the way to b")
    assert s["task"] == "charge 3.00 kWh in 30.0 min; take a break 11:00-11:20 while charging"
    assert (b["task"], flown["task"]) == ("deliver (15.0 min late)", "deliver by drone (5.0 min late); land at a")
    cells = a["parking_min"], a["break_min"], b["distance_km"], b["late_min"], s["break_min"], end["overtime_min"]
    assert list(map(float, cells)) == [4, 15, 40, 15, 20, 30]
    assert [row["task"] for row in idle] == ["start", "finish"]


@pytest.mark.parametrize(
    ("rest", "opens_min", "task"),
    [
        (vw.Rest(during=0), 0, "start; take a break 0.0-5.0"),
        (vw.Rest(after=0), 0, "start; take a break 0.0-5.0 before driving on"),
        (vw.Rest(after=0), 4, "start; take a break 4.0-9.0 on the way to a"),
        (vw.Rest(after=0), 12, "start; take a break 12.0-17.0 on reaching a"),
    ],
)
def test_a_break_is_told_where_it_is_taken(rest, opens_min, task):
    truck = vw.Truck(speed_kmh=60, breaks=[vw.Break(5, opens_min, 15, relative=True)])
    problem = vw.Problem([vw.Node("d", "depot", 0, 0), vw.Node("a", x=10, y=0)], truck)
    [tour] = vw.replay(problem, vw.Plan([vw.Tour(["d", "a", "d"], breaks=[rest])])).schedules
    assert [step.task for step in itinerary(problem, tour)] == [task, "deliver", "finish"]


def test_geojson_has_a_point_for_each_break_and_one_line_for_a_cut_drive(shift):
    features = json.loads(geojson(*shift))["features"]

    def of(kind):
        return [feature for feature in features if feature["properties"]["kind"] == kind]

    assert [(each["geometry"]["coordinates"], each["properties"]["start"]) for each in of("break")] == [
        ([30, 0], "09:50"),
        ([70, 0], "11:00"),
    ]
    assert [each["properties"]["distance_km"] for each in of("drive")] == [20, 40, 10, 70, 0]
    assert [each["properties"].get("late_min") for each in of("customer")] == [None, 15, 5]
    assert (of("drive")[3]["properties"]["overtime_min"], of("flight")[0]["properties"]["wait_min"]) == (30, 10)


def test_a_long_wait_of_a_drone_earns_a_caution_unless_the_planner_allows_it():
    nodes = [vw.Node("d", "depot", 0, 0), vw.Node("a", x=5, y=0), vw.Node("b", x=3, y=4, earliest_min=105)]
    problem = vw.Problem(nodes, vw.Truck(speed_kmh=60), vw.Drone(speed_kmh=60))
    plan = vw.Plan([vw.Tour(["d", "a", "d"], [vw.Sortie(0, "b", 2)])])
    [caution] = with_cautions(problem, plan).notes
    assert "the drone to b waits 100.0 min" in caution and "--set constraints.drone_wait.max_min=" in caution
    assert with_cautions(attrs.evolve(problem, constraints=[DroneWait(120)]), plan).notes == ()


def test_the_diagnosis_names_the_limits_of_the_shift(shift):
    problem, _ = shift
    truck = attrs.evolve(problem.truck, max_km=150, max_duration_min=300)
    findings = diagnose(attrs.evolve(problem, truck=truck, constraints=[DroneWait(3)]))
    text = " ".join(finding.message for finding in findings)
    assert not any(finding.proved for finding in findings)
    assert all(word in text for word in ("max_km", "max_duration_min", "breaks", "drone_wait", "08:20, 09:30-10:00"))
    assert "required" not in text and "least_kwh" not in text
