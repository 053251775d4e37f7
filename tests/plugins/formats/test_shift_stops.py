"""Stop lists with several windows, soft due times, parking and a least charge."""

import math
import re

import pytest

import voltwing as vw
from voltwing_plugins.formats import stops

pytestmark = pytest.mark.filterwarnings("error", "ignore:trucks leave at midnight")
TWO = (600, 720), (840, 1080)


@pytest.fixture
def listed(tmp_path):
    """Writes a list with a depot, and a stop at the same place for each of some rows."""

    def write(headings, *rows):
        lines = [f"id;kind;x;y;{headings}", "yard;depot;0;0", *(f"c{at};;3;4;{row}" for at, row in enumerate(rows))]
        (tmp_path / "day.csv").write_text("\n".join(lines), "utf-8")
        return tmp_path / "day.csv"

    return write


@pytest.mark.parametrize(
    ("headings", "row", "windows"),
    [
        ("Opening hours", "10:00-12:00, 14:00-18:00", TWO),
        ("Business hours", "10-12,14-18", TWO),
        ("Window", '"10:00-12:00\n14:00-18:00"', TWO),
        ("Window", "10 am - 12 pm / 2-6 pm", TWO),
        ("Window", "between 10:00 and 12:00 or between 14:00 and 18:00", TWO),
        ("Zeitfenster", "10 bis 12 Uhr und von 14 bis 18 Uhr", TWO),
        ("Window", "before 12:00, after 14:00", ((0, 720), (840, 1440))),
        ("Window", "10-12, 14-18, 19-20", (*TWO, (1140, 1200))),
        ("Window 1;Window 2", "10-12;14-18", TWO),
        ("Opening hours;Opening hours 2", "10:00-12:00;14:00-18:00", TWO),
        ("Window start;Window end;Window start 2;Window end 2", "10:00;12:00;14:00;18:00", TWO),
        ("From;To;From 2;To 2", "10:00;12:00;14:00;18:00", TWO),
        ("TW1 from;TW1 to;TW2 from;TW2 to", "10:00;12:00;14:00;18:00", TWO),
        ("earliest;latest;Second window start;Second window end", "600;720;840;1080", TWO),
    ],
)
def test_several_windows_are_read(listed, headings, row, windows):
    assert vw.read(listed(headings, row)).nodes[1].windows == windows


def test_a_row_that_fills_one_pair_has_a_plain_window(listed):
    nodes = vw.read(listed("From;To;From 2;To 2", "9:00;10:00;;", ";;14:00;15:00")).nodes[1:]
    assert [(node.earliest_min, node.latest_min, node.windows) for node in nodes] == [(540, 600, ()), (840, 900, ())]


@pytest.mark.parametrize(
    ("headings", "row", "message"),
    [
        ("Window", "14:00-18:00, 10:00-12:00", "row 3, column 'Window': .*10:00-12:00.*in the order of the day"),
        ("From;To;From 2;To 2", "14:00;18:00;10:00;12:00", "row 3, column 'To 2': .*in the order of the day"),
        ("From;To;From 2;To 2", "10:00;;14:00;18:00", "row 3, column 'From': .* has no end"),
        ("From;To;From 2;To 2", "10:00;12:00;;18:00", "row 3, column 'To 2': .* has no start"),
        ("Window", "Mon-Fri 10-12, Sat 14-16", "write only those of the day"),
        ("Window", "10:00-12:00, 14:00-16:00 (Sat)", "write only those of the day"),
        ("Window", "8-12, lunch 12-13", "write only those of the day"),
        ("Window;Later", "10:00-12:00;14:00-18:00", '--column "window-2=Later"'),
        ("Window;Window 2;Window 3", "8-9;10-12;14-18", "write them all in one column"),
    ],
)
def test_windows_out_of_order_or_in_doubt_are_refused(listed, headings, row, message):
    with pytest.raises(vw.InputError, match=message):
        vw.read(listed(headings, row))


