"""Days on a line, where a kilometre takes a minute, so that every figure can be worked out by hand."""

import json
import subprocess
import sys

import attrs
import numpy as np
import pytest

import voltwing as vw
from voltwing_plugins.replanning.changes import least_changed, numbered
from voltwing_plugins.replanning.rest import rest_of_day

PLAN = vw.Plan([vw.Tour(["depot", "a", "b", "c", "depot"])])
"""Leaves a at 08:15, b at 08:30 and c at 08:45, and is home at 09:15."""


def day(truck=(), nodes=(), **fields):
    own = dict(nodes)
    places = {"a": 10, "b": 20, "c": 30}
    customers = [
        {"id": name, "x": x, "y": 0, "weight_kg": 1, "service_min": 5, **own.get(name, {})}
        for name, x in places.items()
    ]
    van = {"speed_kmh": 60, "start_min": 480, "battery_kwh": 100, "consumption_kwh_per_km": 1, **dict(truck)}
    depot = {"id": "depot", "kind": "depot", "x": 0, "y": 0}
    return vw.problem_from_dict({"objective": "total_time", "nodes": [depot, *customers], "truck": van, **fields})


def node(problem, name):
    return problem.nodes[problem.index[name]]


def status(folder, *rows):
    path = folder / "vans.csv"
    path.write_text("\n".join(["tour,last_stop,left,battery_kwh,broken", *rows]))
    return path


def test_a_van_goes_on_with_what_is_left():
    limits = {"max_km": 70, "max_duration_min": 200, "overtime_after_min": 60, "fixed_cost": 9, "aboard_kg": 2}
    rest = rest_of_day(day(limits, {"a": {"pickup_kg": 3}}), PLAN, "08:20")
    truck = rest.problem.vehicle("tour-1").truck
    assert (truck.start_min, truck.initial_kwh, truck.aboard_kg, truck.fixed_cost) == (510, 80, 5, 0)
    assert (truck.max_km, truck.max_duration_min, truck.overtime_after_min) == (50, 170, 30)
    assert (truck.required, truck.end, node(rest.problem, truck.start).x) == (True, "depot", 20)
    assert [each.id for each in rest.problem.nodes] == ["depot", "c", truck.start]
    assert node(rest.problem, "c").collect_at == truck.start
    assert vw.replay(rest.problem, rest.going_on).objective == 45


def test_a_drone_in_the_air_is_met_first():
    plan = vw.Plan([vw.Tour(["depot", "a", "c", "depot"], [vw.Sortie(0, "b", 2)])])
    rest = rest_of_day(day(drone={"speed_kmh": 60}), plan, 481)
    assert rest.problem.vehicle("tour-1").truck.start_min == 520
    assert not len(rest.problem.customers)


def test_a_launch_at_the_last_fixed_stop_is_still_free():
    plan = vw.Plan([vw.Tour(["depot", "a", "c", "depot"], [vw.Sortie(1, "b", 2)])])
    rest = rest_of_day(day(drone={"speed_kmh": 60}), plan, 481)
    assert rest.going_on.tours[0].sorties == (vw.Sortie(0, "b", 1),)
    assert vw.replay(rest.problem, rest.going_on).objective == 55


def test_a_relative_break_keeps_its_time_of_day():
    problem = day({"breaks": [vw.Break(5, 0, 10, relative=True), vw.Break(10, 40, 50, relative=True)]})
    plan = vw.Plan([attrs.evolve(PLAN.tours[0], breaks=[vw.Rest(after=0), vw.Rest(after=2)])])
    rest = rest_of_day(problem, plan, 490)
    assert rest.problem.vehicle("tour-1").truck.breaks == (vw.Break(10, 520, 530),)
    assert vw.replay(rest.problem, rest.going_on).schedules[0].end_min == 570


def test_a_parcel_of_the_next_trip_stays_at_the_depot():
    plan = vw.Plan([vw.Tour(["depot", "a", "depot", "b", "depot", "c", "depot"])])
    rest = rest_of_day(day({"reload": {"most": 2}, "battery_kwh": 200}), plan, 500)
    truck = rest.problem.vehicle("tour-1").truck
    assert truck.reload == vw.Reload(at=["depot"], most=1)
    assert [node(rest.problem, name).collect_at for name in "bc"] == [truck.start, "depot"]


def test_the_new_depot_gets_its_stops_rows():
    minutes = np.arange(16.0).reshape(4, 4) * (1 - np.eye(4))
    rest = rest_of_day(day({"time_min": minutes}), PLAN, 481)
    assert rest.problem.truck_min.tolist() == minutes[np.ix_([0, 2, 3, 1], [0, 2, 3, 1])].tolist()


def test_kinds_and_pairs_follow_the_van():
    pairs = {"precedence": {"pairs": [["a", "c"]]}}
    problem = day(
        nodes={"b": {"trucks": ["big"]}}, fleet=[{"name": "big", "count": 2}, {"name": "small"}], constraints=pairs
    )
    rest = rest_of_day(problem, vw.Plan([attrs.evolve(PLAN.tours[0], truck="big", number=7)]), 481)
    assert [node(rest.problem, name).trucks for name in "bc"] == [("tour-7", "big"), ("tour-7",)]
    assert (rest.problem.vehicle("big").truck.count, rest.problem.vehicle("big").truck.start_min) == (1, 481)
    assert vw.replay(rest.problem, rest.going_on).feasible


def test_the_rest_can_be_cut_again():
    first = rest_of_day(day(), PLAN, 481)
    second = rest_of_day(first.problem, first.going_on, 500)
    assert len(second.problem.depots) == 2
    assert vw.replay(second.problem, second.going_on).objective == 45


