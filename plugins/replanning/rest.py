"""Writes the rest of the day as an ordinary problem."""

from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import attrs

import voltwing as vw

from . import fleet
from .news import minutes_of, read_status
from .places import SameRoads, picked, place_of, with_matrices, with_stops
from .progress import Van, van_at


@attrs.frozen
class RestOfDay:
    """The `problem` from `now_min` on, the old plan's `vans`, and the plan of `going_on` with what is left of it."""

    problem: vw.Problem
    now_min: float
    vans: Sequence[Van]
    going_on: vw.Plan
    notes: Sequence[str]
    has_vans: bool


def rest_of_day(
    problem: vw.Problem,
    plan: vw.Plan,
    now: float | str,
    status: str | Path | None = None,
    added: Iterable[vw.Node] = (),
    roads: str | None = None,
) -> RestOfDay:
    """What is left of a `problem` and its `plan`; the other parameters are as in `replan`."""
    with vw.blaming("now"):
        now_min = minutes_of(now)
    if plan.unserved and not vw.replay(problem, plan).feasible:
        problem = attrs.evolve(problem, allow_unserved=True)  # as it must have been when the plan was made
    for violation in vw.replay(problem, plan).violations:
        raise vw.InputError(
            f"the plan does not fit the problem: {violation}. Give the problem and the options that it was made with"
        )
    rows = {} if status is None else read_status(Path(status), plan.numbers, now_min)
    new = [attrs.evolve(node, ready_min=max(node.ready_min, now_min)) for node in added]
    vans = [
        van_at(problem, number, tour, now_min, rows.get(number))
        for number, tour in zip(plan.numbers, plan.tours, strict=True)
    ]
    day = _Day(with_stops(problem, new, roads) if new else problem, vans, now_min)
    rest = day.problem_left(has_news=bool(new) or any(van.is_reported for van in vans))
    tours = day.tours_left(rest)
    served = {stop.node for tour in tours for stop in tour.stops} | {s.customer for t in tours for s in t.sorties}
    unserved = [node.id for node in rest.nodes if node.kind == "customer" and node.id not in served]
    return RestOfDay(rest, now_min, vans, vw.Plan(tours, unserved=unserved), _cautions(problem, vans), day.has_vans)


def _cautions(problem: vw.Problem, vans: Sequence[Van]) -> list[str]:
    """A problem has no field for what a van has used up of a constraint's limit."""
    rules = [van.schedule.vehicle.rules for van in vans if van.is_under_way]
    names = {resource.name for each in rules for resource in each.resources if not resource.is_load}
    names |= {rule.name for rule in problem.constraints if rules and isinstance(rule, vw.Rule) and rule.state}
    return [f"For vans under way, {name} is counted afresh from here." for name in sorted(names)]


