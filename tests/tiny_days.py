"""Seeded tiny problems that mix every feature of a working day, with limits tight enough to matter."""

import math
import random

import attrs
import numpy as np
from scipy.sparse.csgraph import floyd_warshall
from tiny import CONSTRAINTS, tiny_problem

import voltwing as vw

FEATURES = (
    *("windows", "shifts", "skip_costs", "allow_unserved", "mixed_fleet", "depots", "open_tours"),
    *("several_drones", "free_order", "drone_battery", "resources", "plan_checks"),
)
OBJECTIVES = ("makespan", "total_time", "cost", "cost", "blend")
_RARE = {"allow_unserved": 0.2, "resources": 0.2, "plan_checks": 0.15, "windows": 0.6}


@attrs.frozen
class Blend(vw.Objective):
    """Pays for the quantities that no built-in objective weighs together."""

    name = "blend"

    def weights(self, problem, vehicle):
        return vw.Weights(duration_min=0.3, used_kwh=4, latency_min=0.5, flight_min=0.1)


@attrs.frozen
class Strain(vw.Constraint):
    """A resource that grows with driving, stops and sorties, and that a station may reset."""

    name = "strain"
    limit: float
    rests: bool

    def shape(self, problem, rules):
        resets = [self.rests and node.kind == "station" for node in problem.nodes]
        per_leg = problem.truck_min.clip(max=1e6) / 10
        rules.resources.append(
            vw.Resource(name="strain", limit=self.limit, per_leg=per_leg, per_stop=0.5, per_sortie=2, resets=resets)
        )


@attrs.frozen
class OneSortie(vw.Constraint):
    """A check over the whole plan, which no single tour can answer."""

    name = "one_sortie"

    def check(self, problem, plan):
        if (sorties := sum(len(tour.sorties) for tour in plan.tours)) > 1:
            yield vw.Violation(f"the plan has {sorties} sorties", amount=sorties - 1)


def tiny_day(seed, customers=None, stations=None, *, features=FEATURES, objectives=OBJECTIVES):
    """A random problem, feasible or not, with some of these features; by default 2 to 4 customers, 0 to 2 stations."""
    rng = random.Random(f"day-{seed}")
    customers = rng.choice([2, 3, 3, 4]) if customers is None else customers
    stations = rng.choice([0, 1, 1, 2] if customers < 4 else [0, 1]) if stations is None else stations
    used = {name for name in FEATURES if rng.random() < _RARE.get(name, 0.35) and name in features}
    constraints = [name for name in CONSTRAINTS if name != "precedence" or "plan_checks" in features]
    base = tiny_problem(seed, customers, stations, constraints=constraints, trucks=(1, 1, 2))
    opens = rng.choice([0, 480]) if "shifts" in used else 0
    nodes = [_node(rng, node, used, opens) for node in base.nodes]
    truck = base.truck
    drone = base.drone and _drone(rng, base.drone, used)
    if "depots" in used:
        twin = rng.randrange(len(nodes))
        nodes.append(vw.Node("yard", "depot", nodes[twin].x + rng.randint(-2, 2), nodes[twin].y + rng.randint(-2, 2)))
        truck = _with_twin(truck, twin)
        drone = drone and _with_twin(drone, twin)
    truck = attrs.evolve(truck, **_day(rng, used, opens))
    if not stations or rng.random() < 0.4:  # or too many would have no plan
        truck = attrs.evolve(truck, battery_kwh=truck.battery_kwh * 1.5, initial_kwh=truck.initial_kwh * 2)
    return vw.Problem(
        nodes,
        truck,
        drone,
        fleet=_fleet(rng, used, opens) if "mixed_fleet" in used else (),
        chargers={key: attrs.evolve(each, cost_per_kwh=rng.choice([0, 1, 4])) for key, each in base.chargers.items()},
        constraints=[*base.constraints, *_constraints(rng, used)],
        objective=Blend() if (objective := rng.choice(objectives)) == "blend" else objective,
        allow_unserved="allow_unserved" in used,
        name=f"day-{seed}",
    )


