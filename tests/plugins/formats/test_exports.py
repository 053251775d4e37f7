"""Lists as shops and dispatchers export them. The files in exports/ are made up, and all hold the same two stops."""

import csv
import datetime
import json
import re
from pathlib import Path

import openpyxl
import pytest
from command_line import voltwing

import voltwing as vw

EXPORTS = Path(__file__).parent / "exports"
DEPOT = "30.27,-97.74"
NO_END = float("inf")
pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def read(tmp_path):
    def read(headings, *rows, depot=DEPOT, **options):
        lines = [f"Order ID;lat;lon;{headings}", *(f"o{at};30.3;-97.7{at};{row}" for at, row in enumerate(rows))]
        (tmp_path / "list.csv").write_text("\n".join(lines), encoding="utf-8")
        return vw.read(tmp_path / "list.csv", depot=depot, **options)

    return read


def written(tmp_path, text, name="list.csv"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path / name


def window(node):
    return node.earliest_min, node.latest_min


@pytest.mark.parametrize(
    ("name", "ids", "weights", "services"),
    [
        ("shop_lines", ["#1001", "#1002"], [2, 0.25], [0, 0]),
        ("shop_orders", ["7001", "7002"], [4.5359237, 0.45359237], [0, 0]),
        ("dispatch_tasks", ["Mill Cafe", "Garden Shop"], [0, 0], [5, 3]),
        ("route_visits", ["Mill Cafe", "Garden Shop"], [2, 0.25], [5, 3]),
        ("touren", ["A-1", "A-2"], [2, 0.25], [5, 3]),
        ("livraisons", ["C1", "C2"], [2, 0.25], [5, 3]),
    ],
)
def test_an_export_converts_with_only_a_depot(name, ids, weights, services, tmp_path):
    code, out, err = voltwing("convert", EXPORTS / f"{name}.csv", "--depot", DEPOT, "-o", tmp_path / "p.json")
    assert code == 0 and "Columns taken" in out, err
    depot, *stops = vw.read(tmp_path / "p.json", overrides={"truck.start_min": 480}).nodes
    assert (depot.kind, depot.lat, depot.lon) == ("depot", 30.27, -97.74)
    assert [(stop.id, stop.lat, stop.lon) for stop in stops] == [(ids[0], 30.285, -97.735), (ids[1], 30.25, -97.755)]
    assert [window(stop) for stop in stops] == [(540, 690), (840, NO_END)]
    assert [stop.weight_kg for stop in stops] == pytest.approx(weights)
    assert [stop.service_min for stop in stops] == pytest.approx(services)
    assert any("12" in text and len(text) > 12 for text in stops[0].details.values())


WINDOWS = {
    (
        540,
        690,
    ): "9:00 AM - 11:30 AM|09:00\u201311:30|9-11:30am|9h-11h30|de 9h à 11h30|de 9:00 a 11:30|van 9.00 tot 11.30 uur"
    "|0900-1130|Morning (9 - 11:30)|12.05.2026 09:00-11:30|2026-05-12T09:00:00-05:00/2026-05-12T11:30:00-05:00"
    "|09:00:00-11:30:00|between 9 and 11:30|Tue 12 May 9:00-11:30|de 9 a 11:30",
    (660, 780): "11-1 pm|11am-1|11 a.m. to 1 p.m.",
    (780, 900): "1-3 PM|13-15 Uhr|1p-3p",
    (0, 720): "before 12|by noon|bis 12 Uhr|avant 12h|antes de las 12|voor 12:00|<12:00|no later than 12 pm|avant midi",
    (840, NO_END): "ab 14 Uhr|after 2 pm|à partir de 14h|después de las 14:00|vanaf 14u|not before 14:00",
    (1200, 1440): "20:00-00:00|8pm - 12am",
    (0, NO_END): "Anytime|ganztägig|-",
}


@pytest.mark.parametrize(
    ("text", "ends"), [(text, ends) for ends, texts in WINDOWS.items() for text in texts.split("|")]
)
def test_a_window_in_one_cell(read, text, ends):
    assert window(read("Time window", text, overrides={"truck.start_min": 480}).nodes[1]) == ends


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("TW from;TW to", "9:00;11:30"),
        ("Time Window (from);Time Window (to)", "0900;1130"),
        ("Lieferzeit von;Lieferzeit bis", "9.00;11.30"),
        ("Hora inicio;Hora fin", "2026-05-12 09:00;2026-05-12 11:30"),
        ("Tijdvak van;Tijdvak tot", "9u;11u30"),
        ("Earliest (s);Latest (s)", "32400;41400"),
    ],
)
def test_a_window_in_two_cells(read, headings, cells):
    assert window(read(headings, cells, overrides={"truck.start_min": 480}).nodes[1]) == (540, 690)


