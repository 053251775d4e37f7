"""Where a tour loads each parcel, and what it has aboard."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from itertools import accumulate

import attrs

from ..base.fields import TOLERANCE
from ..model.cargo import most_reloads
from ..model.plan import Tour, Violation
from ..model.problem import Problem
from ..model.vehicle import Vehicle

Amount = Callable[[int], float]
"""By a customer's node."""


@attrs.frozen
class _Parcel:
    """The stops at which it is loaded and at which it leaves the truck."""

    customer: int
    loaded: int
    leaves: int
    is_flown: bool


class Stowage:
    """The load of a well-formed `tour`, which a `vehicle` of the `problem` drives along the nodes of its `route`."""

    def __init__(self, problem: Problem, vehicle: Vehicle, tour: Tour, route: list[int]) -> None:
        self.problem = problem
        self.vehicle = vehicle
        self.tour = tour
        self.route = route
        kinds = [problem.nodes[node].kind for node in route]
        self.depots = [at for at, kind in enumerate(kinds) if kind == "depot"]
        self.reloads = [at for at in self.depots if 0 < at < len(route) - 1]
        self.driven = [at for at, kind in enumerate(kinds) if kind == "customer"]
        self.uncollected: list[_Parcel] = []
        self.parcels = [self._parcel(route[at], at, False) for at in self.driven]
        self.parcels += [self._parcel(problem.index[each.customer], each.launch, True) for each in tour.sorties]

    def _parcel(self, customer: int, leaves: int, is_flown: bool) -> _Parcel:
        """It is loaded at the last stop at its source or, without one, at the last depot; not at the tour's end."""
        source = self.problem.sources.get(customer)
        loaded = self.reloads[count - 1] if (count := bisect_right(self.reloads, leaves)) else 0
        if source is None:
            return _Parcel(customer, loaded, leaves, is_flown)
        last = len(self.route) - 1 - (self.problem.nodes[source].kind == "depot")
        found = next((at for at in range(min(leaves, last), -1, -1) if self.route[at] == source), None)
        parcel = _Parcel(customer, loaded if found is None else found, leaves, is_flown)
        self.uncollected += [parcel] * (found is None)
        return parcel

    def ready_min(self) -> dict[int, float]:
        """For each stop at a depot, when all that is loaded there is ready."""
        ready = dict.fromkeys(self.depots, 0.0)
        for parcel in self.parcels:
            if parcel.loaded in ready:
                ready[parcel.loaded] = max(ready[parcel.loaded], self.problem.nodes[parcel.customer].ready_min)
        return ready

    def weights_kg(self, *, after_launches: bool) -> list[float]:
        """The weight aboard after each stop's service."""
        nodes = self.problem.nodes
        weights = self.problem.weights
        first = self.vehicle.truck.aboard_kg
        return self._aboard(first, weights.item, lambda node: nodes[node].pickup_kg, after_launches)

    def amounts(self, measure: str) -> list[float]:
        """What is aboard of a named measure after each stop's service, before its launches."""
        nodes = self.problem.nodes
        first = self.vehicle.truck.aboard.get(measure, 0.0)
        return self._aboard(
            first, lambda at: nodes[at].load.get(measure, 0.0), lambda at: nodes[at].pickup.get(measure, 0.0)
        )

    def _aboard(self, first: float, parcel_of: Amount, pickup_of: Amount, after_launches: bool = False) -> list[float]:
        change = [0.0] * (len(self.route) + 1)
        for parcel in self.parcels:
            amount = parcel_of(parcel.customer)
            change[parcel.loaded] += amount
            change[parcel.leaves + (parcel.is_flown and not after_launches)] -= amount
        for at, amount in (0, first), *((at, pickup_of(self.route[at])) for at in self.driven):
            if amount:
                change[at] += amount
                change[next((depot for depot in self.depots if depot > at), -1)] -= amount
        return list(accumulate(change[:-1]))

    def violations(self) -> Iterator[Violation]:
        """Reloads that are not allowed, parcels that are not aboard, and each measure that the truck cannot carry."""
        yield from self._forbidden_reloads()
        yield from self._parcels_not_aboard()
        truck = self.vehicle.truck
        weights = self.weights_kg(after_launches=False)
        if (excess := max(weights) - truck.capacity_kg) > TOLERANCE:
            message = f"the parcels weigh {max(weights):g} kg, but the truck carries {truck.capacity_kg:g} kg"
            yield Violation(message, stop=weights.index(max(weights)) or None, amount=excess)
        for name, most in truck.capacity.items():
            yield from _too_much(self.amounts(name), name, most)
        for resource in self.vehicle.rules.resources:
            if resource.is_load:
                yield from _too_much(
                    self._aboard(0.0, resource.per_stop.item, lambda _: 0.0), resource.name, resource.limit
                )

    def _forbidden_reloads(self) -> Iterator[Violation]:
        most = most_reloads(self.vehicle.truck)
        for count, at in enumerate(self.reloads, start=1):
            if not most:
                yield Violation("the depot is in the middle of the tour", stop=at)
            elif self.route[at] not in self.vehicle.reloads:
                yield Violation(f"the truck may not reload at {self.tour.stops[at].node}", stop=at)
            elif count > most:
                yield Violation(f"this is reload {count}, but reload.most is {most:g}", stop=at)

    def _parcels_not_aboard(self) -> Iterator[Violation]:
        nodes = self.problem.nodes
        for parcel in self.uncollected:
            node = nodes[parcel.customer]
            yield Violation(f"the parcel of {node.id} has not been collected at {node.collect_at}", stop=parcel.leaves)
        for parcel in self.parcels:
            order = self.tour.stops[parcel.leaves].order or ()
            if parcel.is_flown and 0 < parcel.loaded == parcel.leaves and "serve" in order:
                name = nodes[parcel.customer].id
                if order.index(f"launch:{name}") < order.index("serve"):
                    yield Violation(f"the parcel of {name} is launched before it is loaded", stop=parcel.leaves)


def _too_much(amounts: list[float], name: str, limit: float) -> Iterator[Violation]:
    if (most := max(amounts)) > limit + TOLERANCE:
        message = f"{name} comes to {most:g}, but its limit is {limit:g}"
        yield Violation(message, stop=amounts.index(most), amount=min(most - limit, 1e18))
