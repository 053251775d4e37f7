"""Runs the code of the README and of each page of the docs, in a scratch folder with a copy of the examples.

A `python` block is executed, and each `$` line of a `console` block must succeed. A block whose first line is a comment
that holds only a file's path is saved as that file instead.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from command_line import EXAMPLES, voltwing
from outside import forget_modules

import voltwing as vw
from voltwing.registry.kinds import KINDS
from voltwing_plugins.testing.rules import CONTRACTS

ROOT = EXAMPLES.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FILE = re.compile(r"# ([\w./-]+\.(?:py|toml))\n")
RUNNABLE = [page for page in PAGES if re.search(r"^```(python|console)$", page.read_text("utf-8"), re.MULTILINE)]


class Reader:
    """Does what a page says. Voltwing's own commands run in this process, to be quick."""

    def __init__(self, scratch, monkeypatch, install):
        self.scratch, self.monkeypatch, self.install = scratch, monkeypatch, install
        self.namespace, self.installed = {"__name__": "__main__"}, []

    def follow(self, page):
        text = page.read_text("utf-8")
        for block in BLOCK.finditer(text):
            language, code = block.groups()
            if named := FILE.match(code):
                Path(named[1]).write_text(code)
                forget_modules(self.scratch)
            elif language == "python":
                exec(compile("\n" * text.count("\n", 0, block.start(2)) + code, page.name, "exec"), self.namespace)
            elif language == "console":
                for line in re.findall(r"^\$ (.*)", code.replace("\\\n", ""), re.MULTILINE):
                    self.type(line)

    def type(self, line):
        program, *arguments = shlex.split(line, comments=True)
        if program == "cd":
            self.monkeypatch.chdir(*arguments)
        elif [program, *arguments[:2]] == ["pip", "install", "-e"]:
            self.install_in_place(Path(arguments[2].partition("[")[0]).resolve())
        elif program == "voltwing" and not re.search(r"[|>*&$]", line):
            code, out, err = voltwing(*arguments)
            assert code == 0, f"{line}\n{out}{err}"
        else:
            inherited = [os.environ["PYTHONPATH"]] if "PYTHONPATH" in os.environ else []
            paths = {
                "PATH": [Path(sys.executable).parent, os.environ["PATH"]],
                "PYTHONPATH": self.installed + inherited,
            }
            environment = os.environ | {name: os.pathsep.join(map(str, parts)) for name, parts in paths.items()}
            command = re.sub("^pytest", "python -m pytest", line)
            done = subprocess.run(command, shell=True, env=environment, capture_output=True, text=True)
            assert done.returncode == 0, f"{line}\n{done.stdout}{done.stderr}"

    def install_in_place(self, folder):
        """What pip would do, without the network and without touching the environment."""
        project = tomllib.loads((folder / "pyproject.toml").read_text())["project"]
        self.monkeypatch.syspath_prepend(folder / "src")
        (module,) = project["entry-points"]["voltwing"].values()
        self.installed += [self.install(project["name"], module=module), folder / "src"]


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_the_code_of_a_page_runs(page, tmp_path, monkeypatch, install):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    Reader(tmp_path, monkeypatch, install).follow(page)


def test_the_reference_has_every_public_name():
    documented = set(re.findall(r"`(?:vw\.)?(\w+)[`(]", (ROOT / "docs/python.md").read_text("utf-8")))
    assert not {*vw.__all__, *vw.kernels.__all__, *vw.testing.__all__} - documented


def test_the_reference_has_every_hook_and_rule():
    rules = {rule.__name__ for contract in CONTRACTS.values() for rule in contract.rules + contract.rules_for_some_case}
    documented = set(re.findall(r"`(\w+)`", (ROOT / "docs/plugins.md").read_text("utf-8")))
    assert not {*(kind.hook for kind in KINDS.values()), *rules} - documented
