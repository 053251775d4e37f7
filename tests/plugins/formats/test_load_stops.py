"""Stop lists with pickups, ready times, collections and named measures."""

import re
import warnings

import pytest

import voltwing as vw
from voltwing_plugins.formats import stops

pytestmark = pytest.mark.filterwarnings("error")
ORDERS = "Order ID;Type;x;y;Weight (kg)"


@pytest.fixture
def read(tmp_path):
    def read(*lines, overrides=None, **options):
        (tmp_path / "day.csv").write_text("\n".join(lines), "utf-8")
        overrides = {"truck.start_min": 480} | (overrides or {})
        return vw.read(tmp_path / "day.csv", **{"depot": "0,0"} | options, overrides=overrides)

    return read


def loads(problem):
    return {node.id: (node.weight_kg, node.pickup_kg, node.collect_at) for node in problem.nodes[1:]}


@pytest.mark.parametrize("heading", ["Type", "kind", "Stop type", "Order type", "Job type", "Auftragsart"])
@pytest.mark.parametrize("words", [("Delivery", "Pick-up"), ("D", "P"), ("", "Return"), ("Lieferung", "Abholung")])
def test_a_type_makes_the_weight_a_pickup(read, heading, words):
    problem = read(f"id;{heading};x;y;Weight (kg)", f"a;{words[0]};1;2;4", f"b;{words[1]};3;4;5")
    assert loads(problem) == {"a": (4, 0, None), "b": (0, 5, None)}


def test_other_jobs_are_deliveries_and_a_pickup_without_a_weight_is_not_flown(read):
    _, install, collect = read("id;kind;Task;x;y", "a;customer;Install;1;2", "b;customer;Collect;3;4").nodes
    assert (install.drone, collect.drone) == (True, False)
    assert install.details == {"Task": "Install"}


def test_a_job_that_only_mentions_a_pickup_gets_a_warning(read):
    with pytest.warns(UserWarning, match="row 3: 'Customer pickup' is planned as a delivery"):
        problem = read("id;Job type;x;y;kg", "a;Pickup;1;2;4", "b;Customer pickup;3;4;5")
    assert loads(problem) == {"a": (0, 4, None), "b": (5, 0, None)}


def test_d_stays_a_depot_beside_the_letters_of_other_kinds(read):
    problem = read(ORDERS, "yard;d;0;0;", "a;c;1;2;4", "b;p;3;4;5", depot=None)
    assert loads(problem) == {"a": (4, 0, None), "b": (0, 5, None)}


@pytest.mark.parametrize(
    ("heading", "cell", "kg"), [("Pickup weight", "3", 3), ("pickup_kg", "2,5", 2.5), ("Return (lb)", "10", 4.5359237)]
)
def test_a_pickup_weight_stands_beside_the_parcel(read, heading, cell, kg):
    assert loads(read(f"id;x;y;Weight;{heading}", f"a;1;2;4;{cell}")) == {"a": (4, pytest.approx(kg), None)}


@pytest.mark.parametrize("weights", [("60", "60"), ("60", ""), ("", "60")])
def test_the_rows_of_an_order_make_a_supplier_and_its_delivery(read, weights):
    rows = f"7;Delivery;2;0;{weights[0]}", f"7;Pickup;1;0;{weights[1]}", "8;Pickup;3;0;70", "8;Delivery;4;0;70"
    problem = read(ORDERS, *rows, overrides={"truck.capacity_kg": 100})

    def holds(*visits):
        return vw.replay(problem, vw.Plan([vw.Tour(["depot", *visits, "depot"])])).feasible

    assert loads(problem)["7"] == (60, 0, "7 pickup")
    assert holds("7 pickup", "7", "8 pickup", "8")
    assert not holds("7", "7 pickup", "8 pickup", "8")
    assert not holds("7 pickup", "8 pickup", "7", "8")


def test_a_pair_is_left_out_at_one_cost_and_its_pickup_takes_no_other_id(read):
    rows = "7;Pickup;1;0;5;30", "7;Delivery;2;0;5;30", "7 pickup;Delivery;3;0;1;"
    problem = read(f"{ORDERS};Skip cost", *rows, overrides={"objective": "cost", "truck.cost_per_km": 1})
    assert {node.id: node.skip_cost for node in problem.nodes[1:]} == {"7 pickup+": None, "7": 30, "7 pickup": None}


def test_a_return_at_the_place_of_its_delivery_goes_to_the_depot(read):
    assert loads(read(ORDERS, "7;Delivery;1;0;5", "7;Return;1;0;2")) == {"7": (5, 0, None), "7 pickup": (0, 2, None)}


