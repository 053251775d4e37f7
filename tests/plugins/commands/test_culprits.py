"""An error names the file or the option that holds the mistake, and a warning reaches every command."""

import json
from pathlib import Path

import pytest
from command_line import voltwing

NODES = [{"id": "hub", "kind": "depot", "x": 0, "y": 0}, {"id": "inn", "x": 3, "y": 4}]
FLEET = '[[fleet]]\nname = "light"\nspeed_kmh = 45\n'


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("day.json").write_text(json.dumps({"nodes": NODES, "truck": {"speed_kmh": 50}}))
    Path("sound.toml").write_text("[truck]\ncount = 2\n")


@pytest.mark.parametrize(
    "text", ['[truck]\ncapacity_kg = "9"', 'objective = "speed"', "[[fleet]]\ncount = 2", "[nodes.barn]\nx = 1"]
)
def test_a_mistake_in_a_config_is_laid_there(text):
    Path("wrong.toml").write_text(text)
    for first, second in ("wrong.toml", "sound.toml"), ("sound.toml", "wrong.toml"):
        code, _, err = voltwing("convert", "day.json", "--config", first, "--config", second)
        assert code == 2 and err.startswith("Error: wrong.toml: ")


def test_so_is_one_in_a_variants_file_or_an_option():
    Path("mine.toml").write_text('[defaults.truck]\ncapacity_kg = "9"')
    assert voltwing("convert", "day.json", "--variant", "mine.toml").err.startswith("Error: mine.toml: ")
    err = voltwing("convert", "day.json", "--config", "sound.toml", "--set", "truck.count=0").err
    assert err.startswith("Error: --set: truck.count")


def test_one_in_the_problem_stays_there():
    Path("day.json").write_text(json.dumps({"nodes": NODES, "truck": {"speed_kmh": "50"}}))
    assert voltwing("convert", "day.json", "--config", "sound.toml").err.startswith("Error: day.json: truck.speed_kmh")


def test_two_files_that_disagree_are_both_named():
    Path("day.json").write_text(json.dumps({"nodes": [NODES[0], NODES[1] | {"trucks": ["lite"]}]}))
    Path("fleet.toml").write_text(FLEET)
    err = voltwing("convert", "day.json", "--config", "fleet.toml").err
    assert err.startswith("Error: day.json with fleet.toml: node 'inn'")


@pytest.mark.parametrize(
    "command",
    [
        "solve day.json --iterations 5 --workers 1 --set truck.speed_kmh=9",
        "check day.json plan.json --set truck.speed_kmh=9",
        "sweep day.json --iterations 5 --jobs 1 --vary truck.speed_kmh=9,12",
    ],
)
def test_each_command_warns_of_an_override_that_every_kind_shadows(command):
    Path("fleet.toml").write_text(FLEET)
    stops = [{"node": name} for name in ("hub", "inn", "hub")]
    Path("plan.json").write_text(json.dumps({"tours": [{"truck": "light", "stops": stops}]}))
    code, _, err = voltwing(*command.split(), "--config", "fleet.toml")
    assert code == 0 and "truck.speed_kmh has no effect as every kind" in err
