import csv
import io

import attrs
from rich.console import Console

import voltwing as vw
from voltwing_plugins.report.page.document import html_report
from voltwing_plugins.report.spreadsheet import driver_csv
from voltwing_plugins.report.terminal import print_plan


def test_outputs_give_the_chances_of_one_log_normal_drive():
    # 100 min with a deviation of 0.2 has its median at 98.06, and nine in ten between 70.8 and 135.8.
    nodes = [vw.Node("d", "depot", 0, 0), vw.Node("a", x=100, y=0, latest_min=100)]
    problem = vw.Problem(nodes, vw.Truck(speed_kmh=60), uncertainty=vw.Uncertainty(drive=0.2))
    plan = vw.Plan([vw.Tour(["d", "a", "d"])])
    rows = list(csv.DictReader(io.StringIO(driver_csv(problem, plan))))
    assert [row["expect"] for row in rows] == ["", "01:10-02:20", ""]
    page = html_report(problem, plan)
    assert "01:10-02:20" in page
    assert "Van 1, a: the van is late on 4" in page
    console = Console(file=io.StringIO())
    print_plan(console, problem, plan)
    assert "Van 1 holds on 5" in console.file.getvalue()


def test_no_chances_without_uncertainty_or_for_an_infeasible_plan(problem, plan):
    uncertain = attrs.evolve(problem, uncertainty=vw.Uncertainty(drive=0.2))
    for case in (problem, plan), (uncertain, vw.Plan([vw.Tour(["depot", "a", "depot"])])):
        assert "Uncertain days" not in html_report(*case)
        assert "expect" not in driver_csv(*case)
