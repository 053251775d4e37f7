"""The release is stated once, and is the same wherever it is shown."""

import pkgutil
import tomllib
from pathlib import Path

from command_line import voltwing

import voltwing as vw
from voltwing.base.version import VERSION


def test_the_package_takes_its_version_from_the_source():
    config = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())
    assert "version" not in config["project"]
    assert pkgutil.resolve_name(config["tool"]["setuptools"]["dynamic"]["version"]["attr"]) == VERSION


def test_the_version_is_past_those_that_are_released():
    assert tuple(map(int, VERSION.split("."))) >= (0, 3, 0)


def test_the_command_and_a_plan_show_it():
    assert voltwing("--version").out.split() == ["voltwing", VERSION]
    problem = vw.Problem([vw.Node("depot", "depot", 0, 0), vw.Node("mill", x=3, y=4)], vw.Truck(speed_kmh=60))
    assert vw.solve(problem, "savings").plan.made_by["versions"]["voltwing"] == VERSION
