"""Every output on the day of the fixture `trips`, whose times are worked out there."""

import csv
import io
import json
import random

import attrs
import numpy as np
import pytest
from command_line import voltwing
from rich.console import Console

import voltwing as vw
from voltwing_plugins.report import terminal
from voltwing_plugins.report.diagnosis import diagnose, reload_cures
from voltwing_plugins.report.geojson import geojson
from voltwing_plugins.report.itinerary import itinerary
from voltwing_plugins.report.loads import WEIGHT, exchanges, load_line
from voltwing_plugins.report.spreadsheet import driver_csv
from voltwing_plugins.report.timeline import timeline
from voltwing_plugins.report.totals import totals


def only_tour(problem, plan):
    [tour] = vw.replay(problem, plan).schedules
    return tour


def printed(problem, plan):
    console = Console(file=io.StringIO(), width=300)
    terminal.print_plan(console, problem, plan)
    return " ".join(console.file.getvalue().split())


def test_the_totals_count_each_minute_once(trips):
    assert vw.replay(*trips).feasible
    sums = totals(*trips)
    parts = sums.driving_min, sums.service_min, sums.charging_min, sums.waiting_min, sums.break_min, sums.reload_min
    assert parts == pytest.approx((60, 9, 20, 10, 0, 10)) and sums.total_min == pytest.approx(109)
    within = sums.collecting_min, sums.parcel_waiting_min, sums.charging_reload_min, sums.charging_break_min
    assert within == pytest.approx((4, 10, 5, 5)) and (sums.reloads, sums.charges) == (1, 1)


def test_the_load_and_the_battery_follow_the_day(trips):
    problem, tour = trips[0], only_tour(*trips)
    minutes = [485, 495, 510, 540, 550, 565, 580]
    for measure, expected in (WEIGHT, [5, 85, 17, 0, 70, 70, 0]), ("pallets", [0, 0, 0, 0, 2, 2, 0]):
        assert list(np.interp(minutes, *np.array(load_line(problem, tour, measure)).T)) == expected
    assert (559, 72) in load_line(problem, tour, WEIGHT)
    assert np.interp([490, 515, 535, 545], *np.array(timeline(problem, tour).battery).T) == pytest.approx([5, 3, 5, 5])


@pytest.mark.parametrize("seed", range(20))
def test_the_weight_aboard_is_the_replays(seed):
    """On tours in any order, so that some parcels are delivered before they are collected."""
    draw = random.Random(seed)
    nodes = [vw.Node("d", "depot", 0, 0), vw.Node("hub", "depot", 1, 1)]
    for number in range(8):
        fields = {"weight_kg": draw.randrange(9), "pickup_kg": draw.choice([0, 0, 3]) * (number < 6)}
        source = draw.choice([None, None, *(node.id for node in nodes[:7])])
        nodes.append(vw.Node(f"c{number}", x=number, y=2, collect_at=source, **fields))
    truck = {"speed_kmh": 60, "aboard_kg": 4, "reload": {"at": ["d", "hub"]}, "end": "hub"}
    problem = vw.Problem(nodes, vw.Truck(**truck), vw.Drone(speed_kmh=60, count=2))
    stops = ["d", *draw.sample(["d", "hub", *(f"c{number}" for number in range(6))], 8), "hub"]
    sorties = [vw.Sortie(draw.randrange(10), name, 9) for name in ("c6", "c7")]
    tour = only_tour(problem, vw.Plan([vw.Tour(stops, sorties)]))
    assert [stop.aboard.get(WEIGHT, 0) for stop in exchanges(problem, tour)] == [v.leave_kg for v in tour.visits]


def test_the_drivers_sheet_tells_each_trip(trips):
    start, a, back, mill, c, b, end = rows = list(
        csv.DictReader(driver_csv(*trips).removeprefix("\ufeff").splitlines())
    )
    assert start["task"] == "start; wait 10.0 min for parcels, load 1 parcel (80 kg)"
    assert (a["task"], mill["task"]) == ("deliver 80 kg, pick up 12 kg", "collect 2 kg for c; launch drone to c")
    assert back["task"].split("; ") == [
        "charge 2.00 kWh in 20.0 min",
        "take a break 08:35-08:40 while charging",
        "unload 17 kg",
        "wait 10.0 min for parcels, reload 1 parcel (70 kg and 2 pallets)"
        " for trip 2 in 15.0 min, partly while charging",
    ]
    assert (c["task"], end["task"]) == ("deliver 2 kg from mill by drone; land at b", "finish")
    assert [row["trip"] for row in rows] == list("1122222")
    assert [row["loaded_for"] for row in rows] == ["a", "", "b", "c", "", "", ""]
    assert sum(float(row["delivered_kg"] or 0) for row in rows) == 152
    cells = back["reload_min"], back["parcel_wait_min"], back["aboard_pallets"], b["delivered_pallets"], a["aboard_kg"]
    assert list(map(float, cells)) == [15, 10, 2, 2, 17]


