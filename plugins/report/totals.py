"""The totals of a plan: time, distance, energy, and the drone's part in them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import compress, pairwise

import attrs
import numpy as np

import voltwing as vw

from ..shared.text import counted, figure
from .loads import amounts, exchanges, has_load_terms, peak, total
from .shift import beyond_rounding, breaks, overtime_min
from .timeline import Span, timeline
from .wording import with_unit

_COST_NAMES = {
    "tour": "for using the vans",
    "tours": "for the tours",
    "duration_min": "for time",
    "truck_km": "for distance",
    "flight_min": "for flying",
    "sorties": "for sorties",
    "used_kwh": "for energy",
    "charging_cost": "for charging",
    "latency_min": "for customers' waiting",
    "start_delay_min": "for later starts",
    "overtime_min": "for overtime",
    "late_cost": "for lateness",
    "rule_cost": "for the rules",
    "skip_cost": "for customers left out",
}


@attrs.frozen(kw_only=True)
class Totals:
    """Sums over tours, in the units that their names give. A distance is None where the problem gives only times."""

    vans: int
    customers: int
    drone_customers: int
    makespan_min: float
    """From the fleet's earliest start to the last end."""
    total_min: float
    """The tours' durations in sum: the next five fields, `parking_min`, `break_min` and `reload_min`."""
    driving_min: float
    service_min: float
    charging_min: float
    waiting_min: float
    """The vans' waiting, for their drones, for windows, for parcels and for a break's time to come."""
    handling_min: float
    """Launching and retrieving."""
    flying_min: float
    drone_waiting_min: float
    """The drones' waiting, for their vans and for windows."""
    truck_km: float | None
    drone_km: float | None
    truck_kwh: float
    drone_kwh: float
    charged_kwh: float
    charges: int
    """The stops that add any energy."""
    lowest_kwh: float | None
    """The lowest level of any battery; None if energy sets no limit."""
    window_waiting_min: float = 0.0
    """The part of `waiting_min` that is for windows."""
    longest_drone_wait_min: float = 0.0
    """On any one sortie."""
    parking_min: float = 0.0
    breaks: int = 0
    break_min: float = 0.0
    """Without `charging_break_min`."""
    charging_break_min: float = 0.0
    """The part of `charging_min` in which the driver has a break."""
    late_customers: int = 0
    late_min: float = 0.0
    """By how much they are served after they are due, in sum."""
    overtime_min: float = 0.0
    reloads: int = 0
    reload_min: float = 0.0
    """Without `charging_reload_min`."""
    charging_reload_min: float = 0.0
    """The part of `charging_min` in which a van is loaded."""
    parcel_waiting_min: float = 0.0
    """The part of `waiting_min` that is for parcels to be ready."""
    collecting_min: float = 0.0
    """The part of `service_min` at stops where nothing is delivered."""
    left_out: int = 0
    costs: Mapping[str, float] = attrs.field(factory=dict, hash=False)
    """The objective in parts: the fields of `vw.Weights`, or else `tours`; and `skip_cost`."""

    @property
    def drone_share(self) -> float:
        """The share of the customers that the drone serves."""
        return self.drone_customers / self.customers if self.customers else 0.0


def totals(problem: vw.Problem, plan: vw.Plan) -> Totals:
    """Add up a plan's time, distance and energy.

    Parameters
    ----------
    problem, plan
        A problem, and a plan for it. The plan may break rules, but its ids must be the problem's.

    Returns
    -------
    Totals
        The sums over the replayed tours.
    """
    return add_up(problem, schedules(problem, plan))


def replayed(problem: vw.Problem, plan: vw.Plan) -> vw.Replay:
    """The replay of a `plan`. That of a large `problem` takes seconds, and is kept for the next report."""
    if problem.vehicles[0].legs.are_lazy:
        return _last_replay(id(problem), plan.numbers, problem, vw.Plan(plan.tours, unserved=plan.unserved))
    return vw.replay(problem, plan)


@lru_cache(maxsize=1)
def _last_replay(_identity: int, _numbers: tuple[int, ...], problem: vw.Problem, plan: vw.Plan) -> vw.Replay:
    return vw.replay(problem, plan)


