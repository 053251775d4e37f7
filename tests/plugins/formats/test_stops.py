import csv
import datetime
import io
import re
import zipfile

import openpyxl
import pytest

import voltwing as vw

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = """id,kind,lat,lon,weight_kg,service_min,drone,power_kw
Dépôt,depot,44.94,-93.1,,,,
007,customer,44.972,-93.061,12.5,4,yes,
"Smith, J",customer,45.011,-93.089,0.8,1.5,no,
fast,station,44.923,-92.945,,,,50
swap,station,44.848,-93.102,,,,
"""
HEADER, BODY = CLEAN.split("\n", 1)
ROWS = list(csv.reader(io.StringIO(CLEAN)))
NODES = (
    vw.Node("Dépôt", "depot", lat=44.94, lon=-93.1),
    vw.Node("007", lat=44.972, lon=-93.061, weight_kg=12.5, service_min=4),
    vw.Node("Smith, J", lat=45.011, lon=-93.089, weight_kg=0.8, service_min=1.5, drone=False),
    vw.Node("fast", "station", lat=44.923, lon=-92.945, charger="50kW"),
    vw.Node("swap", "station", lat=44.848, lon=-93.102),
)


@pytest.fixture
def read(tmp_path):
    def read(content, name="stops.csv", **options):
        if isinstance(content, openpyxl.Workbook):
            content.save(tmp_path / (name := "stops.xlsx"))
        else:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return vw.read(tmp_path / name, **options)

    return read