@pytest.mark.parametrize(("time_min", "words"), [(0, ""), (3, " in 3.0 min while charging")])
def test_a_reload_that_is_no_event_is_told_before_the_launch(trips, time_min, words):
    problem, _ = trips
    problem = attrs.evolve(problem, truck=attrs.evolve(problem.truck, reload={"time_min": time_min}, breaks=()))
    plan = vw.Plan([vw.Tour(["depot", "b", vw.Stop("depot", 2.0), "depot"], [vw.Sortie(2, "a", 3)])])
    task = itinerary(problem, only_tour(problem, plan))[2].task
    assert task.endswith(f"; reload 1 parcel (80 kg) for trip 2{words}; launch drone to a")


def test_the_terminal_tells_the_trips_also_in_brief(trips, monkeypatch):
    text = printed(*trips)
    assert "109.0 min, 2 trips" in text and "Trips 2 1 reload in 15.0 min; 5.0 min while charging" in text
    assert "5.0 delivering, 4.0 collecting, 10.0 reloading, 20.0 charging, 10.0 waiting for parcels" in text
    assert "Most aboard 85 kg and 2 pallets 152 kg and 2 pallets delivered, 2 kg collected at suppliers, 12 kg" in text
    monkeypatch.setattr(terminal, "LONGEST_TABLE", 3)
    brief = "a 08:20 (pickup) > depot 08:35 (reload for trip 2; +2.00 kWh) > mill 09:15 (collect for c)"
    assert brief in printed(*trips)


def test_check_tells_the_trips(trips, tmp_path):
    problem, plan = trips
    vw.write_problem(problem, tmp_path / "problem.json")
    vw.write_plan(problem, plan, tmp_path / "plan.json")
    code, out, _ = voltwing("check", tmp_path / "problem.json", tmp_path / "plan.json")
    assert code == 0 and "1 parcel, 1 pickup, at most 85 kg aboard" in out
    assert "Trip 2: leaves depot at 09:05 after a wait of 10.0 min for parcels, 2 parcels, at most 72 kg and 2" in out


def test_geojson_has_a_point_for_each_loading_and_the_load_on_each_drive(trips):
    features = [feature["properties"] for feature in json.loads(geojson(*trips))["features"]]
    drives = [(each["trip"], each.get("aboard_kg")) for each in features if each["kind"] == "drive"]
    assert drives == [(1, 85), (1, 17), (2, 70), (2, 70), (2, None)]
    loadings = [(each["kind"], each["leave"], each["loaded_for"]) for each in features if "depot" in each]
    assert loadings == [("load", "08:10", ["a"]), ("reload", "09:05", ["b"])]
    nodes = {each["id"]: each for each in features if "id" in each}
    assert (nodes["mill"]["loaded_for"], nodes["c"]["collect_at"], nodes["a"]["picked_up_kg"]) == (["c"], "mill", 12)


def heavy(*customers, **truck):
    """Two vans of 100 kg."""
    nodes = [vw.Node(f"c{number}", x=1, y=number, **fields) for number, fields in enumerate(customers)]
    return vw.Problem([vw.Node("d", "depot", 0, 0), *nodes], vw.Truck(count=2, speed_kmh=60, capacity_kg=100, **truck))


def test_parcels_that_outweigh_the_fleet_point_to_reloading(tmp_path):
    vw.write_problem(heavy(*[{"weight_kg": 90}] * 3), tmp_path / "problem.json")
    code, out, _ = voltwing("solve", tmp_path / "problem.json")
    assert code == 1 and "proved impossible" in out and "truck.reload" in out


@pytest.mark.parametrize(
    ("problem", "cure"),
    [
        (heavy(*[{"pickup_kg": 90}] * 3), "--set truck.reload.time_min"),
        (heavy(*[{"load": {"pallets": 1}}] * 3, capacity={"pallets": 1}), "--set truck.reload.time_min"),
        (heavy(*[{"weight_kg": 90}] * 5, reload={"most": 1}), "truck.reload.most"),
    ],
)
def test_the_cure_suits_the_load(problem, cure):
    [said] = reload_cures(problem, [])
    assert cure in said and diagnose(problem)


@pytest.mark.parametrize(
    "problem",
    [
        heavy(*[{"weight_kg": 90}] * 3, reload={}),
        heavy(*[{"weight_kg": 90}] * 3, reload={"most": 1}),
        heavy({"weight_kg": 90}, *({"weight_kg": 90, "collect_at": f"c{number}"} for number in range(3))),
    ],
)
def test_a_fleet_that_has_room_in_turn_is_not_called_full(problem):
    assert not any(finding.proved or "fill" in finding.message for finding in diagnose(problem))
    assert not list(reload_cures(problem, []))


def test_a_van_that_charges_at_the_depot_is_not_said_to_manage_without(trips):
    text = " ".join(finding.message for finding in diagnose(trips[0]))
    assert "only during a reload" in text and "must manage" not in text
