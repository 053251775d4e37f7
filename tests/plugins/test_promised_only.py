"""A built-in plugin may use only what is promised to everyone, so that an outside package can do all that it does.

The exceptions are what was once core's own: the evaluators with their rules, the reasons, the risk, and the test kit.
"""

import ast
import re
from pathlib import Path

import pytest

import voltwing as vw

TESTS = Path(__file__).parents[1]
STRUCTS = {"tables": vw.kernels.Tables, "state": vw.kernels.DraftState}
CLOSE_TO_CORE = "evaluators", "rules", "reasons", "risk", "testing"
OWNERS = {"voltwing": "vw", "voltwing.kernels": "kernels", "voltwing.testing": "testing"}


def promised():
    """Such as `vw.solve`, `kernels.walk` and `tables.depot`."""
    names = set(OWNERS.values()) | {"vw.kernels", "vw.testing"}
    for path, mark, rest in re.findall(r"^(\w[\w.]*)([(:])(.*)", (TESTS / "promised.txt").read_text(), re.MULTILINE):
        path = path.removeprefix("problem.").removeprefix("draft.")
        names.add(".".join(path.split(".")[:2]))
        names.update(f"{path}.{name}" for name in (rest.split() if mark == ":" else ()))
    return names


def used(source):
    """The names that are taken from core, and the fields read from anything called `tables` or `state`."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and not node.level and node.module.split(".")[0] == "voltwing":
            yield from (f"{OWNERS.get(node.module, node.module)}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            modules = [alias.name for alias in node.names if alias.name.split(".")[0] == "voltwing"]
            yield from (OWNERS.get(module, module) for module in modules)
        elif isinstance(node, ast.Attribute):
            owner = getattr(node.value, "id", getattr(node.value, "attr", "")).lstrip("_")
            if owner in OWNERS.values() or (owner in STRUCTS and node.attr in STRUCTS[owner].__annotations__):
                yield f"{owner}.{node.attr}"


def test_no_built_in_uses_a_name_that_is_not_promised():
    allowed = promised()
    folders = [folder for folder in (TESTS.parent / "plugins").iterdir() if folder.name not in CLOSE_TO_CORE]
    files = sorted(path for folder in folders for path in folder.rglob("*.py"))
    assert files and not {name: path.name for path in files for name in used(path.read_text()) if name not in allowed}


@pytest.mark.parametrize(
    "source",
    ["from voltwing.search.pool import Pool", "import voltwing.search.pool", "vw.search", "vw.kernels.walking"],
)
def test_a_way_round_the_promise_is_noticed(source):
    assert set(used(source)) - promised()


def test_the_fields_of_structs_are_noticed():
    assert set(used("draft.state.length + self._tables.depot")) == {"state.length", "tables.depot"}
