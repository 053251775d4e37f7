"""What an evaluator is, and which one a problem gets."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar

import attrs
import numpy as np

from ..base.errors import InputError, UnsupportedError
from ..kernels.editing import fill_tour, open_tours, remove_all, remove_stretch
from ..kernels.state import DraftState
from ..kernels.steps import STEP
from ..model.plan import Plan, Tour
from ..model.problem import Problem
from ..model.tables import Ints, Records
from ..model.vehicle import Vehicle
from ..registry import plugins

State = TypeVar("State", bound=DraftState)


@attrs.frozen(kw_only=True)
class Tuning:
    """The few constants of the default search that depend on the evaluator.

    Parameters
    ----------
    cooling
        The iterations that one cooling needs. If the budget pays for several, their plans are bred.
    hot, cold, heat_unit
        The first and the last temperature, in `heat_unit`; without one, in the value for each customer.
    removals
        The most customers that an iteration removes.
    absence_price
        What each iteration adds to the price of a missing customer, in the value for each customer.
    fresh_share, most_plans
        The share of the budget for coolings from scratch, and the most of them.
    child
        The length of a child's cooling, beside a fresh one.
    merges
        Whether a child is merged with its parent, which needs tours that are as good backwards as forwards.
    relaxed_until, resumes_at
        Up to the first phase a cooling may be relaxed, and it goes on by all the rules from the second.
    gives_up_at
        Without a plan by this share of the budget, the next evaluator takes over.
    """

    cooling: float
    hot: float = 0.7
    cold: float = 0.015
    heat_unit: float | None = None
    removals: int = 14
    absence_price: float = 0.05
    fresh_share: float = 0.4
    most_plans: int = 12
    child: float = 0.5
    merges: bool = False
    relaxed_until: float = 0.0
    resumes_at: float = 0.0
    gives_up_at: float = 0.3


class Evaluator(ABC, Generic[State]):
    """Turns a draft's orders into tours, and prices a change.

    Its compiled half is a subclass of `kernels.DraftState`, for which it `implements` at least the kernels
    `insertion_cost` and `appraise_tours`. The methods here suit a truck that just drives to each node of its order.

    Parameters
    ----------
    problem, rng
        What to plan, and the seed of the state's dice.

    Attributes
    ----------
    name
        What it is listed as, and what `made_by` calls it.
    supported_features
        The names among `FEATURES` that it honours.
    keeps_sorties
        Whether it leaves out a customer who fits nowhere, and keeps the sortie that an insertion chose.
    """

    name: ClassVar[str]
    supported_features: ClassVar[Collection[str]] = frozenset()
    keeps_sorties: ClassVar[bool] = True

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem = problem
        self.state = self.new_state(rng)
        open_tours(self.state)

    @abstractmethod
    def new_state(self, rng: np.random.Generator) -> State:
        """Make the memory of an empty draft of `self.problem`.

        Parameters
        ----------
        rng
            The seed of its dice.

        Returns
        -------
        DraftState
            Of the evaluator's own subclass.
        """

    @classmethod
    def objections(cls, problem: Problem) -> Iterable[str]:
        """Name what it cannot honour in a problem, though it supports its features.

        Parameters
        ----------
        problem
            A problem that uses only supported features.

        Returns
        -------
        Iterable[str]
            A phrase for each thing.
        """
        return ()

    @classmethod
    def fitness(cls, problem: Problem) -> float:
        """Say how well it suits a problem that it can honour.

        Parameters
        ----------
        problem
            The problem.

        Returns
        -------
        float
            The fittest is chosen, and the built-in ones say from 1 to 3. With 0 it runs only where it is asked for.
        """
        return 0.0

    @cached_property
    def tuning(self) -> Tuning:
        """The constants of the search."""
        return Tuning(cooling=100 * max(20, len(self.problem.customers)))

    def tour(self, order: Ints, vehicle: Vehicle) -> Tour:
        """Make the tour that the evaluator has priced.

        Parameters
        ----------
        order, vehicle
            The nodes between its depots, and the kind of truck that drives it.

        Returns
        -------
        Tour
            Its stops, charges and sorties.
        """
        nodes = [vehicle.start, *order.tolist(), *([] if vehicle.end is None else [vehicle.end])]
        return Tour([self.problem.nodes[node].id for node in nodes], truck=vehicle.name)

    def polish(self, plan: Plan) -> Iterable[Plan]:
        """Give one of the best plans last touches that would cost too much inside the search.

        Parameters
        ----------
        plan
            A feasible plan.

        Returns
        -------
        Iterable[Plan]
            Plans that may be better. They are replayed.
        """
        return ()

    # What follows is for the search, and for the built-in evaluators to override.

    def begin(self, relaxed: bool) -> None:
        """Get ready for a stretch of search. A `relaxed` one may ease the rule that most holds back large changes."""

    def end(self) -> None:
        """Judge by all the rules again."""

    def tours(self, store: str) -> list[Tour]:
        """The tours in use of the candidate (`trial`), the current draft (`kept`) or the `best`."""
        state = self.state
        orders: Any = state if store == "trial" else getattr(state, f"{store}_orders")
        kinds = state.fleet.kind if store == "trial" else orders.kind
        nodes = orders.slots["node"]
        return [
            self.tour(nodes[tour, 1 : orders.length[tour] - 1].astype(np.int64), self.problem.vehicles[kinds[tour]])
            for tour in np.flatnonzero(orders.length > 2)
        ]

    def steps(self, tour: int) -> Records:
        """A tour as it stands, as `STEP` records."""
        steps = np.zeros(self.state.length[tour], STEP)
        steps["node"] = self.state.slots["node"][tour, : len(steps)]
        return steps

    def grounded(self) -> AbstractContextManager[None]:
        """A context in which insertions are priced for the truck alone."""
        return nullcontext()

    def in_minutes(self, cost: float) -> float:
        """An insertion's cost in the objective's unit."""
        return cost

    def set_order(self, tour: int, nodes: Ints) -> None:
        """Give a tour a new order."""
        remove_stretch(self.state, tour, 1, self.state.length[tour], False)
        remove_all(self.state, nodes)
        fill_tour(self.state, tour, nodes, len(nodes))

    def adopt(self, number: int, tour: Tour) -> None:
        """Give the tour of a number the order of a plan's tour."""
        self.set_order(number, order_of(self.problem, tour))


