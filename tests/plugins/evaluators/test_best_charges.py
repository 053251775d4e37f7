import random
from itertools import pairwise

import pytest
from amounts import with_best_amounts
from tiny import tiny_problem

import voltwing as vw


def random_tour(problem, rng):
    """Stops with many stations among them, and sorties that may span some."""
    customers = rng.sample(problem.customers.tolist(), len(problem.customers))
    flown = [customer for customer in customers if problem.rules.flyable[customer] and rng.random() < 0.5]
    route = [problem.depot]
    for stop in [*(customer for customer in customers if customer not in flown), problem.depot]:
        route += [*rng.sample(problem.stations.tolist(), rng.randint(0, 2)), stop]
    meetings = [at for at, node in enumerate(route) if problem.rules.rendezvous[node]]
    ends = sorted(rng.choices(meetings, k=2 * len(flown)))
    sorties = zip(flown, list(pairwise(ends))[::2], strict=True)
    ids = [node.id for node in problem.nodes]
    return vw.Tour([ids[node] for node in route], [vw.Sortie(at, ids[to], land) for to, (at, land) in sorties])


def lacks_only_charge(problem, tour):
    faults = [violation.message for violation in vw.replay(problem, vw.Plan([tour])).violations]
    return bool(faults) and all("battery" in fault for fault in faults)


def duration(problem, tour):
    if tour is None:
        return None
    replayed = vw.replay(problem, vw.Plan([tour]))
    assert replayed.feasible
    return replayed.objective


def tour_that_needs_charging(seed):
    rng = random.Random(seed)
    constraints = ["loops", "station_rendezvous", "launch_retrieve", "hover"]
    while True:
        problem = tiny_problem(rng.random(), 4, 3, constraints=constraints, trucks=[1])
        if lacks_only_charge(problem, tour := random_tour(problem, rng)):
            return problem, tour


@pytest.mark.parametrize("seed", range(60))
def test_amounts_equal_an_independent_milp(seed):
    problem, tour = tour_that_needs_charging(seed)
    expected = duration(problem, with_best_amounts(problem, tour))
    assert duration(problem, vw.best_charges(problem, tour)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("customer", "truck", "field"),
    [({"latest_min": 1}, {}, "latest_min of a"), ({}, {"end_min": 2}, "end_min"), ({}, {"returns": False}, "returns")],
)
def test_the_decoder_does_not_pass_over_a_rule_that_it_lacks(customer, truck, field):
    nodes = [vw.Node("d", "depot", 0, 0), vw.Node("a", x=3, y=4, **customer)]
    problem = vw.Problem(nodes, vw.Truck(speed_kmh=60, **truck))
    with pytest.raises(vw.UnsupportedError, match=f"vw.decode .*{field}"):
        vw.decode(problem, [1])
    with pytest.raises(vw.UnsupportedError, match=f"vw.best_charges .*{field}"):
        vw.best_charges(problem, vw.Tour(["d", "a", "d"]))
