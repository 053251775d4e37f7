"""The starts and breaks with which a tour that has gained a customer is tried."""

import math
from collections.abc import Iterator
from itertools import pairwise

import attrs

from voltwing.checking.timing import schedule
from voltwing.model.breaks import Rest
from voltwing.model.plan import Tour
from voltwing.model.problem import Problem

from .reach import SLACK


def bare(tour: Tour) -> Tour:
    """The `tour` from its earliest start and without breaks, so that it is at each stop as soon as it can be."""
    return attrs.evolve(tour, start_min=None, breaks=())


def fittings(problem: Problem, tour: Tour) -> Iterator[Tour]:
    """A well-formed `tour` as it is, and then with its start and breaks chosen afresh, where its truck has any."""
    truck = problem.vehicle(tour.truck).truck
    starts = [tour.start_min]
    if truck.chooses_start:
        timed = schedule(problem, bare(tour))
        waits = [visit.window_wait_min for visit in timed.visits if visit.window_wait_min][:1]
        waits += [flight.start_min - flight.reach_min for flight in timed.flights[:1]]
        starts += [None, min(truck.latest_start_min, truck.start_min + max(waits, default=0.0))]
    started = [attrs.evolve(tour, start_min=start) for start in dict.fromkeys(starts)]
    fresh = (_with_breaks(problem, each, is_prompt) for each in started for is_prompt in (False, True))
    yield from dict.fromkeys([tour, *fresh])


def _with_breaks(problem: Problem, tour: Tour, is_prompt: bool) -> Tour:
    """Each break that is owed is taken on the last leg that is early enough or, if prompt, as soon as it is open."""
    breaks = problem.vehicle(tour.truck).truck.breaks
    rests: list[Rest | None] = [None] * len(breaks)
    first = 0
    for number, owed in enumerate(breaks):
        timed = schedule(problem, attrs.evolve(tour, breaks=rests))
        opens, closes = owed.window(timed.start_min)
        if owed.always or timed.start_min < closes < timed.end_min:
            legs = list(enumerate(pairwise(timed.visits)))[first:]
            wanted = opens if is_prompt else math.inf
            fit = (at for at, (_, then) in legs if then.start_min >= wanted or then.leave_min > closes + SLACK)
            first = next(fit, legs[-1][0])
            rests[number] = Rest(after=first)
    return attrs.evolve(tour, breaks=rests)
