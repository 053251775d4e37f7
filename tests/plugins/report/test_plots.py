import io
from itertools import combinations

import matplotlib
import pytest

import voltwing as vw
from voltwing_plugins.report.plots import plot_battery, plot_load, plot_map, plot_plan, plot_timeline


@pytest.fixture(autouse=True)
def without_a_screen():
    matplotlib.use("agg")
    yield
    matplotlib.pyplot.close("all")


def test_flights_are_dashed_and_drives_are_not(problem, plan):
    flights, drives = plot_map(problem, plan).collections
    assert [path.tolist() for path in flights.get_segments()][:2] == [[[0, 0], [3, 4]], [[3, 4], [6, 0]]]
    assert len(drives.get_segments()) == 3
    assert flights.get_linestyle()[0][1] and not drives.get_linestyle()[0][1]


def test_the_charts_show_both_vehicles_and_the_level(problem, plan):
    assert [label.get_text() for label in plot_timeline(problem, plan).get_yticklabels()] == ["Van", "Drone"]
    assert plot_battery(problem, plan).lines[0].get_xydata()[-1] == pytest.approx([41.75, 0.25])


def test_an_id_is_not_read_as_mathematics(rename):
    figure = plot_plan(*rename(a=r"$\nothing{$"))
    figure.savefig(io.BytesIO(), dpi=20)
    assert r"$\nothing{$" in [text.get_text() for text in figure.axes[0].texts]


@pytest.mark.filterwarnings("error::UserWarning")
def test_bare_problems_are_drawn_without_a_battery(bare):
    figure = plot_plan(*bare)
    figure.savefig(io.BytesIO(), dpi=20)
    assert len(figure.axes) == 2


def test_the_timeline_shows_the_shift(shift):
    ax = plot_timeline(*shift)
    signs = {line.get_label(): list(line.get_xdata()) for line in ax.lines}
    assert (signs["Chosen start"], signs["Overtime"]) == ([540], [720, 750])
    assert {"Break", "Parking", "Due", "Late"} <= {text.get_text() for text in ax.get_legend().get_texts()}
    [alongside] = ax.collections[-1].get_paths()
    assert list(alongside.get_extents().intervalx) == pytest.approx([660, 675])


@pytest.mark.parametrize("dpi", [60, 150])
def test_no_label_covers_another(village, dpi):
    ax = plot_map(*village)
    ax.figure.set_dpi(dpi)
    ax.figure.canvas.draw()
    boxes = [text.get_window_extent() for text in ax.texts if text.get_visible() and text.get_text()]
    assert len(boxes) > 15 and not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_each_measure_of_the_load_is_drawn_under_the_battery(trips):
    _, _, battery, weight, pallets = plot_plan(*trips).axes
    assert [ax.get_ylabel() for ax in (battery, weight, pallets)] == ["battery (kWh)", "load (kg)", "load (pallets)"]
    assert [max(line.get_ydata()) for line in (*weight.lines, *pallets.lines)] == [85, 100, 2, 3]
    with pytest.raises(vw.InputError, match="no measure 'crates'"):
        plot_load(*trips, measure="crates")
