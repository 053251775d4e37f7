"""What a new plan changes of the one that it started from."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import accumulate

import attrs

import voltwing as vw


@attrs.frozen
class Van:
    number: int
    kind: str | None

    def __str__(self) -> str:
        return f"van {self.number} ({self.kind})" if self.kind else f"van {self.number}"


def with_changes(problem: "vw.Problem", start: "vw.Plan | None", result: "vw.Result") -> "vw.Result":
    """The `result`, with what was added, dropped and moved since `start` among the notes of its plan."""
    if start is None or result.plan is None:
        return result
    notes = (*result.plan.notes, *changes(problem, start, result.plan))
    return attrs.evolve(result, plan=attrs.evolve(result.plan, notes=notes))


def changes(problem: "vw.Problem", old: "vw.Plan", new: "vw.Plan") -> list[str]:
    """Compare the vans' loads and trips; the order of the stops, and whether a parcel flies, make no difference.

    Parameters
    ----------
    problem
        The problem as it is now.
    old, new
        The earlier plan, which may name stops that are gone, and this problem's.

    Returns
    -------
    list[str]
        A sentence for each van that gains or loses customers, and for each pair of vans or trips between which
        some move.
    """
    before, old_trips = _places(problem, old)
    after, new_trips = _places(problem, new)
    reloading = {van for customer, van in after.items() if new_trips[customer] > 1}

    def now_on(customer: str) -> str:
        return (
            f"{after[customer]}, trip {new_trips[customer]}" if after[customer] in reloading else str(after[customer])
        )

    listed = {node.id for node in problem.nodes if node.kind == "customer"}
    added = [(f"Added to {now_on(customer)}", customer) for customer in after if customer not in before]
    dropped = [
        (f"Dropped from {van}, {'and left out' if customer in listed else 'as no longer listed'}", customer)
        for customer, van in before.items()
        if customer not in after
    ]
    staying = {customer: (van, after[customer]) for customer, van in before.items() if customer in after}
    kinds = {kind.name for kind in problem.fleet}

    def is_same(was: Van, now: Van) -> bool:
        return was.number == now.number and (was.kind == now.kind or was.kind not in kinds)

    moved = [
        (f"Moved from {was} to {now_on(customer)}", customer)
        for customer, (was, now) in staying.items()
        if not is_same(was, now)
    ]
    retimed = [
        (f"Moved from trip {old_trips[customer]} to trip {new_trips[customer]} of {now}", customer)
        for customer, (was, now) in staying.items()
        if is_same(was, now) and old_trips[customer] != new_trips[customer]
    ]
    return [
        *_sentences([*added, *dropped, *moved, *retimed]),
        *["No customer moved to another van."] * (not moved),
    ]


def _places(problem: "vw.Problem", plan: "vw.Plan") -> tuple[dict[str, Van], dict[str, int]]:
    """The van of each customer that the plan serves, and its trip, from 1."""
    kinds = _former_kinds(problem, plan) | {node.id: node.kind for node in problem.nodes}
    vans = {}
    trips = {}
    for number, tour in zip(plan.numbers, plan.tours, strict=True):
        begun = list(accumulate(kinds[stop.node] == "depot" for stop in tour.stops[:-1]))
        served = {stop.node: place for place, stop in enumerate(tour.stops) if kinds[stop.node] == "customer"}
        for customer, place in (served | {sortie.customer: sortie.launch for sortie in tour.sorties}).items():
            vans[customer] = Van(number, tour.truck)
            trips[customer] = int(begun[min(place, len(begun) - 1)]) if begun else 1
    return vans, trips


def _former_kinds(problem: "vw.Problem", plan: "vw.Plan") -> dict[str, str]:
    """What a stop was that is gone shows only in its places and its charge."""
    open_ended = {vehicle.name or None for vehicle in problem.vehicles if not vehicle.truck.returns}
    stops = [stop for tour in plan.tours for stop in tour.stops]
    kinds = {stop.node: "customer" if stop.charge_kwh is None else "station" for stop in stops}
    visits = Counter(stop.node for stop in stops if stop.charge_kwh is None)
    kinds |= {name: "depot" for name, times in visits.items() if times > 1}
    for tour in plan.tours:
        ends = tour.stops[:1] if tour.truck in open_ended else (*tour.stops[:1], *tour.stops[-1:])
        kinds |= {stop.node: "depot" for stop in ends}
    return kinds


def _sentences(events: Iterable[tuple[str, str]]) -> list[str]:
    customers = defaultdict(list)
    for what, customer in events:
        customers[what].append(customer)
    return [f"{what}: {', '.join(names)}." for what, names in customers.items()]
