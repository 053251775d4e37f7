import base64
import io
import json

import openpyxl
import pytest

import voltwing as vw

pytest.importorskip("fastapi")

from voltwing_plugins.service.limits import Refusal
from voltwing_plugins.service.page import static
from voltwing_plugins.service.uploads import understood

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

LIST = "Name,Type,Lat,Lon,Weight (lb),Note\nYard,depot,50,8,,\nMill,customer,50.1,8,10,ring\nFarm,customer,50,8.1,2,\n"


def upload(content=LIST, name="Monday orders.csv", **parts):
    content = content.encode() if isinstance(content, str) else content
    body = {"name": name, "content": base64.b64encode(content).decode(), **parts}
    try:
        return understood(None, json.dumps(body).encode())
    except vw.InputError as error:
        return {"error": str(error)}


def meanings(answer):
    return {column["heading"]: column["meaning"] for column in answer["columns"]}


def test_the_answer_says_how_each_column_was_taken():
    answer = upload()
    assert list(meanings(answer).values()) == ["id", "kind", "lat", "lon", "weight_kg", "text"]
    assert answer["columns"][4] == {
        "heading": "Weight (lb)",
        "meaning": "weight_kg",
        "unit": "lb",
        "samples": ["10", "2"],
    }
    assert answer["problem"]["nodes"][1]["weight_kg"] == pytest.approx(4.5359237)
    assert answer["problem"]["name"] == "Monday orders"


@pytest.mark.parametrize("drone", [{"drone": None}, {"drone.speed_kmh": 70}])
@pytest.mark.parametrize("text", [LIST, LIST.replace("Lat,Lon", "x,y")])
def test_the_problem_is_the_one_that_the_file_gives(tmp_path, text, drone):
    settings = {"truck.count": 2, "truck.start_min": "07:30", "truck.speed_kmh": 33, **drone}
    (tmp_path / "list.csv").write_text(text)
    own = vw.problem_to_dict(vw.read(tmp_path / "list.csv", overrides=settings))
    sent = vw.problem_to_dict(vw.problem_from_dict(upload(text, settings=settings)["problem"]))
    assert sent | {"name": ""} == own | {"name": ""}


def test_a_long_list_gives_no_matrix_to_send_back():
    rows = "".join(f"s{at},customer,{50 + at / 1000},8,1,\n" for at in range(1, 900))
    assert len(json.dumps(upload(LIST + rows)["problem"])) < 900 * 200


def test_each_choice_that_the_page_offers_is_known():
    for choice in upload()["choices"]:
        assert "cannot give" not in upload(columns={"Note": choice}).get("error", "")
    answer = upload(LIST.replace(" (lb)", ""), columns={"Weight": "weight_g"})
    assert answer["problem"]["nodes"][1]["weight_kg"] == pytest.approx(0.01)


def workbook(text):
    book = openpyxl.Workbook()
    for line in ["Orders", *text.splitlines()]:
        book.active.append(line.split(","))
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize(("name", "saved"), [("a.csv", str), ("a.XLSX", workbook)])
def test_a_list_that_is_not_understood_can_be_corrected(name, saved):
    content = saved("Who,Up,Across\nMill,50.1,8\nFarm,50,8.1\n")
    refused = upload(content, name)
    assert refused["error"].startswith(name) and list(meanings(refused)) == ["Who", "Up", "Across"]
    columns = {"Who": "id", "Up": "lat", "Across": "lon"}
    assert "under Depot" in upload(content, name, columns=columns)["error"]
    answer = upload(content, name, columns=columns, depot="50,8")
    assert meanings(answer) == columns
    assert [(node["id"], node["lat"]) for node in answer["problem"]["nodes"]] == [
        ("depot", 50),
        ("Mill", 50.1),
        ("Farm", 50),
    ]


def test_errors_and_warnings_name_the_row_and_the_users_own_file():
    assert upload(LIST.replace(",10,", ",heavy,"))["error"].startswith("Monday orders.csv: row 3, column 'Weight (lb)'")
    answer = upload(LIST.replace(",10,", ",,"))
    assert "Monday orders.csv: no weight is given in row 3" in answer["notes"][0]
    assert "list.csv" not in json.dumps(answer)


def test_the_name_is_never_a_path(tmp_path):
    assert "problem" in upload(name=str(tmp_path / "day.csv"))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"name": "day.json"}, "not a stop list"),
        ({"name": None}, "name: "),
        ({"content": ""}, "the file is empty"),
        ({"name": "day.xlsx"}, "day.xlsx: "),
        ({"roads": "roads.csv"}, "no field 'roads'"),
        ({"chargers": "chargers.csv"}, "no field 'chargers'"),
        ({"settings": {"variant": "mine.toml"}}, "cannot give 'variant'"),
        ({"settings": {"drone": {"speed_kmh": 1}}}, "settings: "),
        ({"settings": {"truck.speed_kmh": -1}}, "truck.speed_kmh must be"),
        ({"columns": {"Note": ["id"]}}, "columns: "),
        ({"columns": {"Note": "colour"}}, "cannot give 'colour'"),
    ],
)
def test_a_bad_upload_is_refused_in_words(parts, words):
    assert words in upload(**parts)["error"]


def test_content_that_is_not_base64_is_refused():
    with pytest.raises(vw.InputError, match="base64"):
        understood(None, json.dumps({"name": "a.csv", "content": LIST}).encode())


def test_only_the_pages_own_files_are_served():
    with pytest.raises(Refusal, match="no file"):
        static("../page.py")
    assert upload(static("example.csv").body)["customers"] == 20
