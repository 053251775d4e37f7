"""The default search on working days, against values worked out by hand. A kilometre takes a minute."""

import math

import attrs
import pytest

import voltwing as vw
from voltwing_plugins.studies.generator import generate

pytestmark = pytest.mark.filterwarnings("error::voltwing.PluginWarning")


def day(nodes, truck=None, **fields):
    document = {"nodes": [{"id": "depot", "kind": "depot", "x": 0, "y": 0}, *nodes], **fields}
    return vw.problem_from_dict(document | {"truck": {"speed_kmh": 60, **(truck or {})}})


def at(name, x, y=0, **fields):
    return {"id": name, "x": x, "y": y, **fields}


def solved(problem, iterations=600, **options):
    result = vw.solve(problem, iterations=iterations, **options)
    assert result.plan, result.notes
    return result.plan


def test_waiting_for_a_window_is_spent_charging():
    """Charging just enough at each station would take 10 minutes more: the 10 kWh that the way home lacks."""
    nodes = [at("plug", 10, kind="station"), at("farm", 15, earliest_min=60), at("socket", 9, kind="station")]
    truck = {"battery_kwh": 20, "initial_kwh": 10, "consumption_kwh_per_km": 1}
    problem = day(nodes, truck, chargers={"default": {"type": "linear", "power_kw": 60}})
    assert solved(problem).objective == pytest.approx(75)


def test_the_earlier_station_takes_over_what_it_sells_cheaper():
    """The round takes 40 kWh. The van brings 10; the dear station sells only what the cheap one cannot."""
    nodes = [at("cheap", 10, kind="station"), at("farm", 20), at("dear", 19, kind="station", charger="dear")]
    chargers = {
        name: {"type": "linear", "power_kw": 60, "cost_per_kwh": price} for name, price in (("default", 1), ("dear", 5))
    }
    truck = {"battery_kwh": 15, "initial_kwh": 10, "consumption_kwh_per_km": 1}
    assert solved(day(nodes, truck, chargers=chargers, objective="cost"), 2000).objective == pytest.approx(
        25 * 1 + 5 * 5
    )


def test_a_launch_is_put_off_where_the_drone_would_hover_too_long():
    """The isle opens at 50, and 12 minutes of hovering must cover its flight of 10."""
    nodes = [at("isle", 5, earliest_min=50)]
    closed = [[0, None], [None, 0]]
    problem = day(
        nodes,
        {"time_min": closed},
        drone={"speed_kmh": 60, "endurance_min": 12},
        constraints={"loops": {}, "hover": {}},
    )
    plan = solved(problem)
    assert plan.objective == pytest.approx(55)
    assert 43 - 1e-6 <= plan.tours[0].sorties[0].delay_min <= 45 + 1e-6


@pytest.mark.parametrize(("drones", "minutes"), [(1, 30), (2, 20), (3, 10)])
def test_drones_fly_side_by_side(drones, minutes):
    nodes = [at("a", 10), at("b", -10), at("c", 0, 10)]
    drone = {"speed_kmh": 120, "count": drones}
    problem = day(nodes, {"speed_kmh": 6}, drone=drone, constraints={"loops": {}, "free_order": {}})
    assert solved(problem).objective == pytest.approx(minutes)


def test_the_cheapest_kind_is_sent_from_its_own_depot():
    nodes = [at("yard", 20, kind="depot"), at("a", 21, weight_kg=5), at("b", 22, weight_kg=5)]
    fleet = [
        {"name": "small", "count": 2, "capacity_kg": 5, "fixed_cost": 6, "start": "yard"},
        {"name": "large", "fixed_cost": 10, "start": "yard", "returns": False},
        {"name": "far", "fixed_cost": 1},
    ]
    plan = solved(day(nodes, {"cost_per_km": 1}, fleet=fleet, objective="cost"))
    assert plan.objective == pytest.approx(12)
    assert [(tour.truck, [stop.node for stop in tour.stops]) for tour in plan.tours] == [("large", ["yard", "a", "b"])]


def test_customers_who_only_pay_together_are_served_and_one_who_never_does_is_not():
    nodes = [at("a", 10, skip_cost=12), at("b", 11, skip_cost=12), at("c", -30, skip_cost=12)]
    plan = solved(day(nodes, objective="total_time"))
    assert plan.objective == pytest.approx(22 + 12)
    assert [entry.customer for entry in plan.unserved] == ["c"]


