"""VROOM's format. The expected figures are worked out by hand from the matrices below."""

import json
import pickle
import re

import numpy as np
import pytest

import voltwing as vw
from voltwing_plugins.formats.vroom.answer import answer_of
from voltwing_plugins.formats.vroom.request import problem_from_request

SECONDS = [[0, 600, 900], [660, 0, 300], [960, 360, 0]]
METRES = [[0, 5000, 8000], [5500, 0, 2000], [8500, 2500, 0]]
BATTERY = {"truck.battery_kwh": 10, "truck.consumption_kwh_per_km": 0.2}
ROUND = "depot-0", "job-1", "job-2", "depot-0"


def request(vehicle=(), first=(), second=(), **more):
    return {
        "vehicles": [{"id": 7, "start_index": 0, "end_index": 0, "capacity": [10, 4], **dict(vehicle)}],
        "jobs": [
            {"id": 1, "location_index": 1, "service": 100, "delivery": [3, 1], **dict(first)},
            {"id": 2, "location_index": 2, "setup": 50, "pickup": [2, 2], **dict(second)},
        ],
        "matrices": {"car": {"durations": SECONDS, "distances": METRES}},
        **more,
    }


def plan(stops=ROUND, unserved=(), **more):
    return vw.Plan([vw.Tour(stops, truck="vehicle-7", **more)], unserved=unserved)


def route(asked, given=None, **options):
    return answer_of(problem_from_request(asked, **options), given or plan())["routes"][0]


def column(route, key):
    return [step[key] for step in route["steps"]]


def test_steps_have_times_loads_and_running_totals():
    found = route(request({"description": "blue"}, second={"time_windows": [[1500, 1600], [0, 10]]}))
    assert column(found, "type") == ["start", "job", "job", "end"]
    assert column(found, "arrival") == [0, 600, 1000, 2510]
    assert column(found, "waiting_time") == [0, 0, 500, 0]
    assert column(found, "duration") == [0, 600, 900, 1860]
    assert column(found, "distance") == [0, 5000, 7000, 15500]
    assert column(found, "load") == [[3, 1], [0, 0], [2, 2], [2, 2]]
    assert (found["vehicle"], found["description"], found["setup"], found["service"]) == (7, "blue", 50, 100)
    assert found["cost"] == 1860  # waiting is free


@pytest.mark.parametrize("overrides", [{}, BATTERY])
@pytest.mark.parametrize(
    ("vehicle", "cost"),
    [
        ({"costs": {"fixed": 500, "per_hour": 1800, "per_km": 10}}, 500 + 930 + 155),
        ({"costs": {"per_task_hour": 7200}}, 1860 + 300),
        ({"speed_factor": 2}, 930),
        ({"speed_factor": 1.5}, 1246),  # by 0.67, and not by two thirds
    ],
)
def test_cost_is_counted_as_in_vroom(vehicle, cost, overrides):
    assert route(request(vehicle), overrides=overrides)["cost"] == cost


def test_a_matrix_of_costs_replaces_the_price_of_time():
    asked = request(matrices={"car": {"durations": SECONDS, "costs": [[0, 1, 2], [3, 0, 4], [5, 6, 0]]}})
    assert (route(asked)["cost"], route(asked)["duration"]) == (10, 1860)
    with pytest.raises(vw.UnsupportedError, match="costs cannot go with a battery"):
        problem_from_request(asked, overrides={"truck.battery_kwh": 10})


def test_each_profile_has_its_own_matrices():
    asked = request({"profile": "bike"})
    asked["matrices"]["bike"] = {"durations": (3 * np.array(SECONDS)).tolist()}
    assert route(asked)["duration"] == 3 * 1860


def test_a_vehicle_may_lack_its_start_or_its_end():
    without_start = route(request({"start_index": None}), plan(["anywhere", *ROUND[1:]]))
    without_end = route(request({"end_index": None}), plan(ROUND[:-1]))
    assert (without_start["cost"], column(without_start, "location_index")) == (1260, [1, 1, 2, 0])
    assert (without_end["cost"], column(without_end, "location_index")) == (900, [0, 1, 2, 2])
    assert column(without_end, "arrival") == [0, 600, 1000, 1050]


