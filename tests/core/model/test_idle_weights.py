"""Only customers have parcels, whatever a depot or a station says."""

import pytest

import voltwing as vw

NODES = [
    vw.Node("hub", "depot", 0, 0, weight_kg=7),
    vw.Node("inn", x=3, y=0, weight_kg=5),
    vw.Node("mill", x=3, y=4, weight_kg=5),
]
SOLVERS = [entry.name for entry in vw.plugins().entries("solver")]
LIMITS = {"iterations": 30, "time_limit": 120}


def full_van(**truck):
    return vw.Problem(NODES, vw.Truck(speed_kmh=60, capacity_kg=10, **truck))


def test_the_replay_counts_no_weight_at_a_depot():
    assert vw.replay(full_van(), vw.Plan([vw.Tour(["hub", "inn", "mill", "hub"])])).feasible


@pytest.mark.parametrize("solver", SOLVERS)
def test_no_solver_counts_it(solver):
    assert vw.solve(full_van(), solver, **LIMITS).objective == pytest.approx(12)


@pytest.mark.parametrize("solver", ["alns", "exact", "milp-three-index"])
def test_nor_on_a_working_day(solver):
    assert vw.solve(full_van(start_min=480, end_min=600), solver, **LIMITS).objective == pytest.approx(12)
