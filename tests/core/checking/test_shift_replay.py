"""A driver's shift in the replay, with values worked out by hand. The van drives a kilometre a minute from 08:00."""

import attrs
import pytest

import voltwing as vw

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

LINEAR = vw.plugins().get("charger", "linear")
OUT_AND_BACK = "d", "a", "d"


def day(*nodes, drone=None, objective="total_time", constraints=(), least_kwh=0, **fields):
    nodes = [vw.Node("d", "depot", 0, 0), *(nodes or [at("a", 30)])]
    truck = vw.Truck(speed_kmh=60, start_min=480, **fields)
    chargers = {"default": LINEAR(power_kw=60, least_kwh=least_kwh)}
    return vw.Problem(nodes, truck, drone, objective=objective, constraints=constraints, chargers=chargers)


def at(name, x, kind="customer", **fields):
    return vw.Node(name, kind, x, 0, **fields)


def play(problem, stops=OUT_AND_BACK, sorties=(), **choices):
    return vw.replay(problem, vw.Plan([vw.Tour(stops, sorties, **choices)]))


def faults(replayed):
    return "; ".join(violation.message for violation in replayed.violations)


def timeline(replayed):
    events = replayed.schedules[0].events
    return [(event.kind, round(event.end_min, 6)) for event in events if event.end_min > event.start_min]


@pytest.mark.parametrize(("objective", "value"), [("total_time", 60), ("makespan", 150), ("cost", 30)])
def test_a_duration_counts_from_the_tour_s_own_start_but_the_makespan_does_not(objective, value):
    problem = day(at("a", 30, earliest_min=600), latest_start_min=600, objective=objective, cost_per_min=0.5)
    replayed = play(problem, start_min=570)
    assert (faults(replayed), replayed.objective) == ("", value)


@pytest.mark.parametrize(("latest", "start", "amount"), [(540, 550, 10), (540, 475, 5), (0, 481, 1)])
def test_a_start_must_lie_in_the_truck_s_range(latest, start, amount):
    [violation] = play(day(latest_start_min=latest), start_min=start).violations
    assert "the tour starts at" in violation.message and violation.amount == amount


def test_a_required_truck_has_a_tour_and_pays_for_it():
    problem = day(count=2, required=True, fixed_cost=7, objective="cost")
    assert "only 1 of 2" in faults(play(problem))
    both = vw.replay(problem, vw.Plan([vw.Tour(OUT_AND_BACK), vw.Tour(["d", "d"])]))
    assert (faults(both), both.objective) == ("", 14)


@pytest.mark.parametrize("field", ["max_duration_min", "max_km"])
def test_a_limit_on_a_tour_may_be_met_but_not_passed(field):
    assert play(day(latest_start_min=500, **{field: 60}), start_min=500).feasible
    [violation] = play(day(**{field: 57})).violations
    assert field in violation.message and violation.amount == pytest.approx(3)


@pytest.mark.parametrize(
    ("opens", "expected"),
    [
        (480, [("break", 495), ("drive", 525), ("drive", 555)]),
        (490, [("drive", 490), ("break", 505), ("drive", 525), ("drive", 555)]),
        (520, [("drive", 510), ("wait-for-break", 520), ("break", 535), ("drive", 565)]),
    ],
)
def test_the_van_drives_on_until_a_break_opens(opens, expected):
    problem = day(breaks=[vw.Break(15, opens, 530)], battery_kwh=10, consumption_kwh_per_km=0.1)
    replayed = play(problem, breaks=[vw.Rest(after=0)])
    assert (faults(replayed), timeline(replayed)) == ("", expected)
    timed = replayed.schedules[0]
    assert (timed.quantities["truck_km"], timed.visits[-1].arrive_kwh) == pytest.approx((60, 4))


@pytest.mark.parametrize(
    ("owed", "is_owed"),
    [
        (vw.Break(15, 500, 539), True),
        (vw.Break(15, 500, 540), False),
        (vw.Break(15, 400, 480), False),
        (vw.Break(15, 500, 540, always=True), True),
        (vw.Break(15, 0, 59, relative=True), True),
        (vw.Break(15, 0, 60, relative=True), False),
    ],
)
def test_a_break_is_owed_if_its_window_closes_during_the_tour(owed, is_owed):
    for entries in (), [None]:
        assert ("is owed a break" in faults(play(day(breaks=[owed]), breaks=entries))) == is_owed


def test_a_relative_window_moves_with_the_start():
    problem = day(latest_start_min=600, breaks=[vw.Break(15, 10, 25, relative=True)])
    assert play(problem, start_min=600, breaks=[vw.Rest(after=0)]).schedules[0].pauses[0][1:] == (610, 625)
    assert "5 min too late" in faults(play(problem, start_min=600, breaks=[vw.Rest(after=1)]))