def saved(rows=ROWS, decimal=".", **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows([cell.replace(".", decimal) for cell in row] for row in rows)
    return text.getvalue()


def workbook(rows=ROWS):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([float(cell) if re.fullmatch(r"-?[1-9][\d.]*|0\.\d+", cell) else cell for cell in row])
    return book


RESAVINGS = {
    "clean": CLEAN,
    "semicolons and decimal commas": saved(decimal=",", delimiter=";"),
    "quoted decimal commas": saved(decimal=","),
    "tabs in UTF-16": saved(delimiter="\t").encode("utf-16"),
    "bars, all quoted": saved(delimiter="|", quoting=csv.QUOTE_ALL),
    "a declared separator": "\ufeffsep=~\r\n" + saved(delimiter="~"),
    "a title": '"Monday" round, north; by type\n\nExported,today\n' + CLEAN,
    "empty rows and columns": "\n".join(f",{line},,\n,,,,\n" for line in CLEAN.splitlines()),
    "short rows": re.sub(",+\n", "\n", CLEAN),
    "padding": CLEAN.replace(",c", " , c").replace(",4", ",\u00a04"),
    "other order": saved([row[::-1] for row in ROWS]),
    "other headings": "Stop ID,TYPE,Latitude,LNG,Weight (kg),Service time [min],Drone OK?,Charger kW\n" + BODY,
    "camel case": "Name,StopType,GpsLat,GpsLong,WeightInKg,ServiceMinutes,DroneEligible,ChargingPower\n" + BODY,
    "other words": CLEAN.replace("customer", "Delivery")
    .replace("station", "Charging Station")
    .replace("no,", "FALSE,"),
    "truck only": CLEAN.replace("drone", "Truck only").replace("no,", "1,").replace("yes", "0"),
    "a row of units": HEADER.replace("_kg", "").replace("_min", "") + "\n-,-,deg,deg,(kg),min,,\n" + BODY,
    "units in cells": CLEAN.replace("12.5,4", "12.5 kg,240s").replace("1.5,", "0:01:30,").replace(",50", ",50 kW"),
    "compass letters": CLEAN.replace("44.94,-93.1,", "44.94° N,W 93.1,").replace("-93.061", "\u221293.061"),
    "exponents": CLEAN.replace("44.94,", "4.494E+01,").replace("12.5", "1.25e1"),
    "guarded text": CLEAN.replace("007", '="007"'),
    "separate accents": CLEAN.replace("é", "e\u0301"),
    "two lists joined": CLEAN.replace("fast", HEADER + "\nfast"),
    "a workbook": workbook(),
}


@pytest.mark.parametrize("name", RESAVINGS)
def test_a_resaving_reads_as_the_clean_file(read, name):
    assert read(RESAVINGS[name]).nodes == NODES


@pytest.mark.parametrize("name", ["stops.TSV", "stops.txt"])
def test_other_suffixes(read, name):
    assert read(saved(delimiter="\t"), name).nodes == NODES


@pytest.mark.parametrize(
    ("heading", "cells", "field", "values"),
    [
        ("Weight (lbs)", ["10", "1"], "weight_kg", [4.5359237, 0.45359237]),
        ("Pounds", ["10", "2 kg"], "weight_kg", [4.5359237, 2]),
        ("weight_g", ["1'500", "1 250,5"], "weight_kg", [1.5, 1.2505]),
        ("weight", ["1.200", "2,5"], "weight_kg", [1200, 2.5]),
        ("weight", ["1,200", "2.5"], "weight_kg", [1200, 2.5]),
        ("weight", ["1,200", "2,5"], "weight_kg", [1.2, 2.5]),
        ("weight", ["1,200", "3"], "weight_kg", [1.2, 3]),
        ("Service (h)", ["0,5", "n/a"], "service_min", [30, 0]),
        ("drone_service_s", ["30", "90"], "drone_service_min", [0.5, 1.5]),
    ],
)
def test_units_and_groups_of_digits(read, heading, cells, field, values):
    problem = read(f"id;kind;x (m);y (m);{heading}\nd;depot;0;0\na;c;500;0;{cells[0]}\nb;c;0;9000;{cells[1]}")
    assert [getattr(node, field) for node in problem.nodes[1:]] == pytest.approx(values)
    assert (problem.nodes[1].x, problem.truck.metric) == (0.5, "manhattan")


def test_degrees_minutes_and_seconds(read):
    depot = read("id;kind;lat;lon\nd;depot;33°51'36\"S;151°12'E").nodes[0]
    assert (depot.lat, depot.lon) == pytest.approx((-33.86, 151.2))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("12.5", "heavy", "row 3, column 'weight_kg': 'heavy' is not a number"),
        ("12.5", "NaN", "row 3, column 'weight_kg': 'NaN' is not a number"),
        ("12.5", "1.2.3", "'1.2.3' is not a number"),
        ("12.5", "-1", "row 3, column 'weight_kg': '-1' cannot be negative"),
        ("12.5,4,yes,", "12.5,4,yes,,9", "row 3 has 9 cells, but the header has 8"),
        ("44.94,-93.1,", "44,94,-93,1,", "row 2 has 10 cells"),
        (",50", ',"1,500"', "'1,500' may be a whole number or a decimal"),
        (",50", ",0", "row 5, column 'power_kw': a station's power must be above 0"),
        ("1.5,", "1:30,", "write minutes, or h:mm:ss"),
        ("yes", "maybe", "row 3, column 'drone': 'maybe' must be yes or no"),
        ("007,customer", "007,repair", "row 3, column 'kind'"),
        ("weight_kg", "wieght", "'wieght' looks like a weight"),
        ("007", "", "row 3, column 'id': the cell is empty"),
        ("007", '"007', "row 3: its quotation marks do not pair up"),
        ("swap", "007", "rows 3, 6 have the same id, '007'"),
        ("44.972", "", "row 3, column 'lat': the cell is empty"),
        ("44.972", "44.972 E", "is not a latitude"),
        ("lat,lon", "lon,lat", "are latitude and longitude swapped?"),
        ("lon,", "place,", "the header in row 1 lacks lon"),
        ("weight_kg", "Weight (stone)", "names a unit that is not known"),
        ("service_min", "weight_lb", "both give weight_kg"),
        (HEADER, "", "no header row was found"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_its_place(read, old, new, message):
    with pytest.raises(vw.InputError, match=rf"stops\.csv: .*{re.escape(message)}"):
        read(CLEAN.replace(old, new))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("weight_kg", "Volume"), "'Volume' is only shown"),
        (CLEAN + "Total,,,,13.3\n", r"row 7 \('Total'\) is not a stop"),
        (CLEAN.replace("12.5", ""), "no weight is given in row 3"),
        (CLEAN.replace("no,", ","), "the drone's cell is empty in row 4"),
        (CLEAN.replace("-93.1,,,,", "-93.1,,,,11"), "a depot does not charge"),
        (CLEAN.replace("-93.1,,", "-93.1,500,"), "a depot has no weight_kg"),
        (CLEAN.replace("lat,lon", "y,x"), "if they are degrees"),
        (CLEAN.replace("-93.061", "93.061"), "row 3: over 1,000 km from the other stops"),
    ],
    ids=range(8),
)
def test_a_doubt_is_voiced(read, text, message):
    with pytest.warns(UserWarning, match=message):
        assert len(read(text).nodes) == len(NODES)


