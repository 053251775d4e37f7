"""Turns any charging curve into a few segments for the `piecewise` charger."""

from collections.abc import Callable

import numpy as np


def segments_under(curve: Callable[[float], float], minutes: float, segments: int) -> list[list[float]]:
    """Secants at equal times, which lie under a concave curve."""
    return [[float(t), curve(t)] for t in np.linspace(0, minutes, segments + 1)]
