"""Playing a plan on many uncertain days."""

import math
from collections.abc import Iterator
from itertools import pairwise
from numbers import Integral
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np
from numpy.typing import NDArray

import voltwing as vw

from .figures import CAUSES, DAYS, FlightRisk, Risk, Spread, StopRisk, StretchRisk, TourRisk, standard_error

if TYPE_CHECKING:
    from .playing import Days

MOST_DAYS = 10_000_000
MOST_CELLS = 2_000_000
"""At most so many stops times days are held at once. The spreads are those of the first such batch of days."""
SPREAD = 0.05, 0.5, 0.95
EXAMPLE = "uncertainty = {day = 0.08, drive = 0.2, service = 0.3, flight = 0.1, energy = 0.1}"


def uncertainty_of(problem: vw.Problem) -> vw.Uncertainty:
    """A problem's uncertainty; it is an error if it has none."""
    if problem.uncertainty is None:
        raise vw.InputError(
            f"the problem does not say how its days scatter. Write {EXAMPLE} at the top of its settings, or give "
            "figures as in --set uncertainty.drive=0.2; each is a standard deviation, as a share of time or energy"
        )
    return problem.uncertainty


def simulate(problem: vw.Problem, plan: vw.Plan, *, days: int = DAYS, seed: int = 0) -> Risk:
    """Play a plan on days that scatter as `problem.uncertainty` says.

    The drivers keep the plan's starts, orders, delays and places of breaks, and charge to the plan's levels. A tour
    holds if it breaks no rule, except that it may use up its `reserve_kwh`. A constraint's `check` is not asked again.

    Parameters
    ----------
    problem, plan
        The plan must be feasible on the day as it is written.
    days
        How many days to play.
    seed
        The same seed gives the same days.

    Returns
    -------
    Risk
        How often each tour holds, why it fails, and how its times and levels spread.
    """
    scatter = uncertainty_of(problem)
    for name, value, least, most in ("days", days, 1, MOST_DAYS), ("seed", seed, 0, 2**63):
        if not (isinstance(value, Integral) and least <= value <= most):
            raise vw.InputError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}")
    replayed = vw.replay(problem, attrs.evolve(plan, objective=None))
    if not replayed.feasible:
        raise vw.InputError(
            f"the plan does not hold even on the day as it is written: {replayed.violations[0]}; plan again"
        )
    with vw.off_the_clock():  # these import numba
        from .playing import play
        from .script import script_of, vehicle_fields

    of_the_day, *of_tours = np.random.default_rng(seed).spawn(1 + len(plan.tours))
    day_luck = _factors(of_the_day, scatter.day, (days,))
    shared = {vehicle.name: vehicle_fields(problem, vehicle) for vehicle in problem.vehicles}
    all_hold = np.ones(days, bool)
    tours = []
    for tour, planned, rng in zip(plan.tours, replayed.schedules, of_tours, strict=True):
        script = script_of(problem, tour, planned, shared[planned.vehicle.name])
        counts = None
        faults = []
        for batch in _batches(tour, scatter, day_luck, rng):
            play(script, batch)
            faults.append(batch.faults)
            counts = batch if counts is None else _added(counts, batch)
        all_hold &= np.concatenate(faults) == 0
        tours.append(_summed_up(tour, planned, counts, np.concatenate(faults)))
    return Risk(days=int(days), seed=int(seed), holds=float(all_hold.mean()), tours=tuple(tours))


def _factors(rng: np.random.Generator, deviation: float, shape: tuple[int, ...]) -> NDArray[np.float64]:
    if not deviation:
        return np.ones(shape)
    sigma = math.sqrt(math.log1p(deviation**2))
    return np.exp(sigma * rng.standard_normal(shape) - sigma**2 / 2)


def _batches(
    tour: vw.Tour, scatter: vw.Uncertainty, day_luck: NDArray[np.float64], rng: np.random.Generator
) -> Iterator["Days"]:
    from .playing import MINUTES, Days

    stops = len(tour.stops)
    sorties = len(tour.sorties)
    for luck in np.array_split(day_luck, min(len(day_luck), math.ceil(len(day_luck) * (stops + sorties) / MOST_CELLS))):
        days = len(luck)
        of_stops = [_factors(rng, each, (days, stops)) for each in (scatter.drive, scatter.energy, scatter.service)]
        of_stops[MINUTES] *= luck[:, None]
        of_sorties = [_factors(rng, each, (days, sorties)) for each in (scatter.flight, 0.0, scatter.service)]
        yield Days(
            stop_luck=np.stack(of_stops, axis=-1),
            sortie_luck=np.stack(of_sorties, axis=-1),
            stop_figures=np.zeros((3, stops, days)),
            delivery_min=np.zeros((sorties, days)),
            end_min=np.zeros(days),
            faults=np.zeros(days, np.int64),
            **{name: np.zeros(stops, np.int64) for name in ("late_stops", "empty_stretches")},
            **{name: np.zeros(sorties, np.int64) for name in ("late_flights", "empty_flights")},
        )


def _added(first: "Days", more: "Days") -> "Days":
    for name in "late_stops", "empty_stretches", "late_flights", "empty_flights":
        getattr(first, name)[:] += getattr(more, name)
    return first


def _spreads(values: NDArray[np.float64]) -> list[Spread]:
    """For each row. Sorting is several times quicker than numpy's quantiles."""
    ranks = [round(share * (values.shape[1] - 1)) for share in SPREAD]
    return [Spread(*row) for row in np.sort(values, axis=1)[:, ranks].tolist()]


def _summed_up(tour: vw.Tour, planned: vw.Schedule, played: Any, faults: NDArray[np.int64]) -> TourRisk:
    days = len(faults)
    holds = float(np.mean(faults == 0))
    causes = {name: float(np.mean(faults >> bit & 1)) for bit, name in enumerate(CAUSES)}
    arrivals, starts, levels = map(_spreads, played.stop_figures)
    has_battery = math.isfinite(planned.vehicle.truck.start_kwh)
    stops = zip(tour.stops, (played.late_stops / days).tolist(), arrivals, starts, levels, strict=True)
    chances = (played.late_flights / days).tolist(), (played.empty_flights / days).tolist()
    flights = zip(tour.sorties, *chances, _spreads(played.delivery_min), strict=True)
    return TourRisk(
        holds=holds,
        error=standard_error(holds, days),
        causes={name: causes[name] for name in sorted(causes, key=lambda name: -causes[name]) if causes[name]},
        end_min=_spreads(played.end_min[None])[0],
        stops=tuple(
            StopRisk(stop.node, late, arrival, start, level if has_battery else None)
            for stop, late, arrival, start, level in stops
        ),
        flights=tuple(FlightRisk(sortie.customer, late, empty, start) for sortie, late, empty, start in flights),
        stretches=tuple(_stretches(planned, played.empty_stretches / days)) if has_battery else (),
    )


def _stretches(planned: vw.Schedule, runs_out: NDArray[np.float64]) -> Iterator[StretchRisk]:
    charges = {at for at, visit in enumerate(planned.visits) if visit.charge_kwh}
    for first, last in pairwise(sorted({0, *charges, len(planned.visits) - 1})):
        yield StretchRisk(first, last, min(1.0, float(runs_out[first:last].sum())))