def test_setup_is_spent_once_at_a_place():
    assert route(request(first={"setup": 20}, second={"location_index": 1}))["setup"] == 20


@pytest.mark.filterwarnings("ignore:.*days after midnight")
def test_a_route_starts_late_instead_of_waiting_at_its_first_task():
    found = route(request(first={"time_windows": [[1_700_000_000, 1_700_000_600]]}))
    assert (column(found, "arrival")[:2], found["waiting_time"]) == ([1_699_999_400, 1_700_000_000], 0)


def test_a_break_is_a_step():
    asked = request({"breaks": [{"id": 4, "service": 200, "time_windows": [[800, 900]]}]})
    found = route(asked, plan(breaks=[vw.Rest(after=1)]))
    assert column(found, "type") == ["start", "job", "break", "job", "end"]
    assert column(found, "arrival") == [0, 600, 800, 1200, 2210]
    assert column(found, "distance")[2] == 5667
    assert not vw.replay(problem_from_request(asked), plan()).feasible


def test_a_break_is_paid_as_a_task():
    asked = request({"breaks": [{"id": 4, "service": 200}], "costs": {"per_task_hour": 3600}})
    assert route(asked, plan(breaks=[vw.Rest(after=1)]))["cost"] == 1860 + 150 + 200


def test_a_shipment_is_aboard_between_its_two_steps():
    shipment = {"pickup": {"id": 1, "location_index": 1}, "delivery": {"id": 1, "location_index": 2}, "amount": [5, 1]}
    asked = request(jobs=[], shipments=[shipment])
    found = route(asked, plan(["depot-0", "pickup-1", "delivery-1", "depot-0"]))
    assert column(found, "load") == [[0, 0], [5, 1], [0, 0], [0, 0]]
    with pytest.raises(vw.InputError, match="breaks a rule"):
        route(asked, plan(["depot-0", "delivery-1", "pickup-1", "depot-0"]))


@pytest.mark.parametrize(
    ("field", "enough", "short"),
    [
        ("max_tasks", 2, 1),
        ("max_travel_time", 1860, 1859),
        ("max_distance", 15500, 15499),
        ("capacity", [3, 2], [2, 2]),
        ("capacity", [3, 2], [3, 1]),
        ("time_window", [0, 2010], [0, 2009]),
        ("skills", [1, 2, 3], [1]),
    ],
)
def test_each_limit_holds_exactly(field, enough, short):
    def is_feasible(limit):
        asked = request({"skills": [1, 2], field: limit}, {"skills": [1, 2]})
        return vw.replay(problem_from_request(asked), plan()).feasible

    assert is_feasible(enough)
    assert not is_feasible(short)


def test_priority_outweighs_cost():
    problem = problem_from_request(request(second={"priority": 1}))
    near, far = plan(["depot-0", "job-1", "depot-0"], ["job-2"]), plan(["depot-0", "job-2", "depot-0"], ["job-1"])
    assert vw.replay(problem, plan()).objective < vw.replay(problem, far).objective < vw.replay(problem, near).objective
    answer = answer_of(problem, far)
    assert answer["unassigned"] == [{"type": "job", "id": 1, "location_index": 1}]
    assert [answer["summary"][key] for key in ("cost", "priority", "unassigned")] == [1860, 1, 1]


def test_vehicles_that_are_alike_share_a_kind_and_keep_their_ids():
    asked = request()
    asked["vehicles"].append(asked["vehicles"][0] | {"id": 3})
    tours = [vw.Tour(["depot-0", job, "depot-0"], truck="vehicle-7") for job in ("job-1", "job-2")]
    assert [each["vehicle"] for each in answer_of(problem_from_request(asked), vw.Plan(tours))["routes"]] == [7, 3]


def test_a_battery_and_a_drone_show_in_the_answer():
    drone = {"drone.time_min": [[0, 2, 2], [2, 0, 2], [2, 2, 0]]}
    flown = plan(["depot-0", "job-2", "depot-0"], sorties=[vw.Sortie(0, "job-1", 1)])
    found = route(request(), flown, overrides=BATTERY | drone)
    assert column(found, "battery_kwh") == [10, 8.4, 6.7]
    assert [(each["id"], each["arrival"]) for each in found["sorties"]] == [(1, 120)]
    assert found["delivery"] == [3, 1]