@pytest.mark.parametrize(("opens", "kwh", "leaves"), [(480, 20, 510), (480, 5, 505), (500, 20, 515), (500, 0, 515)])
def test_charging_runs_alongside_a_break(opens, kwh, leaves):
    """The van reaches the station at 08:10, and charges a kWh a minute."""
    battery = {"battery_kwh": 50, "initial_kwh": 10, "consumption_kwh_per_km": 0.1}
    problem = day(at("s", 10, "station"), at("a", 30), breaks=[vw.Break(15, opens, 520)], **battery)
    replayed = play(problem, ["d", vw.Stop("s", kwh), "a", "d"], breaks=[vw.Rest(during=1)])
    assert (faults(replayed), replayed.schedules[0].visits[1].leave_min) == ("", pytest.approx(leaves))


@pytest.mark.parametrize(
    ("entries", "fault"),
    [
        ([vw.Rest(after=0)], "lists 1 breaks, but its truck has 2"),
        ([vw.Rest(after=2), None], "break 1 needs a stop from 0 to 1, not 2"),
        ([vw.Rest(during=1), None], "during a customer's service"),
        ([vw.Rest(after=1), vw.Rest(after=0)], "break 2 is taken before an earlier one"),
    ],
)
def test_a_break_needs_a_place(entries, fault):
    assert fault in faults(play(day(breaks=[vw.Break(5, 480, 600)] * 2), breaks=entries))


@pytest.mark.parametrize(("km", "start"), [(5, 490), (20, 500), (21, 540), (70, 550)])
def test_service_starts_in_the_first_window_that_has_not_closed(km, start):
    replayed = play(day(at("a", km, windows=[(490, 500), (540, 550)])))
    assert (faults(replayed), replayed.schedules[0].visits[1].start_min) == ("", start)


def test_the_last_window_is_hard():
    assert "2 min late at a, whose last window" in faults(play(day(at("a", 72, windows=[(490, 500), (540, 550)]))))


@pytest.mark.parametrize(("order", "minutes"), [("abce", 72), ("acbe", 76)])
def test_the_van_parks_once_for_a_run_of_stops_at_one_site(order, minutes):
    sites = {"a": "mall", "b": "mall", "c": None, "e": None}
    problem = day(*(at(name, 30, setup_min=4, site=site) for name, site in sites.items()))
    assert play(problem, ["d", *order, "d"]).objective == minutes


def test_lateness_and_overtime_are_paid_for_by_the_minute():
    """The van is 10 min late at a price of 2, the drone 4 min at 3, and the tour has 15 min of overtime at 0.5."""
    late = at("a", 30, due_min=500, late_cost_per_min=2), at("b", 9, due_min=485, late_cost_per_min=3, setup_min=50)
    prices = {"overtime_after_min": 45, "overtime_cost_per_min": 0.5}
    for objective, value in ("cost", 39.5), ("total_time", 60):
        problem = day(*late, drone=vw.Drone(speed_kmh=60), objective=objective, **prices)
        replayed = play(problem, sorties=[vw.Sortie(0, "b", 1)])
        assert (faults(replayed), replayed.objective) == ("", value)
    timed = replayed.schedules[0]
    assert (timed.visits[1].late_min, timed.flights[0].late_min) == (10, 4)


@pytest.mark.parametrize(("most", "delay", "excess"), [(15, 0, []), (11, 0, [4]), (11, 9, [4])])
def test_a_drone_s_waits_for_the_window_and_the_van_count_together(most, delay, excess):
    """The drone flies for 15 of the van's 30 min, whether it spends the rest at the customer or at the landing."""
    limit = vw.plugins().get("constraint", "drone_wait")(max_min=most)
    problem = day(at("a", 30), at("b", 10, earliest_min=492), drone=vw.Drone(speed_kmh=120), constraints=[limit])
    replayed = play(problem, sorties=[vw.Sortie(0, "b", 1, delay_min=delay)])
    assert [violation.amount for violation in replayed.violations] == excess
    assert replayed.schedules[0].flights[0].wait_min == 15


@pytest.mark.parametrize(("kwh", "is_allowed"), [(0, True), (1, False), (3, True)])
def test_a_charge_is_nothing_or_worth_plugging_in_for(kwh, is_allowed):
    problem = day(at("s", 10, "station"), at("a", 30), least_kwh=3, battery_kwh=50, initial_kwh=10)
    assert play(problem, ["d", vw.Stop("s", kwh), "a", "d"]).feasible == is_allowed


def test_each_kind_is_held_to_its_own_breaks():
    fleet = [vw.TruckKind("staff"), vw.TruckKind("hired", breaks=[])]
    problem = attrs.evolve(day(breaks=[vw.Break(15, 490, 520)]), fleet=fleet)
    assert [play(problem, truck=kind).feasible for kind in ("staff", "hired")] == [False, True]


def test_a_tour_prints_its_start_and_breaks():
    tour = vw.Tour(OUT_AND_BACK, start_min=570, breaks=[vw.Rest(during=0), None, vw.Rest(after=1)])
    assert str(tour).splitlines() == ["  truck from 09:30: d > a > d", "  break: during d", "  break: after a"]


def test_a_break_s_stop_is_an_index_and_not_an_id():
    with pytest.raises(vw.InputError, match="after must be"):
        vw.Rest(after="a")