def test_a_parcel_that_was_left_out_stays_aboard():
    first = rest_of_day(day(), PLAN, 481)
    start = first.going_on.tours[0].stops[0]
    without_c = vw.Plan([vw.Tour([start, "b", "depot"], truck="tour-1")], unserved=["c"])
    second = rest_of_day(first.problem, without_c, 500).problem
    assert node(second, "c").collect_at == second.vehicle("tour-1").truck.start


def test_added_stops_are_measured_on_the_roads(tmp_path):
    links = [
        f"{50 + a / 100},8,{50 + b / 100},8,2,{3 + max(a, b)}" for a in range(4) for b in range(4) if abs(a - b) == 1
    ]
    roads = tmp_path / "roads.csv"
    roads.write_text("\n".join(["from_lat,from_lon,to_lat,to_lon,distance_km,time_min", *links]))
    places = [vw.Node(name, lat=50 + at / 100, lon=8) for at, name in enumerate(["depot", "a", "b", "c"])]
    nodes = [attrs.asdict(each, filter=lambda field, _: field.name in ("id", "lat", "lon")) for each in places[:3]]
    nodes[0]["kind"] = "depot"
    problem = vw.problem_from_dict({"nodes": nodes, "truck": {"metric": "haversine"}}, roads=roads)
    plan = vw.Plan([vw.Tour(["depot", "a", "b", "depot"])])
    rest = rest_of_day(problem, plan, 1, added=places[3:], roads=str(roads)).problem
    start = rest.vehicle("tour-1").start
    assert rest.truck_min[start, rest.index["c"]] == pytest.approx(5 + 6)
    assert len(rest.road_shape(rest.nodes[start].id, "c")) >= 3


def test_a_status_overrules_the_plan(tmp_path):
    rest = rest_of_day(day(), PLAN, "09:00", status(tmp_path, "1,a,08:55,70,no"))
    truck = rest.problem.vehicle("tour-1").truck
    assert (truck.start_min, truck.initial_kwh, node(rest.problem, truck.start).x) == (535, 70, 10)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2,a,,,", "no tour '2'"),
        ("1,z,,,", "no stop 'z'"),
        ("1,a,09:30,,", "in the future"),
        ("1,a,soon,,", "not a time"),
        ("1,,08:20,,", "last_stop is empty"),
        ("1,a,,101,", "from 0 to 100"),
        ("1,a,,,perhaps", "neither yes nor no"),
    ],
)
def test_a_bad_status_names_its_row(tmp_path, row, words):
    with pytest.raises(vw.InputError, match=f"vans.csv.*row 2.*{words}"):
        rest_of_day(day(), PLAN, "09:00", status(tmp_path, row))


def test_an_equal_plan_changes_nothing():
    rest = rest_of_day(day(), PLAN, 400)
    turned = vw.Plan([vw.Tour(["depot", "c", "b", "a", "depot"], truck="van")], objective=75)
    assert least_changed(rest, numbered(rest, turned)).tours == rest.going_on.tours


def test_a_broken_vans_parcels_are_fetched(tmp_path):
    vans = status(tmp_path, "1,a,,,yes")
    rest, result = vw.replan(day({"count": 2}), PLAN, "08:20", status=vans, iterations=50)
    assert (result.plan.numbers, result.plan.unserved, result.objective) == ((2,), (), 70)
    assert node(rest, node(rest, "b").collect_at).x == 10
    assert "Van 1 is broken down at a; it gives up b, c." in result.plan.notes


def test_without_a_van_the_parcels_are_listed(tmp_path):
    _, result = vw.replan(day(), PLAN, "08:20", status=status(tmp_path, "1,a,,,yes"), iterations=50)
    assert "Now left out: b, c." in result.plan.notes
    assert all("no van is left" in entry.reason for entry in result.plan.unserved)


def test_a_van_too_late_for_its_shift_drives_home(tmp_path):
    _, result = vw.replan(day({"end_min": 560}), PLAN, "09:30", status=status(tmp_path, "1,b,09:25,,"), iterations=50)
    assert (result.objective, [entry.customer for entry in result.plan.unserved]) == (20, ["c"])


@pytest.mark.parametrize(("now", "objective"), [("09:00", 0), ("12:00", 0), ("08:40", 30), ("07:00", 75)])
def test_the_ends_of_the_day(now, objective):
    assert vw.replan(day(), PLAN, now, iterations=50)[1].objective == objective


def test_the_command_adds_stops(tmp_path):
    problem = day({"reload": {}, "distance_km": 10 * abs(np.arange(4.0) - np.arange(4.0)[:, None])})
    vw.write_problem(problem, tmp_path / "day.json")
    vw.write_plan(problem, PLAN, tmp_path / "plan.json")
    (tmp_path / "more.csv").write_text("id,x,y,weight_kg,volume_m3\nd,-5,0,1,0.1\n")
    words = "replan day.json plan.json --now 08:20 --add more.csv --rest rest.json -o new.json --iterations 50"
    run = subprocess.run(
        [sys.executable, "-m", "voltwing", *words.split(), "--workers", "1"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    assert (
        "Van 1 takes d; it ends at 09:25 instead of 09:15." in json.loads((tmp_path / "new.json").read_text())["notes"]
    )
    rest = vw.read(tmp_path / "rest.json")
    assert (node(rest, "d").ready_min, node(rest, "d").collect_at) == (500, "depot")
    assert vw.replay(rest, vw.read_plan(tmp_path / "new.json", rest)).objective == pytest.approx(55)
