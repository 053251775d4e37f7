import re

import pytest

import voltwing as vw

pytestmark = pytest.mark.filterwarnings("error")

PLUG = {"reload_charger": "dock"}
BATTERY = {"battery_kwh": 50, "consumption_kwh_per_km": 0.2}
YARD = {"kind": "depot"}


def day(hub=(), inn=(), mill=(), truck=(), overrides=()):
    nodes = [
        {"id": "hub", "kind": "depot", "x": 0, "y": 0, **dict(hub)},
        {"id": "inn", "x": 3, "y": 4, **dict(inn)},
        {"id": "mill", "x": 4, "y": 3, **dict(mill)},
    ]
    truck = {"speed_kmh": 60, "start_min": "08:00", **dict(truck)}
    chargers = {"dock": {"type": "linear", "power_kw": 22}}
    return vw.problem_from_dict({"nodes": nodes, "truck": truck, "chargers": chargers}, overrides=dict(overrides))


@pytest.mark.parametrize(
    ("fields", "doubt"),
    [
        ({"inn": {"load": {"pallets": 1}}, "mill": {"load": {"pallets": 2}}}, "give truck.capacity.pallets"),
        ({"inn": {"pickup": {"palets": 1}}, "truck": {"capacity": {"pallets": 2}}}, "choose from pallets"),
        ({"truck": {"aboard": {"cages": 1}}}, "truck.aboard.cages has no effect"),
        ({"hub": PLUG, "truck": BATTERY}, "nodes.hub.reload_charger has no effect as no truck reloads there"),
        ({"hub": PLUG, "truck": {"reload": {}}}, "reload_charger has no effect without truck.battery_kwh"),
        ({"inn": PLUG}, "nodes.inn.reload_charger has no effect at a customer"),
        ({"hub": {"collect_at": "inn"}}, "nodes.hub.collect_at has no effect at a depot"),
        ({"hub": {"pickup_kg": 2}}, "nodes.hub.pickup_kg has no effect at a depot"),
        ({"hub": {"pickup": {"cages": 2}}}, "nodes.hub.pickup has no effect at a depot"),
        ({"hub": {"ready_min": 600}}, "nodes.hub.ready_min has no effect at a depot"),
        ({"inn": {"collect_at": "mill", "ready_min": 600}}, "give mill an earliest_min"),
        ({"inn": {"ready_min": 9.5}}, "nodes.inn.ready_min is read as 00:"),
        ({"inn": {"ready_min": 1530}}, "nodes.inn.ready_min of 1530 is read as 25:30"),
        ({"inn": {"ready_min": 36_000}}, "nodes.inn.ready_min is 36000 minutes"),
        ({"inn": {"ready_min": "1:00"}, "truck": {"start_min": "21:00"}}, "as in 25:00"),
        ({"inn": {"ready_min": "9:00"}, "truck": {"start_min": 0}}, "leave at midnight"),
    ],
)
def test_a_field_that_cannot_be_meant_is_pointed_out_once(fields, doubt):
    with pytest.warns(UserWarning, match=re.escape(doubt)) as caught:
        day(**fields)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("fields", "feature"),
    [
        ({"mill": YARD, "truck": {"reload": {"at": ["mill"]}}}, "reloads"),
        ({"mill": YARD, "inn": {"collect_at": "mill", "ready_min": 600}}, "collections"),
        ({"hub": PLUG, "truck": BATTERY | {"reload": {}}, "overrides": {"chargers.dock.power_kw": 50}}, "reloads"),
        ({"inn": {"pickup_kg": 5}, "overrides": {"truck.capacity_kg": 9}}, "pickups"),
        ({"inn": {"load": {"pallets": 1}}, "truck": {"capacity": {"pallets": 2}}}, "measures"),
    ],
)
def test_a_sound_load_raises_no_doubt(fields, feature):
    assert feature in day(**fields).features
