import re

import pytest

import voltwing as vw

pytestmark = pytest.mark.filterwarnings("error")

NIGHT = {"start_min": "21:00", "end_min": "29:00"}


def day(window, shift, **more):
    nodes = [{"id": "hub", "kind": "depot", "x": 0, "y": 0}, {"id": "inn", "x": 3, "y": 4}]
    nodes[1] |= dict(zip(("earliest_min", "latest_min"), window, strict=True))
    truck = {"speed_kmh": 60, "cost_per_km": 1, **shift}
    return vw.problem_from_dict({"nodes": nodes, "truck": truck, "objective": "cost", **more})


@pytest.mark.parametrize(
    ("window", "shift", "doubt"),
    [
        ((36_000, 41_400), {}, "divide all times by 60, or write this one as 11:30"),
        ((None, None), {"start_min": 25_200, "end_min": 54_000}, "truck.start_min is 25200 minutes"),
        ((None, None), {"end_min": 54_000}, "write this one as 15:00"),
        ((1_750_000_000, None), {}, "for a Unix time"),
        ((None, 1_750_000_000 / 60), {}, "for a Unix time"),
        (("02:15", None), NIGHT, "nodes.inn.earliest_min is 02:15, before the shift starts"),
        (("02:15", "28:00"), NIGHT, "as in 26:15"),
        (("01:00", "02:30"), NIGHT, "as in 26:30"),
        ((None, "00:45"), NIGHT, "as in 24:45"),
        ((None, "07:00"), NIGHT, "as in 31:00"),
        ((None, "02:00"), {"start_min": "23:00"}, "as in 26:00"),
        ((9, 17), {"end_min": 1020, "start_min": 480}, "every window's times lie before"),
        ((900, 1730), {"end_min": 2400}, "1730 is read as 28:50"),
    ],
)
def test_a_time_that_cannot_be_meant_is_pointed_out_once(window, shift, doubt):
    with pytest.warns(UserWarning, match=re.escape(doubt)) as caught:
        day(window, shift)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("window", "shift"),
    [
        (("26:15", "28:00"), NIGHT),
        (("18:00", None), NIGHT),
        (("04:00", "23:00"), NIGHT),
        ((None, None), NIGHT),
        (("06:00", None), {"start_min": "08:00"}),
        (("06:00", None), {"start_min": "08:00", "end_min": "80:00"}),
        ((5000, 7000), {"end_min": 7500}),
        ((1500, 1645), {"end_min": 3390}),  # as in a benchmark with a long horizon, cut to a few customers
        ((10, 20), {"end_min": 230}),
    ],
)
def test_a_time_that_fits_its_shift_raises_no_doubt(window, shift):
    assert day(window, shift).notes == ()


def test_an_early_opening_is_today_if_some_kind_works_then():
    fleet = [{"name": "night"}, {"name": "dawn", "start_min": "01:00", "end_min": "09:00"}]
    assert day(("02:15", None), NIGHT, fleet=fleet).notes == ()
