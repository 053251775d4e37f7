"""A rule is compiled with its helpers, or else its author is shown the line."""

import inspect
import math

import pytest

import voltwing as vw
from voltwing_plugins.rules.following import DRIVE, Step, tell
from voltwing_plugins.rules.rulebook import rule_book

TOLLS = {1: 2.0}
THING = object()


def book_of(forward):
    rule = type("Mine", (vw.Rule,), {"name": "mine", "state": {"used": 0.0}, "forward": forward})()
    nodes = [vw.Node("depot", "depot", 0, 0), vw.Node("c1", x=3, y=4)]
    problem = vw.Problem(nodes, vw.Truck(speed_kmh=60), constraints=[rule])
    return rule_book(problem, problem.vehicles[0], 2)


def reads_a_dict(self, state, task):
    state.used += 1
    task.cost = TOLLS[task.node]  # here


def makes_a_dict(self, state, task):
    state.used += 1
    task.cost = {1: 2.0, 2: 3.0}[task.node]  # here


def formats_a_text(self, state, task):
    state.used += 1
    task.cost = len("{}".format(task.node))  # here  # noqa: UP032


def calls_a_text_method(self, state, task):
    state.used += 1
    task.cost = len("a b".split()[task.node].upper())  # here  # noqa: SIM905


def misreads(self, state, task):
    state.used += 1
    task.cost = state.usde  # here


def miswrites(self, state, task):
    state.used += 1
    state.usde = task.km  # here


def uses_an_object(self, state, task):
    state.used += 1
    task.cost = THING.price  # here


def imports(self, state, task):
    state.used += 1
    import cmath  # here

    task.cost = cmath.pi


def opens(self, state, task):
    state.used += 1
    with open("tolls") as tolls:  # here
        task.cost = len(tolls)


def catches(self, state, task):
    try:
        task.cost = 1 / task.km
    except ZeroDivisionError:  # here
        task.cost = 0.0


def returns_a_pair(self, state, task):  # here
    return task.minutes, task.kwh


def toll(node):
    return TOLLS[node]  # here


def calls_a_faulty_helper(self, state, task):
    task.cost = toll(task.node)


FAULTY = [reads_a_dict, makes_a_dict, formats_a_text, calls_a_text_method, misreads, miswrites, uses_an_object]
FAULTY += [imports, opens, catches, returns_a_pair, calls_a_faulty_helper]


@pytest.mark.parametrize("forward", FAULTY)
def test_what_cannot_be_compiled_is_shown_by_its_line(forward):
    lines, first = inspect.getsourcelines(toll if forward is calls_a_faulty_helper else forward)
    line = first + next(number for number, text in enumerate(lines) if "# here" in text)
    with pytest.raises(vw.PluginError) as caught:
        book_of(forward)
    message = str(caught.value)
    assert message.startswith("the rule mine cannot be compiled: ") and "\n" not in message
    assert f"test_rulebook.py, line {line}" in message, message
    assert caught.value.__cause__ is None and (caught.value.__suppress_context__ or not caught.value.__context__)


def squared(number):
    return number * number


def diagonal(width, height=12.0):
    return math.sqrt(squared(width) + squared(height))


def test_helpers_are_compiled_along():
    def doubled(number):
        return 2 * number

    def forward(self, state, task):
        task.cost = doubled(diagonal(task.km))

    assert tell(book_of(forward), Step(DRIVE, 0, 1, 0.0, math.inf, 0.0, 5.0, 0.0, 5.0), 1.0, True).cost == 26
