"""The exact decoder, from Python: the best tour for an order, and the best charges for a tour."""

import math
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait

import attrs
import numpy as np

import voltwing as vw
from voltwing.kernels import SLACK, Ints, Tables, to_steps, to_tour

from .decoding.amounts import choose_amounts
from .decoding.passes import decode_order
from .decoding.state import EXACT, QUICK, ROUGH, WIDE, Decoder
from .walking import walk

BRIEF_WORK = 1_000_000
"""A few hundredths of a second."""
PRECISE_MIN = 1e6
"""In longer tours rounding outgrows the tolerance with which labels are compared, so free amounts are not proved."""


@attrs.frozen
class Decoded:
    """The best tour found for an order; None, with an infinite duration, if there is none within the cutoff."""

    tour: vw.Tour | None
    duration_min: float
    proved: bool
    """Whether nothing better exists for this order. False if the decoder was stopped or ran out of memory."""


def _never() -> bool:
    return False


def decode(
    problem: vw.Problem, order: Iterable[int], *, cutoff_min: float = math.inf, stop: Callable[[], bool] = _never
) -> Decoded:
    """Find the best sorties, stations and charges for one truck that serves some customers in a given order.

    The constraints' rules are honoured, but their checks of whole plans are not run.

    Parameters
    ----------
    problem
        A problem with only `BASIC_FEATURES`; any other raises `UnsupportedError`.
    order
        Indices of customers' nodes. A flown customer comes after those driven to up to its launch and before those from
        its landing on; a loop's customer follows its stop.
    cutoff_min
        The longest duration that is of interest; a tight one saves much work.
    stop
        Is asked now and then, after a first brief attempt, whether to return the best so far.

    Returns
    -------
    Decoded
        The `tour` or None, its `duration_min`, and whether it is `proved` best for the order.
    """
    _require_basic_features(problem, "decode")
    listed = order.tolist() if isinstance(order, np.ndarray) else list(order)
    if len(set(listed) & set(problem.customers.tolist())) < len(listed):
        raise vw.InputError("an order must list indices of customers, each at most once")
    return decode_without_clock(problem, np.array(listed, np.int64), cutoff_min, stop)


def decode_without_clock(problem: vw.Problem, nodes: Ints, cutoff_min: float, stop: Callable[[], bool]) -> Decoded:
    """As `decode`, but it passes over any windows and shift."""
    tables = problem.tables
    nodes = np.array(nodes, np.int64)
    if problem.weights[nodes].sum() > tables.capacity_kg + SLACK:
        return Decoded(None, math.inf, proved=True)
    best = Decoded(None, math.inf, proved=False)
    for decoder, effort, limit in _attempts(tables):
        if not limit and (best.tour or cutoff_min < math.inf) and stop():
            break
        decoder.effort = effort
        decoder.work = 0
        decoder.work_limit = limit or 2**62
        duration = _watch(decoder, nodes, min(cutoff_min, best.duration_min), _never if effort == ROUGH else stop)
        if duration < best.duration_min:
            steps = decoder.steps[: decoder.step_count]
            duration, shortfall = walk(tables, steps, len(steps), False)  # sets the amounts of chargers that fill
            if shortfall:  # overloaded by a weight given to a station, which the decoder does not see
                return best
            best = Decoded(to_tour(problem, steps), duration, proved=False)
        if effort == EXACT and not decoder.exhausted:
            is_long = PRECISE_MIN < min(cutoff_min, best.duration_min) < math.inf
            is_precise = not is_long or all(curve.fill for curve in problem.curves.values())
            return Decoded(best.tour, best.duration_min, proved=is_precise)
    return best


def _require_basic_features(problem: vw.Problem, caller: str) -> None:
    """The decoder knows the papers' model alone, and would pass over any other rule in silence."""
    if beyond := [words for name, words in problem.features.items() if name not in vw.BASIC_FEATURES]:
        raise vw.UnsupportedError(f"vw.{caller} cannot honour {'; '.join(beyond)}. Use vw.solve")


def _attempts(tables: Tables) -> Iterator[tuple[Decoder, int, int | None]]:
    """If the exact pass is not brief, estimates give it a cutoff, and a tour to fall back on."""
    yield Decoder(tables, brief=True), EXACT, BRIEF_WORK
    decoder = Decoder(tables)
    yield decoder, EXACT, BRIEF_WORK
    for effort in ROUGH, QUICK, WIDE, EXACT:
        yield decoder, effort, None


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


def best_charges(problem: vw.Problem, tour: vw.Tour) -> vw.Tour | None:
    """Find the amounts to charge with which a tour finishes earliest.

    Parameters
    ----------
    problem
        A problem with only `BASIC_FEATURES`; any other raises `UnsupportedError`.
    tour
        A well-formed tour.

    Returns
    -------
    Tour or None
        The same stops and sorties with the best amounts; None if no amounts make them feasible.
    """
    _require_basic_features(problem, "best_charges")
    return charges_without_clock(problem, tour)


def charges_without_clock(problem: vw.Problem, tour: vw.Tour) -> vw.Tour | None:
    """As `best_charges`, but it passes over any windows and shift."""
    steps = to_steps(problem, tour)
    decoder = Decoder(problem.tables)
    decoder.chain = np.empty(8 * len(steps), np.int64)
    if not choose_amounts(decoder, steps) or walk(problem.tables, steps, len(steps), False)[1]:
        return None
    return to_tour(problem, steps)