class _Day:
    """Gathers the nodes and the kinds of truck that are left."""

    def __init__(self, problem: vw.Problem, vans: Sequence[Van], now_min: float) -> None:
        self.problem = problem
        self.vans = vans
        self.done = {customer: van for van in vans for customer in van.done}
        self.carriers = {customer: (van, at) for van in vans for customer, at in van.leaving.items()}
        self.new_nodes: list[vw.Node] = []
        self.standing_at: dict[str, str] = {}
        self.depots: dict[int, str] = {}
        """The new depot of each van under way, by its number."""
        self.kinds: list[tuple[str | None, dict[str, Any]]] = []
        """The fields of each kind, after the name of the one that it stems from."""
        for van in vans:
            if van.cut and van.is_under_way:
                stop = van.route[van.cut.at]
                depot = self.depots[van.number] = self.add(f"van {van.number} at {vw.clock_time(now_min)}", stop)
                self.kinds.append((van.schedule.vehicle.name, fleet.own_kind(problem, van, van.cut, depot)))
        for vehicle in problem.vehicles:
            gone = sum(van.schedule.vehicle.name == vehicle.name for van in vans if van.cut or van.is_broken)
            if kind := fleet.free_kind(problem, vehicle, vehicle.truck.count - gone, now_min):
                self.kinds.append((vehicle.name, kind))
        self.has_vans = bool(self.kinds)
        if not self.has_vans:  # a problem needs a truck, so it gets one that may come nowhere
            idle = {"required": False, "count": 1, "start_min": now_min, "end_min": None, "breaks": ()}
            self.kinds.append((None, fleet.spelled_out(problem, problem.vehicles[0]) | idle | {"name": "none"}))

    def add(self, name: str, stop: vw.Node, kind: str = "depot", **fields: Any) -> str:
        """Put a new node where `stop` is, and return its id."""
        while name in self.problem.index or name in self.standing_at:
            name += "+"
        self.standing_at[name] = stop.id
        details = {"At": stop.details.get("At", stop.id) if stop.kind == "depot" else stop.id}
        self.new_nodes.append(vw.Node(name, kind, **place_of(stop), details=details, **fields))
        return name

    def problem_left(self, *, has_news: bool) -> vw.Problem:
        problem = self.problem
        nodes = [self.node_left(node) for node in problem.nodes if node.id not in self.done]
        nodes, constraints = self.without_begun_pairs([*nodes, *self.new_nodes])
        named = {node.collect_at for node in nodes} | set(self.loading_depots()) | set(self.depots.values())
        named |= {kind["end"] for _, kind in self.kinds}
        left_behind = {van.route[0].id for van in self.vans if van.tour.truck == van.kind} - named
        nodes = [self.for_new_kinds(node) for node in nodes if node.id not in left_behind]
        rows = [problem.index[self.standing_at.get(node.id, node.id)] for node in nodes]
        parts = with_matrices(problem, [kind for _, kind in self.kinds], partial(picked, rows))
        parts["constraints"] = [constraints.get(each.name, each) for each in parts["constraints"]]
        return attrs.evolve(
            problem,
            nodes=nodes,
            # A day that has gone wrong needs a plan more than it needs a refusal.
            allow_unserved=problem.allow_unserved or has_news or not self.has_vans,
            road_shape=problem.road_shape and SameRoads(problem.road_shape, self.standing_at),
            **parts,
        )

    def loading_depots(self) -> list[str]:
        """The real depots at which some truck can still load."""
        reloads = [depot for _, kind in self.kinds if kind["reload"] for depot in kind["reload"].at]
        starts = [kind["start"] for _, kind in self.kinds if not kind["name"].startswith("tour-")]
        return list(dict.fromkeys([*starts, *reloads]))

    def node_left(self, node: vw.Node) -> vw.Node:
        """The node with the place at which its parcel now is."""
        if node.kind != "customer" or not self.has_parcel(node):
            return node
        source = node.collect_at
        van, loaded = self.loading(node)
        if van and van.cut and loaded <= van.cut.at and not van.is_finished:
            if van.is_under_way:
                return attrs.evolve(node, collect_at=self.depots[van.number], ready_min=0)
            # A supplier for each parcel lets several vans share the broken one's load.
            name = f"van {van.number} for {node.id}"
            supplier_id = self.add(name, van.route[van.cut.at], "customer", earliest_min=van.cut.time_min)
            return attrs.evolve(node, collect_at=supplier_id, ready_min=0)
        if van:
            source = source or van.route[loaded].id
        if source in self.done:  # the supplier has been visited without this parcel being taken
            supplier = self.problem.nodes[self.problem.index[source]]
            kept = ("earliest_min", "latest_min", "windows", "service_min", "setup_min", "trucks")
            fields = {key: getattr(supplier, key) for key in kept}
            source = self.add(f"{source} for {node.id}", supplier, "customer", **fields)
        if not any(kind["name"].startswith("tour-") for _, kind in self.kinds) and node.collect_at is None:
            return node  # every depot is a real one
        return attrs.evolve(node, collect_at=source or self.nearest_depot(node))

    def loading(self, node: vw.Node) -> tuple[Van | None, int]:
        """The van that loads a customer's parcel in the old plan, and at which stop."""
        if node.id in self.carriers:
            van, leaves = self.carriers[node.id]
            return van, van.loaded_at(node, leaves)
        # An earlier replanning may have left out a parcel that is aboard.
        holders = (van for van in self.vans if van.tour.truck == van.kind and van.route[0].id == node.collect_at)
        return next(holders, None), 0

    def has_parcel(self, node: vw.Node) -> bool:
        """Any van may call where it only collects."""
        only_collects = node.has_pickup or self.problem.index[node.id] in self.problem.pure_suppliers
        return bool(not only_collects or node.weight_kg or node.load or node.fields or node.collect_at)

    def nearest_depot(self, node: vw.Node) -> str:
        problem = self.problem
        minutes = problem.vehicles[0].legs.truck_min
        depots = self.loading_depots() or [problem.nodes[problem.depot].id]
        return min(depots, key=lambda depot: float(minutes[problem.index[depot], problem.index[node.id]]))

    def without_begun_pairs(self, nodes: list[vw.Node]) -> tuple[list[vw.Node], dict[str, vw.Constraint]]:
        """Where the first of a `precedence` pair is served, the same van owes the second its visit."""
        rule: Any = next((each for each in self.problem.constraints if each.name == "precedence"), None)
        if rule is None:
            return nodes, {}
        owing = {after: self.done[before] for before, after in rule.pairs if before in self.done}
        for place, node in enumerate(nodes):
            if van := owing.get(node.id):
                trucks = (van.kind,) if van.is_under_way else node.trucks
                nodes[place] = attrs.evolve(node, drone=False, skip_cost=None, trucks=trucks)
        pairs = [pair for pair in rule.pairs if self.done.keys().isdisjoint(pair)]
        return nodes, {rule.name: attrs.evolve(rule, pairs=pairs)}

    def for_new_kinds(self, node: vw.Node) -> vw.Node:
        if not self.has_vans and node.kind == "customer":
            return attrs.evolve(node, trucks=())
        if node.trucks is None:
            return node
        names = [kind["name"] for stem, kind in self.kinds if stem in node.trucks or kind["name"] in node.trucks]
        return attrs.evolve(node, trucks=names)

    def tours_left(self, rest: vw.Problem) -> list[vw.Tour]:
        names = {kind["name"] for _, kind in self.kinds}
        tours = []
        for van in self.vans:
            tour = None
            if van.cut and van.is_under_way:
                tour = fleet.tour_left(van, van.cut, self.depots[van.number])
                if tour and tour.sorties and vw.schedule(rest, tour).violations:
                    tour = self.at_the_old_pace(rest, van, van.cut.at, tour)
            elif not (van.cut or van.is_broken):
                tour = attrs.evolve(van.tour, truck=van.schedule.vehicle.name or fleet.FREE_KIND)
            if tour and tour.truck in names:
                tours.append(attrs.evolve(tour, number=van.number))
        return tours

    def at_the_old_pace(self, rest: vw.Problem, van: Van, at: int, tour: vw.Tour) -> vw.Tour:
        """A launch from a depot may take no time, and a drone that leaves sooner may have to wait too long."""
        old_min = van.schedule.vehicle.rules.launch_min[self.problem.index[van.route[at].id]]
        new_min = rest.vehicle(van.kind).rules.launch_min[rest.index[tour.stops[0].node]]
        saved_min = max(0.0, float(old_min - new_min))
        sorties = [attrs.evolve(s, delay_min=s.delay_min + saved_min * (s.launch == 0)) for s in tour.sorties]
        return attrs.evolve(tour, sorties=sorties)
