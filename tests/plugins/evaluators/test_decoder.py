import math

import attrs
import pytest
from enumeration import best_tour
from hypothesis import example, given
from hypothesis import strategies as st
from tiny import CONSTRAINTS, tiny_problem

import voltwing as vw

seeds = st.integers(0, 10**6)


def one_truck(seed, customers=3, **choices):
    return tiny_problem(seed, customers, trucks=[1], constraints=CONSTRAINTS[:-1], **choices)


def duration(problem):
    return vw.decode(problem, problem.customers).duration_min


def with_chargers(problem, charger):
    return attrs.evolve(problem, chargers=dict.fromkeys(problem.chargers, charger))


@given(seeds, st.just(2))
@example(225, 2)  # the drone lands at a second visit of a station
@example(436, 3)
def test_the_decoder_equals_enumeration(seed, customers):
    problem = one_truck(seed, customers)
    decoded, (enumerated, _) = (
        vw.decode(problem, problem.customers),
        best_tour(problem, problem.customers, keep_order=True),
    )
    assert decoded.proved
    assert decoded.duration_min <= enumerated + 1e-5
    if decoded.tour:
        replayed = vw.replay(problem, vw.Plan([decoded.tour]))
        assert replayed.feasible
        assert replayed.objective == pytest.approx(decoded.duration_min)
        chains = "".join("s" if stop.node[0] == "s" else " " for stop in decoded.tour.stops)
        assert "sss" in chains or decoded.duration_min == pytest.approx(enumerated, abs=1e-5)


@given(seeds, st.floats(1, 5))
def test_a_faster_charger_never_makes_the_optimum_worse(seed, factor):
    piecewise, problem = vw.plugins().get("charger", "piecewise"), one_truck(seed, 5, chargers=["piecewise"])
    faster = {
        name: piecewise(
            curve=[(minutes / factor, share) for minutes, share in charger.curve], setup_min=charger.setup_min
        )
        for name, charger in problem.chargers.items()
    }
    assert duration(attrs.evolve(problem, chargers=faster)) <= duration(problem) + 1e-5


@given(seeds)
def test_a_curve_of_one_segment_equals_linear(seed):
    problem = one_truck(seed, 5)
    problem = attrs.evolve(problem, truck=attrs.evolve(problem.truck, battery_kwh=4))
    linear = with_chargers(problem, vw.plugins().get("charger", "linear")(power_kw=12))
    curve = with_chargers(problem, vw.plugins().get("charger", "piecewise")(curve=[(0, 0), (20, 1)]))
    assert duration(curve) == pytest.approx(duration(linear))


def on_a_line(places, chargers, drone=None, **truck):
    """Nodes at kilometres along a one-way ring; the truck takes a minute and 0.1 kWh for each."""
    ring = max(places.values()) + 10
    km = [[(b - a) % ring for b in places.values()] for a in places.values()]
    kinds = {"d": "depot", "s": "station", "c": "customer"}
    nodes = [{"id": name, "kind": kinds[name[0]]} | ({"charger": name} if name[0] == "s" else {}) for name in places]
    truck = {"speed_kmh": 60, "consumption_kwh_per_km": 0.1, "distance_km": km} | truck
    return vw.problem_from_dict({"nodes": nodes, "truck": truck, "chargers": chargers, "drone": drone})


def charges(plan):
    return {stop.node: round(stop.charge_kwh, 6) for stop in plan.tours[0].stops if stop.charge_kwh}


def test_a_fast_charger_is_overfilled_at_before_a_slow_one():
    chargers = {"s1": {"type": "linear", "power_kw": 60}, "s2": {"type": "linear", "power_kw": 6}}
    problem = on_a_line({"d": 0, "s1": 30, "s2": 50, "c": 70}, chargers, battery_kwh=4)
    result = vw.solve(problem, keep_order=True)
    assert (result.status, charges(result.plan)) == ("optimal", {"s1": 3, "s2": 1})
    assert result.objective == pytest.approx(80 + 3 + 10)
    assert "order" in result.plan.notes[0]


def test_waiting_for_the_drone_is_spent_charging():
    chargers = {"s1": {"type": "linear", "power_kw": 60}, "s2": {"type": "linear", "power_kw": 6}}
    flights = [[None] * 6 for _ in range(6)]
    flights[2][3], flights[3][5] = 15, 15
    places = {"d": 0, "s1": 10, "c1": 20, "c2": 25, "s2": 30, "c3": 40}
    problem = on_a_line(places, chargers, {"time_min": flights}, battery_kwh=4, initial_kwh=1)
    nodes = [attrs.evolve(node, service_min=99) if node.id == "c2" else node for node in problem.nodes]
    result = vw.solve(attrs.evolve(problem, nodes=nodes), keep_order=True)
    assert charges(result.plan) == {"s1": 3, "s2": 1}  # the ten idle minutes give a kWh for nothing
    assert result.objective == pytest.approx(20 + 3 + 30 + 10)


def test_an_order_without_a_plan_is_proved_so_and_a_cutoff_is_honoured():
    problem = on_a_line({"d": 0, "c": 70}, {}, battery_kwh=9)
    assert vw.decode(problem, [1], cutoff_min=79).tour is None
    assert vw.decode(problem, [1], cutoff_min=80).duration_min == 80
    short = attrs.evolve(problem, truck=attrs.evolve(problem.truck, battery_kwh=7.9))
    assert (vw.solve(short, keep_order=True).status, duration(short)) == ("infeasible", math.inf)


def test_an_order_must_list_customers():
    with pytest.raises(vw.InputError, match="indices of customers"):
        vw.decode(on_a_line({"d": 0, "c": 70}, {}), [1, 1])


@pytest.mark.parametrize("heavy", ["d", "s"])
def test_a_weight_on_a_depot_or_station_is_not_carried(heavy):
    problem = on_a_line({"d": 0, "s": 30, "c": 50}, {"s": {"type": "full"}}, battery_kwh=4, capacity_kg=8)
    nodes = [
        attrs.evolve(node, weight_kg={"d": 5, "s": 9}[heavy]) if node.id == heavy else node for node in problem.nodes
    ]
    assert vw.decode(attrs.evolve(problem, nodes=nodes), [2]) == vw.decode(problem, [2])
