"""Where to draw things: the nodes on a plane, and the path of each drive and flight."""

from itertools import pairwise
from typing import Literal

import attrs
import numpy as np

import voltwing as vw

from ..shared.sketch import Points, sketch
from .shift import TakenBreak
from .totals import flight_path

LANDMARKS = 200
_KM_PER_DEGREE = float(vw.distance_km((0, 0), (1, 0), "haversine"))


@attrs.frozen(eq=False)
class Leg:
    start_min: float
    end_min: float
    path: Points
    drone: int | None = None


@attrs.frozen(eq=False)
class Geography:
    """The nodes' places: (lon, lat) on the `earth`, km on a `plane`, or a `sketch` where distance stands for time."""

    problem: vw.Problem
    kind: Literal["earth", "plane", "sketch"]
    places: Points

    @classmethod
    def of(cls, problem: vw.Problem) -> "Geography":
        if (degrees := _places(problem, "lon", "lat")) is not None:
            return cls(problem, "earth", degrees)
        if (kilometres := _places(problem, "x", "y")) is not None:
            return cls(problem, "plane", kilometres)
        return cls(problem, "sketch", sketch(problem.vehicles[0].truck_min, LANDMARKS))

    @property
    def caption(self) -> str:
        if self.kind == "sketch":
            return "The stops have no coordinates, so they are placed to suit the driving times."
        return "" if self.kind == "earth" and self.problem.road_shape else "Drives are drawn as straight lines."

    def line(self, *ids: str) -> Points:
        return self.places[[self.problem.index[name] for name in ids]]

    def road(self, start: str, end: str) -> Points:
        ends = self.line(start, end)
        shape = self.problem.road_shape
        bends = shape(start, end) if shape and self.kind == "earth" else None
        return ends if bends is None else np.concatenate([ends[:1], np.reshape(bends, (-1, 2))[:, ::-1], ends[1:]])

    def drives(self, tour: vw.Schedule) -> list[Leg]:
        return [Leg(a.leave_min, b.arrive_min, self.road(a.node, b.node)) for a, b in pairwise(tour.visits)]

    def break_place(self, tour: vw.Schedule, taken: TakenBreak) -> Points:
        """Where the van of a `tour` stands while a break is `taken`, if it drives each leg at an even speed."""
        if not taken.share:
            return self.line(tour.visits[taken.stop].node)[0]
        path = self.road(tour.visits[taken.stop].node, tour.visits[taken.stop + 1].node)
        lengths = np.cumsum([0, *np.hypot(*np.diff(self.flatten(path), axis=0).T)])
        across = np.unwrap(path[:, 0], period=360) if self.kind == "earth" else path[:, 0]
        x, y = (np.interp(taken.share * lengths[-1], lengths, axis) for axis in (across, path[:, 1]))
        return np.array([(x + 180) % 360 - 180 if self.kind == "earth" else x, y])

    def flights(self, tour: vw.Schedule) -> list[Leg]:
        """Two legs for each sortie: out and in."""
        legs = []
        for flight in tour.flights:
            launch, customer, land = flight_path(tour, flight.sortie)
            lines = {"fly-out": self.line(launch, customer), "fly-back": self.line(customer, land)}
            legs += [
                Leg(leg.start_min, leg.end_min, lines[leg.kind], flight.drone)
                for leg in flight.events
                if leg.kind in lines
            ]
        return legs

    def flatten(self, points: Points) -> Points:
        """Points on a plane with north up; those on the earth become kilometres from the first depot."""
        if self.kind != "earth":
            return points
        depot = self.places[self.problem.depots[0]]
        degrees = (points - depot + 180) % 360 - 180  # the short way round, also across the date line
        return degrees * _KM_PER_DEGREE * (np.cos(np.radians(depot[1])), 1)


def is_on_earth(problem: vw.Problem) -> bool:
    """Whether every node of a `problem` has a latitude and a longitude."""
    return _places(problem, "lon", "lat") is not None


def has_coordinates(problem: vw.Problem) -> bool:
    """Whether the nodes of a `problem` can be drawn where they are, and not only sketched."""
    return is_on_earth(problem) or _places(problem, "x", "y") is not None


def _places(problem: vw.Problem, across: str, up: str) -> Points | None:
    places = np.array([(getattr(node, across), getattr(node, up)) for node in problem.nodes], dtype=float)
    return None if np.isnan(places).any() else places
