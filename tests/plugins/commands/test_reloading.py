"""The two ways in which the commands suggest switching reloading on."""

import json

from command_line import voltwing

STOPS = "id,kind,x,y,weight_kg\nd,depot,0,0,0\na,customer,1,0,90\n"


def converted_truck(folder, *options):
    (folder / "stops.csv").write_text(STOPS)
    outcome = voltwing(
        "convert", folder / "stops.csv", "--config", folder / "fleet.toml", *options, "-o", folder / "p.json"
    )
    assert outcome.code == 0, outcome.err
    return json.loads((folder / "p.json").read_text())["truck"]


def test_the_template_reloads_once_its_line_is_uncommented_or_the_field_is_set(tmp_path):
    config = tmp_path / "fleet.toml"
    voltwing("init", config)
    assert not converted_truck(tmp_path).get("reload")
    assert converted_truck(tmp_path, "--set", "truck.reload.time_min=15")["reload"]["time_min"] == 15
    config.write_text(config.read_text().replace("# reload =", "reload =").replace("# capacity =", "capacity ="))
    truck = converted_truck(tmp_path)
    assert (truck["reload"]["time_min"], truck["capacity"]) == (20, {"pallets": 6})
