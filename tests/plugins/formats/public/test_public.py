"""The field's formats, on small files whose values are worked out in the tests."""

import math
import warnings

import pytest
import vrplib
from command_line import voltwing

import voltwing as vw

CVRP = """NAME : three
COMMENT : (Geoff's, EOF_SECTION: none)
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 3 4
3 2 2
DEMAND_SECTION
1 0
3 4
2 5
DEPOT_SECTION
1
-1
EOF
"""
WINDOWS = CVRP.replace("CAPACITY", "SERVICE_TIME : 7\nCAPACITY").replace(
    "DEPOT_", "TIME_WINDOW_SECTION\n1 5 90\n2 20 30\n3 0 60\nPRIZE_SECTION\n1 0\n2 40\n3 50\nDEPOT_"
)
MIXED = (
    CVRP.replace(": CVRP", ": HFVRP")
    .replace("CAPACITY : 10", "VEHICLES : 3")
    .replace("DEPOT_", "CAPACITY_SECTION\n1 4\n2 4\n3 9\nVEHICLES_FIXED_COST_SECTION\n1 100\n2 100\n3 700\nDEPOT_")
    .replace("DEPOT_", "VEHICLES_UNIT_DISTANCE_COST_SECTION\n1 100\n2 100\n3 150\nDEPOT_")
)
EXPLICIT = CVRP.replace("EUC_2D", "EXPLICIT\nEDGE_WEIGHT_FORMAT : LOWER_ROW").replace(
    "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 2 2", "EDGE_WEIGHT_SECTION\n10 200\n3000"
)
SOLOMON = """THREE

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

 0 0 0 0 5 90 0
 1 3.0 4 5 20 30 7
 2 2 2 4 0 60 7
"""
SCHNEIDER = """StringID Type x y demand ReadyTime DueDate ServiceTime
D0 d 0.0 0.0 0.0 0.0 99.0 0.0
S1 f 3.0 4.0 0.0 0.0 99.0 0.0
C1 c 6.0 8.0 2.0 9.0 20.0 1.0

Q Vehicle fuel tank capacity /32.0/
C Vehicle load capacity /5.0/
r fuel consumption rate /2.0/
g inverse refueling rate /3.0/
v average Velocity /0.5/
"""
WCCI = """Name: three
TYPE: EVRP
OPTIMAL_VALUE: -
VEHICLES: 1
DIMENSION: 2
STATIONS: 1
CAPACITY: 5
ENERGY_CAPACITY: 23
ENERGY_CONSUMPTION: 1.50
EDGE_WEIGHT_FORMAT: EUC_2D
NODE_COORD_SECTION
1 0 0
2 6 8
3 3 4
DEMAND_SECTION
1 0
2 2
STATIONS_COORD_SECTION
3
DEPOT_SECTION
1
-1
EOF"""
MONTOYA = """<?xml version="1.0" encoding="UTF-8"?>
<instance><info><name>three</name></info><network><nodes>
<node id="0" type="0"><cx>0</cx><cy>0</cy></node>
<node id="1" type="1"><cx>60</cx><cy>80</cy></node>
<node id="2" type="2"><cx>30</cx><cy>40</cy><custom><cs_type>slow</cs_type></custom></node>
</nodes><euclidean/><decimals>14</decimals></network>
<fleet><vehicle_profile type="0"><departure_node>0</departure_node><arrival_node>0</arrival_node>
<max_travel_time>8</max_travel_time><speed_factor>50</speed_factor>
<custom><consumption_rate>100</consumption_rate><battery_capacity>15000</battery_capacity>
<charging_functions><function cs_type="slow">
<breakpoint><battery_level>0</battery_level><charging_time>0</charging_time></breakpoint>
<breakpoint><battery_level>10000</battery_level><charging_time>1</charging_time></breakpoint>
<breakpoint><battery_level>15000</battery_level><charging_time>2</charging_time></breakpoint>
</function></charging_functions></custom></vehicle_profile></fleet>
<requests><request id="1" node="1"><service_time>0.25</service_time></request></requests></instance>
"""
MORANDI = "3\n0 0\n3 3\n1.2 0\n"
LOCATIONS = "% nodeID, nodeType\n0, 0, 47.6, -122.3, 0, -1\n1, 1, 47.61, -122.3, 0, 5\n2, 1, 47.6, -122.31, 0, 100\n"
ROADS = "% from, to\n0, 1, 60, 900\n1, 0, 90, 900\n0, 2, 120, 800\n2, 0, 180, 800\n1, 2, 240, 700\n2, 1, 300, 700\n"
SUFFIXES = {SOLOMON: ".txt", SCHNEIDER: ".txt", WCCI: ".evrp", MONTOYA: ".xml", MORANDI: ".inst"}


