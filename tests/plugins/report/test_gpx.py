from xml.etree import ElementTree

import pytest

import voltwing as vw

GPX = {"": "http://www.topografix.com/GPX/1/1"}


def test_each_van_has_a_route_through_its_own_stops(tmp_path):
    nodes = [
        vw.Node("depot", "depot", lat=0.00001, lon=179.99),
        vw.Node("<Café> &\x01Co", lat=0.01, lon=180, details={"Address": "1 Quay"}),
        vw.Node("flown", lat=0.02, lon=179.99),
        vw.Node("b", lat=-0.01, lon=-179.99),
    ]
    truck = vw.Truck(speed_kmh=40, metric="haversine", count=2, start_min=480)
    problem = vw.Problem(nodes, truck, vw.Drone(speed_kmh=60, metric="haversine"))
    first = vw.Tour(["depot", nodes[1].id, "depot"], [vw.Sortie(0, "flown", 1)], number=4)
    vw.write_plan(problem, vw.Plan([first, vw.Tour(["depot", "b", "depot"])]), tmp_path / "plan.gpx")
    routes = ElementTree.parse(tmp_path / "plan.gpx").findall("rte", GPX)
    assert [route.findtext("name", None, GPX) for route in routes] == ["Van 4", "Van 2"]
    start, cafe, end = routes[0].findall("rtept", GPX)
    assert start.attrib == end.attrib == {"lat": "0.0000100", "lon": "179.9900000"}
    assert (float(cafe.get("lat")), float(cafe.get("lon"))) == (0.01, -180)
    assert [cafe.findtext(tag, None, GPX) for tag in ("name", "cmt")] == ["<Café> & Co", "Address: 1 Quay"]
    assert cafe.findtext("desc", None, GPX).startswith("08:02: ")
    assert [name.text for name in routes[1].findall("rtept/name", GPX)] == ["depot", "b", "depot"]


def test_stops_without_latitudes_are_refused(tmp_path, problem, plan):
    [objection] = vw.writer_for("plan.gpx").objections(problem)
    assert "needs lat and lon" in objection
    with pytest.raises(vw.InputError, match="needs lat and lon"):
        vw.write_plan(problem, plan, tmp_path / "plan.gpx")
    assert not (tmp_path / "plan.gpx").exists()
