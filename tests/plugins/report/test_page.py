"""The report in a real browser. A script appended to the page uses it as a reader would, and writes what it saw."""

import html
import json
import math
import os
import re
import shutil
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import attrs
import pytest

import voltwing as vw
from voltwing_plugins.report.page.document import CROWDED_FROM, html_report

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
QUIET = [f"--disable-{part}" for part in ("gpu", "quic", "background-networking", "component-update", "sync")]
AS_ROOT = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
FLAGS = ["--headless", "--no-first-run", "--dump-dom", *QUIET, *AS_ROOT]
CATCH = "<script>const errors = []; addEventListener('error', (event) => errors.push(event.message));</script>"
PROBE = """<script>
const all = (selector) => [...document.querySelectorAll(selector)];
const count = (selector) => all(selector).length;
const fire = (selector, event) => all(selector)[0].dispatchEvent(event);
const centre = (selector) => {
  const box = all(selector)[0].getBoundingClientRect();
  return [box.left + box.width / 2, box.top + box.height / 2];
};
const apart = (a, b) => Math.hypot(...centre(a).map((value, axis) => value - centre(b)[axis]));
const seen = {};
try { %s } catch (error) { errors.push(String(error)); }
if (/NaN|Infinity|undefined/.test(all("main")[0].innerHTML)) errors.push("a number is missing");
document.title = JSON.stringify({ errors, seen });
</script>"""


@pytest.fixture
def browse(tmp_path):
    if CHROMIUM is None:
        pytest.skip("needs chromium")

    def browse(problem, plan, script, link="", width=1400, flags=(), **options):
        page = tmp_path / "plan.html"
        text = html_report(problem, plan, **options).replace("<body>", f"<body>{CATCH}")
        page.write_text(text.replace("</body>", f"{PROBE % script}</body>"), encoding="utf-8")
        window = [f"--window-size={width},1000", f"--user-data-dir={tmp_path / 'profile'}"]
        command = [CHROMIUM, *FLAGS, *flags, *window, page.as_uri() + link]
        dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True).stdout
        answer = json.loads(html.unescape(re.search("<title>(.*?)</title>", dom)[1]))
        assert answer["errors"] == []
        return answer["seen"]

    return browse


def test_the_page_draws_zooms_and_links_its_parts(browse, rename):
    name = "</script><img src=x onerror=alert(1)>"
    problem, plan = rename(b=name)
    script = """
        seen.markers = ["depot", "driven", "flown", "station", "unused"].map((role) => count(`#map .marker.${role}`));
        seen.dashes = [".drive", ".flight"].map((kind) => getComputedStyle(all(`#map ${kind}`)[0]).strokeDasharray);
        seen.spans = ["drive", "wait", "charge", "fly"].map((activity) => count(`.${activity}-span`));
        seen.levels = count(".level");
        const [depot, station] = ["#map .depot", "#map .station"];
        const [before, [clientX, clientY]] = [apart(depot, station), centre(depot)];
        fire("#map", new WheelEvent("wheel", { deltaY: -150, clientX, clientY }));
        seen.zoom = apart(depot, station) / before;
        fire("#map", new PointerEvent("pointerdown", { clientX: 100, clientY: 300 }));
        dispatchEvent(new PointerEvent("pointermove", { clientX: 140, clientY: 300 }));
        seen.pan = centre(depot)[0] - clientX;
        all("#zoom-fit")[0].click();
        seen.fit = apart(depot, station) / before;
        all("tr.station")[0].click();
        seen.van = apart(".vehicle.van", station);
        fire("#map .flown", new MouseEvent("click"));
        fire("#map .flown", new PointerEvent("pointermove"));
        seen.picked = all(".picked .stop").map((cell) => cell.textContent);
        seen.tip = all("#tip")[0].textContent;
        seen.images = count("img");
    """
    seen = browse(attrs.evolve(problem, name=name, notes=(name,)), plan, script)
    assert seen["markers"] == [1, 1, 2, 1, 1]
    assert seen["dashes"] == ["none", "5px, 5px"]
    assert (seen["spans"], seen["levels"]) == ([3, 2, 1, 4], 1)
    assert (seen["zoom"], seen["fit"]) == pytest.approx((2**0.5, 1), abs=0.01)
    assert seen["pan"] == pytest.approx(40, abs=1) and seen["van"] < 2
    assert (seen["picked"], seen["images"]) == ([name], 0)
    assert seen["tip"] == f"{name}\n5.0 min: deliver by drone; land at a"