def schedules(problem: vw.Problem, plan: vw.Plan) -> tuple[vw.Schedule, ...]:
    """The replayed tours; a plan that cannot be timed is refused."""
    replay = replayed(problem, plan)
    if len(replay.schedules) < len(plan.tours):
        raise vw.InputError(f"the plan does not fit this problem: {'; '.join(map(str, replay.violations[-3:]))}")
    return replay.schedules


def add_up(problem: vw.Problem, tours: Sequence[vw.Schedule]) -> Totals:
    """The totals of some of a plan's tours."""
    lines = [timeline(problem, tour) for tour in tours]
    van = [span for line in lines for span in line.van]
    drone = [span for line in lines for span in line.drone]
    visits = [visit for tour in tours for visit in tour.visits]
    flights = [flight for tour in tours for flight in tour.flights]
    driven = [(tour.vehicle, list(pairwise(visit.node for visit in tour.visits))) for tour in tours]
    flown = [(tour.vehicle, _flown_legs(tour)) for tour in tours if tour.flights]
    has_distances = all(vehicle.legs.truck_km is not None for vehicle in problem.vehicles)
    served = {visit.node for visit in visits} | {flight.sortie.customer for flight in flights}
    left_out = [node for node in problem.nodes if node.kind == "customer" and node.id not in served]
    late = [beyond_rounding(served.late_min) for served in visits] + [beyond_rounding(f.late_min) for f in flights]
    taken = [each for tour in tours for each in breaks(tour)]
    return Totals(
        vans=len(tours),
        customers=len(flights) + sum(problem.nodes[problem.index[v.node]].kind == "customer" for v in visits),
        drone_customers=len(flights),
        makespan_min=max((tour.end_min - problem.start_min for tour in tours), default=0.0),
        total_min=math.fsum(tour.duration_min for tour in tours),
        driving_min=_minutes(van, "drive"),
        service_min=_minutes(van, "serve") + _minutes(van, "collect"),
        charging_min=_minutes(van, "charge"),
        waiting_min=_minutes(van, "wait"),
        handling_min=_minutes(van, "handle"),
        flying_min=_minutes(drone, "fly"),
        drone_waiting_min=_minutes(drone, "wait"),
        truck_km=_sum(along(problem, vehicle.legs.truck_km, legs) for vehicle, legs in driven)
        if has_distances
        else None,
        drone_km=_sum(along(problem, vehicle.legs.drone_km, legs) for vehicle, legs in flown),
        truck_kwh=math.fsum(map(_driven_kwh, tours)),
        drone_kwh=math.fsum(flight.kwh for flight in flights),
        charged_kwh=math.fsum(visit.charge_kwh for visit in visits),
        charges=sum(visit.charge_kwh > vw.TOLERANCE for visit in visits),
        lowest_kwh=min((kwh for line in lines for _, kwh in line.battery), default=None),
        window_waiting_min=math.fsum(visit.window_wait_min for visit in visits),
        longest_drone_wait_min=max((flight.wait_min for flight in flights), default=0.0),
        parking_min=_minutes(van, "park"),
        breaks=len(taken),
        break_min=_minutes(van, "break"),
        charging_break_min=math.fsum(each.charging_min for each in taken),
        late_customers=sum(map(bool, late)),
        late_min=math.fsum(late),
        overtime_min=math.fsum(map(overtime_min, tours)),
        reloads=sum(visit.is_reload for visit in visits),
        reload_min=_minutes(van, "reload"),
        charging_reload_min=_minutes((span for line in lines for span in line.alongside), "reload"),
        parcel_waiting_min=math.fsum(span.minutes for span in van if span.is_for_parcels),
        collecting_min=_minutes(van, "collect"),
        left_out=len(left_out),
        costs=_costs(problem, tours, left_out),
    )


def _driven_kwh(tour: vw.Schedule) -> float:
    """From the replay and not from the matrix, as a rule may change what a leg uses."""
    kwh = tour.quantities["used_kwh"] - math.fsum(flight.kwh for flight in tour.flights)
    return kwh if kwh > vw.TOLERANCE else 0.0


