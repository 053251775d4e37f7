"""A driver's shift in problem and plan files: typed times, overrides, kinds, mistakes and plugins' fields."""

import copy
import json
import pickle
import re

import attrs
import pytest

import voltwing as vw
from voltwing_plugins.commands.options import parse_assignment

pytestmark = pytest.mark.filterwarnings("error")

LUNCH = {"duration_min": "0:30", "earliest_min": "11:30", "latest_min": "13:00"}
DAY = {
    "objective": "cost",
    "nodes": [
        {"id": "d", "kind": "depot", "x": 0, "y": 0},
        {"id": "a", "x": 30, "y": 0, "windows": [["09:00", "10:00"], ["12:30", 800]], "setup_min": 5, "site": "mall"},
        {"id": "b", "x": 60, "y": 0, "due_min": "12:30", "late_cost_per_min": 2},
    ],
    "truck": {
        "speed_kmh": 60,
        "start_min": "08:00",
        "latest_start_min": "12:30",
        "max_duration_min": "9:30",
        "max_km": 200,
        "breaks": [LUNCH],
        "overtime_after_min": "2:00",
        "overtime_cost_per_min": 1,
    },
}
TOUR = {"start_min": "11:30", "breaks": [{"after": 0}], "stops": [{"node": name} for name in "dabd"]}


def day(*assignments, **more):
    overrides = [parse_assignment(text, "--set") for text in assignments]
    return vw.problem_from_dict(copy.deepcopy(DAY) | more, overrides=overrides)


def through_json(document):
    return json.loads(vw.to_json(document))


def test_times_may_be_typed_and_survive_a_file_and_a_pickle():
    saved = vw.problem_from_dict(through_json(vw.problem_to_dict(day())))
    for problem in day(), saved, pickle.loads(pickle.dumps(day())):
        truck = problem.truck
        assert (truck.latest_start_min, truck.max_duration_min, truck.overtime_after_min) == (750, 570, 120)
        assert truck.breaks == (vw.Break(30, 690, 780),)
        assert (problem.nodes[1].windows, problem.nodes[2].due_min) == (((540, 600), (750, 800)), 750)
        assert problem.nodes == day().nodes


def test_a_problem_without_a_shift_is_saved_without_its_fields():
    plain = vw.Problem([vw.Node("d", "depot", 0, 0), vw.Node("a", x=9, y=9)], vw.Truck(speed_kmh=60))
    assert not re.search("breaks|required|latest_start|overtime|max_|windows", vw.to_json(vw.problem_to_dict(plain)))


def test_overrides_reach_the_new_fields():
    problem = day(
        "truck.latest_start_min=09:15",
        "truck.required=true",
        'truck.breaks=[{"duration_min": 45, "earliest_min": 0, "latest_min": "4:30", "relative": true}]',
        'nodes.b.windows=[["10:00", "11:00"], ["14:00", "15:00"]]',
        "nodes.b.site=mall",
    )
    assert (problem.truck.latest_start_min, problem.truck.required) == (555, True)
    assert problem.truck.breaks == (vw.Break(45, 0, 270, relative=True),)
    assert (problem.nodes[2].windows, problem.nodes[2].site) == (((600, 660), (840, 900)), "mall")


def test_a_kind_inherits_replaces_or_drops_the_breaks():
    tea = {"duration_min": 10, "earliest_min": 60, "latest_min": 120, "relative": True}
    fleet = [{"name": "staff"}, {"name": "agency", "breaks": [tea], "latest_start_min": "09:00"}]
    problem = day(fleet=[*fleet, {"name": "owner", "breaks": []}, {"name": "robot", "breaks": None}])
    for each in problem, vw.problem_from_dict(through_json(vw.problem_to_dict(problem))):
        trucks = [vehicle.truck for vehicle in each.vehicles]
        assert [[owed.duration_min for owed in truck.breaks] for truck in trucks] == [[30], [10], [], []]
        assert [truck.latest_start_min for truck in trucks] == [750, 540, 750, 750]


