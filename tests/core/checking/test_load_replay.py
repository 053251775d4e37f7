"""Reloads, ready times, pickups, collections and measures in the replay, against figures worked out on paper."""

import pytest

import voltwing as vw

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def line(truck=(), d=(), a=(), b=(), **more):
    """A kilometre a minute, from `d` at 0 to `a` at 10 and `b` at 20, who each get 6 kg. `e` is a depot at 15."""
    nodes = [
        {"id": "d", "kind": "depot", "x": 0, "y": 0, **dict(d)},
        {"id": "a", "x": 10, "y": 0, "weight_kg": 6, **dict(a)},
        {"id": "b", "x": 20, "y": 0, "weight_kg": 6, **dict(b)},
        {"id": "e", "kind": "depot", "x": 15, "y": 0},
    ]
    return vw.problem_from_dict({"nodes": nodes, "truck": {"speed_kmh": 60, **dict(truck)}, **more})


def played(problem, stops, *sorties, unserved=(), **more):
    return vw.replay(problem, vw.Plan([vw.Tour(list(stops), sorties, **more)], unserved=list(unserved)))


def faults(*arguments, **more):
    return "; ".join(fault.message for fault in played(*arguments, **more).violations)


def weights(replayed):
    return [visit.leave_kg for visit in replayed.schedules[0].visits]


def test_a_reload_makes_room_and_takes_its_time():
    problem = line({"capacity_kg": 10, "reload": {"time_min": 7}})
    replayed = played(problem, "dadbd")
    assert replayed.feasible and replayed.objective == 20 + 7 + 40 and weights(replayed) == [6, 0, 6, 0, 0]
    assert [visit.is_reload for visit in replayed.schedules[0].visits] == [False, False, True, False, False]
    assert "weigh 12 kg" in faults(problem, "dabd")


@pytest.mark.parametrize(
    ("reload", "stops", "fault"),
    [
        (None, "dadbd", "the depot is in the middle of the tour"),
        ({}, "daebd", "may not reload at e"),
        ({"at": ["e"]}, "dadbd", "may not reload at d"),
        ({"at": ["d", "e"], "most": 1}, "dadebd", "reload 2, but reload.most is 1"),
    ],
)
def test_a_reload_needs_leave(reload, stops, fault):
    assert fault in faults(line({"reload": reload}), stops)


def test_a_trip_waits_for_its_own_parcels_only():
    problem = line({"reload": {"time_min": 7}}, a={"ready_min": 5}, b={"ready_min": 50})
    assert played(problem, "dabd").objective == 50 + 40
    replayed = played(problem, "dadbd")
    assert replayed.objective == 50 + 7 + 40 and replayed.schedules[0].visits[1].arrive_min == 15


@pytest.mark.parametrize(("kwh", "stay_min"), [(4, 7), (12, 12)])
def test_charging_runs_alongside_the_loading(kwh, stay_min):
    truck = {"reload": {"time_min": 7}, "battery_kwh": 28, "consumption_kwh_per_km": 0.5, "initial_kwh": 26}
    problem = line(truck, d={"reload_charger": "dock"}, chargers={"dock": {"type": "linear", "power_kw": 60}})
    replayed = played(problem, ["d", "a", vw.Stop("d", kwh), "b", "d"])
    assert replayed.feasible and replayed.objective == 60 + stay_min
    assert replayed.schedules[0].visits[-1].arrive_kwh == pytest.approx(26 + kwh - 30)
    assert not played(problem, "dadbd").feasible


def test_pickups_and_a_load_from_before_stay_until_the_next_depot():
    problem = line({"capacity_kg": 15, "aboard_kg": 2, "reload": {}}, a={"pickup_kg": 9}, b={"pickup_kg": 1})
    assert weights(played(problem, "dadbd")) == [8, 11, 6, 1, 0]
    assert weights(played(problem, "dbad")) == [14, 9, 12, 0] and played(problem, "dbad").feasible
    assert "weigh 17 kg" in faults(problem, "dabd")


def test_a_collected_parcel_is_aboard_from_its_source_on():
    problem = line({"capacity_kg": 6}, b={"collect_at": "a"}, drone={"speed_kmh": 60})
    assert weights(played(problem, "dabd")) == [6, 6, 0, 0] and played(problem, "dabd").feasible
    assert played(problem, "dad", vw.Sortie(1, "b", 2)).objective == 10 + 30
    assert not faults(problem, "dad", vw.Sortie(1, "b", 2))
    assert "b has not been collected at a" in faults(problem, "dbad")
    assert "b has not been collected at a" in faults(problem, "dad", vw.Sortie(0, "b", 1))


def test_the_depot_that_ends_a_tour_loads_nothing():
    problem = line({"end": "e"}, b={"collect_at": "e"}, drone={"speed_kmh": 60}, constraints={"loops": {}})
    assert "b has not been collected at e" in faults(problem, "dae", vw.Sortie(2, "b", 2))


@pytest.mark.parametrize(
    "fields", [{"a": {"pickup_kg": 1}}, {"a": {"pickup": {"cages": 1}}}, {"b": {"collect_at": "a"}}]
)
def test_a_drone_takes_nothing_aboard(fields):
    assert not line(**fields, drone={"speed_kmh": 60}).rules.flyable[1]


def test_a_parcel_is_launched_only_after_its_loading():
    problem = line(b={"collect_at": "a"}, drone={"speed_kmh": 60}, constraints={"free_order": {}})
    early, late = (["d", vw.Stop("a", order=order), "d"] for order in (["launch:b", "serve"], ["serve", "launch:b"]))
    assert "launched before it is loaded" in faults(problem, early, vw.Sortie(1, "b", 2))
    assert not faults(problem, late, vw.Sortie(1, "b", 2))


def test_a_pure_supplier_is_served_exactly_if_it_is_needed():
    problem = line(a={"weight_kg": 0}, b={"collect_at": "a", "skip_cost": 9})
    home = vw.replay(problem, vw.Plan([], unserved=["a", "b"]))
    assert home.feasible and (home.objective, home.missing) == (9, 0)
    assert "nothing is collected at a" in faults(problem, "dad", unserved="b")


def test_each_named_measure_has_its_limit():
    truck = {"capacity": {"pallets": 4}, "aboard": {"pallets": 1}}
    problem = line(truck, a={"load": {"pallets": 1}, "pickup": {"pallets": 3}}, b={"load": {"pallets": 2}})
    assert not faults(problem, "dbad")
    assert faults(problem, "dabd") == "pallets comes to 6, but its limit is 4"


def test_a_reload_frees_the_volume():
    problem = line({"reload": {}}, a={"volume_m3": 2}, b={"volume_m3": 2}, constraints={"volume": {"capacity_m3": 3}})
    assert not faults(problem, "dadbd")
    assert faults(problem, "dabd") == "volume_m3 comes to 4, but its limit is 3"
