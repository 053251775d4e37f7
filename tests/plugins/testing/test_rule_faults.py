"""The contract of a rule along a tour catches each kind of fault, and blames no sound rule."""

import attrs
import pytest

import voltwing as vw
from voltwing.testing import ContractError, check_plugin


@attrs.frozen
class FewStops(vw.Rule):
    name = "few_stops"
    state = {"stops": 0.0}  # noqa: RUF012
    ahead = {"stops": 0.0}  # noqa: RUF012
    only_adds = True
    most: int = 2
    caution: int = 0

    def forward(self, state, task):
        state.stops += task.is_service
        task.excess = state.stops - self.most

    def backward(self, ahead, task):
        ahead.stops += task.is_service

    def join(self, state, ahead):
        return state.stops + ahead.stops + self.caution - self.most


def rule(forward, **members):
    return type("Faulty", (vw.Rule,), {"name": "faulty", "forward": forward, **members})()


def slow_until_nine(self, state, task):
    if task.is_drive and task.start_min < 541:
        task.minutes *= 1.01


def quick_at_night(self, state, task):
    if task.is_drive and task.start_min > 1320:
        task.kwh *= 0.9


def slow_service(self, state, task):
    task.minutes += task.is_service


def moves_the_clock(self, state, task):
    task.start_min += 1


def refunds_a_part(self, state, task):
    task.cost = task.share - 1


def overflows_at(flag):
    def forward(self, state, task):
        if flag(task):
            state.seen = (task.node + 2) * 2**62 * 4 / 2**62  # compiled whole numbers wrap round

    return rule(forward, state={"seen": 0.0})


FAULTY = {
    "a step in the speed": (rule(slow_until_nine), "later_is_never_earlier"),
    "a saving": (rule(quick_at_night, only_adds=True), "only_adds_if_it_says_so"),
    "a longer service": (rule(slow_service), "sets_only_what_it_may"),
    "another start": (rule(moves_the_clock), "sets_only_what_it_may"),
    "a negative cost": (rule(refunds_a_part), "sets_only_what_it_may"),
    "a cautious join": (FewStops(caution=1), "join_is_never_pessimistic"),
    "part of a leg": (overflows_at(lambda task: not task.arrives), "compiled_equals_replayed"),
    "a launch": (overflows_at(lambda task: task.is_launch), "compiled_equals_replayed"),
    "a station": (overflows_at(lambda task: task.is_station), "compiled_equals_replayed"),
    "a reload": (overflows_at(lambda task: task.is_reload), "compiled_equals_replayed"),
}


@pytest.mark.parametrize(("plugin", "broken"), FAULTY.values(), ids=FAULTY)
def test_a_faulty_rule_is_caught(plugin, broken):
    with pytest.raises(ContractError, match=f"breaks the rule {broken}: ") as caught:
        check_plugin(plugin, shrink=False)
    assert "was raised" not in str(caught.value)


@pytest.mark.parametrize(
    "plugin",
    ["traffic", "load_energy", FewStops(), rule(slow_until_nine, first_in_first_out=False), rule(quick_at_night)],
)
def test_a_sound_rule_is_not_blamed(plugin):
    assert check_plugin(plugin, "rule", examples=15, shrink=False) is None