def test_one_van_of_a_fleet_can_be_shown_alone(browse, problem):
    problem = attrs.evolve(problem, truck=attrs.evolve(problem.truck, count=2))
    plan = vw.Plan([vw.Tour(["depot", "a", "c", "depot"]), vw.Tour(["depot", "b", "depot"])])
    script = """
        const shown = () => [count(".level"), count("#map .driven:not(.faded)"), count("tbody:not([hidden])")];
        seen.all = shown();
        all("#vans button")[2].click();
        seen.second = shown();
    """
    assert browse(problem, plan, script) == {"all": [2, 3, 2], "second": [1, 1, 1]}


def test_a_crowded_page_draws_little_at_once_but_any_van_on_demand(browse):
    stops = [vw.Node(f"c{n}", x=n % 60, y=n // 60) for n in range(CROWDED_FROM)]
    problem = vw.Problem([vw.Node("d", "depot", 0, 0), *stops], vw.Truck(count=30, speed_kmh=40))
    plan = vw.Plan(vw.Tour(["d", *(node.id for node in stops[van::30]), "d"]) for van in range(30))
    script = """
        const listed = () => all("#itinerary tbody").filter((body) => body.offsetHeight).map((b) => b.dataset.tour);
        seen.first = [listed(), count("#map .marker")];
        all("#vans button").at(-1).click();
        seen.last = [listed(), count("#map .driven")];
    """
    assert browse(problem, plan, script) == {"first": [list("01234"), 1], "last": [["29"], 100]}


@pytest.mark.parametrize("bare", ["no customers", "one address", "closed roads"], indirect=True)
def test_bare_problems_are_drawn(browse, bare):
    seen = browse(*bare, 'seen.markers = count("#map .marker"); seen.levels = count(".level");')
    assert seen == {"markers": len(bare[0].nodes), "levels": 0}


def test_the_page_refers_to_nothing_outside_itself(problem, plan):
    assert not re.search(r"https?:|\bsrc=|\bhref=|url\(|@import", html_report(problem, plan))


def test_the_page_shows_what_was_assumed_and_what_is_broken(problem, plan):
    weak = attrs.evolve(problem, truck=attrs.evolve(problem.truck, initial_kwh=1.5), notes=("A guessed speed.",))
    page = html_report(weak, plan)
    assert "A guessed speed." in page and "Infeasible: tour 1, stop 2: the battery is 0.25 kWh short" in page


def test_the_page_shows_the_working_day(browse, day):
    script = """
        const texts = (selector) => all(selector).map((element) => element.textContent);
        seen.lanes = texts("#lane-names .name");
        seen.marks = [count(".window-span"), count("#map .unserved"), count(".level")];
        seen.left = texts("#left-out td");
        show({ minute: 482 });
        seen.moment = [...texts("#minute"), count(".vehicle.drone")];
        all("#vans button")[2].click();
        seen.picked = [...texts("#print"), ...texts("#itinerary tbody:not([hidden]) .stop")];
    """
    assert browse(*day, script) == {
        "lanes": ["Van 1 small", "Drone 1.1", "Drone 1.2", "Van 2 hired", "Battery"],
        "marks": [1, 1, 1],
        "left": ["far", "", "it does not pay"],
        "moment": ["08:02", 2],
        "picked": ["Print van 2", "south", "e"],
    }


def test_a_tile_server_is_asked_for_the_tile_under_the_depot(browse):
    """The tile's number, and the depot's place in it, follow from the definition of the web Mercator tiles."""
    asked = []

    class Server(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    nodes = [vw.Node("d", "depot", lat=52.52, lon=13.405), vw.Node("a", lat=52.48, lon=13.47)]
    problem = vw.Problem(nodes, vw.Truck(speed_kmh=40, metric="haversine"))
    script = """
        const [x, y] = centre("#map .depot");
        for (const image of all(".street")) {
          const { left, top, width, height } = image.getBoundingClientRect();
          const shares = [(x - left) / width, (y - top) / height];
          if (shares.every((share) => share >= 0 && share < 1)) seen.tile = [image.getAttribute("href"), ...shares];
        }
    """
    with ThreadingHTTPServer(("127.0.0.1", 0), Server) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}"
        try:
            url, across, down = browse(problem, vw.Plan([vw.Tour(["d", "a", "d"])]), script, tiles=address)["tile"]
        finally:
            server.shutdown()
    zoom, column, row = map(int, url.removesuffix(".png").split("/")[-3:])
    mercator = math.log(math.tan(math.pi / 4 + math.radians(52.52) / 2))
    expected = 2**zoom * (13.405 + 180) / 360, 2**zoom * (1 - mercator / math.pi) / 2
    assert (column + across, row + down) == pytest.approx(expected, abs=0.01) and url.removeprefix(address) in asked


def test_the_page_shows_the_shift(browse, shift):
    script = """
        const marks = ["#map .break", ".break-span", ".park-span", ".overtime", ".late-dot", ".due", ".window-span"];
        seen.marks = marks.map(count);
        seen.standing = [591, 604].map((minute) => (show({ minute }), apart(".vehicle.van", "#map .break") < 2));
        seen.window = all("td.window")[2].textContent;
        all("#vans button")[2].click();
        seen.idle = all("#itinerary tbody:not([hidden]) .task").map((cell) => cell.textContent);
    """
    assert browse(*shift, script) == {
        "marks": [2, 3, 1, 1, 2, 2, 4],
        "standing": [True, True],
        "window": "08:00-08:20, 09:30-10:00",
        "idle": ["start", "finish"],
    }


def test_no_label_covers_another(browse, village):
    script = """
        const boxes = all(".label").map((label) => label.getBoundingClientRect());
        const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
        seen.labels = boxes.length;
        seen.covered = boxes.filter((a) => boxes.some((b) => a !== b && meet(a, b))).length;
    """
    seen = browse(*village, script)
    assert seen["labels"] > 10 and seen["covered"] == 0


def test_the_page_shows_trips_and_the_load(browse, trips):
    script = """
        seen.charts = [count(".level"), count(".load")];
        seen.spans = ["reload", "collect", "break", "charge"].map((activity) => count(`.${activity}-span`));
        seen.rings = count("#map .loading");
        seen.trips = all("td.trip").map((cell) => cell.textContent).join("");
        seen.reload = all("tr.reloading td.aboard")[0].textContent;
    """
    seen = browse(*trips, script)
    assert (seen["charts"], seen["spans"], seen["rings"]) == ([1, 2], [2, 1, 1, 1], 3)
    assert (seen["trips"], seen["reload"]) == ("1122222", "70 kg and 2 pallets")


def fleet(vans, stops):
    nodes = [vw.Node(f"c{n}", x=n % 20, y=n // 20, weight_kg=2) for n in range(vans * stops)]
    problem = vw.Problem([vw.Node("d", "depot", 0, 0), *nodes], vw.Truck(count=vans, speed_kmh=40))
    return problem, vw.Plan(vw.Tour(["d", *(node.id for node in nodes[van::vans]), "d"]) for van in range(vans))


LISTED = 'seen.vans = all("#itinerary tbody:not([hidden]) .title").map((row) => row.textContent.split(":")[0]);'
PHONE_WIDTH = 500  # Chromium has no narrower window


@pytest.mark.parametrize(("stops", "link", "pages"), [(3, "", 1 + 4), (45, "", 1 + 4), (70, "#van-2", 2)])
def test_each_van_is_printed_from_a_new_page_with_a_line_for_each_stop(browse, tmp_path, stops, link, pages):
    paper = tmp_path / "plan.pdf"
    browse(*fleet(4, stops), "", link=link, flags=[f"--print-to-pdf={paper}"])
    assert len(re.findall(rb"/Type /Page\b", paper.read_bytes())) == pages


def test_a_phone_shows_the_linked_van_first_and_remembers_it(browse):
    script = f"""{LISTED}
        seen.first = ["#map", "#totals"].every((part) => centre("#itinerary")[1] < centre(part)[1]);
        seen.memory = Object.values(localStorage);
        history.replaceState(null, "", location.pathname);
        seen.without_link = wantedTour();
        all("#vans button")[3].click();
        seen.chosen = [location.hash, ...Object.values(localStorage)];
    """
    assert browse(*fleet(3, 2), script, link="#van-2", width=PHONE_WIDTH) == {
        "vans": ["Van 2"],
        "first": True,
        "memory": ["#van-2"],
        "without_link": 1,
        "chosen": ["#van-3", "#van-3"],
    }


def test_a_link_to_a_van_without_a_tour_says_so(browse):
    script = LISTED + 'seen.said = all("#no-van:not([hidden])")[0].textContent;'
    seen = browse(*fleet(2, 2), script, link="#van-7")
    assert seen == {"vans": ["Van 1", "Van 2"], "said": "Van 7 has no tour in this plan."}


def test_the_tip_of_a_stop_at_risk_tells_the_danger_after_its_row(browse):
    nodes = [vw.Node("d", "depot", 0, 0), vw.Node("a", x=30, y=0, latest_min=30)]
    problem = vw.Problem(nodes, vw.Truck(speed_kmh=60), uncertainty=vw.Uncertainty(drive=0.2))
    script = 'fire("#map .driven", new PointerEvent("pointermove")); seen.tip = all("#tip")[0].textContent;'
    name, row, danger = browse(problem, vw.Plan([vw.Tour(["d", "a", "d"])]), script)["tip"].split("\n")
    assert name == "a" and row.endswith("deliver") and re.fullmatch(r"Van 1, a: .* on 4\d.*% of days\.", danger)
