import builtins
import keyword
import re
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Annotated

import typer

import voltwing as vw

LAYOUT = {
    "pyproject.toml": "pyproject.toml",
    "README.md": "README.md",
    "hooks.py": "src/$package/__init__.py",
    "operator.py": "src/$package/$function.py",
    "test.py": "tests/test_$function.py",
}
"""Each template, and where it goes."""
RESERVED = {*keyword.kwlist, *vars(builtins), "vw", "np", "given", "settings", "draft", "plugins"}
"""Names that Python, the templates or Voltwing's own package of plugins use."""


def new_plugin(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The name of the operator, such as far-flung.")],
    folder: Annotated[
        Path | None, typer.Option(metavar="PATH", help="A new or empty folder; by default voltwing-NAME.")
    ] = None,
) -> None:
    """Write a package with a destroy operator and its tests."""
    words = _words(name)
    folder = folder or Path(words["project"])
    with vw.blaming(folder):
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise vw.InputError("this exists already; choose another name, or an empty --folder")
    for path, text in _contents(words):
        with vw.blaming(folder / path):
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
        vw.write_file(folder / path, text)
        print(f"Wrote {folder / path}")
    print(f'\nNext, in {folder}:\n  pip install -e ".[test]"\n  pytest\n  voltwing plugins destroy')


def _words(name: str) -> dict[str, str]:
    operator = re.sub(r"[_-]+", "-", name.lower()).removeprefix("voltwing-")
    function = operator.replace("-", "_")
    if not re.fullmatch(r"[a-z][a-z0-9]*(-[a-z0-9]+)*", operator):
        raise vw.InputError(f"{name!r} cannot name a package; use letters, digits and hyphens, as in far-flung")
    taken = {entry.name for entry in vw.plugins().entries("destroy")}
    if operator in taken or function in RESERVED or function.startswith("voltwing"):
        raise vw.InputError(f"the name {operator!r} is taken, by an operator or by Python; choose another")
    return {
        "operator": operator,
        "function": function,
        "project": f"voltwing-{operator}",
        "package": f"voltwing_{function}",
    }


def _contents(words: dict[str, str]) -> Iterator[tuple[str, str]]:
    for template, path in LAYOUT.items():
        text = files(__package__).joinpath(f"{template}.template").read_text(encoding="utf-8")
        yield Template(path).substitute(words), Template(text).substitute(words)