def is_itemised(problem: vw.Problem) -> bool:
    """Whether the objective of a `problem` is a sum of parts that are worth showing, as plain time is not."""
    return "weighted_objective" in problem.features and not (problem.goal.worst_tour or problem.goal.has_own_value)


def _costs(problem: vw.Problem, tours: Sequence[vw.Schedule], left_out: Sequence[vw.Node]) -> dict[str, float]:
    costs: dict[str, float] = defaultdict(float)
    if is_itemised(problem):
        for name, amount in (part for tour in tours for part in tour.costs.items()):
            costs[name] += amount
    else:
        value, rule_cost = problem.goal._value_with_rules(problem, tours)
        costs |= {"tours": value - rule_cost, "rule_cost": rule_cost}
    costs["skip_cost"] = math.fsum(node.skip_cost or 0.0 for node in left_out)
    return {name: amount for name, amount in costs.items() if amount}


def flight_path(tour: vw.Schedule, sortie: vw.Sortie) -> tuple[str, str, str]:
    """The ids of a sortie's launch, customer and landing."""
    return tour.visits[sortie.launch].node, sortie.customer, tour.visits[sortie.land].node


def _flown_legs(tour: vw.Schedule) -> list[tuple[str, str]]:
    return [leg for flight in tour.flights for leg in pairwise(flight_path(tour, flight.sortie))]


def along(problem: vw.Problem, matrix: np.ndarray | None, legs: Iterable[tuple[str, str]]) -> float | None:
    """The sum of a matrix over legs between ids; None if there is no such matrix."""
    return None if matrix is None else math.fsum(_cells(problem, matrix, list(legs)))


def driven_km(problem: vw.Problem, tour: vw.Schedule) -> Sequence[float | None]:
    """The length of the drive to each stop of a `tour`, if its `problem` has distances."""
    km = tour.vehicle.legs.truck_km
    ids = [visit.node for visit in tour.visits]
    return [None] * len(ids) if km is None else [0.0, *_cells(problem, km, list(pairwise(ids)))]


def flown_km(problem: vw.Problem, tour: vw.Schedule) -> Sequence[tuple[float, float] | None]:
    """The lengths out and back of each flight of a `tour`, if its `problem` has coordinates."""
    if (km := tour.vehicle.legs.drone_km) is None:
        return [None] * len(tour.flights)
    lengths = _cells(problem, km, _flown_legs(tour))
    return list(zip(lengths[::2], lengths[1::2], strict=True))


def _cells(problem: vw.Problem, matrix: np.ndarray, legs: Sequence[tuple[str, str]]) -> list[float]:
    starts, ends = np.array([(problem.index[a], problem.index[b]) for a, b in legs], np.int64).reshape(-1, 2).T
    return np.where(starts == ends, 0.0, matrix[starts, ends]).tolist()


def _sum(parts: Iterable[float | None]) -> float | None:
    """None if any part is unknown."""
    listed = list(parts)
    return None if None in listed else math.fsum(filter(None, listed))


def _minutes(spans: Iterable[Span], activity: str) -> float:
    return math.fsum(span.minutes for span in spans if span.activity == activity)


@attrs.frozen
class Fact:
    """One total in words: its name, its value, and what that is made of."""

    label: str
    value: str
    detail: str


def facts(problem: vw.Problem, tours: Sequence[vw.Schedule], sums: Totals) -> list[Fact]:
    """The totals that apply to this problem, as the terminal and the report show them."""
    by_drone = f"{sums.drone_customers:,} by drone ({sums.drone_share:.0%})" if "drone" in problem.features else ""
    left_out = f"{sums.left_out:,} left out" if sums.left_out else ""
    found = [
        Fact("Customers", f"{sums.customers:,}", ", ".join(filter(None, [by_drone, left_out]))),
        Fact(
            "Time" if sums.vans <= 1 else f"Time of {sums.vans} vans",
            f"{figure(sums.total_min)} min",
            _parts(
                driving=sums.driving_min,
                delivering=round(sums.service_min - sums.collecting_min, 9),
                collecting=sums.collecting_min,
                reloading=sums.reload_min,
                parking=sums.parking_min,
                charging=sums.charging_min,
                on_breaks=sums.break_min,
                waiting=round(sums.waiting_min - sums.window_waiting_min - sums.parcel_waiting_min, 9),
                waiting_for_windows=sums.window_waiting_min,
                waiting_for_parcels=sums.parcel_waiting_min,
                drone_handling=sums.handling_min,
            ),
        ),
    ]
    if sums.truck_km is not None:
        flown = f"and {figure(sums.drone_km)} km flown" if sums.drone_km else ""
        found.append(Fact("Driven", f"{figure(sums.truck_km)} km", flown))
    if used := sums.truck_kwh + sums.drone_kwh:
        found.append(Fact("Energy", f"{figure(used)} kWh", _parts(van=sums.truck_kwh, drone=sums.drone_kwh)))
    if sums.lowest_kwh is not None:
        detail = f"{counted(sums.charges, 'stop')}; lowest level {figure(sums.lowest_kwh)} kWh"
        found.append(Fact("Charged", f"{figure(sums.charged_kwh)} kWh", detail))
    return [*found, *load_facts(problem, tours, sums), *shift_facts(sums)]


