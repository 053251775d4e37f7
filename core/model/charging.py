"""Chargers, and the breakpoints that describe them."""

from abc import ABC, abstractmethod
from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf, isfinite
from typing import ClassVar

import attrs

from ..base.errors import InputError
from ..base.fields import TOLERANCE, number

Points = Sequence[tuple[float, float]]
_FULL = 1 + 1e-9
"""The highest state of charge, with room for rounding."""


@attrs.frozen(kw_only=True)
class Curve:
    """What a station does to one battery.

    Parameters
    ----------
    minutes, kwh
        The breakpoints: `minutes[i]` of charging take it from empty to `kwh[i]`.
    setup_min
        Paid when anything is charged.
    visit_min
        Paid at every visit.
    fill
        Whether every visit charges to the top.
    least_kwh
        A visit that charges adds at least so much.
    """

    minutes: tuple[float, ...]
    kwh: tuple[float, ...]
    setup_min: float = 0.0
    visit_min: float = 0.0
    fill: bool = False
    least_kwh: float = 0.0

    @property
    def top_kwh(self) -> float:
        return self.kwh[-1]

    def duration(self, start_kwh: float, end_kwh: float) -> float:
        """Time a visit.

        Parameters
        ----------
        start_kwh, end_kwh
            The level before and after.

        Returns
        -------
        float
            Its minutes, with any setup.
        """
        if end_kwh - start_kwh <= TOLERANCE:
            return self.visit_min
        return self.visit_min + self.setup_min + self._minutes_to(end_kwh) - self._minutes_to(start_kwh)

    def _minutes_to(self, level: float) -> float:
        point = bisect(self.kwh, level, 1, len(self.kwh) - 1)
        share = (level - self.kwh[point - 1]) / (self.kwh[point] - self.kwh[point - 1])
        return self.minutes[point - 1] + min(1.0, max(0.0, share)) * (self.minutes[point] - self.minutes[point - 1])


class Charger(ABC):
    """A kind of charger: an attrs class whose fields are those of the problem file, and whose `name` is its `type`."""

    name: ClassVar[str]
    cost_per_kwh: float = 0.0
    """Under the objective `cost`, the price of the energy added. Make it a field to let files give it."""

    @abstractmethod
    def curve_for(self, battery_kwh: float) -> Curve:
        """Describe this charger for one battery.

        Parameters
        ----------
        battery_kwh
            The capacity of the truck's battery.

        Returns
        -------
        Curve
            The breakpoints that replay, kernels and exact models all read.
        """


@attrs.frozen(kw_only=True)
class CurveCharger(Charger):
    """A charger that is described by its curve alone. Subclasses add their fields and `points`.

    Parameters
    ----------
    setup_min, fill, least_kwh
        As in `Curve`.
    cost_per_kwh
        Under the objective `cost`, the price of the energy added.
    """

    setup_min: float = attrs.field(default=0.0, validator=number())
    fill: bool = False
    cost_per_kwh: float = attrs.field(default=0.0, validator=number())
    least_kwh: float = attrs.field(default=0.0, validator=number())

    @abstractmethod
    def points(self, battery_kwh: float) -> Points:
        """Give the curve of a charge from empty.

        Parameters
        ----------
        battery_kwh
            The capacity of the truck's battery.

        Returns
        -------
        Sequence
            Rising (minutes, state of charge from 0 to 1) points, starting at (0, 0).
        """

    def curve_for(self, battery_kwh: float) -> Curve:
        points = list(self.points(battery_kwh))
        _check_points(points)
        return Curve(
            minutes=tuple(float(minutes) for minutes, _ in points),
            kwh=tuple(float(share * battery_kwh) for _, share in points),
            setup_min=self.setup_min,
            fill=self.fill,
            least_kwh=self.least_kwh,
        )


def _check_points(points: Points) -> None:
    """Refuse a charging curve that does not rise from (0, 0) to at most a full battery."""
    if len(points) < 2 or any(len(point) != 2 for point in points):
        raise InputError("the curve needs at least two [minutes, state of charge] points")
    if tuple(points[0]) != (0, 0):
        raise InputError(f"the curve must start at [0, 0], but point 1 is {list(points[0])}")
    for place, (before, point) in enumerate(pairwise(points), start=2):
        where = f"point {place} of the curve, {list(point)},"
        if not (isfinite(point[0]) and point[0] > before[0] and point[1] > before[1]):
            raise InputError(f"{where} must come later and lie higher than {list(before)}: a curve only rises")
        if point[1] > _FULL:
            raise InputError(f"{where} passes a full battery; give the state of charge from 0 to 1")


def curve_faults(curve: Curve, battery_kwh: float) -> Iterator[str]:
    """What makes the answer of any charger's `curve_for` unfit for the replay and the kernels."""
    if not isinstance(curve, Curve):
        yield f"curve_for must return a vw.Curve, not {curve!r}"
    elif len(curve.minutes) != len(curve.kwh) or len(curve.kwh) < 2 or (curve.minutes[0], curve.kwh[0]) != (0, 0):
        yield f"{curve} does not run from (0, 0) through as many minutes as levels"
    elif not all(a < b for a, b in pairwise(curve.kwh)) or not all(a <= b for a, b in pairwise(curve.minutes)):
        yield f"{curve} does not rise"
    elif curve.top_kwh > battery_kwh * _FULL:
        yield f"it charges a battery of {battery_kwh} kWh to {curve.top_kwh}"
    elif not all(0 <= time < inf for time in (curve.minutes[-1], curve.setup_min, curve.visit_min)):
        yield f"{curve} has a time that is negative or not finite"
