"""The exact decoder, from Python: the best tour for an order, and the best charges for a tour."""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait

import attrs
import numpy as np

from .errors import InputError
from .kernels import SLACK, Decoder, decode_order, to_steps, to_tour, walk
from .kernels.decoding.amounts import choose_amounts
from .kernels.decoding.state import EXACT, QUICK, ROUGH, WIDE
from .plan import Tour
from .problem import Problem

BRIEF_WORK = 1_000_000
"""A few hundredths of a second."""


@attrs.frozen
class Decoded:
    """The best tour found for an order; None, with an infinite duration, if there is none within the cutoff."""

    tour: Tour | None
    duration_min: float
    proved: bool
    """Whether nothing better exists for this order. False if the decoder was stopped or ran out of memory."""


def decode(
    problem: Problem, order: Iterable[int], cutoff: float = math.inf, *, stop: Callable[[], bool] = lambda: False
) -> Decoded:
    """The best sorties, stations and charges for one truck that serves these customers (indices of nodes) in order.

    A flown customer comes after those driven to up to its launch and before those from its landing on; a loop's
    customer follows its stop. The constraints' rules are honoured, but their checks of whole plans are not run. `stop`
    is asked now and then, after a first brief attempt, whether to settle for the best so far.
    """
    tables, nodes = problem.tables, np.fromiter(order, np.int64)
    if not np.isin(nodes, problem.customers).all() or len(set(nodes.tolist())) < len(nodes):
        raise InputError("an order must list indices of customers, each at most once")
    if problem.weights[nodes].sum() + problem.weights[problem.depot] > tables.capacity_kg + SLACK:
        return Decoded(None, math.inf, proved=True)
    decoder, best = Decoder(tables), Decoded(None, math.inf, proved=False)
    # If the exact pass is not brief, estimates give it a cutoff, and a tour to fall back on.
    for decoder.effort, limit in ((EXACT, BRIEF_WORK), (ROUGH, None), (QUICK, None), (WIDE, None), (EXACT, None)):
        if not limit and (best.tour or cutoff < math.inf) and stop():
            break
        decoder.work, decoder.work_limit = 0, limit or 2**62
        duration = _watch(decoder, nodes, min(cutoff, best.duration_min), lambda: decoder.effort != ROUGH and stop())
        if duration < best.duration_min:
            steps = decoder.steps[: decoder.step_count]
            duration, _ = walk(tables, steps, len(steps), False)  # for the amounts of chargers that fill
            best = Decoded(to_tour(problem, steps), duration, proved=False)
        if decoder.effort == EXACT and not decoder.exhausted:
            return attrs.evolve(best, proved=True)
    return best


def _watch(decoder: Decoder, nodes: np.ndarray, cutoff: float, stop: Callable[[], bool]) -> float:
    """Decode; a long pass runs in a thread, so that this one can notice the time limit and Ctrl-C."""
    if decoder.work_limit <= BRIEF_WORK:
        return decode_order(decoder, nodes, len(nodes), float(cutoff))
    with ThreadPoolExecutor(1) as pool:
        work = pool.submit(decode_order, decoder, nodes, len(nodes), float(cutoff))
        try:
            while not wait([work], timeout=0.02).done and not stop():
                pass
        finally:
            decoder.work_limit = 0
        return work.result()


def best_charges(problem: Problem, tour: Tour) -> Tour | None:
    """The same stops and sorties with the amounts that finish earliest; None if no amounts make them feasible."""
    steps, decoder = to_steps(problem, tour), Decoder(problem.tables)
    decoder.chain = np.empty(8 * len(steps), np.int64)
    if not choose_amounts(decoder, steps) or walk(problem.tables, steps, len(steps), False)[1]:
        return None
    return to_tour(problem, steps)