def load_facts(problem: vw.Problem, tours: Sequence[vw.Schedule], sums: Totals) -> Iterator[Fact]:
    """The trips and the load of the `tours` with these `sums`, if their `problem` has more to say than weights."""
    if not has_load_terms(problem):
        return
    if sums.reloads:
        charging = f"; {figure(sums.charging_reload_min)} min while charging" if sums.charging_reload_min else ""
        detail = f"{counted(sums.reloads, 'reload')} in {figure(sums.reload_min + sums.charging_reload_min)} min"
        yield Fact("Trips", f"{sums.vans + sums.reloads:,}", detail + charging)
    visits = [visit for tour in tours for visit in tour.visits]
    stops = [stop for tour in tours for stop in exchanges(problem, tour)]
    at_customers = (problem.nodes[problem.index[visit.node]].kind == "customer" for visit in visits)
    moved = {
        "delivered": total(stop.loaded for stop in stops),
        "collected at suppliers": total(stop.loaded for stop in compress(stops, at_customers)),
        "picked up": total(stop.picked_up for stop in stops),
    }
    if most := peak(stops):
        parts = (f"{amounts(load)} {what}" for what, load in moved.items() if load)
        yield Fact("Most aboard", amounts(most), ", ".join(parts))


def shift_facts(sums: Totals) -> Iterator[Fact]:
    """Those of the `sums` that say how the day goes for drivers, customers and drones."""
    if sums.breaks:
        charging = f"; {figure(sums.charging_break_min)} min while charging" if sums.charging_break_min else ""
        minutes = sums.break_min + sums.charging_break_min
        yield Fact("Breaks", f"{figure(minutes)} min", counted(sums.breaks, "break") + charging)
    if sums.overtime_min:
        yield Fact("Overtime", f"{figure(sums.overtime_min)} min", "")
    if sums.late_customers:
        yield Fact("Late", f"{figure(sums.late_min)} min", f"at {counted(sums.late_customers, 'customer')}")
    if sums.drone_customers:
        detail = f"the longest; {figure(sums.drone_waiting_min)} min in all"
        yield Fact("Drone wait", f"{figure(sums.longest_drone_wait_min)} min", detail)


def _parts(**parts: float) -> str:
    return ", ".join(f"{figure(amount)} {name.replace('_', ' ')}" for name, amount in parts.items() if amount)


def headline(problem: vw.Problem, plan: vw.Plan, sums: Totals) -> Fact:
    """The objective, how much is known of it, and its parts."""
    objective = math.fsum(sums.costs.values())
    claim = plan.status
    if plan.status != "optimal" and plan.bound is not None and objective > 0:
        claim += (
            f"; no plan beats {with_unit(problem, figure(plan.bound, 2))}, a gap of {1 - plan.bound / objective:.2%}"
        )
    if sums.costs and (is_itemised(problem) or sums.costs.keys() & {"skip_cost", "rule_cost"}):
        claim += "; " + ", ".join(
            f"{figure(part, 2)} {_COST_NAMES.get(name, name)}" for name, part in sums.costs.items()
        )
    return Fact(problem.goal.name.replace("_", " ").capitalize(), with_unit(problem, figure(objective, 2)), claim)