@pytest.mark.parametrize("start", ["Total Fitness,custmer", "#12,custmer"])
def test_a_stop_that_is_named_like_a_remark_is_not_passed_over(read, start):
    with pytest.raises(vw.InputError, match=r"row 3, column 'kind': .* must be depot, customer or station"):
        read(CLEAN.replace("007,customer", start))


def test_vehicles_come_from_the_variant_and_distances_are_lengthened(read):
    problem = read(CLEAN)
    assert problem.truck_km[0, 1] == pytest.approx(1.3 * problem.drone_km[0, 1])
    assert problem.drone_km[0, 1] == pytest.approx(4.70, abs=0.01)
    assert "evtspd-ff" in problem.notes[0] and "times 1.3" in problem.notes[-1]
    assert read(CLEAN, overrides={"truck.detour_factor": 2}).truck_km[0, 1] == 2 * problem.drone_km[0, 1]


def test_the_lists_own_powers_outlast_a_recast(read):
    curves = read(CLEAN, variant="phevtspd").curves
    assert [curves[station].duration(0, 10) for station in (3, 4)] == pytest.approx([12, 90])


def test_a_station_may_name_a_charger_that_is_described_elsewhere(read):
    text = CLEAN.replace("power_kw", "Charger").replace(",50", ",rapid")
    assert read(text, overrides={"chargers.rapid": {"type": "full", "time_min": 7}}).curves[3].duration(0, 1) == 7


def test_a_workbook_is_read_as_it_is_shown(read):
    book = workbook()
    sheet = book.active
    sheet["A3"], sheet["A3"].number_format = 7, "000"
    sheet["F4"], sheet["G4"] = datetime.time(0, 1, 30), False
    book.create_sheet("Notes", 0).append(["Ring first"])
    book.copy_worksheet(sheet).sheet_state = "hidden"
    assert read(book).nodes == NODES


@pytest.mark.parametrize(
    ("value", "message"), [("=6+6.5", "the formula =6+6.5 has no value"), (datetime.date(2026, 5, 12), "not a number")]
)
def test_a_cell_without_a_number_is_not_taken_for_zero(read, value, message):
    book = workbook()
    book.active["E3"] = value
    with pytest.raises(vw.InputError, match=re.escape(message)):
        read(book)


def test_two_lists_in_one_workbook_are_refused(read):
    book = workbook()
    book.copy_worksheet(book.active)
    with pytest.raises(vw.InputError, match="hide all but one"):
        read(book)


def test_a_workbook_that_unpacks_huge_or_is_none_is_refused(read):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(65 * 2**20))
    with pytest.raises(vw.InputError, match="unpacks to more than the limit of 64 MB"):
        read(packed.getvalue(), "stops.xlsx")
    with pytest.raises(vw.InputError, match="not a readable XLSX workbook"):
        read(CLEAN, "stops.xlsx")


def test_too_many_stops_are_refused(read):
    with pytest.raises(vw.InputError, match="limit of 30,000 rows"):
        read(CLEAN + "a,customer,45,-93\n" * vw.MAX_NODES)
