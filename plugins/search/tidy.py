"""Shortens the tours of a fleet that do not set its makespan.

The search hardly feels a tour that is much shorter than the longest. So the best plan is searched again briefly for the
least total time, with every shift ending at its makespan.
"""

import math

import attrs

import voltwing as vw

ITERATIONS_EACH = 400
"""The most for each customer."""
LEAST_ITERATIONS = 4000
"""Tidying takes up to half as many iterations as the search did, but may always take so many."""
REORDERED_UP_TO = 12
"""With so few customers, where a poor order catches the eye, a second search changes only the order in each tour."""
MOST_SHARE = 0.1
LEAST_S = 0.5
EACH_S = 0.04
"""It gets the second and, for each customer, the third, but at most the first share of a time limit."""


def needs_tidying(problem: vw.Problem) -> bool:
    """Whether a tour of the problem can be poor at no cost to its objective."""
    return problem.objective == "makespan" and problem.most_tours > 1


def share_to_keep(run: vw.Run) -> float:
    """The share of a run's budget that the search must leave for tidying; only time has to be set aside."""
    limits = run.limits
    if not (needs_tidying(run.problem) and limits.time_limit) or limits.iterations is not None:
        return 0.0
    return min(MOST_SHARE, (LEAST_S + EACH_S * len(run.problem.customers)) / limits.time_limit)


def tidy(run: vw.Run, solver: vw.Solver) -> None:
    """Offer the best plan again with less total time and no later end, as found by `solver`."""
    plan = run.plan
    if not (plan and plan.tours and run.iterations and needs_tidying(run.problem)):
        return
    if run.interrupted or not run.seconds_left:
        return
    iterations = min(max(LEAST_ITERATIONS, run.iterations // 2), ITERATIONS_EACH * len(run.problem.customers))
    if run.limits.iterations is None and run.seconds_left < math.inf:  # its cooling must end within the time
        iterations = min(iterations, math.ceil(run.iterations * run.seconds_left / max(run.seconds, 1e-9)))
    try:
        shorter_day = _ending_with(run.problem, plan)
    except vw.InputError:  # a kind of truck that stays at home has a break that would no longer fit
        return
    is_small = len(run.problem.customers) <= REORDERED_UP_TO
    for keep_trucks in dict.fromkeys([run.keep_trucks, run.keep_trucks or is_small]):
        found = vw.solve(
            shorter_day,
            solver,
            iterations=iterations,
            time_limit=run.seconds_left,
            seed=int(run.rng.integers(2**31)),
            start=run.plan,
            keep_trucks=keep_trucks,
        )
        if found.plan:
            run.offer(found.plan)
        if run.interrupted or not run.seconds_left:
            return


def _ending_with(problem: vw.Problem, plan: vw.Plan) -> vw.Problem:
    """The problem of serving a plan's customers in the least total time, and no later than it does."""
    end_min = max(vw.schedule(problem, tour).end_min for tour in plan.tours)

    def shift_end(truck: vw.Truck) -> float:
        return max(min(truck.end_min, end_min), math.nextafter(truck.start_min, math.inf))

    left_out = {entry.customer for entry in plan.unserved}
    fleet = [
        vw.TruckKind(kind.name, drone=kind.drone, **{**kind.truck, "end_min": shift_end(vehicle.truck)})
        for kind, vehicle in zip(problem.fleet, problem.vehicles, strict=False)
    ]
    return attrs.evolve(
        problem,
        nodes=[attrs.evolve(node, skip_cost=0.0 if node.id in left_out else None) for node in problem.nodes],
        truck=problem.truck if fleet else attrs.evolve(problem.truck, end_min=shift_end(problem.truck)),
        fleet=fleet,
        objective="total_time",
        allow_unserved=False,
    )
