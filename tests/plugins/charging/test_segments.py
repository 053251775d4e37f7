import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import cumulative_trapezoid

import voltwing as vw
from voltwing_plugins.charging.piecewise import Piecewise
from voltwing_plugins.charging.segments import segments_from_function, segments_from_power

CURVES = {
    "concave": lambda t: np.sin(t / 60 * np.pi / 2),
    "convex": lambda t: (t / 60) ** 2,
    "ramps up, then tapers": lambda t: (1 - np.cos(t / 60 * np.pi)) / 2,
    "waits, pauses and stops early": lambda t: np.interp(t, [0, 3.01, 20.02, 25.03, 50], [0, 0, 0.5, 0.5, 0.8]),
    "straight": lambda t: t / 60,
}
TIMES = np.linspace(0, 60, 50_001)


def shortfall(points, curve):
    return curve(TIMES) - np.interp(TIMES, *zip(*points, strict=True))


@pytest.mark.parametrize("name", CURVES)
@pytest.mark.parametrize("count", [1, 2, 6, 20])
def test_segments_never_promise_more_and_reach_the_top(name, count):
    points = segments_from_function(CURVES[name], 60, count)
    assert len(points) == count + 1
    assert shortfall(points, CURVES[name]).min() > -1e-7
    assert Piecewise(points).curve_for(1).top_kwh == pytest.approx(CURVES[name](60))


@pytest.mark.parametrize("name", CURVES)
def test_more_segments_come_close(name):
    gaps = [shortfall(segments_from_function(CURVES[name], 60, count), CURVES[name]).max() for count in (6, 20)]
    assert gaps[0] < 0.03
    assert gaps[1] < 0.003


def test_a_concave_curve_gets_secants():
    points = segments_from_function(CURVES["concave"], 60, 4)
    assert [share for _, share in points] == pytest.approx([CURVES["concave"](minute) for minute, _ in points])
    assert points[-1] == (60, 1)


def test_a_curve_of_three_segments_is_found_again():
    corners = [(0, 0), (30, 0.8), (40, 0.95), (60, 1)]
    points = segments_from_function(lambda t: np.interp(t, *zip(*corners, strict=True)), 60, 3)
    assert np.array(points) == pytest.approx(np.array(corners), abs=1e-6)


def test_a_constant_power_is_a_straight_line():
    assert np.array(segments_from_power([(0.1, 50), (0.8, 50)], 100, 1)) == pytest.approx(np.array([(0, 0), (96, 0.8)]))


@settings(max_examples=15)
@given(st.dictionaries(st.integers(1, 100), st.floats(3, 250), min_size=1, max_size=6), st.integers(1, 8))
def test_a_data_sheet_is_never_outrun(sheet, count):
    power = sorted((percent / 100, kw) for percent, kw in sheet.items())
    shares = np.linspace(0, power[-1][0], 200_001)
    minutes = cumulative_trapezoid(60 * 40 / np.interp(shares, *zip(*power, strict=True)), shares, initial=0)
    points = segments_from_power(power, 40, count)
    assert (np.interp(minutes, *zip(*points, strict=True)) - shares).max() < 1e-6
    assert Piecewise(points).curve_for(40).top_kwh == pytest.approx(40 * power[-1][0])


@pytest.mark.parametrize(
    ("curve", "message"),
    [
        (lambda t: 0.1 + t / 100, "must start at 0"),
        (lambda t: t, "from 0 to 1"),
        (lambda t: math.sin(t / 20), "must never fall"),
        (lambda t: 0, "must rise"),
        (lambda t: math.nan, "gives nan at 0"),
    ],
)
def test_an_impossible_function_is_refused(curve, message):
    with pytest.raises(vw.InputError, match=message):
        segments_from_function(curve, 60)


@pytest.mark.parametrize("second", [(80, 50), (0.1, 50), (1, 0)])
def test_an_impossible_data_sheet_is_refused_by_its_point(second):
    with pytest.raises(vw.InputError, match="point 2 of the power curve"):
        segments_from_power([(0.2, 50), second], 40)
