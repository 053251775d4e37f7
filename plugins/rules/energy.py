"""The energy: what a charge takes. Any tables with the chargers' arrays will do.

A free amount trades time against level, so how much to charge is each evaluator's own choice.
"""

from math import inf
from typing import Any

from voltwing import TOLERANCE
from voltwing.kernels import Floats

from .compiled import compiled, inline


@inline
def top_of(tables: Any, station: int) -> float:
    """The highest level that a charging station reaches.

    Parameters
    ----------
    tables
        The vehicle's tables.
    station
        The node of a station that charges.

    Returns
    -------
    float
        In kWh.
    """
    return tables.curve_kwh[station, tables.curve_points[station] - 1]


@compiled
def read_off(known: Floats, wanted: Floats, row: int, points: int, value: float) -> float:
    """Interpolate between one row's breakpoints, holding the ends."""
    if value <= known[row, 0]:
        return wanted[row, 0]
    for point in range(1, points):
        if value < known[row, point]:
            share = (value - known[row, point - 1]) / (known[row, point] - known[row, point - 1])
            return wanted[row, point - 1] + share * (wanted[row, point] - wanted[row, point - 1])
    return wanted[row, points - 1]


@inline
def curve_min_at(tables: Any, station: int, level: float) -> float:
    """The minutes that a station takes from empty to `level`."""
    return read_off(tables.curve_kwh, tables.curve_min, station, tables.curve_points[station], level)


@compiled
def charge_min(tables: Any, station: int, start_kwh: float, end_kwh: float) -> float:
    """The minutes of a visit to a charging station.

    Parameters
    ----------
    tables
        The vehicle's tables.
    station
        The node of a station that charges.
    start_kwh, end_kwh
        The level before and after.

    Returns
    -------
    float
        The visit's own time and, if anything is charged, the setup and the time along the curve.
    """
    if end_kwh - start_kwh <= TOLERANCE:
        return tables.visit_min[station]
    along_curve = curve_min_at(tables, station, end_kwh) - curve_min_at(tables, station, start_kwh)
    return tables.visit_min[station] + tables.setup_min[station] + along_curve


@inline
def level_at(tables: Any, station: int, minutes: float) -> float:
    """The level that a station reaches from empty in so many minutes."""
    return read_off(tables.curve_min, tables.curve_kwh, station, tables.curve_points[station], minutes)


@inline
def slope_of(tables: Any, station: int, piece: int) -> float:
    """The minutes for each kWh on one straight piece of a station's curve."""
    minutes = tables.curve_min[station, piece + 1] - tables.curve_min[station, piece]
    return minutes / (tables.curve_kwh[station, piece + 1] - tables.curve_kwh[station, piece])


@compiled
def least_slope(tables: Any, station: int) -> float:
    """The fewest minutes in which a station ever adds a kWh; infinite if it does not charge."""
    least = inf
    for piece in range(tables.curve_points[station] - 1):
        least = min(least, slope_of(tables, station, piece))
    return least
