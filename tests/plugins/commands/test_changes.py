"""Late orders: `--start` says what changed, and `--keep-trucks` moves no parcel."""

import json

from command_line import voltwing

import voltwing as vw
from voltwing_plugins.commands.changes import changes

PLACES = {"a": (9, 0), "b": (-9, 0), "c": (9, 1), "d": (-9, 1), "late": (9, 2)}
CROSSED = vw.Plan([vw.Tour(["depot", "a", "b", "gone", "depot"]), vw.Tour(["depot", "c", "d", "depot"])])


def day(**fields):
    nodes = [{"id": name, "kind": "customer", "x": x, "y": y} for name, (x, y) in PLACES.items()]
    depot = {"id": "depot", "kind": "depot", "x": 0, "y": 0}
    return vw.problem_from_dict({"nodes": [depot, *nodes], "truck": {"count": 2, "speed_kmh": 60}} | fields)


def replanned(folder, *options):
    vw.write_problem(day(), folder / "day.json")
    tours = [{"stops": [{"node": stop.node} for stop in tour.stops]} for tour in CROSSED.tours]
    (folder / "old.json").write_text(json.dumps({"format": "voltwing-plan/1", "tours": tours}))
    files = folder / "day.json", "--start", folder / "old.json", "-o", folder / "new.json"
    outcome = voltwing("solve", *files, "--iterations", 200, "--workers", 1, *options)
    assert outcome.code == 0, outcome.err
    return outcome.out, vw.read_plan(folder / "new.json", day())


def test_each_kind_of_change_is_listed_with_its_vans():
    new = vw.Plan([vw.Tour(["depot", "a", "c", "depot"], [vw.Sortie(0, "late", 1)]), vw.Tour(["depot", "d", "depot"])])
    assert changes(day(), CROSSED, new) == [
        "Added to van 1: late.",
        "Dropped from van 1, and left out: b.",
        "Dropped from van 1, as no longer listed: gone.",
        "Moved from van 2 to van 1: c.",
    ]


def test_a_station_or_depot_that_is_gone_is_no_dropped_customer():
    old = vw.Plan([vw.Tour(["yard", "a", vw.Stop("plug", 3.0), "b", "yard"])])
    assert changes(day(), old, vw.Plan([vw.Tour(["depot", "b", "a", "depot"])])) == [
        "No customer moved to another van."
    ]


def test_the_last_stop_of_an_open_tour_is_a_customer():
    problem = day(truck={"speed_kmh": 60, "returns": False})
    told = changes(problem, vw.Plan([vw.Tour(["depot", "a", "gone"])]), vw.Plan([vw.Tour(["depot", "a"])]))
    assert told[0] == "Dropped from van 1, as no longer listed: gone."


def test_the_changes_are_printed_and_saved(tmp_path):
    out, plan = replanned(tmp_path)
    for start in "Added to van", "Dropped from van 1", "Moved from van":
        (note, *_) = [note for note in plan.notes if note.startswith(start)]
        assert note in out


def test_keep_trucks_fits_in_the_late_order_and_moves_no_parcel(tmp_path):
    out, plan = replanned(tmp_path, "--keep-trucks")
    assert [{stop.node for stop in tour.stops} - {"depot", "late"} for tour in plan.tours] == [{"a", "b"}, {"c", "d"}]
    assert "No customer moved" in out
    assert "Added to van" in out


def test_keep_trucks_asks_for_the_plan():
    assert "add --start" in voltwing("solve", "day.json", "--keep-trucks").err


def test_a_van_that_only_gets_another_place_has_no_parcel_moved():
    old = vw.Plan([vw.Tour(["depot", "gone", "depot"]), vw.Tour(["depot", "a", "b", "depot"])])
    assert changes(day(), old, vw.Plan([vw.Tour(["depot", "a", "b", "depot"], number=2)])) == [
        "Dropped from van 1, as no longer listed: gone.",
        "No customer moved to another van.",
    ]


def test_a_change_of_trip_is_listed_and_a_depot_that_is_gone_is_no_customer():
    old = vw.Plan([vw.Tour(["depot", "a", "b", "hub", "c", "hub", "d", "depot"])])
    new = vw.Plan([vw.Tour(["depot", "a", "depot", "b", "c", "depot", "d", "depot"], [vw.Sortie(2, "late", 3)])])
    assert changes(day(truck={"speed_kmh": 60, "reload": {}}), old, new) == [
        "Added to van 1, trip 2: late.",
        "Moved from trip 1 to trip 2 of van 1: b.",
        "No customer moved to another van.",
    ]
