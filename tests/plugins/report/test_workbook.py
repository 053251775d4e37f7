from datetime import timedelta

import attrs
import openpyxl
import pytest

import voltwing as vw


@pytest.fixture
def written(tmp_path):
    def read_back(problem, plan):
        vw.write_plan(problem, plan, tmp_path / "plan.xlsx")
        return openpyxl.load_workbook(tmp_path / "plan.xlsx")

    return read_back


def columns(sheet, *wanted):
    _, headings, *rows = sheet.values
    return [tuple(row[headings.index(heading)] for heading in wanted) for row in rows]


def at(hours, minutes):
    return timedelta(hours=hours, minutes=minutes)


def test_vans_keep_their_numbers_and_have_real_times(written, day):
    problem, plan = day
    tours = [attrs.evolve(tour, number=number) for tour, number in zip(plan.tours, (7, 3), strict=True)]
    book = written(problem, attrs.evolve(plan, tours=tours))
    assert book.sheetnames == ["Summary", "Vans", "Van 7", "Van 3", "Loading", "Left out"]
    assert columns(book["Vans"], "Van", "Truck", "Customers") == [(7, "small", 3), (3, "hired", 1)]
    assert columns(book["Van 3"], "Id", "Arrive", "Distance (km)") == [("south", at(9, 0), 0), ("e", at(9, 5), 5)]
    assert columns(book["Left out"], "Id", "Reason") == [("far", "it does not pay")]
    assert columns(book["Loading"], "Van") == [(7,), (7,), (7,), (3,)]
    assert [each.id for each in book["Loading"].row_breaks.brk] == [5]
    for sheet in book:
        assert (sheet.freeze_panes, sheet.print_title_rows, sheet.page_setup.fitToHeight) == ("A3", "$1:$2", 0)


def test_what_leaves_the_van_last_is_packed_first(written, problem, plan):
    assert columns(written(problem, plan)["Loading"], "Order", "Id", "For stop", "Drone") == [
        (1, "c", 1, "drone"),
        (2, "a", 1, None),
        (3, "b", 0, "drone"),
    ]


def test_each_trip_and_supplier_has_its_own_loading(written, trips):
    assert columns(written(*trips)["Loading"], "Trip", "Load at", "From", "Id", "Load (kg)", "Load (pallets)") == [
        (1, "depot", at(8, 10), "a", 80, None),
        (2, "depot", at(8, 50), "b", 70, 2),
        (2, "mill", at(9, 15), "c", 2, None),
    ]


@pytest.mark.parametrize("text", ["=1+1", "007", "#N/A", "1e5", "08:30", "<&>", "a\x00b\x0bc\uffffd"])
def test_text_stays_text(written, rename, text):
    problem, plan = rename(a=text)
    nodes = [attrs.evolve(node, details={text: text, "Id": "theirs"}) for node in problem.nodes]
    book = written(attrs.evolve(problem, nodes=nodes, name=text), plan)
    shown = text if text.isprintable() else "a b c d"
    for name in "Van 1", "Loading":
        assert (shown, shown, "theirs") in columns(book[name], "Id", shown, "Id (list)")
    assert {cell.data_type for sheet in book for row in sheet for cell in row if cell.value == shown} == {"s"}


def test_a_broken_rule_heads_the_summary(written, problem):
    book = written(problem, vw.Plan([vw.Tour(["depot", "a", "b", "depot"])]))
    assert columns(book["Summary"], "What")[0] == ("Breaks a rule",)


def test_a_bare_problem_is_written(written, bare):
    book = written(*bare)
    assert ("Customers", str(2 * len(bare[1].tours))) in columns(book["Summary"], "What", "Total")


def test_a_row_is_high_enough_for_its_wrapped_text(written, problem, plan):
    sheet = written(problem, attrs.evolve(plan, notes=["word " * 40]))["Summary"]
    lines = 200 / sheet.column_dimensions["C"].width
    assert sheet.row_dimensions[sheet.max_row].height >= 11 * lines > 40