@pytest.mark.parametrize(
    ("headings", "rows", "message"),
    [
        ("Window", ["2026-05-12 9-11", "2026-05-13 9-11"], "spans several dates, 2026-05-12 (row 2) and 2026-05-13"),
        ("Delivery date", ["01/02/2026", "02/01/2026"], "spans several dates"),
        ("Slot", ["Mon 9-11", "Tue 9-11"], "spans several days"),
        ("Window", ["10:00"], "may open or close"),
        ("Window", ["before 5"], "at night or in the afternoon"),
        ("Window", ["not 12-13"], "is not a window"),
        ("Window", ["Morning"], "is not a window"),
        ("From;To", ["900;1200"], "several times of day"),
        ("When", ["09:00-11:00"], '--column "window=When"'),
        ("Billable weight", ["3"], '--column "weight=Billable weight"'),
        ("Max vehicle height", ["2.1"], "looks like a limit"),
        ("Gross weight;Net weight", ["3;2"], "both give weight_kg"),
        ("Duration", ["1:30"], "write minutes, or h:mm:ss"),
    ],
)
def test_nothing_ambiguous_is_guessed(read, headings, rows, message):
    with pytest.raises(vw.InputError, match=re.escape(message)):
        read(headings, *rows)


def test_the_user_settles_columns_and_units(read):
    columns = {"weight_lb": "stuff", "latest": "When", "text": ["Max height", "Weight"]}
    node = read("Stuff;When;Max height;Weight", "10;11:00;2.1;heavy", columns=columns).nodes[1]
    assert (node.weight_kg, node.latest_min) == pytest.approx((4.5359237, 660))
    assert node.details == {"Max height": "2.1", "Weight": "heavy"}
    assert read("Cargo (g)", "500", columns={"weight_kg": "Cargo (g)"}).nodes[1].weight_kg == 0.5
    with pytest.raises(vw.InputError, match="no column is headed so"):
        read("Stuff", "1", columns={"weight": "Staff"})


def test_a_unit_that_is_not_named_is_stated_or_doubted(read):
    assert any("'Demand' was taken as kilograms" in note for note in read("Demand", "12").notes)
    assert read("Weight;Weight unit", "500;g").nodes[1].weight_kg == 0.5
    with pytest.warns(UserWarning, match="taken as seconds"):
        assert read("Duration", "300").nodes[1].service_min == 5


def test_a_weight_that_an_orders_rows_repeat_is_not_guessed(tmp_path):
    path = written(tmp_path, "Order,lat,lon,Weight\n1,30.3,-97.7,2\n1,30.3,-97.7,2")
    with pytest.raises(vw.InputError, match="the order's or each row's"):
        vw.read(path, depot=DEPOT)
    weights = [
        vw.read(path, depot=DEPOT, columns={ours: "Weight"}).nodes[1].weight_kg
        for ours in ("order_weight", "line_weight")
    ]
    assert weights == [2, 4]


@pytest.mark.parametrize(
    "text", ['Name,Coordinates\nA,"1.5, 2"\nDepot,"1.6, 2.1"', "id  lat lon\nA 1.5  2\nDepot 1.6 2.1"]
)
def test_a_row_becomes_the_depot_only_when_asked(text, tmp_path):
    path = written(tmp_path, text)
    with pytest.raises(vw.InputError, match='--depot "Depot"'):
        vw.read(path)
    assert vw.read(path, depot="Depot").nodes == (
        vw.Node("Depot", "depot", lat=1.6, lon=2.1),
        vw.Node("A", lat=1.5, lon=2),
    )


