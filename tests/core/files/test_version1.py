"""Files saved in format 1 must open in every later release. Add fixtures; never edit these."""

import math
from pathlib import Path

import pytest

import voltwing as vw

SAVED = Path(__file__).with_name("version1")


def test_a_saved_plan_takes_as_long_as_it_did():
    problem = vw.read(SAVED / "problem.json")
    replayed = vw.replay(problem, vw.read_plan(SAVED / "plan.json", problem))
    driving, service, loop = 40, 2, 1 + 13 + 0.5
    on_the_curve, filling, swap = 0.86 + 0.14 * 4, 1 + (4 - 0.54), 3
    assert replayed.violations == ()
    assert replayed.objective == pytest.approx(driving + service + loop + on_the_curve + filling + swap)


def test_saved_matrices_variant_and_nulls_mean_what_they_did():
    problem = vw.read(SAVED / "matrices.json")
    assert problem.truck_min.tolist() == [[0, 4], [math.inf, 0]]
    assert problem.drone_min.tolist() == [[0, 3], [math.inf, 0]]
    assert [constraint.name for constraint in problem.constraints] == ["launch_retrieve"]
