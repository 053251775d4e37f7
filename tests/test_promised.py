"""Holds the code to promised.txt: what is listed there keeps working, and anything may be added beside it."""

import inspect
import math
import pkgutil
import re
from operator import attrgetter
from pathlib import Path
from types import SimpleNamespace

import attrs
import numpy as np
import pytest
import typer

import voltwing as vw
from voltwing import hooks
from voltwing.run import Limits
from voltwing.solving.cli import build_app
from voltwing_plugins.exact.milp.solvers import MilpArc

LINES = re.findall(r"^\w.*", Path(__file__).with_name("promised.txt").read_text(), re.MULTILINE)


def flags():
    root = typer.main.get_command(build_app())
    commands = {"voltwing": root, **root.commands}
    return {name: {flag for each in command.params for flag in each.opts} for name, command in commands.items()}


def names():
    return {kind: {entry.name for entry in vw.plugins().entries(kind)} for kind in vw.plugins().kinds}


def settings(kind):
    classes = [e for e in vw.plugins().entries(kind) if inspect.isclass(e.value) and attrs.has(e.value)]
    return SimpleNamespace(**{entry.name: attrs.fields_dict(entry.value) for entry in classes})


@pytest.fixture(scope="module")
def owners():
    nodes = [vw.Node("d", "depot", 0, 0), vw.Node("a", x=3, y=4), vw.Node("b", x=4, y=3)]
    problem = vw.Problem(nodes, vw.Truck(speed_kmh=40), vw.Drone(speed_kmh=60))
    tour, run = vw.Tour(["d", "a", "d"], [vw.Sortie(0, "b", 1)]), vw.Run(problem, Limits())
    run.offer(vw.Plan([tour]))
    return SimpleNamespace(
        vw=vw,
        kernels=vw.kernels,
        testing=vw.testing,
        hooks=hooks,
        problem=problem,
        node=nodes[0],
        vehicle=problem.vehicles[0],
        run=run,
        improvement=run.history[0],
        visit=vw.schedule(problem, tour).visits[0],
        flight=vw.schedule(problem, tour).flights[0],
        draft=vw.Draft(problem, np.random.default_rng(0)),
        decoder=vw.kernels.Decoder(problem.tables),
        registry=vw.plugins(),
        entry=vw.plugins().entries("charger")[0],
        model=MilpArc().model(problem),
        flags=SimpleNamespace(**flags()),
        names=SimpleNamespace(**names()),
        settings=SimpleNamespace(**{kind: settings(kind) for kind in vw.plugins().kinds}),
    )


def breaches(line, owners):
    path, mark, rest = re.split(r"([(:])", line, maxsplit=1)
    thing = pkgutil.resolve_name(f"voltwing_{path}") if path.startswith("plugins.") else attrgetter(path)(owners)
    if mark == "(":
        return list(changes(eval(f"lambda {rest[:-1]}: 0", {"inf": math.inf}), thing))
    return [name for name in rest.split() if not (name[1:-1] in thing if name[0] == "'" else hasattr(thing, name))]


def changes(promised, actual):
    """The parameters that stop a call that was promised from meaning the same."""
    was, now = inspect.signature(promised).parameters, inspect.signature(actual).parameters
    for place, (name, old) in enumerate(was.items()):
        new = now.get(name)
        if new is None or new.kind not in (old.kind, old.POSITIONAL_OR_KEYWORD):
            yield f"{name} is gone"
        elif old.kind is old.POSITIONAL_OR_KEYWORD and list(now).index(name) != place:
            yield f"{name} has moved"
        elif old.default is not old.empty and (new.default is new.empty or old.default not in (..., new.default)):
            yield f"{name} has another default"
    for name, new in now.items():
        if name not in was and new.default is new.empty and new.kind not in (new.VAR_POSITIONAL, new.VAR_KEYWORD):
            yield f"{name} is new and required"


def test_every_promise_is_kept(owners):
    assert not {line: found for line in LINES if (found := breaches(line, owners))}


@pytest.mark.parametrize(
    ("actual", "found"),
    [
        (lambda a, b=1, c=2, *, d=3: 0, []),
        (lambda a, *, b=1: 0, ["b is gone"]),
        (lambda a, c=2, b=1: 0, ["b has moved"]),
        (lambda a, b=2: 0, ["b has another default"]),
        (lambda a, b=1, *, c: 0, ["c is new and required"]),
    ],
)
def test_a_break_is_noticed_and_an_addition_is_not(actual, found):
    assert list(changes(lambda a, b=1: 0, actual)) == found
