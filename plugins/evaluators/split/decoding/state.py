"""The decoder's settings and working memory."""

import numpy as np

from voltwing.kernels import STEP, Floats, Ints, Records, Struct, Tables

from ....rules.compiled import compiled
from ....rules.energy import least_slope, top_of

ROUGH, QUICK, WIDE, EXACT = range(4)
OPENS = 16
"""A label's role beside those of a step: charges from here on, until the next such label, belong to this station."""

# A label is a line segment of ways to be somewhere: each quantity runs linearly from its end 0 to its end 1.
LABEL = np.dtype(
    [
        *((f"{name}{end}", np.float64) for name in ("time", "level", "left", "origin", "charge") for end in (0, 1)),
        # left: when the drone in the air was launched. origin: the matching point of the parent, from 0 to 1.
        ("since_kwh", np.float64),  # energy used since the undecided station
        ("least_kwh", np.float64),  # the level that it must reach at least
        *((name, np.int32) for name in ("undecided", "parent", "next", "fresh", "node", "gap", "role", "flown")),
    ]
)

# Loops at the start, then a drive or one sortie. It ends at `node`, in the state (row, slot).
ARC = np.dtype(
    [
        *((name, np.int64) for name in ("start", "flown", "gap", "node", "row", "slot")),
        *((name, np.float64) for name in ("loop_min", "loop_kwh", "flight", "drive_min", "drive_kwh")),
        # Lower bounds up to the finish, in plain minutes and with energy priced in: directly, and by a station.
        *((name, np.float64) for name in ("plain", "priced", "detour_plain", "detour_priced")),
    ]
)

NEAREST = 2
DETOUR = np.dtype([("key", np.int64), ("minutes", np.float64), ("kwh", np.float64), ("stations", np.int64, NEAREST)])
VERTEX = np.dtype([("label", np.int64), *((name, np.float64) for name in ("origin", "level", "lead", "left"))])


class Decoder(Struct):
    """Settings and memory for `decode_order`; make one for a problem and use it again and again.

    Rows 0 to `count` are the gaps of the order, the next is the finish, and two more serve the sortie being flown. In a
    row, slot 0 is the last stop and the others are the stations that may be visited there.

    Parameters
    ----------
    tables
        The vehicle's tables.
    effort
        How much a pass may leave out; by default nothing.
    brief
        Whether to take little memory, which is quicker.
    """

    scratch = "arcs", "labels", "vertices"
    """Nearly all of its memory. No pass reads what an earlier one left there."""

    tables: Tables
    effort: int
    """ROUGH, QUICK, WIDE or EXACT; `tune` says what each leaves out."""
    work: int
    """A count of elementary steps, which the caller may reset."""
    work_limit: int
    exhausted: bool
    """Whether the last call ran out of work or memory, and so proved nothing."""
    reached: int
    """How many customers the last call could serve."""
    steps: Records
    """The tour that the last call found, in the first `step_count` entries."""
    step_count: int

    exact: bool
    span: int
    """The most customers that one sortie, or one run of loops, reaches over."""
    breadth: int
    """How many stations to try between two customers; above NEAREST, all."""
    grain_kwh: float
    """A label also beats those that are no earlier and fuller by only so much."""
    leeway: float
    """An arc is left out if, the battery's limits aside, it loses more than so many mean legs to the best one."""

    price: float
    """No station charges a kWh in fewer minutes."""
    least_visit_min: float
    to_station_min: Floats
    to_station_kwh: Floats
    detours: Records

    order: Ints
    count: int
    places: Ints
    slots: Ints
    home_min: Floats
    """The cost of serving the rest of the order by loops from the depot, at the end of the tour."""
    home_kwh: Floats
    plain_to_go: Floats
    priced_to_go: Floats
    arcs: Records
    arc_count: int
    plain_room: float
    priced_room: float
    worst_arc: float
    least_plain: float
    least_priced: float

    stops_are_fixed: bool
    cutoff: float
    labels: Records
    used: int
    kept: int
    arrivals: Ints
    departures: Ints
    vertices: Records
    chain: Ints

    def __init__(self, tables: Tables, effort: int = EXACT, *, brief: bool = False) -> None:
        nodes = len(tables.is_station)
        customers = len(tables.customers)
        stations = len(tables.stations)
        rows = (customers + 5, stations + 1)
        most_steps = customers + 2 + (3 * customers + 20 + 2 * stations if stations else 0)
        super().__init__(
            tables=tables,
            effort=effort,
            work_limit=2**62,
            steps=np.zeros(most_steps, STEP),
            to_station_min=np.empty((nodes, stations)),
            to_station_kwh=np.empty((nodes, stations)),
            detours=np.zeros(1 << min(18, (nodes * nodes).bit_length()), DETOUR),
            order=np.zeros(customers + 1, np.int64),
            places=np.zeros(rows, np.int64),
            slots=np.zeros(rows[0], np.int64),
            home_min=np.zeros(customers + 1),
            home_kwh=np.zeros(customers + 1),
            plain_to_go=np.zeros(rows),
            priced_to_go=np.zeros(rows),
            arrivals=np.zeros(rows, np.int64),
            departures=np.zeros(rows, np.int64),
            **_pools(brief),
            chain=np.empty(8 * most_steps, np.int64),
        )
        _prepare(self)


