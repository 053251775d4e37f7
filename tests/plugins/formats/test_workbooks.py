"""A workbook's times, and limits that hold whatever a workbook says of itself."""

import datetime
import io
import tracemalloc
import zipfile

import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

import voltwing as vw

pytestmark = pytest.mark.filterwarnings("error")

SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "stops.xlsx"


def stop_list(*rows, headings=(), shown=None, epoch=WINDOWS_EPOCH):
    book = openpyxl.Workbook()
    book.epoch = epoch
    book.active.append(["id", "kind", "x", "y", *headings])
    book.active.append(["hub", "depot", 0, 0])
    for number, row in enumerate(rows, 1):
        book.active.append([f"c{number}", "customer", number, 1, *row])
        for cell in book.active[number + 2][4:] if shown else ():
            cell.number_format = shown
    return book


def windows(path, *rows, **options):
    stop_list(*rows, headings=["earliest", "latest"], **options).save(path)
    problem = vw.read(path, overrides={"truck.start_min": 480})
    return [(node.earliest_min, node.latest_min) for node in problem.nodes[1:]]


@pytest.mark.parametrize("epoch", [WINDOWS_EPOCH, MAC_EPOCH], ids=["1900", "1904"])
@pytest.mark.parametrize("shown", ["h:mm", "hh:mm:ss", "h:mm AM/PM", "[h]:mm", '[Red]h:mm" daily"', "d/m/yy h:mm"])
@pytest.mark.parametrize("minutes", [[(1485, 1560)], [(1380, 1440), (1410, 1635), (1440, 1900)]])
def test_a_time_counts_on_past_midnight(path, epoch, shown, minutes):
    days = [(opens / 1440, closes / 1440) for opens, closes in minutes]
    assert windows(path, *days, shown=shown, epoch=epoch) == minutes


@pytest.mark.parametrize("day", [(1900, 1, 1), (2027, 3, 4)], ids=["stand-in", "real"])
def test_a_date_beside_a_time_adds_no_days(path, day):
    assert windows(path, (datetime.datetime(*day, 9, 30), datetime.datetime(*day, 11))) == [(570, 660)]


def test_a_time_saved_with_few_digits_is_read_to_the_second(path):
    assert windows(path, (0.3958333, 0.4583333), shown="h:mm") == [(570, 660)]


def test_a_duration_keeps_its_whole_days(path):
    stop_list([1], headings=["service_min"], shown="h:mm").save(path)
    assert vw.read(path).nodes[1].service_min == 1440


def parts_of(book):
    book.save(packed := io.BytesIO())
    with zipfile.ZipFile(packed) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def pack(path, parts, method=zipfile.ZIP_DEFLATED, stated=()):
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
        for name in stated:
            archive.getinfo(name).file_size = stated[name]
    return path


@pytest.mark.parametrize("name", [SHEET, "xl/styles.xml"])
def test_a_part_that_understates_its_size_is_refused_without_being_held(path, name):
    parts = parts_of(stop_list([]))
    pack(path, parts | {name: parts[name] + b" " * 70 * 2**20}, stated={name: len(parts[name])})
    vw.read(pack(path.with_stem("sound"), parts))  # so that no import is measured
    tracemalloc.start()
    try:
        with pytest.raises(vw.InputError, match="unpacks to more than the limit of 64 MB"):
            vw.read(path)
        assert tracemalloc.get_traced_memory()[1] < 16 * 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("size", [10, 2**30])
def test_a_small_workbook_is_read_whatever_size_it_states(path, size):
    assert len(vw.read(pack(path, parts_of(stop_list([])), stated={SHEET: size})).nodes) == 2


@pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_packing_that_cannot_be_bounded_is_refused(path, method):
    with pytest.raises(vw.InputError, match="packed in a way that XLSX does not allow"):
        vw.read(pack(path, parts_of(stop_list([])), method))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-be"])
def test_entities_are_refused_in_a_sheet_but_not_in_a_picture(path, encoding):
    parts = parts_of(stop_list([]))
    declared = f'<!DOCTYPE a [<!ENTITY b "c">]>{parts[SHEET].decode()}'.encode(encoding)
    assert len(vw.read(pack(path, parts | {"xl/media/logo.svg": declared})).nodes) == 2
    with pytest.raises(vw.InputError, match="DOCTYPE"):
        vw.read(pack(path, parts | {SHEET: declared}))


def test_a_sheet_in_utf_16_is_screened_like_any_other(path):
    book = stop_list([], [])
    book.active.row_dimensions[3].hidden = True
    parts = parts_of(book)
    parts[SHEET] = f'<?xml version="1.0" encoding="UTF-16"?>{parts[SHEET].decode()}'.encode("utf-16")
    with pytest.warns(UserWarning, match="hides"):
        assert [node.id for node in vw.read(pack(path, parts), skip_hidden=True).nodes] == ["hub", "c2"]


def test_sheets_cannot_multiply_one_part(path):
    book = stop_list([])
    book.create_sheet()
    parts = parts_of(book)
    links = "xl/_rels/workbook.xml.rels"
    with pytest.raises(vw.InputError, match="stored as one"):
        vw.read(pack(path, parts | {links: parts[links].replace(b"sheet2.xml", b"sheet1.xml")}))


@pytest.mark.parametrize(("rows", "columns", "limit"), [(1, 40, "1,000,000 characters"), (310, 30, "256 MB")])
def test_a_text_that_is_stored_once_counts_for_each_cell(path, rows, columns, limit):
    parts = parts_of(stop_list([]))
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    listed = f'<Override PartName="/xl/texts.xml" ContentType="{kind}"/>'
    parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(b"<Override", f"{listed}<Override".encode(), 1)
    space = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    text = "a" * 30_000
    parts["xl/texts.xml"] = f'<sst xmlns="{space}"><si><t>{text}</t></si></sst>'
    row = b"<row>" + b'<c t="s"><v>0</v></c>' * columns + b"</row>"
    parts[SHEET] = parts[SHEET].replace(b"</sheetData>", row * rows + b"</sheetData>")
    with pytest.raises(vw.InputError, match=f"limit of {limit}"):
        vw.read(pack(path, parts))


def test_too_many_parts_are_refused(path):
    with pytest.raises(vw.InputError, match="limit of 10,000 parts"):
        vw.read(pack(path, parts_of(stop_list([])) | {f"spare/{n}": "" for n in range(10_000)}))