def _node(rng, node, used, opens):
    fields = {}
    if node.kind == "customer" and "windows" in used and rng.random() < 0.7:
        fields["earliest_min"] = opens + rng.choice([0, 10, 25, 40, 60])
        fields["latest_min"] = fields["earliest_min"] + rng.choice([15, 25, 40, 60, math.inf])
    if node.kind == "customer" and "skip_costs" in used and rng.random() < 0.6:
        fields["skip_cost"] = rng.choice([0, 5, 15, 40, 100])
    if node.kind != "depot" and "mixed_fleet" in used and rng.random() < 0.2:
        fields["trucks"] = [rng.choice(["small", "large"])]
    return attrs.evolve(node, **fields)


def _with_twin(machine, twin):
    """The truck or drone with a last row and column in its matrices, like those of the node `twin`."""
    matrices = {key: getattr(machine, key, None) for key in ("time_min", "distance_km")}
    grown = {}
    for key, matrix in matrices.items():
        if matrix is not None:
            rows = [*range(len(matrix)), twin]
            grown[key] = matrix[rows][:, rows]
    return attrs.evolve(machine, **grown)


def _drone(rng, drone, used):
    count = rng.choice([2, 2, 3]) if "several_drones" in used else 1
    return attrs.evolve(drone, count=count, cost_per_min=rng.choice([0, 0.1]), cost_per_sortie=rng.choice([0, 1, 3]))


def _day(rng, used, opens):
    """The fields of a truck or a kind that say where and when it works, and for how much."""
    fields = {"fixed_cost": rng.choice([0, 10, 40]), "cost_per_km": rng.choice([0.3, 1])}
    fields["cost_per_min"] = rng.choice([0, 0.2, 0.5])
    if "shifts" in used:
        fields["start_min"] = opens + rng.choice([0, 0, 10])
        fields["end_min"] = opens + rng.choice([80, 110, 150, math.inf])
    if "depots" in used:
        fields["start"] = rng.choice(["depot", "yard"])
        fields["end"] = rng.choice(["depot", "yard"])
    if "open_tours" in used and rng.random() < 0.8:
        fields |= {"returns": False, "end": None}
    else:
        fields["returns"] = True
    return fields


def _fleet(rng, used, opens):
    small = {"count": rng.choice([1, 1, 2]), "capacity_kg": rng.choice([8, 12, None])}
    large = {"count": 1, "speed_kmh": 32, "battery_kwh": rng.choice([7, 9, None]), "initial_kwh": None}
    large |= {"consumption_kwh_per_km": 0.14, "drone": rng.choice([None, {}, {"speed_kmh": 80, "count": 1}])}
    return [
        vw.TruckKind("small", **small, **_day(rng, used, opens)),
        vw.TruckKind("large", **large, **_day(rng, used, opens)),
    ]


def _constraints(rng, used):
    if "free_order" in used:
        yield vw.plugins().get("constraint", "free_order")()
    if "drone_battery" in used:
        powers = {"hover_kw": rng.choice([0, 1.5, 3]), "empty_kw": 1.2, "kw_per_kg": 0.2}
        yield vw.plugins().get("constraint", "drone_battery")(capacity_kwh=rng.choice([0.5, 0.8, 1.2]), **powers)
    if "resources" in used:
        yield Strain(rng.choice([5, 7, 9]), rests=rng.random() < 0.5)
    if "plan_checks" in used:
        yield OneSortie()


def tiny_fleet(seed, customers, trucks):
    """A day for trucks alone, on roads that may differ each way but have no short cuts."""
    features = [name for name in FEATURES if name != "plan_checks"]
    day = tiny_day(seed, customers, seed % 3, features=features, objectives=("total_time", "cost"))

    roads = {"time_min": day.truck.time_min, "distance_km": day.truck.distance_km}
    shortest = {key: floyd_warshall(np.clip(legs, 0.5, 30)) for key, legs in roads.items() if legs is not None}
    truck = attrs.evolve(day.truck, count=trucks, capacity_kg=max(8, 7 * customers / trucks), **shortest)
    rules = [constraint for constraint in day.constraints if isinstance(constraint, Strain)]
    nodes = [attrs.evolve(node, drone=False) if node.kind == "customer" else node for node in day.nodes]
    return attrs.evolve(day, nodes=nodes, truck=truck, constraints=rules)
