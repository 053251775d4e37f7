"""The search of one group or area, which any worker can do."""

import gc
import math
from collections.abc import Callable
from functools import cached_property

import attrs
import numpy as np

import voltwing as vw

from .atlas import Atlas, Nodes
from .groups import Group, routes_of
from .parts import part_of

FIRST_SHARPNESS = 3
LAST_SHARPNESS = 5
"""The dearest tour matters the more, the colder it gets."""
REHEARSED_CUSTOMERS = 30
REHEARSED_ITERATIONS = 100


@attrs.frozen(eq=False)
class Area:
    """The only tour's `order`, and the `customers` around whom to search it; if `relaxed`, without the battery."""

    order: Nodes
    customers: Nodes
    relaxed: bool
    plan: vw.Plan | None = None
    """The best that its search has found."""


@attrs.frozen(eq=False)
class PartSearch:
    """A piece, and how to search it: through a `phase` of the cooling, for `iterations` or until the run's `ends_s`."""

    piece: Group | Area
    seed: int
    phase: tuple[float, float] = (1.0, 1.0)
    iterations: int | None = 0
    ends_s: float = math.inf


@attrs.frozen(eq=False)
class Done:
    """The piece as the search left it, if that is feasible, and the iterations that it took."""

    piece: Group | Area | None = None
    iterations: int = 0


@attrs.frozen
class Method:
    """How the default search would take a whole problem, and so takes each part."""

    evaluator: str | type[vw.Evaluator] | None
    construction_for: Callable[[vw.Problem], vw.Construction]
    search_on: Callable[[vw.Run, vw.Draft], vw.Search]
    acceptance: vw.Acceptance


