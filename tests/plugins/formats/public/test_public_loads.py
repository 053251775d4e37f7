"""Public instances with reloading, backhauls, or pickups and deliveries."""

import pytest

import voltwing as vw
from voltwing_plugins.formats.public import solution

PLACES = "DIMENSION: 3\nCAPACITY: 10\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 1 1\n"
TRIPS = f"""TYPE: MTVRPTWR\nVEHICLES: 2\n{PLACES}DEMAND_SECTION\n1 0\n2 8\n3 8
TIME_WINDOW_SECTION\n1 0 99\n2 0 20\n3 0 99\nRELEASE_TIME_SECTION\n1 0\n2 0\n3 30
VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2 1\n"""
BACKHAULS = f"TYPE: VRPB\n{PLACES}DEMAND_SECTION\n1 0\n2 8\n3 0\nBACKHAUL_SECTION\n1 0\n2 0\n3 9\n"
PAIRS = "2\t9\t0\n0 0 0 0 0 99 0 0 0\n1 3 4 2 0 50 1 0 2\n2 6 8 -2 0 70 1 1 0\n"


def read(tmp_path, text):
    (tmp_path / "three.txt").write_text(text)
    return vw.read(tmp_path / "three.txt")


def replayed(problem, *tours):
    return vw.replay(problem, vw.Plan([vw.Tour(list(tour)) for tour in tours]))


def test_a_truck_reloads_what_has_been_released(tmp_path):
    problem = read(tmp_path, TRIPS)
    assert replayed(problem, "12131").feasible
    assert replayed(problem, "12131").objective == pytest.approx(2 * 5 + 2 * 1.4)
    assert not replayed(problem, "1231").feasible
    assert not replayed(problem, "13121").feasible
    assert not replayed(read(tmp_path, f"VEHICLES_MAX_RELOADS: 0\n{TRIPS}"), "12131").feasible


def test_a_solution_lists_the_depot_of_a_reload(tmp_path):
    text = solution.render(read(tmp_path, TRIPS), vw.Plan([vw.Tour(list("12131"))]))
    assert text.splitlines()[0] == "Route #1: 1 0 2"


def test_backhauls_come_after_at_least_one_delivery(tmp_path):
    problem = read(tmp_path, BACKHAULS)
    assert problem.nodes[2].pickup_kg == 9
    assert replayed(problem, "1231").feasible
    assert replayed(problem, "1231").objective == 5 + 4 + 1
    assert not replayed(problem, "121", "131").feasible
    assert replayed(read(tmp_path, BACKHAULS.replace("VRPB", "CVRP")), "121", "131").feasible


def test_a_delivery_is_collected_at_its_pickup_and_trucks_count_first(tmp_path):
    problem = read(tmp_path, PAIRS)
    assert replayed(problem, "0120").feasible
    assert replayed(problem, "0120").objective == pytest.approx(10_000 + 20)
    assert not replayed(problem, "0210").feasible
    assert not replayed(problem, "010", "020").feasible


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (TRIPS, "1 1\n2 1\n", "1 1\n2 3\n", "row 2 of VEHICLES_RELOAD_DEPOT_SECTION names 3, which is no depot"),
        (TRIPS, "1 1\n2 1\n", "1 1\n2\n", "whose vehicles differ"),
        (BACKHAULS, "2 0\n3 9", "2 1\n3 9", "node 2 has both"),
        (PAIRS, "1 0 2", "1 0 7", "line 3: a stop must name"),
        (PAIRS, "-2", "-3", "line 3: the load is 2"),
        (PAIRS, "1 1 0", "1 1", "line 4: a row needs 9 values"),
    ],
    ids=["no depot", "unlike vehicles", "both ways", "no partner", "unlike loads", "short row"],
)
def test_a_load_that_cannot_be_meant_is_refused(tmp_path, text, old, new, message):
    with pytest.raises(vw.InputError, match=message):
        read(tmp_path, text.replace(old, new))
