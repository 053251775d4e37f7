"""VRPLIB files with several depots, customers closed to some vehicles, or a longest tour."""

import math

import pytest

import voltwing as vw

PLACES = """EDGE_WEIGHT_TYPE: EUC_2D
DIMENSION: 4
CAPACITY: 10
NODE_COORD_SECTION
1 0 0
2 4 0
3 1 1
4 4 3
DEMAND_SECTION
1 0
2 0
3 1
4 1
"""
SHIFT = "VEHICLES_MAX_DURATION: 20\nTIME_WINDOW_SECTION\n1 0 100\n2 10 90\n3 50 60\n4 0 80\n"
DEPOTS = f"TYPE: MDVRPTW\n{PLACES}{SHIFT}VEHICLES_DEPOT_SECTION\n1 2\n2 1\n3 2\nDEPOT_SECTION\n1\n2\n"
SITES = f"TYPE: SDVRPTW\n{PLACES}{SHIFT}VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2 3\n2 3 2\n3 3 4\n4 4\n"


def read(tmp_path, text):
    (tmp_path / "four.vrp").write_text(text)
    return vw.read(tmp_path / "four.vrp")


def test_each_depot_makes_a_kind_that_chooses_its_start_within_that_depots_hours(tmp_path):
    problem = read(tmp_path, DEPOTS)
    trucks = [vehicle.truck for vehicle in problem.vehicles]
    found = [(each.count, each.start, each.start_min, each.latest_start_min, each.end_min) for each in trucks]
    assert found == [(2, "2", 10, 90, 90), (1, "1", 0, 100, 100)]

    def replayed(start_min):
        tours = [vw.Tour(list("242"), truck="type-1"), vw.Tour(list("131"), truck="type-2", start_min=start_min)]
        return vw.replay(problem, vw.Plan(tours))

    assert replayed(45).feasible
    assert replayed(45).objective == pytest.approx(2 * 3 + 2 * 1.414)
    assert not replayed(30).feasible


def test_vehicles_with_the_same_customers_make_a_kind(tmp_path):
    problem = read(tmp_path, SITES)
    assert [vehicle.truck.count for vehicle in problem.vehicles] == [2, 1, 1]
    assert [node.trucks for node in problem.nodes] == [None, ("type-1",), ("type-1", "type-2"), ("type-2", "type-3")]


@pytest.mark.parametrize(("limit", "fits"), [(17.0, True), (16.9, False)])
def test_distance_limits_the_unrounded_length_and_the_service_together(tmp_path, limit, fits):
    problem = read(tmp_path, f"DISTANCE: {limit}\nSERVICE_TIME: 7\n{PLACES}")
    replayed = vw.replay(problem, vw.Plan([vw.Tour(["1", customer, "1"]) for customer in "234"]))
    assert replayed.feasible == fits
    assert problem.vehicles[0].legs.truck_km[0, 2] == pytest.approx(math.sqrt(2))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DEPOTS.replace("3 2\nDEPOT", "3 4\nDEPOT"), "row 3 of VEHICLES_DEPOT_SECTION names 4, which is no depot"),
        (SITES.replace("\n3 3 4\n", "\n3 3 9\n"), "row 3 of .*CLIENTS_SECTION names 9, which is no customer"),
    ],
    ids=["depot", "customer"],
)
def test_a_vehicle_that_names_a_wrong_node_is_refused(tmp_path, text, message):
    with pytest.raises(vw.InputError, match=message):
        read(tmp_path, text)
