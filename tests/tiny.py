"""Seeded tiny problems that mix every feature of the model, with batteries small enough to matter."""

import math
import random

import numpy as np

import voltwing as vw

CHARGERS = ("full", "linear", "fill", "piecewise")
CONSTRAINTS = ("loops", "station_rendezvous", "launch_retrieve", "max_leg", "weight_range", "hover", "precedence")


def tiny_problem(seed, customers=3, stations=2, *, chargers=CHARGERS, constraints=CONSTRAINTS, trucks=(1, 1, 1, 2)):
    """A random problem, feasible or not. Chargers, constraints and the number of trucks are drawn from those given."""
    rng = random.Random(seed)
    nodes = _nodes(rng, customers, stations)
    names = [name for name in constraints if rng.random() < (0.15 if name == "precedence" else 0.4)]
    return vw.Problem(
        nodes,
        _truck(rng, nodes, rng.choice(trucks)),
        _drone(rng, nodes) if rng.random() < 0.93 else None,
        chargers={f"k{n}": _charger(rng, rng.choice(chargers)) for n in range(stations)},
        constraints=[_constraint(rng, name, customers) for name in names if name != "precedence" or customers > 1],
        objective=rng.choice(["makespan", "total_time"]),
        name=f"tiny-{seed}",
    )


def _nodes(rng, customers, stations):
    def spot(radius):
        return rng.randint(-radius, radius), rng.randint(-radius, radius)

    nodes = [vw.Node("depot", "depot", 0, 0)]
    for n in range(customers):
        times = {"service_min": rng.choice([0, 0, 2]), "drone_service_min": rng.choice([0, 0, 1])}
        weight = rng.choice([1, 2, 4, 6, 6, 7])
        nodes.append(vw.Node(f"c{n}", "customer", *spot(9), weight_kg=weight, drone=rng.random() < 0.9, **times))
    for n in range(stations):
        twin = rng.choice(nodes)
        nodes.append(
            vw.Node(f"s{n}", "station", *((twin.x, twin.y) if rng.random() < 0.2 else spot(7)), charger=f"k{n}")
        )
    rng.shuffle(nodes)
    return nodes


def _warped(rng, nodes, metric):
    """Distances that are asymmetric, break the triangle inequality and have holes."""
    points = np.array([(node.x, node.y) for node in nodes], dtype=float)
    km = vw.distance_km(points[:, None], points[None], metric)
    return [[None if rng.random() < 0.1 else cell * rng.choice([0.5, 1, 1, 2]) for cell in row] for row in km]


def _truck(rng, nodes, count):
    battery = rng.choice([3, 3.5, 4, 4, 5, 5, math.inf])
    keys = ("time_min", "distance_km") if rng.random() < 0.35 else ()
    return vw.Truck(
        count=count,
        speed_kmh=40,
        metric="manhattan",
        capacity_kg=rng.choice([math.inf, 3.5 * len(nodes) / count]),
        battery_kwh=battery,
        initial_kwh=battery * rng.choice([1, 1, 0.7, 0.4]),
        reserve_kwh=rng.choice([0, 0, 0.3]),
        consumption_kwh_per_km=0.1,
        **{key: _warped(rng, nodes, "manhattan") for key in keys},
    )


def _drone(rng, nodes):
    return vw.Drone(
        speed_kmh=rng.choice([30, 60, 60]),
        endurance_min=rng.choice([15, 25, 40, math.inf]),
        payload_kg=6,
        consumption_kwh_per_min=rng.choice([0, 0.04, 0.04, 0.08]),
        energy_drawn=rng.choice(["launch", "recovery"]),
        time_min=_warped(rng, nodes, "euclidean") if rng.random() < 0.2 else None,
    )


def _charger(rng, kind):
    if kind == "full":
        return vw.plugins().get("charger", "full")(time_min=rng.choice([0, 2, 7]))
    common = {"setup_min": rng.choice([0, 0, 3]), "fill": kind == "fill"}
    if kind == "linear" or (kind == "fill" and rng.random() < 0.6):
        return vw.plugins().get("charger", "linear")(power_kw=rng.choice([6, 12, 30]), **common)
    shares = [*sorted(rng.sample([0.2, 0.4, 0.5, 0.7], rng.randint(1, 2))), rng.choice([0.8, 1, 1])]
    minutes = np.cumsum([rng.choice([2, 5, 12]) for _ in shares]).tolist()
    return vw.plugins().get("charger", "piecewise")(curve=[(0, 0), *zip(minutes, shares, strict=True)], **common)


def _constraint(rng, name, customers):
    fields = {
        "launch_retrieve": {"launch_min": 1.5, "retrieve_min": 0.5, "launch_at_depot": rng.random() < 0.5},
        "max_leg": {"customers": rng.randint(0, 1)},
        "precedence": {"pairs": [rng.sample([f"c{n}" for n in range(max(2, customers))], 2)]},
    }
    return vw.plugins().get("constraint", name)(**fields.get(name, {}))
