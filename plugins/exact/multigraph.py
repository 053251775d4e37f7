"""The multigraph of refuel paths, which takes the stations out of a problem whose chargers are battery swaps.

Its nodes are the depot and the customers. Each edge is a way to drive from one to the next, directly or through
stations, that no other way beats in time, in the energy it needs and in the energy it leaves.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import product

import attrs
import networkx as nx
import numpy as np
from numpy.typing import NDArray

import voltwing as vw

from ..reasons.reach import reach

_FIT_FEATURES = vw.BASIC_FEATURES | {
    *("windows", "shifts", "weighted_objective", "objective_value", "skip_costs", "allow_unserved"),
    *("several_drones", "free_order", "drone_battery", "resources"),
}
"""The graph is that of one vehicle, which ends where it starts."""


@attrs.frozen
class Path:
    """A drive between two stops, through `stations` (indices into `problem.nodes`); a direct one has none."""

    stations: tuple[int, ...]
    minutes: float
    """Driving and swapping."""
    need_kwh: float
    """What it takes, above the reserve, to reach the first station or else the end."""
    arrive_kwh: float | None = None
    """The level at the end, if a swap on the way fixes it."""

    def level_after(self, leave_kwh: float) -> float:
        return leave_kwh - self.need_kwh if self.arrive_kwh is None else self.arrive_kwh

    def dominates(self, other: "Path", truck: vw.Truck) -> bool:
        """Whether this path is no worse than the other, at whatever level the other can be started."""
        levels = truck.reserve_kwh + other.need_kwh, truck.battery_kwh
        return (
            self.minutes <= other.minutes
            and self.need_kwh <= other.need_kwh
            and all(self.level_after(level) >= other.level_after(level) for level in levels)
        )


def multigraph_objections(problem: vw.Problem, vehicle: vw.Vehicle) -> Iterator[str]:
    """Name each thing that makes a path's time or energy depend on more than the path."""
    truck = vehicle.truck
    for name in sorted({problem.nodes[s].charger for s, curve in vehicle.curves.items() if not _swaps(curve, truck)}):
        yield f"the {problem.chargers[name].name} charger {name!r}, which does not fill the battery in a fixed time"
    if len(problem.stations) and math.isinf(truck.battery_kwh) and math.isfinite(truck.initial_kwh):
        yield "truck.initial_kwh without truck.battery_kwh"


def multigraph(problem: vw.Problem) -> nx.MultiDiGraph:
    """The non-dominated paths between the depot and the customers.

    Edges from the depot to itself pass a station: they are the tours whose customers are all flown to. Without a
    battery, stations remain as short cuts. The drone cannot meet the truck inside a path, so a model on this graph is
    exact only if no station is a rendezvous.

    Parameters
    ----------
    problem
        One with a single kind of truck and one depot, whose chargers all fill the battery in a fixed time, and
        with no field of a driver's shift. Any other raises `UnsupportedError`.

    Returns
    -------
    networkx.MultiDiGraph
        Its nodes are indices into `problem.nodes`. Each edge has a `Path` as its attribute `path`, fastest first.

    References
    ----------
    Zhu, Boyles and Unnikrishnan, "Electric Vehicle Traveling Salesman Problem with Drone with Fixed-time-full-charge
    Policy".
    """
    vehicle = problem.vehicles[0]
    objections = [words for name, words in problem.features.items() if name not in _FIT_FEATURES]
    objections += multigraph_objections(problem, vehicle)
    if objections:
        raise vw.UnsupportedError(f"the multigraph cannot express {'; '.join(objections)}")
    chains = _Chains(problem, vehicle, reach(problem).drivable)
    graph: nx.MultiDiGraph = nx.empty_graph([vehicle.start, *problem.customers.tolist()], nx.MultiDiGraph)
    for start, end in product(graph, repeat=2):
        if start != end or start == vehicle.start:
            paths = _non_dominated(chains.paths(start, end), vehicle.truck)
            graph.add_edges_from((start, end, {"path": path}) for path in paths)
    return graph


