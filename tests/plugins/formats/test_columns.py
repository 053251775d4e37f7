"""A column is judged by its heading and its cells together."""

import csv
import datetime
import re
import warnings

import attrs
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import voltwing as vw

NO_END = float("inf")
MORNING = {"truck.start_min": 480}
pytestmark = pytest.mark.filterwarnings("error")

PLAIN = [
    ["id", "kind", "lat", "lon", "weight_kg", "power_kw"],
    ["Yard", "depot", "44.94", "-93.1", "", ""],
    ["Mill", "customer", "44.96", "-93.08", "2", ""],
    ["Shop", "customer", "44.92", "-93.05", "3.5", ""],
    ["Farm", "customer", "44.9", "-93.12", "1", ""],
    ["Mall", "station", "44.95", "-93", "", "50"],
]
DAYS = st.dates(datetime.date(2019, 1, 1), datetime.date(2030, 1, 1))
STAMPS = st.datetimes(datetime.datetime(2019, 1, 1), datetime.datetime(2030, 1, 1))
ORDINARY = {
    "Due|Amount due|Price|Total|Order due|Price per kg|Credit limit|Max discount|Weight surcharge|Due (EUR)": (
        st.integers(0, 5000).map(lambda units: f"{units}.99")
    ),
    "Ready|Open|Paid|On site|Age restricted|Leave at window|Unlimited plan|Window|Lightweight|Weight checked|Trucks": (
        st.sampled_from(["yes", "no", "1", "0", "TRUE", "FALSE"])
    ),
    "Notes|Latest note|Slot|From|To|Variant|Leistung|Window display|Job type|Latest|Closed by|Address 2": (
        st.sampled_from(["dog", "ring twice", "A3", "2XL", "gate 4411", "Flat 2, rear", "in 2-3 days"])
    ),
    "Date|Datum|Due date|Start date|End|Last visit|Order date|Available from|Latest order|Birthday": (
        st.builds(format, DAYS, st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%Y-%m-%d 00:00:00"]))
    ),
    "Called at|Created|Order time|Scan time|Last contact|Opened at": (
        st.builds(format, STAMPS, st.sampled_from(["%H:%M", "%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%SZ"]))
    ),
    "Phone|Mobile|Contact|Phone 2|To": st.from_regex(r"(\+1 |0)?[2-9][0-9]{2}[- ]?[0-9]{4}", fullmatch=True),
    "Start|Customer since": st.integers(1990, 2026).map(str),
    "Speed limit|Capacity|Floor|Quantity|Qty|Slot|Trucks|Hours|Latest order": st.integers(1, 120).map(str),
}
EXTRAS = st.one_of(
    st.tuples(st.sampled_from(headings.split("|")), st.lists(cells | st.just(""), min_size=5, max_size=5))
    for headings, cells in ORDINARY.items()
)


def saved(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return path


def with_columns(extras):
    rows = [list(row) for row in PLAIN]
    for heading, cells in extras:
        for row, cell in zip(rows, [heading, *cells], strict=True):
            row.append(cell)
    return rows


@settings(max_examples=100)
@given(st.lists(EXTRAS, min_size=1, max_size=5, unique_by=lambda extra: extra[0]))
def test_ordinary_extra_columns_leave_the_problem_as_it_is(tmp_path, extras):
    plain = vw.problem_to_dict(vw.read(saved(tmp_path / "list.csv", PLAIN)))
    with warnings.catch_warnings(action="ignore"):
        problem = vw.read(saved(tmp_path / "list.csv", with_columns(extras)))
    bare = attrs.evolve(problem, nodes=[attrs.evolve(node, details={}) for node in problem.nodes])
    assert vw.problem_to_dict(bare) == plain


@pytest.fixture
def read(tmp_path):
    def read(headings, *rows, overrides=MORNING, **options):
        lines = [f"id;x;y;{headings}", *(f"s{at};{at + 3};40;{row}" for at, row in enumerate(rows))]
        (tmp_path / "list.csv").write_text("\n".join(lines), encoding="utf-8")
        return vw.read(tmp_path / "list.csv", **{"depot": "0,0", **options}, overrides=overrides)

    return read


def windows(problem):
    return [(node.earliest_min, node.latest_min) for node in problem.nodes if node.kind == "customer"]


@pytest.mark.parametrize(
    ("headings", "cells", "ends"),
    [
        *((heading, "09:00-17:00", (540, 1020)) for heading in ("Opening hours", "Open", "Availability")),
        ("Öffnungszeiten", "9-17", (540, 1020)),
        *((f"Open from;{end}", "8:00;8:30", (480, 510)) for end in ("Open until", "Open_To", "Slot finish", "Cutoff")),
        ("Available from;Available to", "2026-03-09 13:00;2026-03-09 15:00", (780, 900)),
        ("Window start;Window end", "1200;1659", (720, 1019)),
        ("From;To", "830;1729", (510, 1049)),
        ("Start;End", "540;720", (540, 720)),
        ("Ready time;Due date", "0;93.27", (0, 93.27)),
        ("ready_min;due_min", "540;600", (540, 600)),
        ("Deadline", "600", (0, 600)),
        ("Ready;Due", "0;120", (0, 120)),
        ("Start;End", "40.33;99.12", (40.33, 99.12)),
        ("Due", "11:30", (0, 690)),
        ("earliest;latest", "2026-05-12 09:00:00-05;2026-05-12T11:00-05:00", (540, 660)),
        ("earliest;latest", "T09:00+02;2026-05-12 11:00+0200", (540, 660)),
        ("Window", "2026-05-12T09:00-08:00/2026-05-12T11:00-08:00", (540, 660)),
        ("Window", "2026-05-12T09:00-11:00", (540, 660)),
    ],
)
def test_a_window_is_read_where_heading_and_cells_agree(read, headings, cells, ends):
    assert windows(read(headings, cells)) == [ends]


@pytest.mark.parametrize(
    ("headings", "rows", "message"),
    [
        ("Reception", ["10:00-12:00,14:00-18:00"], "looks like a window"),
        ("Open from;Last", ["8:00;8:30"], '--column "latest=Last"'),
        ("Open from;Stop", ["8:00;8:30"], '--column "latest=Stop"'),
        ("Opens;Gate locked", ["8:00;8:30"], '--column "latest=Gate locked"'),
        ("earliest;latest", ["23:00;01:00"], "count on, as in 25:00"),
        ("Delivery time", ["10:30"], '--column "latest=Delivery time"'),
        ("earliest;latest", ["900;1159"], "several times of day"),
        ("earliest;latest", ["805;1710"], "several times of day"),
        ("earliest;latest", ["1773046800;1773050400"], "looks like a Unix time"),
        ("Earliest (s)", ["1773046800000"], "looks like a Unix time"),
        ("From;To", ["1773046800;1773050400"], "looks like a Unix time"),
        ("Receiving from", ["2026-03-09 13:00"], '--column "earliest=Receiving from"'),
        ("Dim weight", ["3.5"], "looks like a weight"),
        ("Height limit", ["2.1 m"], "looks like a limit"),
        ("Skills", ["fridge"], "looks like a limit"),
    ],
)
def test_a_true_window_weight_or_limit_that_cannot_be_used_is_refused(read, headings, rows, message):
    with pytest.raises(vw.InputError, match=re.escape(message)):
        read(headings, *rows)


@pytest.mark.parametrize(
    ("heading", "rows", "message"),
    [
        ("Due", ["12.50", "4.99"], '--column "latest=Due"'),
        ("Ready", ["1", "1"], '--column "earliest=Ready"'),
        ("Opening hours", ["24", "8"], "looks like a window"),
        ("Notes", ["dog", "only after 2 pm"], "a time of day, as in 'only after 2 pm' (row 3)"),
        ("Status", ["Delivered", "Cancelled", "Open"], "an order that is over, as in 'Delivered' (rows 2, 3)"),
        ("Fulfillment", ["fulfilled"], "an order that is over"),
        ("Due", ["15", "250", "600"], '--column "latest=Due"'),
        ("Due", ["613", "1021"], '--column "latest=Due"'),
        ("Due", ["10.00", "15.00"], '--column "latest=Due"'),
        ("Delivered", ["no", "yes"], "an order that is over, as in 'yes' (row 3)"),
        ("Shipping method", ["Courier", "Pick-up"], "it is planned as a delivery"),
        ("Cargo", ["12 kg"], '--column "weight=Cargo"'),
        ("Due date", ["2026-05-12", "2026-05-13"], "all of its days are planned as one"),
        ("Speed limit", ["30"], "does not bear on the plan"),
    ],
)
def test_what_only_may_bear_on_the_plan_is_shown_with_a_warning_until_settled(read, heading, rows, message):
    with pytest.warns(UserWarning, match=re.escape(message)):
        problem = read(heading, *rows)
    assert set(windows(problem)) == {(0, NO_END)} and problem.nodes[-1].details == {heading: rows[-1]}
    assert read(heading, *rows, columns={"text": heading}).nodes == problem.nodes


@pytest.mark.parametrize(("headings", "cells"), [("Start;End", "2019;2024"), ("Open;Due", "3;49.99")])
def test_years_and_money_make_no_window_as_a_pair(read, headings, cells):
    with pytest.warns(UserWarning, match="is only shown"):
        assert windows(read(headings, cells)) == [(0, NO_END)]


def test_minutes_that_could_be_hours_and_minutes_are_pointed_out(read):
    with pytest.warns(UserWarning, match="1110 were taken as minutes after midnight, 18:30"):
        assert windows(read("earliest;latest", "905;1110")) == [(905, 1110)]
    columns = {"earliest_hhmm": "earliest", "latest_hhmm": "latest"}
    assert windows(read("earliest;latest", "905;1110", "0;1200", columns=columns)) == [(545, 670), (0, 720)]


@pytest.mark.parametrize(
    ("heading", "rows", "ends"),
    [
        ("Due", ["600", "1020"], [(0, 600), (0, 1020)]),
        ("Due", ["1130", "1800"], [(0, 690), (0, 1080)]),
        ("Due", ["9.30", "14.00"], [(0, 570), (0, 840)]),
        ("Start", ["673", "0"], [(673, NO_END), (0, NO_END)]),
        ("Due date", ["967", "870"], [(0, 967), (0, 870)]),
    ],
)
def test_a_lone_column_of_daytimes_is_read_with_a_warning(read, heading, rows, ends):
    with pytest.warns(UserWarning, match=f"the numbers under '{heading}' were taken as times of day"):
        assert windows(read(heading, *rows)) == ends


@pytest.mark.parametrize(
    ("shift", "window"), [(";", (1320, 1510)), ("0;1824", (448, 505)), ("420;1500", (550, 720)), (";", (805, 1020))]
)
def test_minutes_stay_minutes_where_the_shift_bears_them_out(read, shift, window):
    with pytest.warns(UserWarning, match="were taken as minutes after midnight"):
        problem = read("earliest;latest", shift, "{};{}".format(*window), ";", ";", depot="s0")
    assert windows(problem)[0] == window


def test_a_shift_of_over_a_day_moves_no_window(read):
    problem = read("earliest;latest", "08:00;48:00", "07:00;", ";", ";", depot="s0", overrides={})
    assert windows(problem)[0] == (420, NO_END)


def test_an_override_that_ends_a_window_before_its_start_is_told_the_next_days_time(read):
    with pytest.raises(vw.InputError, match="count on past 24:00, as in 28:00"):
        read("earliest", "27:30", overrides={"nodes.s0.latest_min": "04:00"})


def test_a_plugins_field_of_minutes_takes_a_time(read):
    fields = {**MORNING, "node_fields": [vw.NodeField("baked_min")]}
    problem = read("baked_min", "09:30", "25:15", "2 pm", "45", overrides=fields)
    assert problem.node_values["baked_min"].tolist() == [0, 570, 1515, 840, 45]


def test_a_list_named_txt_may_be_as_large_as_any_table(tmp_path):
    note = "leave at the gate " * 2000
    rows = [["x", "y", "Note"], *([at, 1, note] for at in range(1900))]
    assert saved(tmp_path / "list.txt", rows).stat().st_size > 64 * 2**20
    assert len(vw.read(tmp_path / "list.txt", depot="0,0").customers) == 1900


def test_a_workbooks_date_is_no_deadline_at_midnight(tmp_path):
    book = openpyxl.Workbook()
    for row in ["x", "y", "Due"], [3, 4, datetime.date(2026, 5, 12)], [5, 40, datetime.date(2026, 6, 1)]:
        book.active.append(row)
    book.save(tmp_path / "list.xlsx")
    assert windows(vw.read(tmp_path / "list.xlsx", depot="0,0")) == [(0, NO_END)] * 2


@pytest.mark.parametrize(
    ("cells", "ends"),
    [("03:30;", (1650, NO_END)), (";04:00", (0, 1680)), ("23:00;01:00", (1380, 1500)), ("02:00;08:00", (1560, 1920))],
)
def test_a_time_that_fits_a_night_shift_only_after_midnight_is_read_so(read, cells, ends):
    with pytest.warns(UserWarning, match="row 3: the window fits the shift only after midnight"):
        problem = read("earliest;latest", "22:00;30:00", cells, "05:00;23:00", depot="s0", overrides={})
    assert windows(problem) == [ends, (300, 1380)]


@pytest.mark.parametrize(
    ("heading", "message"),
    [
        ("Price per kWh", "charges for free"),
        ("cost_per_kwh", "charges for free"),
        ("ct/kWh", "charges for free"),
        ("Plugs", "any number of vans may charge at once"),
        ("Number of connectors", "any number of vans may charge at once"),
    ],
)
def test_a_chargers_price_and_plugs_are_not_passed_over_in_silence(read, tmp_path, heading, message):
    chargers = saved(tmp_path / "chargers.csv", [["x", "y", "Charger kW", heading], [1, 1, 50, 2]])
    with pytest.warns(UserWarning, match=rf"chargers\.csv: the column '{heading}'.*{message}"):
        read("Note", "dog", chargers=chargers)
    with pytest.warns(UserWarning, match=message):
        read(f"kind;Charger kW;{heading}", "customer;;", "station;50;2")


@pytest.mark.parametrize(("heading", "ids"), [("CUST NO.", ["2", "7"]), ("Floor", ["2", "1"])])
def test_a_stops_number_names_the_depot(tmp_path, heading, ids):
    path = saved(tmp_path / "list.csv", [[heading, "XCOORD.", "YCOORD."], [7, 10, 10], [2, 14, 19]])
    nodes = vw.read(path, depot="2").nodes
    assert [node.id for node in nodes] == ids and (nodes[0].kind, nodes[0].x) == ("depot", 14)
    with pytest.raises(vw.InputError, match="--depot 9: no row has this id"):
        vw.read(path, depot="9")
