import math
from itertools import pairwise, permutations, product

import attrs
import pytest
from enumeration import best_plan, optimum
from tiny import tiny_problem

import voltwing as vw
from voltwing_plugins.exact.multigraph import multigraph
from voltwing_plugins.reasons.reach import reach


def swap_problem(seed, customers=3, stations=2):
    problem = tiny_problem(seed, customers, stations, chargers=["full"], constraints=[], trucks=[1])
    return attrs.evolve(problem, drone=None)


def best_drive(problem, graph):
    best = math.inf
    for order in permutations(problem.customers.tolist()):
        legs = [
            graph.get_edge_data(*leg, default={}).values() for leg in pairwise([problem.depot, *order, problem.depot])
        ]
        for edges in product(*legs):
            level, minutes = problem.truck.start_kwh, sum(node.service_min for node in problem.nodes)
            for path in (edge["path"] for edge in edges):
                minutes += path.minutes if level - path.need_kwh >= problem.truck.reserve_kwh - 1e-6 else math.inf
                level = path.level_after(level)
            best = min(best, minutes)
    return best


@pytest.mark.parametrize("seed", range(25))
def test_the_paths_keep_the_best_tour(seed):
    problem = swap_problem(seed, customers=2, stations=3)
    assert best_drive(problem, multigraph(problem)) == pytest.approx(optimum(problem))


@pytest.mark.parametrize("seed", range(10))
def test_no_path_dominates_another(seed):
    problem = swap_problem(seed, stations=5)
    graph = multigraph(problem)
    for start, end in set(graph.edges()):
        paths = [edge["path"] for edge in graph[start][end].values()]
        assert not any(one.dominates(other, problem.truck) for one, other in permutations(paths, 2))


@pytest.mark.parametrize("seed", range(10))
def test_elimination_keeps_the_roads_of_the_best_plan(seed):
    problem = tiny_problem(seed, customers=2)
    plan, drivable = best_plan(problem), reach(problem).drivable
    legs = [leg for tour in (plan.tours if plan else ()) for leg in pairwise(problem.index[s.node] for s in tour.stops)]
    assert all(drivable[leg] for leg in legs if leg[0] != leg[1])


def test_a_chain_bridges_a_gap_that_no_single_station_does():
    nodes = [vw.Node("depot", "depot", 0, 0), vw.Node("far", x=24, y=0)]
    nodes += [vw.Node(f"s{x}", "station", x, 0) for x in (10, 20)]
    truck = vw.Truck(speed_kmh=60, battery_kwh=10, consumption_kwh_per_km=1)
    swap = vw.plugins().get("charger", "full")(time_min=2)
    (edge,) = multigraph(vw.Problem(nodes, truck, chargers={"default": swap}))[0][1].values()
    assert attrs.astuple(edge["path"]) == ((2, 3), 28, 10, 6)


def test_a_charger_whose_time_depends_on_the_level_is_refused_by_name():
    problem = tiny_problem(0, chargers=["linear"])
    with pytest.raises(vw.UnsupportedError, match="linear charger 'k0'"):
        multigraph(attrs.evolve(problem, truck=attrs.evolve(problem.truck, battery_kwh=5)))
