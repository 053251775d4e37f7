import pytest

import voltwing as vw


def two_shops(trucks):
    """One van reaches the second shop with 5 minutes to spare; two vans have 25 each."""
    shops = [vw.Node(name, x=100, y=y, latest_min=125) for name, y in (("north", 10), ("south", -10))]
    nodes = [vw.Node("depot", kind="depot", x=0, y=0), *shops]
    truck = vw.Truck(speed_kmh=60, count=trucks)
    return vw.Problem(nodes, truck, objective="total_time", uncertainty=vw.Uncertainty(drive=0.1))


def least_share(problem, plan):
    return min(tour.holds for tour in vw.simulate(problem, plan, seed=77).tours)


def test_a_confidence_gives_a_plan_that_holds_where_the_plain_one_does_not():
    problem = two_shops(2)
    assert least_share(problem, vw.solve(problem, iterations=100).plan) < 0.8
    assert least_share(problem, vw.solve(problem, iterations=100, confidence=0.95).plan) > 0.95


def test_a_level_out_of_reach_is_noted():
    problem = two_shops(1)
    plan = vw.solve(problem, iterations=100, confidence=0.95).plan
    assert least_share(problem, plan) < 0.8
    assert "was not reached" in " ".join(plan.notes)


def test_a_percentage_is_refused():
    with pytest.raises(vw.InputError, match=r"such as 0\.95"):
        vw.solve(two_shops(2), confidence=95)
