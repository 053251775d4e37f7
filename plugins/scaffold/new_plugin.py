import builtins
import keyword
import re
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Annotated

import attrs
import typer

import voltwing as vw

from .kinds import KINDS

RESERVED = {
    *keyword.kwlist,
    *vars(builtins),
    *("vw", "np", "given", "settings", "draft", "plugins"),
    *("Any", "Callable", "HealthCheck", "Path", "Sequence", "NODES", "PROBLEM"),
}
"""Names that Python, the templates or Voltwing's own package of plugins use."""
_FUNCTIONS = "destroy", "repair", "move", "construction", "command"
_KEYS_OF_FILES = "constraint", "rule", "objective", "node-field"
"""Their names have underscores, like the other words of a problem file."""
_LISTED_AS = {"rule": "constraint"}
"""The kinds that are installed as another."""
_TEST_IMPORTS = "from importlib.metadata import distributions\n\nimport pytest\n\n"
_INSTALLED_TEST = """

@pytest.mark.skipif(not list(distributions(name="$project")), reason="$project is not installed")
def test_is_installed():
    assert vw.plugins().get("$listed_as", "$name") is $symbol
"""


def new_plugin(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The name of the plugin, such as far-flung.")],
    folder: Annotated[
        Path | None, typer.Option(metavar="PATH", help="A new or empty folder; by default voltwing-NAME.")
    ] = None,
    kind: Annotated[str, typer.Option("--kind", metavar="KIND", help=f"One of {', '.join(KINDS)}.")] = "destroy",
) -> None:
    """Write a package with a plugin of any kind, and its tests."""
    words = _words(name, kind)
    folder = folder or Path(words["project"])
    with vw.blaming(folder):
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise vw.InputError("this exists already; choose another name, or an empty --folder")
    for path, text in _contents(words):
        with vw.blaming(folder / path):
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
        vw.write_file(folder / path, text)
        print(f"Wrote {folder / path}")
    print(f'\nNext, in {folder}:\n  pip install -e ".[test]"\n  pytest\n  voltwing plugins {words["listed_as"]}')


def _words(given: str, kind: str) -> dict[str, str]:
    if kind not in KINDS:
        raise vw.InputError(f"--kind: there is no kind of plugin {kind!r}; choose from {', '.join(KINDS)}")
    slug = re.sub(r"[_-]+", "-", given.lower()).removeprefix("voltwing-")
    if not re.fullmatch(r"[a-z][a-z0-9]*(-[a-z0-9]+)*", slug):
        raise vw.InputError(f"{given!r} cannot name a package; use letters, digits and hyphens, as in far-flung")
    function = slug.replace("-", "_")
    name = function if kind in _KEYS_OF_FILES else slug
    symbol = function if kind in _FUNCTIONS else function.upper()
    if KINDS[kind].annotation.startswith("type["):
        symbol = "".join(word.capitalize() for word in slug.split("-"))
    listed_as = _LISTED_AS.get(kind, kind)
    if name in _taken(listed_as) or {function, symbol} & RESERVED or function.startswith("voltwing"):
        raise vw.InputError(f"the name {name!r} is taken, by Voltwing, a plugin or Python; choose another")
    return KINDS[kind]._asdict() | {
        "use": Template(KINDS[kind].use).substitute(name=name),
        "kind": kind,
        "listed_as": listed_as,
        "name": name,
        "slug": slug,
        "function": function,
        "symbol": symbol,
        "project": f"voltwing-{slug}",
        "package": f"voltwing_{function}",
    }


def _taken(kind: str) -> set[str]:
    taken = {entry.name for entry in vw.plugins().entries(kind)}
    if kind == "node-field":
        owners = (entry.value for owner in ("constraint", "objective") for entry in vw.plugins().entries(owner))
        taken |= {*attrs.fields_dict(vw.Node), *(field.name for owner in owners for field in owner.node_fields)}
    return taken


def _template(name: str) -> str:
    return files(__package__).joinpath(f"{name}.template").read_text(encoding="utf-8")


def _contents(words: dict[str, str]) -> Iterator[tuple[str, str]]:
    plugin, tests = _template(f"kinds/{words['kind']}").split("# tests\n")
    for path, text in {
        "pyproject.toml": _template("pyproject.toml"),
        "README.md": _template("README.md"),
        "src/$package/__init__.py": _template("hooks.py"),
        "src/$package/$function.py": plugin,
        "tests/test_$function.py": _TEST_IMPORTS + tests + _INSTALLED_TEST,
    }.items():
        yield Template(path).substitute(words), Template(text).substitute(words)
