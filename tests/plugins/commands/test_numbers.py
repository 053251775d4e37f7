"""A van keeps its number from plan to plan, in the plan file and in every output."""

import csv
import json
import random
from itertools import permutations

import attrs
import pytest
from command_line import voltwing

import voltwing as vw
from voltwing_plugins.commands.changes import changes
from voltwing_plugins.report.plots import plot_load, plot_timeline

NAMES = "abcdefgh"
MIXED = {"fleet": [{"name": "small", "count": 3}, {"name": "large", "count": 3}]}


def day(names=NAMES, **fields):
    nodes = [
        {"id": name, "kind": "customer", "x": x, "y": 0, "weight_kg": x}
        for x, name in enumerate(NAMES, 1)
        if name in names
    ]
    depot = {"id": "depot", "kind": "depot", "x": 0, "y": 0}
    truck = {"speed_kmh": 60} | ({} if "fleet" in fields else {"count": 4})
    return vw.problem_from_dict({"nodes": [depot, *nodes], "truck": truck} | fields)


def tour(names, **choices):
    return vw.Tour(["depot", *names, "depot"], **choices)


def solved(problem, start, *tours, **options):
    """What `solve` returns when its solver finds these tours."""

    class Given(vw.Solver):
        name = "given"
        supported_features = frozenset(problem.features)
        keeps_trucks = True

        def solve(self, run):
            assert run.offer(vw.Plan(tours))

    return vw.solve(problem, Given(), start=start, **options).plan


def loads(plan):
    return {n: "".join(stop.node for stop in one.stops[1:-1]) for n, one in zip(plan.numbers, plan.tours, strict=True)}


@pytest.mark.parametrize("keep_trucks", [False, True])
def test_the_others_keep_their_numbers_when_the_first_van_has_nothing_left(keep_trucks):
    problem = day("bcd")
    start = vw.Plan(map(tour, "abcd"))
    plan = solved(problem, start, *map(tour, "dbc"), keep_trucks=keep_trucks)
    assert list(loads(plan).items()) == [(2, "b"), (3, "c"), (4, "d")]
    assert changes(problem, start, plan) == [
        "Dropped from van 1, as no longer listed: a.",
        "No customer moved to another van.",
    ]


def test_only_true_moves_are_listed_when_the_search_shuffles_the_tours():
    start = vw.Plan(map(tour, ["abc", "def", "gh"]))
    plan = solved(day(), start, *map(tour, ["ghc", "ab", "def"]))
    assert changes(day(), start, plan) == ["Moved from van 1 to van 3: c."]


@pytest.mark.parametrize("seed", range(20))
def test_no_numbering_leaves_more_customers_with_their_van(seed):
    rng = random.Random(seed)
    old, new = ([names[:3], names[3:6], names[6:]] for names in (rng.sample(NAMES, 8), rng.sample(NAMES, 8)))
    found = loads(solved(day(), vw.Plan(map(tour, old)), *map(tour, new)))

    def staying(shares):
        return sum(len(set(was) & set(now)) for was, now in zip(old, shares, strict=True))

    assert staying([found[1], found[2], found[3]]) == max(map(staying, permutations(new)))


def test_a_number_stays_with_its_kind_and_a_new_van_gets_a_free_one():
    start = vw.Plan([tour("abc", truck="small", number=1), tour("defgh", truck="large", number=3)])
    tours = tour("abc", truck="large"), tour("defg", truck="small"), tour("h", truck="small")
    found = loads(solved(day(**MIXED), start, *tours))
    assert found[3] == "abc"
    assert set(found) == {1, 2, 3}


def test_a_plan_made_from_nothing_is_numbered_by_place():
    assert solved(day("ab"), None, tour("a", number=5), tour("b", number=5)).numbers == (1, 2)


def test_no_two_tours_are_called_the_same():
    assert vw.Plan([tour("a"), tour("b", number=1), tour("c", number=1), tour("d")]).numbers == (2, 1, 3, 4)


NUMBERED = vw.Plan([tour("abcd", number=7), tour("efgh", number=4)])


def test_the_file_keeps_the_numbers_and_one_without_any_has_places():
    document = vw.plan_to_dict(day(), NUMBERED)
    assert vw.plan_from_dict(document).numbers == (7, 4)
    for each in document["tours"]:
        del each["number"]
    assert vw.plan_from_dict(document).numbers == (1, 2)


@pytest.mark.parametrize("number", [7, 0, 1.5, "first", True])
def test_a_repeated_or_impossible_number_is_refused(number):
    document = vw.plan_to_dict(day(), NUMBERED)
    document["tours"][1]["number"] = number
    with pytest.raises(vw.InputError, match=r"tours\[1\]\.number"):
        vw.plan_from_dict(document)


def test_the_file_gives_each_time_of_delivery_and_the_load():
    problem = day("ab", drone={"speed_kmh": 60}, truck={"speed_kmh": 60, "start_min": 290})
    late = [attrs.evolve(node, earliest_min=300 * node.x) if node.x else node for node in problem.nodes]
    plan = vw.Plan([vw.Tour(["depot", "b", "depot"], [vw.Sortie(0, "a", 1)])])
    [written] = vw.plan_to_dict(attrs.evolve(problem, nodes=late), plan)["tours"]
    assert [stop.get("deliver_min") for stop in written["stops"]] == [None, 600, None]
    assert written["sorties"][0]["deliver_min"] == 300
    assert written["load_kg"] == 3


def test_a_violation_names_the_number_and_holds_the_place():
    [fault] = vw.replay(day("a"), vw.Plan([tour(["a", "nowhere"], number=7)])).violations
    assert fault.tour == 0
    assert str(fault).startswith("tour 7, stop 2:")


def test_every_output_uses_the_numbers(tmp_path):
    files = tmp_path / "day.json", tmp_path / "plan.json"
    vw.write_problem(day(), files[0])
    files[1].write_text(json.dumps(vw.plan_to_dict(day(), NUMBERED)))
    outputs = [word for kind in ("csv", "geojson", "html") for word in ("-o", tmp_path / f"out.{kind}")]
    assert voltwing("check", *files, *outputs).code == 0
    rows = csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines())
    assert {row["van"] for row in rows} == {"7", "4"}
    features = json.loads((tmp_path / "out.geojson").read_text())["features"]
    assert {feature["properties"].get("van") for feature in features} - {None} == {7, 4}
    page = (tmp_path / "out.html").read_text()
    assert "Van 7" in page
    assert "Van 1" not in page
    assert [label.get_text() for label in plot_timeline(day(), NUMBERED).get_yticklabels()] == ["Van 7", "Van 4"]
    assert [line.get_label() for line in plot_load(day(), NUMBERED).lines[:2]] == ["Van 7", "Van 4"]
