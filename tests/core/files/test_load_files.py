"""The load in problem and plan files: typed times, overrides, kinds, mistakes and plugins' fields."""

import copy
import json
import pickle
import re

import pytest

import voltwing as vw
from voltwing_plugins.commands.options import parse_assignment

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

DAY = {
    "nodes": [
        {"id": "d", "kind": "depot", "x": 0, "y": 0, "reload_charger": "dock"},
        {"id": "a", "x": 10, "y": 0, "ready_min": "08:30", "pickup_kg": 4, "pickup": {"pallets": 1}},
        {"id": "b", "x": 20, "y": 0, "collect_at": "a", "load": {"pallets": 2}},
        {"id": "e", "kind": "depot", "x": 15, "y": 0},
    ],
    "truck": {
        "speed_kmh": 60,
        "battery_kwh": 50,
        "consumption_kwh_per_km": 0.5,
        "reload": {"time_min": "0:15", "at": ["d", "e"], "most": 2},
        "capacity": {"pallets": 4, "cages": 2},
        "aboard_kg": 3,
        "aboard": {"pallets": 1},
    },
    "chargers": {"dock": {"type": "linear", "power_kw": 60}},
}


def day(*assignments, **more):
    overrides = [parse_assignment(text, "--set") for text in assignments]
    return vw.problem_from_dict(copy.deepcopy(DAY) | more, overrides=overrides)


def through_json(document):
    return json.loads(vw.to_json(document))


def test_the_fields_survive_a_file_and_a_pickle():
    saved = vw.problem_from_dict(through_json(vw.problem_to_dict(day())))
    for problem in day(), saved, pickle.loads(pickle.dumps(day())):
        truck = problem.truck
        assert truck.reload == vw.Reload(time_min=15, at=["d", "e"], most=2)
        assert (truck.capacity, truck.aboard_kg, truck.aboard) == ({"pallets": 4, "cages": 2}, 3, {"pallets": 1})
        assert (problem.nodes[1].ready_min, problem.sources, problem.nodes) == (510, {2: 1}, day().nodes)


def test_a_reload_without_fields_survives_a_file():
    problem = day(truck={"speed_kmh": 60, "reload": {}})
    assert vw.problem_from_dict(through_json(vw.problem_to_dict(problem))).vehicles[0].reloads == (0,)


def test_a_problem_without_a_load_is_saved_without_its_fields():
    plain = vw.Problem([vw.Node("d", "depot", 0, 0), vw.Node("a", x=9, y=9)], vw.Truck(speed_kmh=60))
    assert not re.search('load"|aboard|"capacity"|pickup|ready|collect', vw.to_json(vw.problem_to_dict(plain)))


def test_a_plan_s_file_keeps_the_charge_of_a_reload():
    plan = vw.Plan([vw.Tour(["d", "a", "b", vw.Stop("d", 18), "e", "d"])])
    again = vw.plan_from_dict(through_json(vw.plan_to_dict(day(), plan)))
    assert vw.replay(day(), again).objective == 510 + 40 + 18 + 15 + 15 + 15


def test_overrides_reach_the_new_fields():
    problem = day(
        "truck.reload.time_min=5", "truck.capacity.cages=null", "nodes.b.load.pallets=3", "nodes.b.collect_at=e"
    )
    assert problem.truck.reload == vw.Reload(time_min=5, at=["d", "e"], most=2)
    assert (problem.truck.capacity, problem.nodes[2].load, problem.sources) == ({"pallets": 4}, {"pallets": 3}, {2: 3})
    assert "reloads" not in day("truck.reload=null").features
    assert not day("nodes.a=null", "nodes.b.collect_at=null").sources


def test_a_kind_replaces_a_table_whole():
    fleet = [{"name": "own", "capacity": {"pallets": 9}, "reload": {"most": 1}}, {"name": "once", "reload": None}]
    problem = day(fleet=fleet)
    for own, once in problem.vehicles, vw.problem_from_dict(through_json(vw.problem_to_dict(problem))).vehicles:
        assert (own.truck.capacity, own.truck.reload, own.reloads) == ({"pallets": 9}, vw.Reload(most=1), (0,))
        assert (once.truck.capacity, once.reloads) == ({"pallets": 4, "cages": 2}, ())


def test_a_recast_gives_a_depot_the_variant_s_charger(tmp_path):
    (path := tmp_path / "day.json").write_text(json.dumps(DAY))
    problem = vw.read(path, variant="evtspd")
    assert problem.nodes[0].reload_charger == "default" and problem.vehicles[0].reload_curves[0].fill


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        ("nodes.b.collect_at=z", "node 'b': collect_at names 'z', which is no node"),
        ("nodes.a=null", "node 'b': collect_at names 'a', which is no node"),
        ("nodes.a.collect_at=b", "collect_at goes round in a circle"),
        ("nodes.b.collect_at=b", "circle, b > b"),
        ('truck.reload.at=["a"]', "reload.at"),
        ("nodes.e=null", "reload.at"),
        ("truck.reload=true", "reload must be a table"),
        ("truck.reload.most=1.5", "most"),
        ("truck.reload.tim=5", "time_min"),
        ("truck.capacity=8", "capacity"),
        ("nodes.b.load.pallets=-1", "load.pallets"),
        ("nodes.b.load.pallets=two", "load.pallets"),
        ("nodes.a.ready_min=soon", "ready_min"),
        ("nodes.d.reload_charger=wall", "reload_charger 'wall', which is not under chargers"),
    ],
)
def test_a_mistake_is_named(mistake, message):
    with pytest.raises(vw.InputError, match=re.escape(message)):
        day(mistake)
