"""Rules along a tour in the replay, against figures that are worked out by hand."""

import pickle

import attrs
import pytest
from pytest import approx

import voltwing as vw
from voltwing_plugins.constraints.load_energy import LoadEnergy
from voltwing_plugins.constraints.traffic import Traffic

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ROUND = vw.Plan([vw.Tour(list("dabd"))])


def day(*rules, objective="total_time", drone=None, opens=0, **truck):
    """From 08:00 at a kilometre a minute: 10 km to a, 10 more to b, and 20 back."""
    a = vw.Node("a", "customer", 10, 0, weight_kg=30, service_min=5, earliest_min=opens)
    nodes = [vw.Node("d", "depot", 0, 0), a, vw.Node("b", "customer", 20, 0, weight_kg=2)]
    truck = vw.Truck(speed_kmh=60, start_min=480, battery_kwh=100, consumption_kwh_per_km=1, **truck)
    return vw.Problem(nodes, truck, drone, constraints=rules, objective=objective)


def timed(problem, plan=ROUND):
    replayed = vw.replay(problem, plan)
    assert replayed.feasible, replayed.violations
    return replayed.schedules[0]


@attrs.frozen
class Meter(vw.Rule):
    """Charges for each kilogram at each service, and limits the minutes of driving."""

    name = "meter"
    state = {"driven_min": 0.0}  # noqa: RUF012
    most_min: float = 1000.0

    def forward(self, state, task):
        if task.is_service:
            task.cost = task.aboard_kg
        if task.is_drive:
            state.driven_min += task.minutes
            task.excess = state.driven_min - self.most_min


def tasks_told(plan=ROUND, before=(), **fields):
    told = []

    @attrs.frozen
    class Witness(vw.Rule):
        name = "witness"  # rules take turns by name, and this one is to be last

        def forward(self, state, task):
            told.append(task)

    timed(day(*before, Witness(), **fields), plan)
    return told


@pytest.mark.parametrize(
    ("slowdown", "arrivals"),
    [
        ([], [490, 505, 525]),
        ([["07:00", 2]], [500, 525, 565]),
        ([["08:04", 2], ["08:25", 1]], [496, 513, 533]),
        ([[482, 3], [488, 0.5]], [491, 501, 511]),
    ],
)
def test_a_leg_is_driven_partly_at_each_speed(slowdown, arrivals):
    visits = timed(day(Traffic(slowdown))).visits
    assert [visit.arrive_min for visit in visits[1:]] == approx(arrivals)
    assert visits[-1].arrive_kwh == approx(60)


def test_a_leg_uses_more_for_the_weight_aboard():
    visits = timed(day(LoadEnergy(0.01))).visits
    assert [visit.arrive_kwh for visit in visits[1:]] == approx([86.8, 76.6, 56.6])


def test_a_parcel_that_has_flown_off_weighs_nothing():
    plan = vw.Plan([vw.Tour(list("dad"), [vw.Sortie(0, "b", 1)])])
    problem = day(LoadEnergy(0.01), drone=vw.Drone(speed_kmh=60, consumption_kwh_per_min=0))
    assert timed(problem, plan).quantities["used_kwh"] == approx(13 + 10)


def test_a_break_cuts_a_leg_where_the_traffic_has_let_the_truck_get_to():
    plan = vw.Plan([vw.Tour(list("dabd"), breaks=[vw.Rest(after=0)])])
    breaks = [vw.Break(duration_min=30, earliest_min=488, latest_min=500)]
    told = tasks_told(plan, [Traffic([[484, 2], [500, 1]])], breaks=breaks)
    rest = next(task for task in told if task.idle_min)
    first = told[told.index(rest) - 1]
    assert (first.share, first.km, first.minutes, first.arrives) == approx((0.6, 6, 8, False))
    assert (rest.share, rest.start_min, rest.idle_min, rest.minutes) == approx((0.4, 518, 30, 4))


def test_a_rule_is_told_the_wait_the_weight_and_the_level():
    told = tasks_told(opens=497)
    assert [task.is_service for task in told] == [False, True, False, True, False]
    assert [task.idle_min for task in told] == approx([0, 7, 0, 0, 0])
    assert [task.aboard_kg for task in told] == approx([32, 32, 2, 2, 0])
    assert [task.level_kwh for task in told] == approx([100, 90, 90, 80, 80])


def test_an_excess_is_a_violation_that_names_the_rule():
    (fault,) = vw.replay(day(Meter(33)), ROUND).violations
    assert fault.amount == approx(7) and "the rule meter is broken by 7 on the way to d" in fault.message


class Ends(vw.Objective):
    name = "ends"

    def value(self, problem, schedules):
        return sum(schedule.end_min for schedule in schedules)


class Doubled(vw.Objective):
    name = "doubled"

    def value(self, problem, schedules):
        return 2 * super().value(problem, schedules)


@pytest.mark.parametrize(
    ("objective", "plain"),
    [
        ("total_time", 45),
        ("makespan", 45),
        ("latency", 35),
        ("energy", 40),
        ("cost", 80),
        (Ends(), 525),
        (Doubled(), 90),
    ],
)
def test_a_cost_is_added_once_under_every_objective(objective, plain):
    assert vw.replay(day(Meter(), objective=objective, cost_per_km=2), ROUND).objective == approx(plain + 34)


def test_under_makespan_the_dearest_tour_counts_with_its_own_cost():
    problem = day(Meter(), objective="makespan", count=2)
    replayed = vw.replay(problem, vw.Plan([vw.Tour(list("dad")), vw.Tour(list("dbd"))]))
    assert replayed.objective == approx(25 + 30)
    assert problem.goal._value_with_rules(problem, replayed.schedules) == approx((55, 30))


def test_a_problem_keeps_its_rules_when_it_is_pickled():
    problem = day(Traffic([["07:00", 2]]), LoadEnergy(0.01))
    before = timed(problem)
    after = timed(pickle.loads(pickle.dumps(problem)))
    assert after.visits == before.visits and (after.end_min, after.visits[-1].arrive_kwh) == approx((565, 56.6))