@pytest.fixture
def read(tmp_path):
    def edited(text, old="", new="", encoding="utf-8"):
        assert old in text
        path = tmp_path / f"three{SUFFIXES.get(text, '.vrp')}"
        path.write_text(text.replace(old, new), encoding)
        return vw.read(path)

    return edited


def folder(path, locations=LOCATIONS, roads=ROADS):
    (path / "tbl_locations.csv").write_text(locations)
    (path / "tbl_truck_travel_data_PG.csv").write_text(roads)
    return path


def value(problem, *stops, truck=None, sorties=(), unserved=()):
    replayed = vw.replay(problem, vw.Plan([vw.Tour(stops, sorties, truck=truck)], unserved=unserved))
    assert replayed.feasible, replayed.violations
    return pytest.approx(replayed.objective)


def test_cvrp_rounds_lengths_and_takes_rows_by_their_numbers(read):
    problem = read(CVRP)
    assert value(problem, *"1231") == 5 + 2 + 3
    assert [node.weight_kg for node in problem.nodes] == [0, 5, 4]
    assert problem.truck.capacity_kg == 10


def test_given_lengths_need_no_coordinates(read):
    assert value(read(EXPLICIT), *"1231") == 3210


@pytest.mark.parametrize(
    ("form", "stream"),
    [
        ("FULL_MATRIX", "0 1 2 3 1 0 4\n5 2 4 0 6 3 5\n6 0"),
        ("LOWER_ROW", "1 2 4 3\n5 6"),
        ("UPPER_COL", "1\n2 4\n3 5 6"),
        ("UPPER_ROW", "1 2 3 4 5\n6"),
        ("LOWER_COL", "1 2 3\n4 5\n6"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0\n3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4\n5 0 6 0"),
        ("LOWER_DIAG_COL", "0\n1 2 3 0 4 5 0 6 0"),
    ],
)
def test_a_matrix_is_one_stream_in_any_of_its_forms(read, form, stream):
    problem = read(
        f"DIMENSION : 4\nCAPACITY : 9\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : {form}\n"
        f"EDGE_WEIGHT_SECTION\n{stream}\nDISPLAY_DATA_SECTION\n1 0 0\n2 0 9\n3 9 9\n4 9 0\n"
        "DEMAND_SECTION\n1 0\n2 1\n3 1\n4 1"
    )
    assert problem.truck.distance_km.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


def test_a_full_matrix_keeps_its_directions(read):
    problem = read(EXPLICIT.replace("LOWER_ROW", "FULL_MATRIX"), "10 200\n3000", "0 1 2 3\n0 4 5 6\n0")
    assert (value(problem, *"1231"), value(problem, *"1321")) == (1 + 4 + 5, 2 + 6 + 3)


def test_lengths_that_the_metric_overrules_are_pointed_out(read):
    with pytest.warns(UserWarning, match="EDGE_WEIGHT_SECTION is not used"):
        read(CVRP, "DEPOT_", "EDGE_WEIGHT_SECTION\n7 8 9\nDEPOT_")


def loads(head, demands):
    places = "".join(f"{n} {n} 0\n" for n in range(1, len(demands) + 2))
    weights = "".join(f"{n} {demand}\n" for n, demand in enumerate([0, *demands], 1))
    return (
        f"{head}\nDIMENSION : {len(demands) + 1}\nCAPACITY : 30\nNODE_COORD_SECTION\n{places}DEMAND_SECTION\n{weights}"
    )


@pytest.mark.parametrize(("demands", "needed"), [([16] * 20, 20), ([11] * 90, 45), ([16, 17, 2] * 15, 30)])
@pytest.mark.parametrize(
    "head",
    ["TYPE : CVRP", "TYPE : EVRP\nVEHICLES : 2\nSTATIONS : 0\nENERGY_CAPACITY : 900\nENERGY_CONSUMPTION : 1"],
    ids=["vrplib", "wcci"],
)
def test_an_unlimited_fleet_holds_loads_that_pack_badly(tmp_path, head, demands, needed):
    (path := tmp_path / "loads.txt").write_text(loads(head, demands))
    assert vw.read(path).truck.count > needed


def test_a_count_that_suffices_or_is_given_stays(read):
    assert read(loads("TYPE : CVRP", [10] * 30)).truck.count == 15
    assert read(loads("VEHICLES : 4", [16] * 20)).truck.count == 4


def test_an_unlimited_fleet_keeps_windows_that_all_fall_together(read):
    crowd = "".join(f"C{n} c 6.0 8.0 0.1 20.0 20.0 1.0\n" for n in range(1, 41))
    assert read(SCHNEIDER, "C1 c 6.0 8.0 2.0 9.0 20.0 1.0\n", crowd).truck.count > 40


@pytest.mark.parametrize(
    ("text", "places"),
    [
        (CVRP, "2 0.3 0.4\n3 0.2 0.2"),
        (CVRP, "2 0.6 0\n3 0 0.6"),
        (WINDOWS.replace("1 5 90", "1 0 90"), "2 0.03 0.04\n3 0.02 0.02"),
    ],
    ids=["to nothing", "upwards", "tenths"],
)
def test_rounding_that_wipes_out_lengths_is_pointed_out_until_it_is_cured(read, tmp_path, text, places):
    with pytest.warns(UserWarning, match="rounding has wiped out .* truck.distance_km=null"):
        read(text, "2 3 4\n3 2 2", places)
    with warnings.catch_warnings(action="error"):
        cured = vw.read(tmp_path / "three.vrp", overrides={"truck.distance_km": None})
        read(text, "2 3 4\n3 2 2", "2 1 1\n3 2 2")
    assert 0 < cured.truck_min[0, 1] < 1


@pytest.mark.parametrize("text", [CVRP, EXPLICIT, WCCI], ids=["vrplib", "matrix", "wcci"])
def test_a_text_file_is_told_by_its_content(read, tmp_path, text):
    (path := tmp_path / "three.txt").write_text(text)
    assert vw.problem_to_dict(vw.read(path)) == vw.problem_to_dict(read(text))


def test_another_sets_numbers_are_not_taken_for_truck_and_drone(tmp_path):
    (path := tmp_path / "other.txt").write_text("2 1 2 1\n0 80\n1 3 4 0 7 1 1 1\n2 6 8 0 9 1 1 1\n3 0 0 0 0 0 0")
    with pytest.raises(vw.InputError, match=r"format .* is unknown"):
        vw.read(path)


@pytest.mark.parametrize(("text", "ids"), [(WINDOWS, "1231"), (SOLOMON, "0120")], ids=["vrplib", "solomon"])
def test_windows_cut_lengths_to_tenths_and_the_depot_gives_the_shift(read, text, ids):
    problem = read(text)
    assert value(problem, *ids) == 5 + 2.2 + 2.8
    assert (problem.truck.start_min, problem.truck.end_min) == (5, 90)
    assert [(n.earliest_min, n.latest_min, n.service_min) for n in problem.nodes[1:]] == [(20, 30, 7), (0, 60, 7)]


def test_a_prize_is_paid_for_a_customer_left_out(read):
    assert value(read(WINDOWS), *"121", unserved=["3"]) == 10 + 50


def test_alike_vehicles_make_one_kind_with_costs_in_hundredths(read):
    problem = read(MIXED)
    assert [(v.name, v.truck.count, v.truck.capacity_kg) for v in problem.vehicles] == [
        ("type-1", 2, 4),
        ("type-2", 1, 9),
    ]
    assert value(problem, *"1231", truck="type-2") == 7 + 1.5 * (5 + math.sqrt(5) + math.sqrt(8))


def test_schneider_charges_partly_and_counts_trucks_first(read):
    problem = read(SCHNEIDER)
    stops = "D0", "C1", vw.Stop("S1", 8.0), "D0"
    assert value(problem, *stops) == 10_000 + 20
    assert vw.replay(problem, vw.Plan([vw.Tour(stops)])).schedules[0].end_min == pytest.approx(40 + 1 + 8 * 3)


def test_wcci_refills_at_once(read):
    problem = read(WCCI)
    assert value(problem, *"1231") == 20
    assert not vw.replay(problem, vw.Plan([vw.Tour(list("121"))])).feasible


def test_montoya_is_in_hours_and_watt_hours(read):
    problem = read(MONTOYA)
    assert value(problem, "0", "1", vw.Stop("2", 12.0), "0") == 240 + 15 + 60 + 24
    assert (problem.truck.end_min, problem.truck.capacity_kg) == (480, math.inf)


def test_morandi_rounds_up_the_drives_and_the_squares_of_the_flights(read):
    problem = read(MORANDI)
    assert problem.truck.time_min[0].tolist() == [0, 6, 2]
    assert problem.drone.time_min[0].tolist() == [0, 3, 1]


def test_mfstsp_has_one_way_roads_and_flies_five_pounds(tmp_path):
    problem = vw.read(folder(tmp_path))
    assert value(problem, *"0120") == 1 + 4 + 3 + 2 * 0.5
    assert value(problem, *"020", sorties=[vw.Sortie(0, "1", 2)]) == 1 + 2 + 0.5 + 3 + 0.5
    assert not vw.replay(problem, vw.Plan([vw.Tour(list("010"), [vw.Sortie(0, "2", 2)])])).feasible


@pytest.mark.parametrize("text", [CVRP, *SUFFIXES], ids=lambda text: text[:6])
def test_a_file_saved_on_windows_is_the_same_problem(read, text):
    assert vw.problem_to_dict(read(text, "\n", "\r\n", "utf-16")) == vw.problem_to_dict(read(text))


REFUSALS = [
    (CVRP, "CAPACITY", "DISTANCE : 0\nCAPACITY", "DISTANCE must be above 0"),
    (WINDOWS, "CAPACITY", "DISTANCE : 9\nCAPACITY", "cannot honour DISTANCE together with windows"),
    (CVRP, "DEPOT_", "DRAFT_LIMIT_SECTION\n1 0\nDEPOT_", "cannot honour DRAFT_LIMIT_SECTION"),
    (CVRP, ": CVRP", ": OVRP", "TYPE : OVRP"),
    (CVRP, "EUC_2D", "GEO", "EDGE_WEIGHT_TYPE : GEO"),
    (CVRP, "1\n-1", "1\n2\n-1", "several depots"),
    (CVRP, "2 3 4", "2 3,5 4", "line 9: x must be a number"),
    (CVRP, "2 3 4", "2 nan 4", "line 9: x must be a number"),
    (CVRP, "2 5\n", "2 5 1\n", "line 14: a row needs 2 values"),
    (CVRP, "2 5\n", "3 5\n", "DEMAND_SECTION has no row 2"),
    (CVRP, "2 5\n", "", "DEMAND_SECTION needs 3 rows"),
    (CVRP, "1 0\n3", "1 2\n3", "a demand at the depot"),
    (CVRP, "DIMENSION : 3", "DIMENSION : 3000000000", "limit of 6,000"),
    (CVRP, "CAPACITY : 10", "CAPACITY : 10\nCAPACITY : 20", "repeats CAPACITY"),
    (CVRP, "CAPACITY : 10", "CAPACITY : 0", "CAPACITY must be above 0"),
    (EXPLICIT, "LOWER_ROW", "FUNCTION", "EDGE_WEIGHT_FORMAT : FUNCTION"),
    (EXPLICIT, "EDGE_WEIGHT_FORMAT : LOWER_ROW", "", "EDGE_WEIGHT_FORMAT is missing"),
    (EXPLICIT, "3000", "3000 4", "has 4 lengths, but a LOWER_ROW of this DIMENSION needs 3"),
    (SOLOMON, "3.0", "3.5", "line 11: XCOORD. is 3.5"),
    (SOLOMON, "DUE DATE", "PICKUP", "the headings must be"),
    (SCHNEIDER, "4.0 0.0 0.0 99.0", "4.0 0.0 0.0 50.0", "window of station S1"),
    (SCHNEIDER, "v average", "w wind", "cannot honour the parameter 'w wind"),
    (SCHNEIDER, "C Vehicle load capacity /5.0/", "", "the load limit is missing"),
    (WCCI, "STATIONS: 1", "STATIONS: 2", "DIMENSION plus STATIONS"),
    (WCCI, "SECTION\n3\n", "SECTION\n2\n", "STATIONS_COORD_SECTION has no row 3"),
    (MONTOYA, "<instance>", '<!DOCTYPE a [<!ENTITY b "c"><!ENTITY d "&b;&b;">]><instance>', "DOCTYPE"),
    (MONTOYA, "<service_time>", "<tw/><service_time>", "cannot honour <tw> in <request>"),
    (MONTOYA, "</fleet>", "<vehicle_profile/></fleet>", "a second <vehicle_profile>"),
    (MONTOYA, 'node="1"', 'node="2"', "node 2 is no customer"),
    (MONTOYA, "</instance>", "", "not well-formed"),
    (MORANDI, "1.2 0\n", "", "given as 3, but 2 follow"),
]


@pytest.mark.parametrize(("text", "old", "new", "message"), REFUSALS, ids=[case[-1] for case in REFUSALS])
def test_what_cannot_be_honoured_is_refused_by_name(read, text, old, new, message):
    with pytest.raises(vw.InputError, match=message):
        read(text, old, new)


@pytest.mark.parametrize(("separator", "quote"), [(";", ""), ("\t", ""), (",", '"'), (",\t", "")])
def test_a_folder_that_a_spreadsheet_saved_is_the_same_problem(tmp_path, separator, quote):
    def saved(text):
        rows = [line.split(", ") for line in text.splitlines()] + [["", "", ""]]
        return "\n".join(separator.join(f"{quote}{cell}{quote}" for cell in row) for row in rows)

    plain = vw.problem_to_dict(vw.read(folder(tmp_path)))
    assert vw.problem_to_dict(vw.read(folder(tmp_path, saved(LOCATIONS), saved(ROADS)))) == plain


def test_a_folder_is_refused_with_its_file_and_fault(tmp_path):
    with pytest.raises(vw.InputError, match="this is a folder"):
        vw.read(tmp_path)
    with pytest.raises(vw.InputError, match=r"PG\.csv: the road from 2 to 1 is missing"):
        vw.read(folder(tmp_path, roads=ROADS.replace("2, 1, 300, 700\n", "")))
    with pytest.raises(vw.InputError, match=r"tbl_locations\.csv: line 3: .*altMeters"):
        vw.read(folder(tmp_path, LOCATIONS.replace("0, 5", "80, 5")))


def test_the_library_reads_a_solution_whose_route_numbers_tell_the_kind(read, tmp_path):
    problem = read(MIXED)
    plan = vw.Plan([vw.Tour(list("121"), truck="type-2"), vw.Tour(list("131"), truck="type-1")])
    vw.write_plan(problem, plan, tmp_path / "three.sol")
    solution = vrplib.read_solution(tmp_path / "three.sol")
    assert solution["routes"] == [[2], [], [1]]
    assert solution["cost"] == pytest.approx(7 + 15 + 1 + 2 * math.sqrt(8))


@pytest.mark.parametrize(
    ("capacities", "overrides", "routes"),
    [
        ([5, 1, 5], {}, [[1], [], [2]]),
        ([5, 1, 2, 1, 5], {}, [[1], [], [], [], [2]]),
        ([5, 1, 2, 1], {"fleet.type-1.count": 2}, [[1], [], [], [], [2]]),
    ],
)
def test_routes_are_numbered_as_the_file_lists_its_vehicles(read, tmp_path, capacities, overrides, routes):
    rows = "".join(f"{number} {capacity}\n" for number, capacity in enumerate(capacities, 1))
    listed = read(CVRP.replace("CAPACITY : 10\n", ""), "DEPOT_", f"CAPACITY_SECTION\n{rows}DEPOT_")
    vw.write_problem(listed, tmp_path / "three.json")
    problem = vw.read(tmp_path / "three.json", overrides=overrides)
    plan = vw.Plan([vw.Tour(list(stops), truck="type-1") for stops in ("121", "131")])
    vw.write_plan(problem, plan, tmp_path / "three.sol")
    assert vrplib.read_solution(tmp_path / "three.sol")["routes"] == routes


def test_an_infeasible_plan_is_not_passed_off_as_a_solution(read, tmp_path):
    with pytest.raises(vw.InputError, match="infeasible"):
        vw.write_plan(read(CVRP), vw.Plan([vw.Tour(list("121"))]), tmp_path / "three.sol")


def test_a_drone_is_objected_to_before_the_search(tmp_path):
    outcome = voltwing("solve", folder(tmp_path), "-o", tmp_path / "plan.sol", "--solver", "never-looked-up")
    assert outcome.code == 2
    assert "drone=null" in outcome.err


@pytest.mark.parametrize("text", [SCHNEIDER, SOLOMON], ids=["schneider", "solomon"])
def test_a_file_copied_from_a_web_page_is_not_taken_for_a_stop_list(read, text):
    assert vw.problem_to_dict(read(text, " ", "\xa0")) == vw.problem_to_dict(read(text))