def test_namesakes_are_no_order_until_the_user_says_so(read):
    lines = "Name;Type;x;y;kg", "Mill;Pickup;1;0;5", "Mill;Delivery;2;0;5"
    with pytest.warns(UserWarning, match='--column "id=Name"'):
        assert loads(read(*lines)) == {"Mill pickup": (0, 5, None), "Mill": (5, 0, None)}
    assert loads(read(*lines, columns={"id": "Name"}))["Mill"] == (5, 0, "Mill pickup")


def test_ready_times_and_sources_leave_the_older_headings_their_meaning(read):
    lines = "id;x;y;Ready time;Parcel ready;Collect at;load", "a;1;2;9:00;2 pm;depot;3", "b;3;4;;;A;2"
    _, first, second = read(*lines).nodes
    assert (first.earliest_min, first.ready_min, first.weight_kg, first.collect_at) == (540, 840, 3, None)
    assert second.collect_at == "a"


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Parcel ready", ("yes", "no")),
        ("Parcel ready", ("2026-05-11 16:00", "2026-05-12 07:00")),
        ("Collect at", ("Counter 3", "Gate")),
        ("Pickup", ("TRUE", "FALSE")),
        ("Returns", ("2", "5")),
        ("Priority", ("P", "D")),
        ("Job type", ("P", "S")),
        ("Pallets", ("2", "1")),
    ],
)
def test_what_only_resembles_a_load_stays_text(read, heading, cells):
    with warnings.catch_warnings(action="ignore"):
        problem = read(f"id;x;y;kg;{heading}", f"a;1;2;4;{cells[0]}", f"b;3;4;5;{cells[1]}")
    assert problem.nodes == read("id;x;y;kg", "a;1;2;4", "b;3;4;5").nodes
    assert problem.nodes[1].details == {heading: cells[0]}


def test_the_user_names_the_columns(read):
    columns = {"job-type": "Pickup", "pickup-weight_g": "Back", "parcel-ready": "Packed", "load.pallets": "Pallets"}
    lines = "id;x;y;Pickup;Back;Packed;Pallets", "a;1;2;no;500;10:00;2", "b;3;4;yes;;;3"
    _, first, second = read(*lines, columns=columns, overrides={"truck.capacity.pallets": 4}).nodes
    assert (first.pickup_kg, first.ready_min, first.load) == (0.5, 600, {"pallets": 2})
    assert (second.load, second.pickup) == ({}, {"pallets": 3})


def test_a_depot_charges_a_reload_at_its_power(read):
    lines = "id;kind;x;y;Reload charger (kW)", "yard;depot;0;0;22", "a;;1;2;"
    problem = read(*lines, depot=None, overrides={"truck.reload": {"time_min": 10}})
    assert problem.chargers[problem.nodes[0].reload_charger].power_kw == 22


@pytest.mark.parametrize(
    ("more", "rows", "message"),
    [
        ("", ["7;Pickup;1;0;5", "7;Delivery;2;0;6"], "rows 2, 3 are the pickup and the delivery of '7', but differ"),
        ("", ["7;Pickup;1;0;5", "7;Pickup;2;0;6"], "rows 2, 3 have the same id"),
        ("", ["7;Pickup & delivery;1;0;5"], "row 2: the stop is both"),
        (";Pickup weight", ["7;Pickup;1;0;5;3"], "row 2: the pickup has a weight_kg and another pickup_kg"),
        (";Pickup weight", ["7;;1;0;5;3", "7;;1;0;6;3"], "row 3, column 'Pickup weight': the rows of one order repeat"),
        (";Collect at", ["7;;1;0;5;8", "8;;2;0;5;9"], "row 3, column 'Collect at': '9' must be the id"),
        (";Collect at", ["7;;1;0;5;7"], "row 2, column 'Collect at': '7' must be the id"),
        (";Parcel ready", ["7;;1;0;5;9:00", "8;;2;0;5;soon"], "row 3, column 'Parcel ready'"),
    ],
)
def test_a_load_that_is_unclear_is_refused_with_its_row(read, more, rows, message):
    with pytest.raises(vw.InputError, match=re.escape(message)):
        read(ORDERS + more, *rows)


def test_a_plugins_field_takes_the_place_of_a_pickups(tmp_path):
    path = tmp_path / "day.csv"
    own = [vw.NodeField("pickup_kg", "Crates", default=0.0), vw.NodeField("collect_at", "A gate", default="")]
    path.write_text("id;x;y;pickup_kg;Collect at\na;1;2;3;Gate")
    node = stops.read(path, own, depot="0,0")["nodes"][1]
    assert (node["pickup_kg"], node["collect_at"]) == (3, "Gate")
    path.write_text(f"{ORDERS}\n7;Pickup;1;0;5")
    with pytest.raises(vw.InputError, match="row 2: a plugin's field takes the place of pickup_kg"):
        stops.read(path, own, depot="0,0")