def _pools(brief: bool) -> dict[str, Records]:
    """Pages that are never touched take no memory, but mapping the large pools takes longer than a small pass."""
    sizes = (500, 5000, 200) if brief else (50_000, 2_000_000, 20_000)
    return {
        name: np.empty(size, kind)
        for name, size, kind in zip(("arcs", "labels", "vertices"), sizes, (ARC, LABEL, VERTEX), strict=True)
    }


@compiled
def tune(decoder: Decoder, cutoff: float) -> None:
    """Set the limits of a pass. Only EXACT ties the amount at a station in flight to the one before the launch, and
    ROUGH, which must be quick even without a cutoff, visits no station in flight at all."""
    effort = decoder.effort
    is_long = decoder.count > 300
    if effort == EXACT:
        span = decoder.count + 1
        breadth = NEAREST + 1
        grain = 0.0
        leeway = np.inf
    elif effort == WIDE:
        span = 12
        breadth = NEAREST + 1
        grain = 0.002 if cutoff < np.inf else 0.02
        leeway = np.inf
    elif effort == QUICK and not is_long:
        span = 6
        breadth = NEAREST if decoder.count <= 40 else 1
        grain = 0.01
        leeway = 5.0
    else:
        span = 6
        breadth = 1
        grain = 0.1 if effort == ROUGH else 0.04
        leeway = 0.3
    decoder.exact = effort == EXACT
    decoder.span = span
    decoder.breadth = breadth
    decoder.grain_kwh = grain * decoder.tables.top_kwh
    decoder.leeway = leeway


@compiled
def _prepare(decoder: Decoder) -> None:
    tables = decoder.tables
    decoder.price = decoder.least_visit_min = np.inf
    for station in tables.stations:
        decoder.least_visit_min = min(decoder.least_visit_min, tables.visit_min[station])
        if tables.curve_points[station]:
            fixed = (tables.visit_min[station] + tables.setup_min[station]) / top_of(tables, station)
            decoder.price = min(decoder.price, least_slope(tables, station) + fixed)
    if decoder.price == np.inf:
        decoder.price = 0.0
    _close_over_stations(tables, tables.truck_min, decoder.to_station_min)
    _close_over_stations(tables, tables.truck_kwh, decoder.to_station_kwh)


@compiled
def _close_over_stations(tables: Tables, cost: Floats, least: Floats) -> None:
    """The least cost from each node to each station over at least one road, passing only stations (Floyd-Warshall)."""
    stations = tables.stations
    for node in range(len(least)):
        for target, station in enumerate(stations):
            has_road = node != station and tables.truck_min[node, station] < np.inf
            least[node, target] = cost[node, station] if has_road else np.inf
    for via, station in enumerate(stations):
        for node in range(len(least)):
            for target in range(len(stations)):
                least[node, target] = min(least[node, target], least[node, via] + least[station, target])