def test_a_depot_has_one_shift(listed):
    with pytest.raises(vw.InputError, match=r"row 3, column 'Window': .*truck\.breaks"):
        vw.read(listed("Window", "8-12, 13-17"), depot="c0")


def test_the_new_headings_stand_beside_the_old_ones(listed):
    path = listed("due_min;site;Soft due;Late cost (EUR/min);Parking time (s);Parking site", "900;x;12:30;0,5;90;Mall")
    node = vw.read(path, overrides={"objective": "cost"}).nodes[1]
    assert (node.latest_min, node.details) == (900, {"site": "x"})
    assert (node.due_min, node.late_cost_per_min, node.setup_min, node.site) == (750, 0.5, 1.5, "Mall")


def test_the_user_can_name_each_column(listed):
    names = ["window", "earliest_2", "latest_2_hhmm", "soft_due", "late_cost", "parking_time_s", "parking_site"]
    path = listed("A;B;C;D;E;F;G", "10-12;14:00;1800;11:00;2;120;Mall")
    node = vw.read(path, columns=dict(zip(names, "ABCDEFG", strict=True)), overrides={"objective": "cost"}).nodes[1]
    assert (node.windows, node.due_min, node.late_cost_per_min, node.setup_min, node.site) == (TWO, 660, 2, 2, "Mall")


def test_a_soft_due_without_a_cost_is_pointed_out(listed):
    with pytest.warns(UserWarning) as caught:
        vw.read(listed("Soft due", "12:30"))
    assert any("row 3: the soft due time has no effect" in str(each.message) for each in caught)


def test_a_van_parks_once_for_the_rows_at_one_place(listed):
    def minutes(path):
        plan = vw.Plan([vw.Tour(["yard", "c0", "c1", "yard"])])
        return vw.replay(vw.read(path), plan).objective

    driving = minutes(listed("Parking time", "", ""))
    assert minutes(listed("Parking time", "5", "5")) == driving + 5
    assert minutes(listed("Parking time;Parking site", "5;front", "5;")) == driving + 5
    assert minutes(listed("Parking time;Parking site", "5;front", "5;back")) == driving + 10


def test_columns_that_only_sound_alike_stay_text(listed):
    path = listed("Parking;Setup;Late cost;Minimum charge", "4;1;20;5", "2;0;20;5")
    with pytest.warns(UserWarning, match="'Late cost' is only shown"):
        nodes = vw.read(path).nodes
    assert {(node.setup_min, node.site, node.due_min, node.late_cost_per_min) for node in nodes} == {
        (0, None, math.inf, 0)
    }
    assert list(nodes[1].details) == ["Parking", "Setup", "Late cost", "Minimum charge"]


def test_a_plugins_field_takes_the_place_of_a_built_in_one(listed):
    fields = [vw.NodeField("site", default=""), vw.NodeField("due_min"), vw.NodeField("parking_site", default="")]
    path = listed("site;due_min;parking_site;Soft due;Parking time", "a;7;p;12:30;5", ";;;;5")
    with pytest.warns(UserWarning, match="'Soft due' is only shown"):
        _, first, second = stops.read(path, fields)["nodes"]
    assert [first[name] for name in ("site", "due_min", "parking_site", "setup_min")] == ["a", 7, "p", 5]
    assert "site" not in second


def test_a_list_of_chargers_gives_a_least_charge(listed, tmp_path):
    (tmp_path / "plugs.csv").write_text("id,x,y,kW,Least charge (kWh)\np,1,1,50,2\nq,2,2,50,\nr,3,3,,4\n")
    with pytest.warns(UserWarning, match=re.escape("--set chargers.default.least_kwh=4")):
        problem = vw.read(listed("Note", "none"), chargers=tmp_path / "plugs.csv")
    chargers = [problem.chargers[node.charger] for node in problem.nodes[2:4]]
    assert [(charger.power_kw, charger.least_kwh) for charger in chargers] == [(50, 2), (50, 0)]
