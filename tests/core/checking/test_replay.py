"""The replay against times and levels worked out on paper."""

import math

import pytest

import voltwing as vw


def problem(*, constraints=None, charger=None, truck=None, drone=None, **extra):
    """Depot, a, s and b lie 10 km apart on a line, and f 12 km beside a. The truck takes a minute a kilometre."""
    return vw.problem_from_dict(
        {
            "nodes": [
                {"id": "depot", "kind": "depot", "x": 0, "y": 0},
                {"id": "a", "kind": "customer", "x": 10, "y": 0, "service_min": 2, "weight_kg": 1},
                {"id": "s", "kind": "station", "x": 20, "y": 0},
                {"id": "b", "kind": "customer", "x": 30, "y": 0, "weight_kg": 1},
                {"id": "f", "kind": "customer", "x": 10, "y": 12, "weight_kg": 3, "drone_service_min": 1},
            ],
            "truck": {"speed_kmh": 60, "battery_kwh": 8, "consumption_kwh_per_km": 0.1} | (truck or {}),
            "drone": {"speed_kmh": 60, "metric": "manhattan", "payload_kg": 6, "consumption_kwh_per_min": 0.02}
            | (drone or {}),
            "chargers": {"default": charger or {"type": "full", "time_min": 5}},
            "constraints": constraints or {},
            **extra,
        }
    )


def plan(launch=1, land=3, charge=None, stops=("depot", "a", "s", "b", "depot")):
    stops = [vw.Stop(node, charge if node == "s" else None) for node in stops]
    return vw.Plan([vw.Tour(stops, [vw.Sortie(launch, "f", land)])])


def test_each_stop_gets_its_times_and_level():
    timed = {"launch_retrieve": {"launch_min": 1.5, "retrieve_min": 0.5}}
    replayed = vw.replay(problem(constraints=timed), plan())
    visits, (flight,) = replayed.schedules[0].visits, replayed.schedules[0].flights
    assert replayed.feasible
    assert [visit.arrive_min for visit in visits] == pytest.approx([0, 10, 23.5, 38.5, 89])
    assert [visit.leave_kwh for visit in visits] == pytest.approx([8, 6.1, 8, 7, 4])
    assert (flight.leave_min, flight.return_min, visits[3].wait_min) == pytest.approx((13.5, 58.5, 20))
    assert replayed.objective == pytest.approx(89)


def test_energy_drawn_at_recovery_is_not_refunded_by_a_station_on_the_way():
    visits = vw.replay(problem(drone={"energy_drawn": "recovery"}), plan()).schedules[0].visits
    assert [visit.leave_kwh for visit in visits] == pytest.approx([8, 7, 8, 6.1, 3.1])


@pytest.mark.parametrize(
    ("charger", "charge", "minutes"),
    [
        ({"type": "linear", "power_kw": 6, "setup_min": 3}, 1, 13),
        ({"type": "linear", "power_kw": 6, "setup_min": 3}, 0, 0),
        ({"type": "linear", "power_kw": 6, "fill": True}, None, 29),
        ({"type": "piecewise", "curve": [[0, 0], [12, 0.75], [32, 1]]}, 1.9, 11.8),
    ],
)
def test_charging_time(charger, charge, minutes):
    visit = vw.replay(problem(charger=charger), plan(charge=charge)).schedules[0].visits[2]
    assert visit.charge_min == pytest.approx(minutes)