def order_of(problem: Problem, tour: Tour) -> Ints:
    """Those of a tour's nodes that the problem has, each flown customer after its launch, without its two depots."""
    return np.array([problem.index[name] for name in _in_order(problem, tour) if name in problem.index], np.int64)


def _in_order(problem: Problem, tour: Tour) -> Iterator[str]:
    flown: dict[int, list[str]] = {}
    for sortie in tour.sorties:
        flown.setdefault(sortie.launch, []).append(sortie.customer)
    for place, stop in enumerate(tour.stops):
        is_depot = stop.node in problem.index and problem.nodes[problem.index[stop.node]].kind == "depot"
        if not is_depot or 0 < place < len(tour.stops) - 1:
            yield stop.node
        yield from flown.get(place, ())


def evaluators_for(problem: Problem, forced: str | type[Evaluator] | None = None) -> list[type[Evaluator]]:
    """Choose the evaluator for a problem. No limit, operator or other setting has a say.

    Parameters
    ----------
    problem
        What to plan.
    forced
        An evaluator, or its name, to take in any case. If it cannot honour the problem, `UnsupportedError` says why.

    Returns
    -------
    list
        The fittest first. A later one takes over if those before it find no plan.
    """
    if isinstance(forced, str):
        forced = plugins().get("evaluator", forced)
    if forced is not None:
        if not (isinstance(forced, type) and issubclass(forced, Evaluator)):
            raise InputError(f"evaluator must be a name or a subclass of vw.Evaluator, not {forced!r}")
        if objections := _objections(forced, problem):
            raise UnsupportedError(f"the evaluator {forced.name} cannot honour {'; '.join(objections)}. Choose another")
        return [forced]
    objecting = {entry.value: _objections(entry.value, problem) for entry in plugins().entries("evaluator")}
    fitness = {evaluator: evaluator.fitness(problem) for evaluator, found in objecting.items() if not found}
    if not any(fitness.values()):
        fewest = min((found for found in objecting.values() if found), key=len)
        raise UnsupportedError(f"no evaluator can honour {'; '.join(fewest)}")
    return sorted(filter(fitness.get, fitness), key=lambda evaluator: -fitness[evaluator])


def _objections(evaluator: type[Evaluator], problem: Problem) -> list[str]:
    lacking = [words for name, words in problem.features.items() if name not in evaluator.supported_features]
    return lacking or list(evaluator.objections(problem))