def test_a_plan_keeps_its_choices_and_shows_what_they_lead_to():
    """Lunch ends at 12:00, `a` is served from 12:30 to 12:35, `b` at 13:05, and the van is home at 14:05."""
    plan = vw.plan_from_dict({"tours": [TOUR]})
    document = through_json(vw.plan_to_dict(day(), plan))
    [tour] = document["tours"]
    assert (tour["start_min"], tour["duration_min"], tour["overtime_min"]) == (690, 155, 35)
    assert tour["breaks"] == [{"after": 0, "start_min": 690, "end_min": 720}]
    assert [stop.get("late_min") for stop in tour["stops"]] == [None, None, 35, None]
    assert vw.replay(day(), plan).objective == 35 + 2 * 35
    assert vw.plan_from_dict(document).tours == plan.tours


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ('nodes.a.windows=[["14:00", "18:00"], ["10:00", "12:00"]]', "windows[1], 10:00-12:00, does not come after"),
        ('nodes.a.windows=[["23:00", "01:00"]]', "as in 25:00"),
        ("nodes.a.windows=[600, 720]", "windows must be a list of [earliest, latest] pairs"),
        ("nodes.a.windows=[[600, null]]", "windows[0] must be"),
        ("nodes.a.windows=[[600]]", "windows[0] must be a pair"),
        ('nodes.a.windows=[["noon", 800]]', "windows[0] must be minutes after midnight"),
        (f"truck.breaks={json.dumps(LUNCH)}", "breaks must be a list"),
        ('truck.breaks=[{"duration_min": 30, "earliest_min": 600}]', "breaks[0].latest_min is missing"),
        (f"truck.breaks={json.dumps([LUNCH | {'latest_min': 600}])}", "breaks[0].latest_min is 600, before"),
        (f"truck.breaks={json.dumps([LUNCH | {'paid': True}])}", "breaks[0].paid is an unknown field"),
        (f"truck.breaks={json.dumps([LUNCH | {'duration_min': 600, 'always': True}])}", "within max_duration_min"),
        (f"truck.breaks={json.dumps([LUNCH, LUNCH | {'earliest_min': 540, 'latest_min': 600}])}", "in the order of"),
    ],
)
def test_a_mistake_in_a_problem_is_named(override, message):
    with pytest.raises(vw.InputError, match=re.escape(message)):
        day(override)


def test_a_break_that_outlasts_the_shift_is_refused_only_if_it_is_owed():
    assert day("truck.end_min=11:45").truck.breaks
    with pytest.raises(vw.InputError, match=re.escape("breaks[0] cannot end before the shift does, at 11:45")):
        day("truck.end_min=11:45", f"truck.breaks={json.dumps([LUNCH | {'always': True}])}")


@pytest.mark.parametrize(
    "mistake",
    [
        {"breaks": {"after": 0}},
        {"breaks": [1]},
        {"breaks": [{}]},
        {"breaks": [{"after": 0, "during": 0}]},
        {"breaks": [{"after": "a"}]},
        {"breaks": [{"after": 0.5}]},
        {"breaks": [{"during": True}]},
        {"start_min": "noon"},
        {"start_min": [1]},
    ],
    ids=str,
)
def test_a_mistake_in_a_plan_is_named(mistake):
    with pytest.raises(vw.InputError, match=re.escape(f"tours[0].{next(iter(mistake))}")):
        vw.plan_from_dict({"tours": [TOUR | mistake]})


@pytest.mark.parametrize(
    ("name", "default", "value"),
    [("site", "", "north"), ("due_min", 0.0, 90.0), ("load", 0.0, 2.5), ("ready_min", 0.0, 90.0)],
)
def test_a_plugin_s_field_shadows_the_built_in_one_of_its_name(name, default, value):
    @attrs.frozen
    class Own(vw.Constraint):
        name = "own"

        def check(self, problem, plan):
            yield from ()

    Own.node_fields = (vw.NodeField(name, default=default),)
    nodes = [DAY["nodes"][0], {"id": "a", "x": 9, "y": 9, name: value}]
    problem = vw.problem_from_dict({"nodes": nodes, "truck": {"speed_kmh": 60}, "constraints": {"own": Own()}})
    assert problem.node_values[name].tolist() == [default, value]
    assert getattr(problem.nodes[1], name) == getattr(vw.Node("a"), name)
    assert vw.problem_to_dict(problem)["nodes"][1][name] == value
