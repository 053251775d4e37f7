"""A package of plugins for working days, written against release 9e64bc0."""

import attrs
import numpy as np

import voltwing as vw
from voltwing import kernels

TRAYS = vw.NodeField("trays", "The trays that a shop gets.", whole=True, default=0)


@attrs.frozen
class Racks(vw.Constraint):
    """A van holds so many trays."""

    name = "racks"
    node_fields = (TRAYS,)
    trays: int = attrs.field(validator=vw.number(whole=True))

    def shape(self, problem, rules):
        trays = problem.node_values["trays"]
        rules.resources.append(vw.Resource(name="trays", limit=self.trays, per_stop=trays, per_sortie=trays))


class Mileage(vw.Objective):
    """Kilometres, and 5 for each van."""

    name = "mileage"
    unit = "km"

    def weights(self, problem, vehicle):
        return vw.Weights(truck_km=1, tour=5)


class LastLoaf(vw.Objective):
    """The time of day of the last delivery."""

    name = "last_loaf"
    unit = "min"
    worst_tour = True

    def weights(self, problem, vehicle):
        return vw.Weights(duration_min=1)

    def value(self, problem, schedules):
        return max((event.end_min for each in schedules for event in each.events if event.kind == "serve"), default=0)


def closing_soon(draft, count, rng):
    """Remove customers whose windows close early."""
    closes = np.minimum([draft.problem.nodes[customer].latest_min for customer in draft.served], 1440)
    draft.remove(draft.served[np.argsort(closes * rng.random(len(closes)))[:count]])


def dearest_first(draft, rng):
    """Insert first the customer whose best place costs most."""
    for customer in sorted(draft.unserved, key=lambda customer: -draft.best_insertion(customer)[0]):
        _, tour, place = draft.best_insertion(customer)
        draft.insert(customer, tour, place)


def turn_round(draft, rng):
    """Drive a tour the other way."""
    tour = int(rng.integers(len(draft.orders)))
    draft.set_order(tour, draft.orders[tour][::-1])


def any_order(draft, rng):
    """Insert everyone in random order."""
    for customer in rng.permutation(draft.unserved):
        draft.insert(customer)


def scatter(draft, count, rng):
    """Remove customers at random."""
    _scatter(draft.state, count)


@kernels.kernel
def _scatter(state, count):
    customers = state.tables.customers.copy()
    kernels.shuffle(state.dice, customers, len(customers))
    for customer in customers:
        if count and state.tour_of[customer] != kernels.NONE:
            kernels.remove_customer(state, customer)
            count -= 1


def by_deadline(draft, rng):
    """Insert first the customer whose window closes first."""
    _insert_by_deadline(draft.state)


@kernels.kernel
def _insert_by_deadline(state):
    while state.unserved_count:
        first = state.unserved[0]
        for waiting in range(1, state.unserved_count):
            if state.tables.latest_min[state.unserved[waiting]] < state.tables.latest_min[first]:
                first = state.unserved[waiting]
        _, tour, place = kernels.best_insertion(state, first, state.blink, kernels.NONE)
        kernels.insert(state, first, tour, place)


class _Turns:
    def __init__(self, count):
        self.count = count
        self.calls = 0

    def choose(self):
        self.calls += 1
        return self.calls % self.count

    def reward(self, index, outcome):
        assert 0 <= index < self.count and vw.Outcome.REJECTED <= outcome <= vw.Outcome.BEST


@attrs.frozen
class InTurn(vw.Selection):
    """Each operator has its turn."""

    name = "in-turn"

    def start(self, count, rng):
        return _Turns(count)


@attrs.frozen
class Narrowing(vw.Acceptance):
    """Accepts what is near the best, and ever less of it."""

    name = "narrowing"

    def start(self, draft, rng):
        return lambda current, best, share: best * (1 + 0.2 * (1 - share))


@attrs.frozen
class TwoStages(vw.Solver):
    """Searches with this package's operators, and then tries each tour the other way."""

    name = "two-stages"
    supported_features = vw.FEATURES

    def solve(self, run):
        draft = vw.Draft(run.problem, run.rng, run=run)
        search = vw.Search(
            run,
            draft,
            destroy=[closing_soon, scatter],
            repair=[dearest_first, by_deadline, any_order],
            moves=[turn_round],
            selection=InTurn(),
            removals=3,
        )
        if run.start:
            draft.adopt(run.start)
        else:
            search.construct(any_order)
        search.advance(Narrowing(), until=0.5, phase=(0, 0.5))
        search.descend(turn_round(draft, run.rng) for _ in range(3))
        search.advance(Narrowing(), phase=(0.5, 1))
        run.notes.append("Both stages ran.")


@vw.hookimpl
def voltwing_solvers():
    return [TwoStages]


@vw.hookimpl
def voltwing_constraints():
    return [Racks]


@vw.hookimpl
def voltwing_objectives():
    return [Mileage, LastLoaf]


@vw.hookimpl
def voltwing_destroy_operators():
    return [closing_soon, scatter]


@vw.hookimpl
def voltwing_repair_operators():
    return [dearest_first, by_deadline]
