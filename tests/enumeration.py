"""The optimum of a tiny problem by brute force, judged by the replay alone. It shares no code with any solver.

At most `chain` stations stand between two other stops, so a solver that allows more can, rarely, do better.
Three customers and two stations mostly take 0.1 s, but seconds when many amounts are free and no plan is good.
"""

import math
from functools import cache
from itertools import combinations, combinations_with_replacement, pairwise, permutations, product

from amounts import with_best_amounts

import voltwing as vw


def optimum(problem, chain=2):
    """The best objective; infinite if there is no plan."""
    plan = best_plan(problem, chain)
    return math.inf if plan is None else plan.objective


def best_plan(problem, chain=2):
    """The best plan, with its objective, or None."""
    tour_of = cache(lambda customers: best_tour(problem, customers, chain))
    plans = []
    for groups in _partitions(problem.customers.tolist(), problem.truck.count):
        tours = [tour_of(group)[1] for group in groups]
        if None not in tours and (replayed := vw.replay(problem, vw.Plan(tours))).feasible:
            plans.append(vw.Plan(tours, objective=replayed.objective))
    return min(plans, key=lambda plan: plan.objective, default=None)


def best_tour(problem, customers, chain=2, *, keep_order=False):
    """The least duration of a tour that serves these customers (node indices), and that tour; else (inf, None)."""
    customers, best = tuple(customers), (math.inf, None)
    routes = [(_least_min(problem, route), route) for route in _routes(problem, customers, chain, keep_order)]
    for least_min, route in sorted(routes):
        if least_min >= best[0] - 1e-9:
            break
        for sorties in _sorties(problem, route, [c for c in customers if c not in route], keep_order):
            if keep_order and not _keeps(customers, route, sorties):
                continue
            ids = [node.id for node in problem.nodes]
            tour = vw.Tour([ids[node] for node in route], [vw.Sortie(i, ids[j], k) for i, j, k in sorties])
            if (found := _judge(problem, tour, len(customers), best[0]))[0] < best[0]:
                best = found
    return best


def _partitions(customers, most):
    if not customers:
        yield []
        return
    for groups in _partitions(customers[1:], most):
        if len(groups) < most:
            yield [(customers[0],), *groups]
        for n, group in enumerate(groups):
            yield [*groups[:n], (customers[0], *group), *groups[n + 1 :]]


def _routes(problem, customers, chain, keep_order):
    chains = [c for length in range(chain + 1) for c in product(problem.stations.tolist(), repeat=length)]
    chains = [c for c in chains if all(a != b for a, b in pairwise(c))]

    def extend(route, ahead):
        if not ahead:
            yield route
            return
        for stations in chains:
            if _can_drive(problem, longer := (*route, *stations, ahead[0])):
                yield from extend(longer, ahead[1:])

    for count in range(len(customers) + 1):
        for driven in (combinations if keep_order else permutations)(customers, count):
            if all(problem.rules.flyable[c] for c in customers if c not in driven):
                yield from extend((problem.depot,), (*driven, problem.depot))


def _can_drive(problem, route):
    level = problem.truck.start_kwh
    for leg in pairwise(route):
        level -= problem.truck_kwh[leg]
        if problem.truck_min[leg] == math.inf or level < problem.truck.reserve_kwh - vw.TOLERANCE:
            return False
        if leg[1] in problem.curves:
            level = max(level, problem.curves[leg[1]].top_kwh)
    return True


def _least_min(problem, route):
    """Driving, serving, and charging what the driving needs at the best rate on the way."""
    curves = [problem.curves[node] for node in route if node in problem.curves]
    rates = [
        (t1 - t0) / (q1 - q0) for c in curves for (t0, q0), (t1, q1) in pairwise(zip(c.minutes, c.kwh, strict=True))
    ]
    lacking = sum(problem.truck_kwh[leg] for leg in pairwise(route)) + problem.truck.reserve_kwh
    return (
        sum(problem.truck_min[leg] for leg in pairwise(route))
        + sum(problem.nodes[node].service_min for node in route if problem.nodes[node].kind == "customer")
        + sum(curve.visit_min for curve in curves)
        + max(0.0, lacking - problem.truck.start_kwh) * min(rates, default=0.0)
    )


def _sorties(problem, route, flown, keep_order):
    """Each list of (launch, customer, land) whose sorties do not overlap."""
    meetings = [at for at, node in enumerate(route) if problem.rules.rendezvous[node]]
    for ends in combinations_with_replacement(meetings, 2 * len(flown)):
        launches, lands = ends[::2], ends[1::2]
        if problem.rules.loops or all(launch < land for launch, land in zip(launches, lands, strict=True)):
            for order in [flown] if keep_order else permutations(flown):
                yield list(zip(launches, order, lands, strict=True))


def _keeps(order, route, sorties):
    return all(
        all(order.index(c) < order.index(flown) for c in route[: launch + 1] if c in order)
        and all(order.index(c) > order.index(flown) for c in route[max(land, launch + 1) :] if c in order)
        for launch, flown, land in sorties
    )


def _judge(problem, tour, served, cutoff):
    """The duration and the tour with its best amounts, or (inf, None)."""
    duration, faults = _replay(problem, tour, served)
    curable = ["battery" in fault or "hovers" in fault for fault in faults]
    is_free = any(not c.fill for s in tour.stops if (c := problem.curves.get(problem.index[s.node])))
    if is_free and all(curable) and (faults or _fills(problem, tour)):
        if duration >= cutoff and not _fills(problem, tour):  # charging can then only add time
            return math.inf, None
        if (tour := with_best_amounts(problem, tour)) is None:
            return math.inf, None
        duration, faults = _replay(problem, tour, served)
        assert not faults, faults
    return (math.inf, None) if faults else (duration, tour)


def _fills(problem, tour):
    """Whether some stop's time depends on the level that the truck brings."""
    curves = [problem.curves.get(problem.index[stop.node]) for stop in tour.stops]
    return any(curve and curve.fill and curve.minutes[-1] + curve.setup_min > 0 for curve in curves)


def _replay(problem, tour, served):
    replayed = vw.replay(problem, vw.Plan([tour]))
    is_whole = served == len(problem.customers)
    return replayed.objective, [v.message for v in replayed.violations if is_whole or v.tour is not None]