@attrs.define
class Worker:
    """Does jobs for one run."""

    run: vw.Run
    atlas: Atlas
    method: Method

    def do(self, job: PartSearch) -> Done:
        if job.iterations != 0 and self.run.done:
            return Done()
        if isinstance(job.piece, Area):
            return self._do_area(job, job.piece)
        return self._do_group(job, job.piece) if job.piece.trucks.any() else Done()

    @cached_property
    def whole_draft(self) -> vw.Draft:
        """It begins with a first plan, which also tells the split what energy costs."""
        run = self.run
        draft = vw.Draft(run.problem, run.rng, run=run, evaluator=self.method.evaluator)
        if run.start:
            run.offer(run.start)
            draft.adopt(run.start)
        else:
            self.method.search_on(run, draft).construct(self.method.construction_for(run.problem))
            run.operators.clear()
        run.offer(draft.plan())
        return draft

    def rehearse(self) -> None:
        """Load the kernels, so that no worker has to wait while another does."""
        problem = self.run.problem
        trucks = np.array([min(2, vehicle.truck.count) for vehicle in problem.vehicles])
        group = Group((), problem.customers[:REHEARSED_CUSTOMERS], trucks)
        self.do(PartSearch(group, 0, iterations=REHEARSED_ITERATIONS))
        self.run.operators.clear()

    def _do_group(self, job: PartSearch, group: Group) -> Done:
        whole = self.run.problem
        is_unsettled = any(math.isinf(route.cost) for route in group.routes) or any(
            whole.nodes[customer].skip_cost is None for customer in group.left_out.tolist()
        )
        allow_unserved = whole.allow_unserved or (is_unsettled and not whole.is_basic)
        run, draft, search = self._set_up_group(job, group, allow_unserved)
        if not draft.keeps_sorties and math.isinf(draft.settle()):  # the split cannot leave anyone out
            run, draft, search = self._set_up_group(job, group, allow_unserved=True)
        if draft.state.sharpness:
            draft.state.sharpness = round(np.interp(job.phase[1], (0, 1), (FIRST_SHARPNESS, LAST_SHARPNESS)))
        plan = search.advance(self.method.acceptance, phase=job.phase)
        self._add_records(run)
        if job.phase[1] < 1 and draft.state.objective < math.inf and not self.run.done:
            plan = draft.plan()  # the cooling goes on from here, in other company
        elif plan and job.iterations != 0:
            for polished in draft.evaluator.polish(plan):
                run.offer(polished)
            plan = run.plan
        return Done(self._replayed(group, run.problem, plan) if plan else None, run.iterations)

    def _do_area(self, job: PartSearch, area: Area) -> Done:
        run = self._run_of(job, self.run.problem, None)
        draft = self.whole_draft
        draft.set_order(0, area.order)
        search = self.method.search_on(run, draft)
        plan = search.advance(self.method.acceptance, phase=job.phase, relaxed=area.relaxed, around=area.customers)
        self._add_records(run)
        return Done(attrs.evolve(area, order=draft.orders[0], plan=plan), run.iterations)

    def _set_up_group(self, job: PartSearch, group: Group, allow_unserved: bool) -> tuple[vw.Run, vw.Draft, vw.Search]:
        gc.collect()  # a part refers to itself, so nothing else frees its matrices
        nodes = self._nodes(job, group, allow_unserved)
        part = part_of(self.run.problem, nodes, group.trucks, allow_unserved=allow_unserved)
        run = self._run_of(job, part, self._loads(group) if self.run.keep_trucks else None)
        draft = vw.Draft(part, run.rng, run=run, evaluator=self.method.evaluator)
        search = self.method.search_on(run, draft)
        if group.routes:
            draft.adopt(vw.Plan(route.tour for route in group.routes))
        else:
            search.construct(self.method.construction_for(run.problem))
        return run, draft, search

    def _run_of(self, job: PartSearch, problem: vw.Problem, loads: vw.Plan | None) -> vw.Run:
        outer = self.run
        seconds = max(0.0, job.ends_s - outer.seconds)
        run = vw.Run(
            problem,
            attrs.evolve(outer.limits, time_limit=seconds, iterations=job.iterations, patience=None),
            seed=job.seed,
            start=loads,
            keep_trucks=outer.keep_trucks,
            stop=lambda _: outer.done,
        )
        run.notes = outer.notes
        return run

    def _loads(self, group: Group) -> vw.Plan:
        """The tours of the run's start plan that have customers in the group."""
        whole = self.run.problem
        names = {whole.nodes[customer].id for customer in group.customers.tolist()}
        return vw.Plan(
            tour
            for tour in (self.run.start.tours if self.run.start else ())
            if any(stop.node in names for stop in tour.stops) or any(s.customer in names for s in tour.sorties)
        )

    def _nodes(self, job: PartSearch, group: Group, is_hard: bool) -> np.ndarray:
        whole = self.run.problem
        customers = group.customers
        vehicles = [vehicle for vehicle, count in zip(whole.vehicles, group.trucks, strict=True) if count]
        stops = [whole.index.get(stop.node, whole.depot) for route in group.routes for stop in route.tour.stops]
        stations = np.intersect1d(np.array(stops, np.int64), whole.stations)
        if any(vehicle.curves or vehicle.rules.rendezvous[whole.stations].any() for vehicle in vehicles):
            depots = sorted({depot for v in vehicles for depot in (v.start, v.end) if depot is not None})
            rng = np.random.default_rng(job.seed)
            breadth = int(rng.choice([1, 1, 2, 5])) if is_hard and len(group.left_out) and group.routes else 1
            stations = np.union1d(stations, self.atlas.stations_for(customers, depots, breadth, rng))
        return np.sort(np.concatenate([whole.depots, customers, stations]))

    def _replayed(self, old: Group, part: vw.Problem, plan: vw.Plan) -> Group | None:
        whole = self.run.problem
        replayed = vw.replay(part, plan)
        if not replayed.feasible:
            return None
        schedules = replayed.schedules
        if part.start_min != whole.start_min or any(v.weights != whole.vehicle(v.name).weights for v in part.vehicles):
            schedules = tuple(vw.schedule(whole, tour) for tour in plan.tours)
        routes = routes_of(whole, plan.tours, (math.fsum(schedule.costs.values()) for schedule in schedules))
        left_out = np.array([whole.index[entry.customer] for entry in plan.unserved], np.int64)
        return Group(tuple(routes), left_out, old.trucks)

    def _add_records(self, inner: vw.Run) -> None:
        if inner.iterations and self.run.iterations and self.run.evaluator not in (None, inner.evaluator):
            note = "The districts had different evaluators, as each has features of its own."
            self.run.notes += [note] * (note not in self.run.notes)
        self.run.evaluator = inner.evaluator
        kept = {(record.kind, record.name): record for record in self.run.operators}
        for record in inner.operators:
            if (total := kept.get((record.kind, record.name))) is None:
                self.run.operators.append(record)
                continue
            for count in "calls", "accepted", "improved", "best":
                setattr(total, count, getattr(total, count) + getattr(record, count))
