"""Rules in settings, files and reports."""

import json

import attrs
import pytest
from command_line import voltwing

import voltwing as vw
from voltwing.files.plans import plan_to_dict
from voltwing_plugins.constraints.load_energy import LoadEnergy
from voltwing_plugins.constraints.traffic import Traffic
from voltwing_plugins.report.totals import add_up, headline

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PLAN = vw.Plan([vw.Tour(list("dad"), breaks=[vw.Rest(after=0)])])


@attrs.frozen
class Toll(vw.Rule):
    name = "toll"

    def forward(self, state, task):
        task.cost = 7.0 * task.is_service


def day(*rules, objective="total_time"):
    """A break of 30 min from 08:08 cuts the first of two legs of 10 km."""
    nodes = [vw.Node("d", "depot", lat=52, lon=4), vw.Node("a", "customer", lat=52.09, lon=4, weight_kg=30)]
    breaks = [vw.Break(duration_min=30, earliest_min=488, latest_min=500)]
    truck = vw.Truck(
        speed_kmh=60,
        start_min=480,
        consumption_kwh_per_km=1,
        cost_per_min=1,
        breaks=breaks,
        distance_km=[[0, 10], [10, 0]],
    )
    return vw.Problem(nodes, truck, None, constraints=[Traffic([[484, 2], [500, 1]]), *rules], objective=objective)


@pytest.mark.parametrize(("objective", "value"), [("total_time", 59), ("makespan", 59), ("cost", 59), ("latency", 49)])
def test_the_headline_shows_what_the_rules_cost(objective, value):
    problem = day(Toll(), objective=objective)
    sums = add_up(problem, vw.replay(problem, PLAN).schedules)
    assert sum(sums.costs.values()) == pytest.approx(value) and sums.costs["rule_cost"] == 7
    assert "7.00 for the rules" in str(headline(problem, PLAN, sums))


def test_the_energy_includes_what_a_rule_adds():
    problem = day(LoadEnergy(0.01))
    assert add_up(problem, vw.replay(problem, PLAN).schedules).truck_kwh == pytest.approx(23)


@pytest.mark.parametrize("suffix", ["json", "csv", "html", "geojson"])
def test_each_file_shows_the_cost_only_if_there_is_one(tmp_path, suffix):
    path = tmp_path / f"plan.{suffix}"
    for rules in [], [Toll()]:
        vw.write_plan(day(*rules), PLAN, path)
        assert any(words in path.read_text() for words in ("rule_cost", "for the rules")) == bool(rules)
    assert plan_to_dict(day(Toll()), PLAN)["tours"][0]["rule_cost"] == 7


def converted(folder, settings):
    (folder / "stops.csv").write_text("id,kind,x,y,weight_kg\nd,depot,0,0,0\na,customer,1,0,90\n")
    (folder / "fleet.toml").write_text(settings)
    return voltwing("convert", folder / "stops.csv", "--config", folder / "fleet.toml", "-o", folder / "p.json")


def test_the_template_has_a_rush_hour_and_energy_by_load(tmp_path):
    voltwing("init", tmp_path / "first.toml")
    settings = (tmp_path / "first.toml").read_text()
    for line in "[constraints.traffic]", "slowdown =", "[constraints.load_energy]", "kwh_per_km_per_kg =":
        settings = settings.replace(f"# {line}", line)
    assert converted(tmp_path, settings).code == 0
    rules = {each.name: each for each in vw.read(tmp_path / "p.json").constraints}
    assert rules["traffic"].slowdown[:2] == ((450, 1.5), (540, 1)) and rules["load_energy"].kwh_per_km_per_kg > 0


def test_a_time_may_be_one_of_toml_and_a_rule_needs_no_drone(tmp_path):
    outcome = converted(tmp_path, 'drone = "null"\n[constraints.traffic]\nslowdown = [[07:30:00, 2]]')
    assert outcome.code == 0 and "traffic" not in outcome.err, outcome.err
    assert json.loads((tmp_path / "p.json").read_text())["constraints"]["traffic"]["slowdown"] == [[450, 2]]


@pytest.mark.parametrize(
    "given", ["1.5", "[450, 2]", "[[450, 0]]", '[["7h", 2]]', "[[450, 2], [400, 1]]", "[[nan, 2]]"]
)
def test_a_bad_slowdown_is_named(tmp_path, given):
    outcome = converted(tmp_path, f"[constraints.traffic]\nslowdown = {given}")
    assert outcome.code == 2 and "constraints.traffic.slowdown" in outcome.err
