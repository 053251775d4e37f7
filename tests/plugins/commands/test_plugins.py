import json
import sys

from command_line import voltwing

from voltwing_plugins.commands.plugins import plugins

SOURCE = '''
from functools import partial

def first(draft, count, rng, most=3):
    """Remove the first\\x1b few.

    More words."""

@vw.hookimpl
def voltwing_destroy_operators():
    return [partial(first, most=5)]
'''


def listed(*kinds):
    return {(row["kind"], row["name"]): row for row in json.loads(voltwing("plugins", "--json", *kinds).out)}


def test_every_plugin_has_a_summary_and_shows_its_settings():
    rows = listed()
    assert all(row["summary"] and row["package"] for row in rows.values())
    assert rows["charger", "linear"]["settings"] == {
        "setup_min": "0.0",
        "fill": "false",
        "cost_per_kwh": "0.0",
        "least_kwh": "0.0",
        "power_kw": None,
    }
    assert rows["variant", "phevtspd"]["settings"] == {"segments": "6"}
    assert rows["solver", "alns"]["settings"].keys() >= {"destroy", "repair"}


def test_an_outside_plugin_is_one_line_with_its_package(install):
    install("my-plugin", SOURCE)
    lines = [" ".join(line.split()) for line in voltwing("plugins", "destroy").out.splitlines()]
    assert "destroy first my-plugin Remove the first\\x1b few. Settings: most=5" in lines
    assert all(line.startswith("destroy ") for line in lines)


def test_a_terminal_gets_folded_lines(monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    plugins(["constraint"])
    lines = capsys.readouterr().out.splitlines()
    assert max(map(len, lines)) <= 80 and any(line.startswith(" ") for line in lines)


def test_an_unknown_kind_is_refused():
    code, _, err = voltwing("plugins", "operator")
    assert code == 2 and "choose from destroy, repair" in err


def test_solvers_show_what_they_support_and_objectives_are_listed():
    rows = listed()
    assert set(rows["solver", "vns"]["supports"]) - set(rows["solver", "decomposition"]["supports"]) == {
        "several_trucks"
    }
    assert ("objective", "makespan") in rows
    assert "Supports: drone, battery, partial_charging, plan_checks." in voltwing("plugins", "solver").out