@pytest.mark.parametrize(
    ("settings", "route", "stop", "words"),
    [
        ({"truck": {"battery_kwh": 2.5}}, {}, 2, "0.4 kWh short"),
        ({"truck": {"reserve_kwh": 4.5}}, {}, 4, "0.5 kWh below its reserve of 4.5 kWh"),
        ({"truck": {"capacity_kg": 4}}, {}, None, "weigh 5 kg"),
        ({"drone": {"endurance_min": 44}}, {}, 1, "range by 1 min"),
        ({"drone": {"payload_kg": 2}}, {}, 1, "may not be served by drone"),
        ({}, {"land": 2}, 2, "may not launch or land at s"),
        ({}, {"land": 1}, 1, "loops are not allowed"),
        ({}, {"stops": ("depot", "a", "s", "s", "b", "depot"), "land": 4}, 3, "twice running"),
        ({}, {"stops": ("depot", "a", "depot", "b", "depot")}, 2, "middle of the tour"),
        ({"constraints": {"max_leg": {"customers": 0}}}, {"launch": 0}, 0, "at most 0"),
        ({"constraints": {"hover": {}}, "drone": {"endurance_min": 50}}, {"land": 4}, 4, "hovers 5 min too long"),
        ({"constraints": {"weight_range": {}}, "drone": {"endurance_min": 24}}, {}, 1, "range by 0.666667 min"),
        ({"constraints": {"precedence": {"pairs": [["b", "a"]]}}}, {}, 1, "to b and later to a"),
        ({"charger": {"type": "linear", "power_kw": 6}}, {"charge": 3}, 2, "top by 0.1 kWh"),
        ({"charger": {"type": "linear", "power_kw": 6}}, {"charge": -1}, 2, "cannot be negative"),
    ],
)
def test_a_broken_rule_is_named_with_its_stop(settings, route, stop, words):
    violations = vw.replay(problem(**settings), plan(**route)).violations
    assert (violations[0].stop, words in violations[0].message) == (stop, True), violations


def test_every_violation_is_listed():
    broken = vw.Plan([vw.Tour(["depot", "a", "b", "a", "depot"]), vw.Tour(["depot", "depot"])])
    messages = [violation.message for violation in vw.replay(problem(truck={"battery_kwh": 5}), broken).violations]
    assert messages == [
        "the plan has 2 tours, but truck.count is 1",
        "a is served 2 times",
        "f is not served",
        "the battery is 1 kWh short on reaching depot",
    ]


@pytest.mark.parametrize("route", [{"land": 9}, {"launch": 3, "land": 1}, {"stops": ("depot", "a", "x", "b", "depot")}])
def test_a_tour_without_a_meaning_is_not_timed(route):
    replayed = vw.replay(problem(), plan(**route))
    assert (replayed.feasible, replayed.objective, replayed.schedules) == (False, math.inf, ())


@pytest.mark.parametrize(("objective", "value"), [("makespan", 62), ("total_time", 62 + 2 * math.hypot(10, 12))])
def test_objectives(objective, value):
    tours = [vw.Tour(["depot", "a", "b", "depot"]), vw.Tour(["depot", "f", "depot"])]
    assert vw.replay(problem(truck={"count": 2}, objective=objective), vw.Plan(tours)).objective == pytest.approx(value)


@pytest.mark.parametrize(
    ("curve", "words"),
    [
        ([[1, 0], [9, 1]], r"start at \[0, 0\]"),
        ([[0, 0], [5, 0.6], [9, 0.5]], r"point 3 of the curve, \[9.0, 0.5\]"),
        ([[0, 0], [9, 1.2]], "point 2 .* passes a full battery"),
    ],
)
def test_a_bad_curve_is_refused_with_its_charger_and_point(curve, words):
    with pytest.raises(vw.InputError, match=f"charger 'default': .*{words}"):
        problem(charger={"type": "piecewise", "curve": curve})


@pytest.mark.parametrize(
    ("battery_kwh", "message"),
    [
        (13.26, "the battery is 1.7 kWh below its reserve of 5 kWh on reaching hub"),
        (8, "the battery runs empty: it is 2 kWh short on reaching hub, and 7 kWh below its reserve of 5 kWh"),
    ],
)
def test_a_van_below_its_reserve_is_told_from_a_stranded_one(battery_kwh, message):
    truck = vw.Truck(speed_kmh=60, battery_kwh=battery_kwh, reserve_kwh=5, consumption_kwh_per_km=1)
    problem = vw.Problem([vw.Node("hub", "depot", 0, 0), vw.Node("inn", x=3, y=4)], truck)
    assert vw.replay(problem, vw.Plan([vw.Tour(["hub", "inn", "hub"])])).violations[-1].message == message
