import random

import attrs
import pytest

import voltwing as vw
from voltwing_plugins.charging.piecewise import Piecewise
from voltwing_plugins.constraints.launch_retrieve import LaunchRetrieve
from voltwing_plugins.constraints.loops import Loops


@pytest.fixture
def problem():
    """Small enough to time on paper: the van takes 1 min and 0.1 kWh a kilometre, the drone 1 min and 0.05 kWh."""
    return vw.Problem(
        [
            vw.Node("depot", "depot", 0, 0),
            vw.Node("a", x=6, y=0, service_min=2, weight_kg=3),
            vw.Node("b", x=3, y=4, drone_service_min=1),
            vw.Node("c", x=6, y=-2),
            vw.Node("s", "station", 10, 0),
            vw.Node("idle", "station", 2, -3),
        ],
        vw.Truck(speed_kmh=60, battery_kwh=2, consumption_kwh_per_km=0.1),
        vw.Drone(speed_kmh=60, consumption_kwh_per_min=0.05),
        chargers={"default": Piecewise([(0, 0), (5, 0.5), (25, 1)])},
        constraints=[Loops(), LaunchRetrieve(1, 0.5)],
        name="Friday",
    )


@pytest.fixture
def plan():
    """A flight to b that the van waits for, a loop to c, and a charge across the bend of the curve."""
    stops = ["depot", "a", vw.Stop("s", 1.0), "depot"]
    return vw.Plan([vw.Tour(stops, [vw.Sortie(0, "b", 1), vw.Sortie(1, "c", 1)])])


@pytest.fixture
def rename(problem, plan):
    """The problem and the plan with other ids."""

    def renamed(**ids):
        nodes = [attrs.evolve(node, id=ids.get(node.id, node.id)) for node in problem.nodes]
        [tour] = plan.tours
        stops = [attrs.evolve(stop, node=ids.get(stop.node, stop.node)) for stop in tour.stops]
        sorties = [attrs.evolve(s, customer=ids.get(s.customer, s.customer)) for s in tour.sorties]
        return attrs.evolve(problem, nodes=nodes), vw.Plan([vw.Tour(stops, sorties)])

    return renamed


@pytest.fixture(params=["no coordinates", "no customers", "one address", "closed roads"])
def bare(request):
    """A problem without battery or drone that lacks something more, with its plan."""
    tour = vw.Tour(["d", "a", "b", "d"])
    if request.param == "no customers":
        return vw.Problem([vw.Node("d", "depot", 0, 0)], vw.Truck(speed_kmh=40)), vw.Plan([])
    if request.param == "one address":
        nodes = [vw.Node("d", "depot", 1, 1), vw.Node("a", x=1, y=1), vw.Node("b", x=1, y=1)]
        return vw.Problem(nodes, vw.Truck(speed_kmh=40)), vw.Plan([tour])
    back = None if request.param == "closed roads" else 9
    truck = vw.Truck(time_min=[[0, 3, back], [back, 0, 4], [5, back, 0]])
    return vw.Problem([vw.Node("d", "depot"), vw.Node("a"), vw.Node("b")], truck), vw.Plan([tour])


@pytest.fixture
def day():
    """Two kinds of van at two depots, a window, two drones, an open tour and a customer left out. 1 km a minute."""
    places = {
        "north": (0, 0),
        "south": (0, -20),
        "a": (10, 0),
        "b": (5, 12),
        "c": (5, 0),
        "e": (5, -20),
        "far": (90, 0),
    }
    extras = {
        "north": {"kind": "depot"},
        "south": {"kind": "depot"},
        "a": {"earliest_min": "08:30", "latest_min": "09:00", "service_min": 5},
        "far": {"skip_cost": 7},
    }
    fields = {
        "objective": "cost",
        "nodes": [{"id": name, "x": x, "y": y, **extras.get(name, {})} for name, (x, y) in places.items()],
        "truck": {"speed_kmh": 60, "start_min": 480, "end_min": 1020, "fixed_cost": 10, "cost_per_km": 0.5},
        "drone": {"speed_kmh": 180, "count": 2, "cost_per_sortie": 1},
        "fleet": [
            {"name": "small", "battery_kwh": 30, "consumption_kwh_per_km": 0.2},
            {"name": "hired", "drone": None, "start": "south", "returns": False, "start_min": 540},
        ],
    }
    tours = [
        vw.Tour(["north", "a", "north"], [vw.Sortie(0, "b", 1), vw.Sortie(0, "c", 1)], truck="small"),
        vw.Tour(["south", "e"], truck="hired"),
    ]
    return vw.problem_from_dict(fields), vw.Plan(tours, unserved=[vw.Unserved("far", "it does not pay")])


