import inspect
import re
import runpy
import tomllib

import pytest
from command_line import voltwing

import voltwing as vw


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


@pytest.mark.parametrize(("kind", "name"), [("objective", "none"), ("node-field", "weight_kg"), ("depot", "mine")])
def test_a_name_that_this_kind_cannot_have_is_refused(kind, name, tmp_path):
    assert voltwing("new-plugin", name, "--kind", kind).code == 2 and not list(tmp_path.iterdir())


@pytest.mark.filterwarnings("error::voltwing.PluginWarning")
@pytest.mark.parametrize("kind", [*vw.plugins().kinds, "rule"])
def test_the_tests_and_the_readme_of_each_kind_work(kind, tmp_path, monkeypatch, install, capsys):
    assert voltwing("new-plugin", "far-flung", "--kind", kind).code == 0
    monkeypatch.syspath_prepend(tmp_path / "voltwing-far-flung/src")
    install("voltwing-far-flung")
    tests = runpy.run_path(tmp_path / "voltwing-far-flung/tests/test_far_flung.py")
    fixtures = {"tmp_path": tmp_path, "capsys": capsys}
    if contract := tests.pop("test_contract", None):
        plugin, check = contract.pytestmark[0].args[1][0].values
        vw.testing.check_plugin(plugin, check.kind, examples=8, **check.options)
    for test in (value for name, value in tests.items() if name.startswith("test_")):
        test(*(fixtures[name] for name in inspect.signature(test).parameters))
    generate, use = re.findall(r"^voltwing (.*)", (tmp_path / "voltwing-far-flung/README.md").read_text(), re.M)
    assert voltwing(*generate.split()).code == 0
    code, _, err = voltwing(*use.split(), *["--iterations", 10, "--workers", 1] * use.startswith("solve"))
    assert code == 0, err


def test_only_an_installed_package_is_asked_for_its_entry_point(tmp_path, monkeypatch, install):
    def is_skipped():
        tests = runpy.run_path(tmp_path / "voltwing-far-off/tests/test_far_off.py")
        return tests["test_is_installed"].pytestmark[0].args[0]

    assert voltwing("new-plugin", "far-off").code == 0
    monkeypatch.syspath_prepend(tmp_path / "voltwing-far-off/src")
    assert is_skipped()
    install("voltwing-far-off")
    assert not is_skipped()


def test_nothing_is_overwritten(tmp_path):
    (notes := tmp_path / "README.md").write_text("mine")
    for folder in tmp_path, notes, notes / "below":
        assert voltwing("new-plugin", "far-flung", "--folder", folder).code == 2
    assert notes.read_text() == "mine" and list(tmp_path.iterdir()) == [notes]
