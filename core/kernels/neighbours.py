"""What lies near what."""

import numpy as np

from ..model.tables import Floats, Ints, Tables

NEIGHBOURS = 48
NO_ROAD = 10
"""A leg that cannot be driven counts as so many times the longest that can."""


def road_times(tables: Tables, to_station_min: Floats) -> Floats:
    """Driving times that are all finite, given the minutes from each node to each station.

    A missing road costs the way round by a station, or else a penalty, as does the leg from a node to itself.
    """
    minutes = tables.truck_min.copy()
    missing = np.isinf(minutes)
    if missing.any():
        for via, station in enumerate(tables.stations):
            np.minimum(minutes, to_station_min[:, via, None] + tables.truck_min[station], out=minutes, where=missing)
    longest = max(times.max(where=times < np.inf, initial=1e-9) for times in (minutes, tables.outbound_min))
    np.fill_diagonal(minutes, np.inf)
    minutes[np.isinf(minutes)] = NO_ROAD * longest
    minutes.setflags(write=False)
    return minutes


def nearest_customers(tables: Tables, road_min: Floats) -> Ints:
    """For each node, the nearest customers and the first depot, nearest first."""
    others = np.union1d(tables.customers, [tables.depot])
    count = min(NEIGHBOURS, len(others) - 1)
    nearest = np.zeros((len(road_min), count), np.int64)
    for node in range(len(road_min)):
        near = np.minimum(road_min[node], road_min[:, node])
        if tables.truck_min[node].max() == np.inf:  # off the roads, the drone's times tell what is near
            near = np.where(np.isinf(tables.truck_min[node]), np.minimum(near, tables.inbound_min[node]), near)
        near[node] = np.inf
        close = others[near[others] <= np.partition(near[others], count - 1)[count - 1]]
        nearest[node] = close[np.argsort(near[close], kind="stable")[:count]]
    nearest.setflags(write=False)
    return nearest
