"""The example package stays a fair example. Its own tests need it installed, and `.ci/run` runs them."""

import ast
import sys

import pytest
from command_line import EXAMPLES

import voltwing as vw

SOURCES = sorted((EXAMPLES / "voltwing-example-plugin/src").glob("*/*.py"))
PUBLIC = {"voltwing": vw.__all__, "voltwing.kernels": vw.kernels.__all__}


def test_it_has_six_plugins_and_their_hooks():
    assert len(SOURCES) == 7


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: path.stem)
def test_a_file_is_short_and_uses_only_public_names(path):
    source = path.read_text()
    assert len(source.splitlines()) <= (100 if path.stem == "plain_tours" else 45)
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            assert {alias.name for alias in node.names} <= {"voltwing", "attrs", "numpy", *sys.stdlib_module_names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            if node.module.partition(".")[0] in sys.stdlib_module_names:
                continue
            assert {alias.name for alias in node.names} <= set(PUBLIC[node.module])
        elif isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_")
            assert ast.unparse(node.value) != "vw" or node.attr in vw.__all__