@pytest.fixture
def shift():
    """A day that is timed on paper, at 1 km and 0.1 kWh a minute, with a charger that gives 0.1 kWh a minute.

    The van starts at 09:00 and is at a at 09:20. It waits for a's second window, parks from 09:30, and leaves at 09:40.
    The drone has been there since 09:10, and is retrieved first. A break stops the van at 09:50, a quarter of the
    way to b, until 10:05. It is at b at 10:35, 15 min late, and at s at 10:45, where it charges until 11:15. The second
    break lasts from 11:00 to 11:20, and the van is home at 12:30. The other van is required, and serves nobody.
    """
    fields = {
        "objective": "cost",
        "nodes": [
            {"id": "depot", "kind": "depot", "x": 0, "y": 0},
            {"id": "a", "x": 20, "y": 0, "service_min": 6, "setup_min": 4, "windows": [[480, 500], [570, 600]]},
            {"id": "b", "x": 60, "y": 0, "due_min": "10:20", "late_cost_per_min": 2},
            {"id": "c", "x": 12, "y": 0, "due_min": "09:01", "late_cost_per_min": 1},
            {"id": "s", "kind": "station", "x": 70, "y": 0},
        ],
        "truck": {
            "count": 2,
            "required": True,
            "speed_kmh": 60,
            "battery_kwh": 12,
            "consumption_kwh_per_km": 0.1,
            "start_min": "08:00",
            "latest_start_min": "10:00",
            "overtime_after_min": 180,
            "overtime_cost_per_min": 0.5,
            "breaks": [
                {"duration_min": 15, "earliest_min": "09:50", "latest_min": "10:00"},
                {"duration_min": 20, "earliest_min": "11:00", "latest_min": "12:00"},
            ],
        },
        "drone": {"speed_kmh": 120},
        "chargers": {"default": {"type": "linear", "power_kw": 6}},
    }
    stops = ["depot", "a", "b", vw.Stop("s", 3.0), "depot"]
    rests = [vw.Rest(after=1), vw.Rest(during=3)]
    tours = [vw.Tour(stops, [vw.Sortie(0, "c", 1)], start_min=540, breaks=rests), vw.Tour(["depot", "depot"])]
    return vw.problem_from_dict(fields), vw.Plan(tours)


@pytest.fixture
def village():
    """So many wide names, so close together, that not all of them have room."""
    draw = random.Random(1)
    homes = [vw.Node(f"WWW Meadow {n}", x=draw.gauss(0, 1), y=draw.gauss(0, 1)) for n in range(44)]
    problem = vw.Problem([vw.Node("d", "depot", 0, 0), *homes], vw.Truck(speed_kmh=40))
    return problem, vw.Plan([vw.Tour(["d", *(home.id for home in homes), "d"])])


@pytest.fixture
def trips():
    """Two trips that are timed on paper, at 1 km and 0.1 kWh a minute. The depot gives 0.1 kWh a minute.

    The van waits from 08:00 to 08:10 for the parcel of a, and is at a from 08:20 to 08:25. It is back at 08:35 and
    charges until 08:55. The driver rests until 08:40, waits until 08:50 for the parcel of b, and loads until 09:05.
    The van is at the mill from 09:15 to 09:19, sends the drone to c from there, and is at b at 09:29 and home at 09:49.
    """
    fields = {
        "objective": "total_time",
        "nodes": [
            {"id": "depot", "kind": "depot", "x": 0, "y": 0, "reload_charger": "default"},
            {"id": "a", "x": -10, "y": 0, "weight_kg": 80, "pickup_kg": 12, "ready_min": "08:10", "service_min": 5},
            {"id": "mill", "x": 10, "y": 0, "service_min": 4},
            {"id": "b", "x": 20, "y": 0, "weight_kg": 70, "load": {"pallets": 2}, "ready_min": "08:50"},
            {"id": "c", "x": 15, "y": 4, "weight_kg": 2, "collect_at": "mill"},
        ],
        "truck": {
            "speed_kmh": 60,
            "battery_kwh": 5,
            "consumption_kwh_per_km": 0.1,
            "start_min": "08:00",
            "capacity_kg": 100,
            "capacity": {"pallets": 3},
            "aboard_kg": 5,
            "reload": {"time_min": 15},
            "breaks": [{"duration_min": 5, "earliest_min": "08:30", "latest_min": "09:00"}],
        },
        "drone": {"speed_kmh": 120},
        "chargers": {"default": {"type": "linear", "power_kw": 6}},
    }
    stops = ["depot", "a", vw.Stop("depot", 2.0), "mill", "b", "depot"]
    return vw.problem_from_dict(fields), vw.Plan([vw.Tour(stops, [vw.Sortie(3, "c", 4)], breaks=[vw.Rest(during=2)])])
