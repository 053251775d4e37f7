import re

import pytest

import voltwing as vw

pytestmark = pytest.mark.filterwarnings("error")

LATE = {"due_min": "10:00", "late_cost_per_min": 1}
OVERTIME = {"overtime_after_min": "8:00", "overtime_cost_per_min": 1}
EARLY_BREAK = {"duration_min": 30, "earliest_min": 180, "latest_min": 270}


def day(inn=(), truck=(), hub=(), **more):
    nodes = [{"id": "hub", "kind": "depot", "x": 0, "y": 0, **dict(hub)}, {"id": "inn", "x": 3, "y": 4, **dict(inn)}]
    truck = {"speed_kmh": 60, "cost_per_km": 1, "start_min": "08:00", **dict(truck)}
    return vw.problem_from_dict({"nodes": nodes, "truck": truck, "objective": "cost", **more})


@pytest.mark.parametrize(
    ("fields", "doubt"),
    [
        ({"truck": {"latest_start_min": 60}}, "truck.latest_start_min has no effect as it lies before start_min"),
        ({"truck": {"latest_start_min": 36_000}}, "write this one as 10:00"),
        ({"truck": {"overtime_after_min": 480}}, "no effect without truck.overtime_cost_per_min"),
        ({"truck": {"overtime_cost_per_min": 1}}, "no effect without truck.overtime_after_min"),
        ({"truck": {"max_duration_min": 9.5}}, "for so many hours, write 09:30"),
        ({"truck": {"max_duration_min": 28_800}}, "give minutes, not seconds"),
        ({"truck": {"max_km": 150_000}}, "give kilometres, not metres"),
        ({"truck": {"breaks": [EARLY_BREAK]}}, "truck.breaks[0] has no effect as its window closes at 04:30"),
        ({"fleet": [{"name": "van", "breaks": [EARLY_BREAK]}]}, "fleet.van.breaks[0] has no effect"),
        ({"truck": {"breaks": [EARLY_BREAK | {"duration_min": 1800, "relative": True}]}}, "duration_min is 1800"),
        (
            {"truck": OVERTIME | {"cost_per_km": 0}, "objective": "makespan"},
            "overtime_cost_per_min has no effect under",
        ),
        ({"inn": LATE, "truck": {"cost_per_km": 0}, "objective": "makespan"}, "late_cost_per_min has no effect under"),
        ({"inn": {"due_min": "10:00"}}, "nodes.inn.due_min has no effect without late_cost_per_min"),
        ({"inn": {"late_cost_per_min": 1}}, "nodes.inn.late_cost_per_min has no effect without due_min"),
        ({"inn": LATE | {"due_min": 36_000}}, "nodes.inn.due_min is 36000 minutes"),
        ({"inn": {"windows": [[500, 600]], "latest_min": 700}}, "nodes.inn.latest_min has no effect beside windows"),
        ({"inn": {"windows": [[9, 12], [14, 18]]}}, "every window's times lie before"),
        ({"inn": {"windows": [[36_000, 41_400]]}}, "nodes.inn.windows[0][1] is 41400 minutes"),
        ({"inn": {"windows": [["1:00", "2:00"], ["22:00", "23:00"]]}, "truck": {"start_min": "21:00"}}, "as in 26:00"),
        ({"inn": {"windows": [[500, 600]]}, "truck": {"start_min": 0, "cost_per_min": 1}}, "leave at midnight"),
        ({"hub": {"windows": [[500, 600]]}}, "nodes.hub.windows has no effect at a depot"),
        ({"constraints": {"drone_wait": {"max_min": 5}}}, "constraints.drone_wait has no effect without a drone"),
    ],
)
def test_a_field_that_cannot_be_meant_is_pointed_out_once(fields, doubt):
    with pytest.warns(UserWarning, match=re.escape(doubt)) as caught:
        day(**fields)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("fields", "feature"),
    [
        ({"inn": LATE, "truck": {"cost_per_km": 0}}, "soft_windows"),
        ({"truck": OVERTIME | {"cost_per_km": 0}}, "overtime"),
        ({"truck": {"breaks": [EARLY_BREAK | {"relative": True}]}}, "breaks"),
        (
            {"inn": {"windows": [[500, 600]]}, "truck": {"start_min": 0, "latest_start_min": 600, "cost_per_min": 1}},
            "chosen_starts",
        ),
    ],
)
def test_a_sound_shift_raises_no_doubt(fields, feature):
    assert feature in day(**fields).features


def test_a_price_of_overtime_that_never_begins_is_no_price():
    with pytest.warns(UserWarning) as caught:
        day(truck={"cost_per_km": 0, "overtime_cost_per_min": 1})
    assert any("is 0 for every plan" in str(warning.message) for warning in caught)
