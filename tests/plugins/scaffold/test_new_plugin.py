"""That the package works is tested with the tutorial."""

import re
import tomllib

import pytest
from command_line import voltwing


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ["far-flung", "Far_Flung", "voltwing-far-flung"])
def test_the_entry_point_names_the_module_that_is_written(name, tmp_path):
    assert voltwing("new-plugin", name).code == 0
    project = tomllib.loads((tmp_path / "voltwing-far-flung/pyproject.toml").read_text())["project"]
    assert project["entry-points"] == {"voltwing": {"far-flung": "voltwing_far_flung"}}
    assert "def far_flung(" in (tmp_path / "voltwing-far-flung/src/voltwing_far_flung/far_flung.py").read_text()


@pytest.mark.parametrize("name", ["../up", "2opt", "", "a b", "é", "class", "len", "string", "plugins"])
def test_an_unusable_name_is_refused(name, tmp_path):
    code, _, err = voltwing("new-plugin", name)
    assert code == 2 and repr(name) in err and not list(tmp_path.iterdir())


def test_the_commands_of_the_readme_work(tmp_path, monkeypatch, install):
    voltwing("new-plugin", "far-flung")
    monkeypatch.syspath_prepend(tmp_path / "voltwing-far-flung/src")
    install("voltwing-far-flung")
    generate, solve = re.findall(r"^voltwing (.*)", (tmp_path / "voltwing-far-flung/README.md").read_text(), re.M)
    assert voltwing(*generate.split()).code == 0
    assert voltwing(*solve.split(), "--iterations", 10, "--workers", 1).code == 0


def test_nothing_is_overwritten(tmp_path):
    (notes := tmp_path / "README.md").write_text("mine")
    for folder in tmp_path, notes, notes / "below":
        assert voltwing("new-plugin", "far-flung", "--folder", folder).code == 2
    assert notes.read_text() == "mine" and list(tmp_path.iterdir()) == [notes]
