"""The network for a working day, in which each gap between two customers has its own copies of the stations.

A pooled place knows its levels and times only in sum. Were it shared by the whole tour, the truck could leave it in
the evening with the morning's clock. Pooled within one gap, the clock at every customer stays true.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import permutations, product

import voltwing as vw

from ...reasons.reach import reach
from ..multigraph import Path
from .network import END, IDLE, START, Leg, Network, ends_and_customers

Copies = Mapping[tuple[int, int], int]
"""How many copies a station has, by the place that the gap follows and the station's node."""


def even_copies(problem: vw.Problem, count: int) -> dict[tuple[int, int], int]:
    """The same number of copies in each gap."""
    return dict.fromkeys(product(_owners(problem), problem.stations.tolist()), count)


def copies_for(problem: vw.Problem, plan: vw.Plan | None) -> dict[tuple[int, int], int]:
    """The fewest copies that hold a plan, but at least one."""
    copies = Counter(even_copies(problem, 1))
    for tour in plan.tours if plan else ():
        copies |= Counter(gap_stops(problem, tour).values())
    return dict(copies)


def gap_stops(problem: vw.Problem, tour: vw.Tour) -> dict[int, tuple[int, int]]:
    """The key in `Copies` of each stop at a station."""
    place_of = dict(zip(problem.customers.tolist(), _owners(problem)[1:], strict=True))
    keys = {}
    owner = START
    for at, stop in enumerate(tour.stops):
        node = problem.index[stop.node]
        owner = place_of.get(node, owner)
        if problem.nodes[node].kind == "station":
            keys[at] = owner, node
    return keys


def gap_network(problem: vw.Problem, vehicle: vw.Vehicle, copies: Copies, *, pool: bool) -> Network:
    """The ends, the customers and each gap's stations. With `pool`, a last copy takes all further visits in its gap."""
    nodes = ends_and_customers(problem, vehicle)
    van = reach(problem, vehicle)
    owners = [place for place in _owners(problem) if vehicle.admitted[nodes[place]]]
    stations = [station for station in problem.stations.tolist() if vehicle.admitted[station]]
    gaps: dict[int, dict[int, range]] = {owner: {} for owner in owners}
    for owner, station in product(owners, stations):
        gaps[owner][station] = range(len(nodes), len(nodes) + copies[owner, station])
        nodes += [station] * copies[owner, station]
    can_return = pool and len(stations) > 1  # no station is visited twice running
    pooled = frozenset(places[-1] for gap in gaps.values() for places in gap.values() if can_return)
    most = _most_visits(problem, vehicle) + len(nodes) if pooled else 1
    limited = math.isfinite(vehicle.truck.start_kwh)
    legs = [IDLE]
    if vehicle.end is None:
        legs += [Leg(owner, END, IDLE.path) for owner in owners[1:]]
    for tail, head in _roads(gaps, owners[1:] + [END] * (vehicle.end is not None)):
        road = nodes[tail], nodes[head]
        if van.drivable[road]:
            path = Path((), float(vehicle.truck_min[road]), float(vehicle.truck_kwh[road]) * limited)
            legs.append(Leg(tail, head, path, most if {tail, head} <= pooled else 1))
    return Network(problem, vehicle, van, nodes, legs, pooled, gaps)


def _owners(problem: vw.Problem) -> list[int]:
    return [START, *range(END + 1, END + 1 + len(problem.customers))]


def _roads(gaps: Mapping[int, Mapping[int, range]], exits: list[int]) -> Iterator[tuple[int, int]]:
    for owner, gap in gaps.items():
        inner = [place for places in gap.values() for place in places]
        yield from ((owner, places[0]) for places in gap.values())
        yield from permutations(inner, 2)
        yield from product([owner, *inner], (place for place in exits if place != owner))


def _most_visits(problem: vw.Problem, vehicle: vw.Vehicle) -> int:
    """How often the best plan with the fewest stops can visit one station, beyond the visits that crowd a gap.

    The argument of `network._most_repeats` carries over. Cutting out a round of stations raises no price and no
    resource, and only makes later events earlier, which a launch's delay can undo. Windows limit a stretch's minutes
    while its price is minimised, which is one row more in its linear program and so one charge more. The round may
    have reset a resource, though. So each crowded gap keeps the stops that crowd it, which makes up to n + 1 more
    stretches, and `resources.py` frees such a resource there.
    """
    breakpoints = sum(len(curve.kwh) + 1 for curve in vehicle.curves.values())
    return (3 * len(problem.customers) + 2) * (2 * breakpoints + 4)