def test_leaving_out_fewer_beats_any_objective():
    """The near one alone would be quickest, but shuts out the two far ones."""
    nodes = [at("near", -1, earliest_min=10, latest_min=11), at("a", 10, latest_min=11), at("b", 11, latest_min=12)]
    assert vw.solve(day(nodes), iterations=300).plan is None
    plan = solved(day(nodes, allow_unserved=True))
    assert (plan.objective, [entry.customer for entry in plan.unserved]) == (pytest.approx(22), ["near"])


def test_dear_trucks_are_given_up_where_the_parcels_can_be_packed():
    """Only a heavy and a light parcel fill a van, and they lie on opposite sides."""
    nodes = [at(f"heavy{n}", 10, n, weight_kg=7) for n in range(7)] + [
        at(f"light{n}", -10, n, weight_kg=3) for n in range(7)
    ]
    truck = {"count": 14, "capacity_kg": 10, "fixed_cost": 1000, "cost_per_km": 1}
    assert len(solved(day(nodes, truck, objective="cost"), 3000).tours) == 7


def test_a_tour_that_does_not_set_the_makespan_is_short_too():
    ring = [at(f"c{n}", x, y) for n, (x, y) in enumerate([(-1, 0), (-1, -1), (-2, -1), (-2, 0), (-3, 0), (-3, -1)])]
    problem = day([at("far", 200), *ring], {"count": 2, "start_min": 480})
    durations = sorted(schedule.duration_min for schedule in vw.replay(problem, solved(problem, 1500)).schedules)
    assert durations == pytest.approx([6 + 2**0.5, 400])


def test_parcels_stay_on_their_trucks_and_a_new_one_goes_anywhere():
    nodes = [at("east", 10), at("west", -10), at("east2", 11), at("new", -11)]
    problem = day(nodes, {"count": 2}, objective="total_time")
    start = vw.Plan([vw.Tour(["depot", "west", "gone", "east", "depot"]), vw.Tour(["depot", "east2", "depot"])])
    plan = solved(problem, start=start, keep_trucks=True)
    assert [{stop.node for stop in tour.stops[1:-1]} for tour in plan.tours] == [{"west", "east", "new"}, {"east2"}]
    assert solved(problem, start=start).objective == pytest.approx(44)
    with pytest.raises(vw.UnsupportedError, match="keep_trucks"):
        vw.solve(problem, "vns", start=start, keep_trucks=True)


@attrs.frozen
class FewSorties(vw.Constraint):
    """As written for release 0.1.0: a check alone, whose one violation has no amount."""

    name = "few_sorties"

    def check(self, problem, plan):
        if sum(len(tour.sorties) for tour in plan.tours) > 3:
            yield "too many"


def test_a_bare_check_on_sorties_gets_a_plan_that_uses_them():
    problem = generate(30, seed=1)
    limited = solved(attrs.evolve(problem, constraints=[FewSorties()]), 2500)
    assert len(limited.tours[0].sorties) == 3
    assert limited.objective < 0.97 * solved(attrs.evolve(problem, drone=None), 2500).objective


def test_two_workers_share_a_working_day():
    problem = day([at(f"c{n}", n, n % 3, latest_min=60) for n in range(1, 9)])
    assert solved(problem, 400, workers=2).objective == pytest.approx(solved(problem, 1500).objective)


def test_a_tight_problem_of_the_papers_gets_a_plan():
    """The battery lasts for one spoke of the star and no more, so each customer needs the station before and after."""
    spokes = [at(f"c{n}", 10 * math.cos(n), 10 * math.sin(n)) for n in range(25)]
    truck = {"battery_kwh": 20.01, "consumption_kwh_per_km": 1}
    problem = day([at("hub", 0, kind="station"), *spokes], truck, chargers={"default": {"type": "full", "time_min": 1}})
    assert problem.is_basic
    assert solved(problem, 300).objective == pytest.approx(25 * 20 + 24)


def test_under_a_shift_the_van_waits_at_a_station_while_the_drone_serves():
    """Without loops, the station at the gate is the only other stop for the sortie."""
    nodes = [at("gate", 0, kind="station"), at("farm", 8, service_min=20)]
    truck = {"battery_kwh": 9, "consumption_kwh_per_km": 0.1, "end_min": 480}
    problem = day(nodes, truck, drone={"speed_kmh": 120}, chargers={"default": {"type": "linear", "power_kw": 22}})
    assert solved(problem, 3000).objective == pytest.approx(8)
