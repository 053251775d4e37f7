import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import pairwise
from numbers import Real
from typing import Any

import attrs

import voltwing as vw

_EXAMPLE = 'rising [from_min, factor] pairs, such as [["07:30", 1.5], ["09:00", 1]]'


def _pairs(given: Iterable[Any]) -> tuple[tuple[float, float], ...]:
    listed = given.tolist() if hasattr(given, "tolist") else given
    if not isinstance(listed, list | tuple):
        raise vw.InputError(f"slowdown must be {_EXAMPLE}, not {given!r}")
    pairs = tuple(map(_pair, listed))
    for before, pair in pairwise(pairs):
        if pair[0] <= before[0]:
            times = f"{vw.clock_time(pair[0])} follows {vw.clock_time(before[0])}"
            raise vw.InputError(f"slowdown must list its times in the order of the day, but {times}")
    return pairs


def _pair(pair: Any) -> tuple[float, float]:
    time, factor = pair if isinstance(pair, list | tuple) and len(pair) == 2 else (None, None)
    if not isinstance(time, Real):
        with suppress(vw.InputError):  # the error below shows the whole form
            time = vw.NodeField("from_min").checked(time)
    time, factor = (float(each) if isinstance(each, Real) else math.nan for each in (time, factor))
    if not (math.isfinite(time) and 0 < factor < math.inf):
        raise vw.InputError(f"slowdown must be {_EXAMPLE}, with each factor above 0, but holds {pair!r}")
    return time, factor


@attrs.frozen
class Traffic(vw.Rule):
    """Driving takes longer at some times of the day. A leg that spans a change is driven partly at each speed.

    After Ichoua, Gendreau and Potvin, "Vehicle Dispatching with Time-Dependent Travel Times".

    Parameters
    ----------
    slowdown
        Rising (from_min, factor) pairs. From that time on, each minute of a leg takes `factor` minutes.
    """

    name = "traffic"
    slowdown: tuple[tuple[float, float], ...] = attrs.field(default=(), converter=_pairs)

    @property
    def only_adds(self) -> bool:  # type: ignore[override]
        return all(factor >= 1 for _, factor in self.slowdown)

    def data(self, problem: vw.Problem) -> Mapping[str, Any]:
        return {
            "until_min": [*(time for time, _ in self.slowdown), math.inf],
            "factors": [1.0, *(factor for _, factor in self.slowdown)],
        }

    def forward(self: Any, state: Any, task: vw.Task) -> None:
        if not task.is_drive:
            return
        clock = task.start_min
        left_min = task.minutes
        for period in range(len(self.factors)):
            if clock < self.until_min[period]:
                driven_min = min(left_min, (self.until_min[period] - clock) / self.factors[period])
                clock += driven_min * self.factors[period]
                left_min -= driven_min
                if left_min <= 0:
                    break
        task.minutes = clock - task.start_min