def test_roads_serve_a_request_without_matrices(monkeypatch):
    vehicle = {"id": 7, "start": [4.0, 52.0], "speed_factor": 2}
    asked = {"vehicles": [vehicle], "jobs": [{"id": 1, "location": [4.1, 52.1]}]}
    with pytest.raises(vw.InputError, match="--roads"):
        problem_from_request(asked)
    travel = vw.Travel(np.array([[0.0, 10], [12, 0]]), np.array([[0.0, 9], [9, 0]]))
    monkeypatch.setattr("voltwing.files.problems._travel", lambda source, nodes: travel)
    found = route(asked, plan(["depot-4.0,52.0", "job-1"]), roads="town")
    assert (found["cost"], found["distance"], found["steps"][1]["location"]) == (300, 9000, [4.1, 52.1])


@pytest.mark.parametrize(
    ("asked", "name"),
    [
        (request({"steps": [{"type": "start"}]}), "vehicles[0].steps"),
        (request({"breaks": [{"id": 1, "max_load": [1, 1]}]}), "vehicles[0].breaks[0].max_load"),
        (request({"breaks": [{"id": 1, "time_windows": [[0, 1], [5, 6]]}]}), "vehicles[0].breaks[0].time_windows"),
        (request(first={"service_per_type": {"a": 1}}), "jobs[0].service_per_type"),
        (request(options={"g": True}), "options.g"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(asked, name):
    with pytest.raises(vw.UnsupportedError, match=re.escape(name)):
        problem_from_request(asked)


@pytest.mark.parametrize(
    ("asked", "name"),
    [
        ([], "the request"),
        (request(variant="mine.toml"), "variant"),
        (request(vehicles=[]), "vehicles"),
        (request(jobs=[]), "no jobs"),
        (request(first={"id": 2}), "jobs[1].id"),
        (request(first={"location_index": 3}), "jobs[0].location_index"),
        (request(first={"delivery": [1]}), "jobs[0].delivery"),
        (request(first={"service": True}), "jobs[0].service"),
        (request(first={"time_windows": [[5, 1]]}), "jobs[0].time_windows"),
        (request({"speed_factor": 0}), "vehicles[0].speed_factor"),
        (request({"profile": "bike"}), "matrices.bike.durations"),
        (request({"start_index": None, "end_index": None}), "vehicles[0] has neither"),
        (request({"max_distance": 5}, matrices={"car": {"durations": SECONDS}}), "vehicles[0].max_distance"),
        (request(matrices={"car": {"durations": "times.csv"}}), "matrices.car.durations"),
        (request(shipments=[{"pickup": {"id": 1}}]), "shipments[0].delivery"),
    ],
)
def test_a_mistake_is_named(asked, name):
    with pytest.raises(vw.InputError, match=re.escape(name)):
        problem_from_request(asked)


@pytest.mark.parametrize("overrides", [{}, BATTERY])
@pytest.mark.filterwarnings("ignore:the objective cost is 0")
def test_a_file_is_told_by_its_content_and_the_problem_can_be_kept(tmp_path, overrides):
    (tmp_path / "day.json").write_text(json.dumps(request({"max_tasks": 2})))
    problem = vw.read(tmp_path / "day.json", overrides=overrides)
    vw.write_problem(problem, tmp_path / "own.json")
    for kept in pickle.loads(pickle.dumps(problem)), vw.read(tmp_path / "own.json"):
        vw.write_plan(kept, plan(), tmp_path / "day.vroom.json")
        assert json.loads((tmp_path / "day.vroom.json").read_text())["summary"]["cost"] == 1860
    assert vw.writer_for("plan.json").name == "json"


def test_another_problem_has_no_answer():
    problem = vw.Problem([vw.Node("hub", "depot", 0, 0), vw.Node("a", x=1, y=1)], vw.Truck(speed_kmh=30))
    with pytest.raises(vw.InputError, match="needs the ids of a request"):
        answer_of(problem, vw.Plan([]))