def test_the_orders_number_beats_the_customers_as_the_id(tmp_path):
    path = written(tmp_path, "Customer ID,Delivery,Bestelnummer,x,y\nc,fast,1,0,1\nc,fast,2,3,4")
    assert [node.id for node in vw.read(path, depot="0,0").nodes] == ["depot", "1", "2"]


def test_a_list_in_our_own_terms_keeps_its_id(tmp_path):
    path = written(tmp_path, "Order ID,Name,kind,x,y\n0,Yard,depot,0,0\n7,Mill,,3,4")
    assert [(node.id, node.kind) for node in vw.read(path).nodes] == [("Yard", "depot"), ("Mill", "customer")]


def test_chargers_come_from_a_second_list(read, tmp_path):
    path = written(tmp_path, "Station name,Type,Latitude,Longitude,Max power (kW)\nMall,CCS,30.2,-97.7,150", "c.csv")
    problem = read("Note", "x", chargers=path)
    assert problem.nodes[2] == vw.Node("Mall", "station", lat=30.2, lon=-97.7, charger="150kW")


def test_hidden_rows_are_named_and_can_be_left_out(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Name", "lat", "lon", "Deliver by"])
    book.active.append(["Mill", 30.3, -97.7, datetime.datetime(2026, 5, 12, 11, 30)])
    book.active.append(["Shop", 30.2, -97.7, datetime.time(12)])
    book.active.row_dimensions[3].hidden = True
    book.save(path := tmp_path / "list.xlsx")
    for skip, fate, ends in (False, "are planned too", [690, 720]), (True, "are not planned", [690]):
        with pytest.warns(UserWarning, match=rf"3 \('Shop'\). They {fate}"):
            assert [node.latest_min for node in vw.read(path, depot=DEPOT, skip_hidden=skip).nodes[1:]] == ends


def test_texts_warnings_and_cautions_reach_every_output(tmp_path):
    text = "id,x,y,Address,task\nd,0,0,,\na,48.5,0,1 <Mill> Street,ring\nb,48.5,0,,\nto follow,,,,"
    stops = [{"node": name} for name in "dad"]
    plan = {"tours": [{"stops": stops, "sorties": [{"launch": 1, "customer": "b", "land": 1}]}]}
    inputs = written(tmp_path, text), written(tmp_path, json.dumps(plan), "in.json"), "--depot", "d", "--with", "loops"
    outputs = [tmp_path / name for name in ("out.json", "out.csv", "out.html")]
    code, out, err = voltwing("check", *inputs, *(part for path in outputs for part in ("-o", path)))
    assert code == 0, out + err
    saved, sheet, page = (path.read_text(encoding="utf-8-sig") for path in outputs)
    for said in "is not a stop", "below 5%, to 0.30 kWh", "truck.reserve_kwh=1", "b (0 m)":
        assert said in out + err and said in page and said in " ".join(json.loads(saved)["notes"])
    assert "1 &lt;Mill&gt; Street" in page and "retrieve the drone take 0 min" in page
    row = list(csv.DictReader(sheet.splitlines()))[1]
    assert (row["Address"], row["task (list)"], row["task"][:7]) == ("1 <Mill> Street", "ring", "deliver")


def test_the_file_of_init_describes_a_fleet_and_replaces_nothing(tmp_path):
    path = tmp_path / "fleet.toml"
    assert voltwing("init", path).code == 0
    assert "exists already" in voltwing("init", path).err
    lists = EXPORTS / "livraisons.csv", "--chargers", written(tmp_path, "lat,lon\n30.2,-97.7")
    code, out, err = voltwing("convert", *lists, "--depot", DEPOT, "--config", path)
    assert (code, err, json.loads(out)["truck"]["reserve_kwh"]) == (0, "", 6)
