"""Distances between coordinates."""

import numpy as np
from numpy.typing import ArrayLike

from .vehicles import Matrix

EARTH_RADIUS_KM = 6371.0088


def distance_km(a: ArrayLike, b: ArrayLike, metric: str) -> Matrix:
    """Distances between points given along the last axis as (x, y), or (lat, lon) for haversine. Shapes broadcast."""
    a, b = np.asarray(a, dtype=float), np.asarray(b, dtype=float)
    first, second = np.abs(a[..., 0] - b[..., 0]), np.abs(a[..., 1] - b[..., 1])
    if metric == "manhattan":
        return first + second
    if metric == "euclidean":
        return np.hypot(first, second)
    narrowing = np.cos(np.radians(a[..., 0])) * np.cos(np.radians(b[..., 0]))
    chord = np.sin(np.radians(first) / 2) ** 2 + narrowing * np.sin(np.radians(second) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(chord, 1)))
