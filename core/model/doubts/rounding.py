"""The doubt about lengths that were rounded too coarsely for the map, as VRPLIB's are on a unit square."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...base.geometry import distance_km
from ..nodes import Node
from ..trucks import Truck
from .wording import Doubt

_SAMPLED_NODES = 100
_MOST_ERROR = 1 / 3
"""Rounding a length between whole coordinates to the nearest errs by less, even √2 to 1."""


def coarse_rounding(truck: Truck, nodes: Sequence[Node]) -> Iterator[Doubt]:
    """Judged by the legs to nearest neighbours, which are those that plans use."""
    if truck.distance_km is None or any(node.x is None or node.y is None for node in nodes):
        return
    points = np.array([(node.x, node.y) for node in nodes], dtype=float)
    sample = slice(None, None, 1 + len(nodes) // _SAMPLED_NODES)
    exact = distance_km(points[sample, None], points[None], "euclidean")
    given = np.asarray(truck.distance_km[sample])
    roundings = np.floor(exact + 0.5), np.floor(exact), np.ceil(exact), np.floor(10 * exact + 1e-9) / 10
    if not any(np.array_equal(given, rounded) for rounded in roundings):
        return
    nearest = np.arange(len(exact)), np.where(exact > 0, exact, np.inf).argmin(axis=1)
    if np.abs(given - exact)[nearest].sum() > _MOST_ERROR * exact[nearest].sum():
        message = (
            "rounding has wiped out the lengths between neighbouring stops;"
            " --set truck.distance_km=null leaves them unrounded"
        )
        yield ("truck", "distance_km"), message
