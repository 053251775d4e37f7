import re

import pytest

import voltwing as vw

pytestmark = pytest.mark.filterwarnings("error")

MIXED = {
    "nodes": [{"id": "hub", "kind": "depot", "x": 0, "y": 0}, {"id": "inn", "x": 3, "y": 4}],
    "truck": {"speed_kmh": 50, "consumption_kwh_per_km": 0.2},
    "drone": {"speed_kmh": 70},
    "fleet": [
        {"name": "light", "battery_kwh": 30, "speed_kmh": 45, "drone": {"endurance_min": 20}},
        {"name": "heavy", "battery_kwh": 70, "drone": None},
    ],
}


@pytest.mark.parametrize(
    ("overrides", "doubt"),
    [
        ({"truck.battery_kwh": 20}, "as in fleet.light.battery_kwh"),
        ({"truck.battery_kwh": None}, "truck.battery_kwh has no effect as every kind"),
        ({"drone.endurance_min": 9}, "as in fleet.light.drone.endurance_min"),
        ({"fleet.light.drone": None, "drone.speed_kmh": 90}, "no kind of truck carries a drone"),
        ({"fleet.heavy.time_min": [[0, 5], [5, 0]], "truck.speed_kmh": 20}, "as in fleet.light.speed_kmh"),
    ],
)
def test_an_override_that_no_kind_inherits_is_pointed_out_once(overrides, doubt):
    with pytest.warns(UserWarning, match=re.escape(doubt)) as caught:
        vw.problem_from_dict(MIXED, overrides=overrides)
    assert len(caught) == 1


def test_one_that_some_kind_inherits_is_not():
    problem = vw.problem_from_dict(MIXED, overrides={"truck.speed_kmh": 20})
    assert [vehicle.truck.speed_kmh for vehicle in problem.vehicles] == [45, 20]