def _station_graph(problem: vw.Problem, vehicle: vw.Vehicle, drivable: NDArray[np.bool_]) -> nx.DiGraph:
    """The drives between stations that a full battery allows; their `minutes` include the swap at the end."""
    graph: nx.DiGraph = nx.empty_graph(problem.stations.tolist(), nx.DiGraph)
    for start, end in product(graph, repeat=2):
        if drivable[start, end]:
            graph.add_edge(start, end, minutes=float(vehicle.truck_min[start, end]) + _swap_min(vehicle, end))
    return graph


def _swaps(curve: vw.Curve, truck: vw.Truck) -> bool:
    return curve.fill and curve.top_kwh >= truck.battery_kwh and curve.minutes[-1] == curve.setup_min == 0


def _swap_min(vehicle: vw.Vehicle, station: int) -> float:
    return vehicle.curves[station].visit_min if vehicle.curves else 0.0


class _Chains:
    """The fastest chain of stations from each first station to each last one."""

    def __init__(self, problem: vw.Problem, vehicle: vw.Vehicle, drivable: NDArray[np.bool_]) -> None:
        self.problem = problem
        self.vehicle = vehicle
        self.drivable = drivable
        self.limited = math.isfinite(vehicle.truck.start_kwh)
        self.minutes = np.full(vehicle.truck_min.shape, math.inf)
        self.stations: dict[int, dict[int, list[int]]] = {}
        for first, (minutes, chains) in nx.all_pairs_dijkstra(
            _station_graph(problem, vehicle, drivable), weight="minutes"
        ):
            self.minutes[first, list(minutes)] = np.add(list(minutes.values()), _swap_min(vehicle, first))
            self.stations[first] = chains

    def paths(self, start: int, end: int) -> Iterator[Path]:
        """The direct drive, and each chain that is faster than all whose ends are no further from `start` and `end`."""
        truck_min = self.vehicle.truck_min
        kwh = self.vehicle.truck_kwh
        drivable = self.drivable
        if drivable[start, end]:
            yield Path((), float(truck_min[start, end]), float(kwh[start, end]) * self.limited)
        firsts = self._nearest(drivable[start], kwh[start])
        lasts = self._nearest(drivable[:, end], kwh[:, end])
        minutes = truck_min[start, firsts][:, None] + self.minutes[np.ix_(firsts, lasts)] + truck_min[lasts, end]
        # With both ends sorted by energy, a running minimum gives the fastest chain that needs no more at either.
        best = np.full((len(firsts) + 1, len(lasts) + 1), math.inf)
        best[1:, 1:] = np.minimum.accumulate(np.minimum.accumulate(minutes, axis=0), axis=1)
        for row, column in np.argwhere(minutes < np.minimum(best[:-1, 1:], best[1:, :-1])):
            first = firsts[row]
            last = lasts[column]
            need_kwh = float(kwh[start, first]) * self.limited
            arrive_kwh = float(self.vehicle.truck.battery_kwh - kwh[last, end]) if self.limited else None
            yield Path(tuple(self.stations[first][last]), float(minutes[row, column]), need_kwh, arrive_kwh)

    def _nearest(self, drivable: NDArray[np.bool_], kwh: NDArray[np.float64]) -> NDArray[np.int64]:
        stations = self.problem.stations[drivable[self.problem.stations]]
        return stations[np.argsort(kwh[stations], kind="stable")]


def _non_dominated(paths: Iterable[Path], truck: vw.Truck) -> list[Path]:
    kept: list[Path] = []
    for path in sorted(paths, key=lambda path: (path.minutes, len(path.stations))):
        if not any(other.dominates(path, truck) for other in kept):
            kept = [other for other in kept if not path.dominates(other, truck)] + [path]
    return kept
