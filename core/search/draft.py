"""The working plan that operators change."""

import copy
import math
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import kernels
from ..base.errors import InputError
from ..checking.checker import left_out
from ..kernels import NONE, DraftState, Ints, Records
from ..kernels.cloning import clone
from ..kernels.editing import empty_tours, remove_all
from ..kernels.judging import appraise, commit
from ..kernels.pool import recall_all
from ..model.plan import Plan
from ..model.problem import Problem
from .evaluator import Evaluator, evaluators_for
from .pinning import numbers_for, pin
from .run import Run


class Draft:
    """A plan in the making: for each truck an order of nodes, and the customers that are still unserved.

    Nodes are indices into `problem.nodes`. An order holds flown and driven customers alike, the stations in use, and
    the depot of each reload. Who flies, and where the truck charges or reloads, is the draft's own business. Places
    count from 1, after the depot.

    That business is its evaluator's. The split finds the best sorties for each order. With any other evaluator, a
    customer is given its sortie when it is inserted, and one who fits nowhere is left out.

    Parameters
    ----------
    problem
        What to plan. The draft starts empty.
    rng
        Seeds `state.dice`, from which compiled operators draw.
    run
        Gives `seconds_left`, and any parcels that must stay on their trucks.
    keeps_sorties
        Whether to do without the split in any case, so that a search can reach any sorties.
    evaluator
        An evaluator or its name; by default the first of `evaluators_for`.
    """

    def __init__(
        self,
        problem: Problem,
        rng: np.random.Generator,
        *,
        run: Run | None = None,
        keeps_sorties: bool = False,
        evaluator: str | type[Evaluator] | None = None,
    ) -> None:
        fittest = evaluators_for(problem, evaluator)
        chosen = next((each for each in fittest if each.keeps_sorties or not keeps_sorties), fittest[0])
        self.problem = problem
        self.evaluator: Evaluator = chosen(problem, rng)
        self.state: DraftState = self.evaluator.state
        self._run = run
        if run and run.keep_trucks and run.start:
            pin(self.state, problem, run.start)
        elif "required_trucks" in problem.features:
            pin(self.state, problem, Plan(()))

    def __deepcopy__(self, memo: dict[int, Any]) -> "Draft":
        """A draft to try changes on. It shares the problem and the run, and nothing that either draft can change."""
        twin = memo[id(self)] = copy.copy(self)
        for name in vars(self).keys() - {"problem", "state", "evaluator", "_run"}:
            setattr(twin, name, copy.deepcopy(getattr(self, name), memo))
        twin.state = clone(self.state)
        twin.evaluator = copy.copy(self.evaluator)
        twin.evaluator.state = twin.state
        return twin

    @property
    def keeps_sorties(self) -> bool:
        """Whether each customer is given its sortie when it is inserted, rather than by the split."""
        return self.evaluator.keeps_sorties

    @property
    def seconds_left(self) -> float:
        """What remains of the run's time limit, for operators that can take long."""
        return self._run.seconds_left if self._run else math.inf

    @property
    def orders(self) -> list[Ints]:
        """Each truck's order, without the depots at its ends."""
        nodes = self.state.slots["node"]
        return [nodes[tour, 1 : length - 1].astype(np.int64) for tour, length in enumerate(self.state.length)]

    @property
    def served(self) -> Ints:
        """The customers who are in a tour."""
        customers = self.problem.customers
        return customers[self.state.tour_of[customers] != NONE]

    @property
    def unserved(self) -> Ints:
        """The customers for a repair to place. Of many who stay out for long, it is given only a few at a time."""
        return self.state.unserved[: self.state.unserved_count].copy()

    def nearest(self, node: int) -> Ints:
        """Look up a node's neighbours.

        Parameters
        ----------
        node
            Any node.

        Returns
        -------
        array
            A few dozen customers that lie nearest to it, nearest first.
        """
        near = self.state.nearest[node]
        return near[near != self.problem.depot]

    def remove(self, customers: ArrayLike) -> None:
        """Make customers unserved.

        Parameters
        ----------
        customers
            One or several. Depots, stations and customers that are unserved already are passed over.
        """
        remove_all(self.state, self._nodes(customers))

    def best_insertion(self, customer: int) -> tuple[float, int, int]:
        """Find the cheapest insertion beside one of a customer's neighbours.

        Parameters
        ----------
        customer
            An unserved customer.

        Returns
        -------
        tuple
            The cost, tour and place. Compare the cost only with others from this method. If the customer fits nowhere,
            `insert` with this tour and place leaves it out.
        """
        return kernels.best_insertion(self.state, self._unserved(customer), 0.0, NONE)

    def insertion_cost(self, customer: int, tour: int, place: int) -> float:
        """Price one insertion.

        Parameters
        ----------
        customer
            An unserved customer.
        tour, place
            Where it would go.

        Returns
        -------
        float
            Under the split, the minutes that the tour grows by, with energy priced in but the battery's limits
            aside. Otherwise what the draft's value grows by, and more than any other if that is not feasible.
        """
        if not (0 <= tour < len(self.state.length) and 0 < place < self.state.length[tour]):
            raise IndexError(f"tour {tour} has no place {place}; places run from 1 to len(order) + 1")
        cost = kernels.insertion_cost(self.state, self._unserved(customer), int(tour), int(place), math.inf)
        return self.evaluator.in_minutes(cost)

    def insert(self, customer: int, tour: int | None = None, place: int | None = None) -> None:
        """Serve a customer.

        Parameters
        ----------
        customer
            An unserved customer.
        tour, place
            Where it goes. If neither is given: where that is cheapest, or nowhere if it fits nowhere or does not pay.
        """
        if tour is None and place is None:
            _, tour, place = self.best_insertion(customer)
        if tour is None or place is None:
            raise TypeError("give both the tour and the place, or neither")
        if not kernels.insert(self.state, self._unserved(customer), int(tour), int(place)):
            raise IndexError(f"tour {tour} has no place {place}; places run from 1 to len(order) + 1")

    def set_order(self, tour: int, nodes: ArrayLike) -> None:
        """Give a truck a new order.

        Parameters
        ----------
        tour
            The truck's number.
        nodes
            Customers and stations. Customers come from wherever they are, and those that it drops become unserved.
        """
        self.evaluator.set_order(range(len(self.state.length))[tour], self._nodes(nodes))

    def clear(self) -> None:
        """Make every customer unserved."""
        empty_tours(self.state)
        recall_all(self.state)

    def grounded(self) -> AbstractContextManager[None]:
        """Price insertions for the truck alone, as suits the first steps of a construction.

        Returns
        -------
        context manager
            Within which that holds.
        """
        return self.evaluator.grounded()

    def adopt(self, plan: Plan) -> None:
        """Take over a plan's orders.

        Parameters
        ----------
        plan
            Stops that the problem lacks are dropped, and customers that the plan lacks are left unserved.
        """
        self.clear()
        for number, tour in numbers_for(self.state, self.problem, plan):
            self.evaluator.adopt(number, tour)

    @contextmanager
    def limited_to(self, most_tours: int | None) -> Iterator[None]:
        """Allow fewer tours than there are trucks.

        Parameters
        ----------
        most_tours
            How many; None changes nothing. Only a draft that `keeps_sorties` can be limited.

        Yields
        ------
        None
            Within the context, those who do not fit into so many tours are left out.
        """
        fleet = self.state.fleet
        before = fleet.most_tours
        if most_tours is not None:
            if not self.keeps_sorties:
                raise InputError("most_tours needs a draft with keeps_sorties, as the split leaves nobody out")
            fleet.most_tours = most_tours
        try:
            yield
        finally:
            fleet.most_tours = before

    def steps(self, tour: int) -> Records:
        """Show who is flown to.

        Parameters
        ----------
        tour
            The truck's number.

        Returns
        -------
        array
            Its `STEP` records, with the sorties that it would fly, the battery aside.
        """
        return self.evaluator.steps(range(len(self.state.length))[tour])

    def settle(self) -> float:
        """Insert what is unserved, judge the draft and make it the current one, whatever it is worth.

        This is for solvers and tests; operators leave it to the search.

        Returns
        -------
        float
            Its objective; infinite if no feasible plan was found for its orders.
        """
        recall_all(self.state)
        appraise(self.state, math.inf)
        commit(self.state)
        recall_all(self.state)
        return self.state.objective

    def plan(self) -> Plan:
        """Settle the draft.

        Returns
        -------
        Plan
            Its plan, which only a replay can call feasible.
        """
        self.settle()
        return plan_of(self, "kept")

    def _nodes(self, given: ArrayLike) -> Ints:
        nodes = np.array(given, ndmin=1)
        if nodes.size and (nodes.dtype.kind not in "iu" or nodes.ndim > 1):
            raise TypeError(f"nodes must be a list of indices into problem.nodes, not {given!r}")
        if nodes.size and not 0 <= min(listed := nodes.tolist()) <= max(listed) < len(self.problem.nodes):
            raise IndexError(f"the problem has the nodes 0 to {len(self.problem.nodes) - 1}, not {given!r}")
        return nodes.astype(np.int64, copy=False)

    def _unserved(self, customer: int) -> int:
        state = self.state
        if not (
            0 <= customer < len(state.tour_of) and state.tables.is_customer[customer] and state.tour_of[customer] < 0
        ):
            raise ValueError(f"node {customer} is not an unserved customer")
        return int(customer)


def plan_of(draft: Draft, store: str) -> Plan:
    """The plan in a draft's store `trial`, `kept` or `best`; idle trucks are left out."""
    tours = draft.evaluator.tours(store)
    return Plan(tours, unserved=[node.id for node in left_out(draft.problem, tours)])
