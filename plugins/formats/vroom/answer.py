"""Writes a plan as VROOM's answer."""

import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

import voltwing as vw

from .terms import ANYWHERE, kinds_of

Fields = dict[str, Any]

_TIMES = "setup", "service", "waiting_time"
_PLACE = "location", "location_index"


def answer_of(problem: vw.Problem, plan: vw.Plan) -> Fields:
    """Put a plan into VROOM's terms.

    Parameters
    ----------
    problem, plan
        A problem that was read from a request, and a plan for it.

    Returns
    -------
    dict
        The answer, ready for `json.dumps`. A plan that breaks a rule raises an `InputError`.
    """
    for reason in objections(problem):
        raise vw.InputError(reason)
    replay = vw.replay(problem, plan)
    for violation in replay.violations:
        raise vw.InputError(f"an answer cannot hold a plan that breaks a rule: {violation}")
    kinds = kinds_of(problem)
    idle = {name: iter(own["vehicles"]) for name, own in kinds.items()}
    routes = []
    for schedule in replay.schedules:
        name = schedule.vehicle.name or ""
        if (label := next(idle[name], None)) is None:
            raise vw.InputError(f"the plan uses more trucks of the kind {name} than the request has vehicles")
        routes.append(_route(problem, schedule, label, kinds[name]))
    unassigned = [_named(problem.nodes[problem.index[entry.customer]]) for entry in plan.unserved]
    summary: Fields = {"routes": len(routes), "unassigned": len(unassigned), "violations": []}
    for key in "cost", "duration", "priority", *_TIMES, *["distance"] * any("distance" in each for each in routes):
        summary[key] = sum(route.get(key, 0) for route in routes)
    if size := _measures(problem):
        for key in "delivery", "pickup":
            summary[key] = [sum(route[key][at] for route in routes) for at in range(size)]
    return {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}


def _measures(problem: vw.Problem) -> int:
    truck = problem.vehicles[0].truck
    return len(truck.capacity) + (truck.capacity_kg < math.inf)


def _amounts(problem: vw.Problem, weight: float, others: Mapping[str, float]) -> NDArray[np.int64]:
    amounts = [weight, *(others.get(name, 0) for name in problem.vehicles[0].truck.capacity)]
    return np.array([round(amount) for amount in amounts[: _measures(problem)]], dtype=object)


def _moved(problem: vw.Problem, node: vw.Node) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """What a task delivers, and what it picks up."""
    pickup = _amounts(problem, node.pickup_kg, node.pickup)
    if node.id.startswith("pickup-"):
        parcel = next(other for other in problem.nodes if other.collect_at == node.id)
        pickup = _amounts(problem, parcel.weight_kg, parcel.load)
    return _amounts(problem, node.weight_kg, node.load), pickup


def _seconds(minutes: float) -> int:
    return round(60 * minutes)


def _named(node: vw.Node) -> Fields:
    """What an answer calls a node, and where it is."""
    named: Fields = {}
    if node.kind == "customer":
        kind, _, number = node.id.partition("-")
        named = {"type": kind, "id": int(number)}
    if "description" in node.details:
        named["description"] = node.details["description"]
    if node.lon is not None:
        named["location"] = [node.lon, node.lat]
    if "location_index" in node.details:
        named["location_index"] = int(node.details["location_index"])
    return named


def _route(problem: vw.Problem, schedule: vw.Schedule, label: Fields, own: Fields) -> Fields:
    ids = [visit.node for visit in schedule.visits] + [flight.sortie.customer for flight in schedule.flights]
    tasks = [node for node in (problem.nodes[problem.index[each]] for each in ids) if node.kind == "customer"]
    steps = list(_steps(problem, schedule, own, tasks))
    if schedule.vehicle.end is None:
        steps.append(_beside(steps[-1], "end", _seconds(schedule.end_min)))
    if schedule.visits[0].node == ANYWHERE:
        first = next(step for step in steps[1:] if step["type"] != "break")
        steps[0] = {key: value for key, value in steps[0].items() if key not in _PLACE}
        steps[0] |= {key: first[key] for key in _PLACE if key in first}
    if not schedule.flights and steps[1]["type"] != "end":  # as in VROOM, nobody sets out early only to wait
        early, steps[1]["waiting_time"] = steps[1]["waiting_time"], 0
        for step in steps[:2]:
            step["arrival"] += early
    route: Fields = {"vehicle": label["id"]} | {key: label[key] for key in label.keys() - {"id"}}
    route["cost"] = round(math.fsum(schedule.costs.values()))
    route |= {key: sum(step[key] for step in steps) for key in _TIMES}
    route |= {key: steps[-1][key] for key in ("duration", "distance") if key in steps[-1]}
    route["priority"] = sum(int(node.details.get("priority", 0)) for node in tasks)
    if _measures(problem):
        totals = sum((np.array(_moved(problem, node)) for node in tasks), np.zeros((2, _measures(problem)), object))
        route["delivery"], route["pickup"] = totals.tolist()
    route |= {"steps": steps, "violations": []}
    if schedule.flights:
        route["sorties"] = [_sortie(problem, flight) for flight in schedule.flights]
    return route


def _beside(step: Fields, kind: str, arrival: int) -> Fields:
    """A step of another `kind` at the same place, which takes no time."""
    kept = {key: step[key] for key in (*_PLACE, "duration", "distance", "load") if key in step}
    return {"type": kind, "arrival": arrival, "violations": []} | dict.fromkeys(_TIMES, 0) | kept


def _steps(problem: vw.Problem, schedule: vw.Schedule, own: Fields, tasks: list[vw.Node]) -> Iterator[Fields]:
    vehicle = schedule.vehicle
    places = [problem.index[visit.node] for visit in schedule.visits]
    nothing = _amounts(problem, 0, {})
    load = sum((_moved(problem, node)[0] for node in tasks if node.collect_at is None), nothing)
    drives = [event for event in schedule.events if event.kind == "drive"]
    pauses = [(pause, label) for pause, label in zip(schedule.pauses, own["breaks"], strict=False) if pause]

    def km_of(drive: vw.Event) -> float:
        """A break may cut a leg in two."""
        leg = places[drive.stop - 1], places[drive.stop]
        whole_min = sum(each.end_min - each.start_min for each in drives if each.stop == drive.stop)
        parts = sum(each.stop == drive.stop for each in drives)
        share = (drive.end_min - drive.start_min) / whole_min if whole_min else 1 / parts
        return share * float(np.asarray(vehicle.truck.distance_km)[leg])

    def step(arrive_min: float, start_min: float, work_min: float, setup_min: float = 0.0) -> Fields:
        driven = [each for each in drives if (each.start_min + each.end_min) / 2 <= arrive_min]
        fields: Fields = {"arrival": _seconds(arrive_min), "violations": []}
        fields["duration"] = _seconds(sum(each.end_min - each.start_min for each in driven))
        fields |= {"setup": _seconds(setup_min), "service": _seconds(work_min - setup_min)}
        fields["waiting_time"] = _seconds(start_min) - fields["arrival"]
        if vehicle.truck.distance_km is not None:
            fields["distance"] = round(1000 * sum(map(km_of, driven)))
        return fields | ({"load": load.tolist()} if len(load) else {})

    for at, (place, visit) in enumerate(zip(places, schedule.visits, strict=True)):
        node = problem.nodes[place]
        flown = [problem.index[flight.sortie.customer] for flight in schedule.flights if flight.sortie.launch == at]
        for served in [place] * (node.kind == "customer") + flown:
            delivery, pickup = _moved(problem, problem.nodes[served])
            load = load - delivery + pickup
        kind = "charge" if node.kind == "station" else "end" if at else "start"
        work_min = visit.service_min + visit.charge_min
        fields = {"type": kind} | _named(node) | step(visit.arrive_min, visit.start_min, work_min, visit.setup_min)
        if vehicle.truck.start_kwh < math.inf:
            fields |= {"battery_kwh": round(visit.arrive_kwh, 3), "charge_kwh": round(visit.charge_kwh, 3)}
        yield fields
        for pause, label in (each for each in pauses if each[0].rest.stop == at):
            waits = (each for each in schedule.events if each.kind == "wait-for-break")
            arrive_min = next((each.start_min for each in waits if each.end_min == pause.start_min), pause.start_min)
            yield {"type": "break", **label} | step(arrive_min, pause.start_min, pause.end_min - pause.start_min)


def _sortie(problem: vw.Problem, flight: vw.Flight) -> Fields:
    times = {"launch": flight.leave_min, "arrival": flight.reach_min, "retrieved": flight.retrieved_min}
    fields = _named(problem.nodes[problem.index[flight.sortie.customer]]) | {"drone": flight.drone}
    fields |= {key: _seconds(minutes) for key, minutes in times.items()}
    return fields | {"launch_stop": flight.sortie.launch, "land_stop": flight.sortie.land}


def objections(problem: vw.Problem) -> Iterator[str]:
    if not (kinds := kinds_of(problem)):
        yield "VROOM's answer needs the ids of a request in VROOM's format; choose another format"
        return
    for node in problem.nodes:
        kind, _, number = node.id.partition("-")
        if node.kind == "customer" and not (kind in ("job", "pickup", "delivery") and number.isdecimal()):
            yield f"the customer {node.id} is no task of the request; add it there"
    for vehicle in problem.vehicles:
        if vehicle.name not in kinds or vehicle.reloads:
            yield f"VROOM's answer cannot show {vehicle.name}, which reloads or is no vehicle of the request"


def render(problem: vw.Problem, plan: vw.Plan) -> str:
    """VROOM's answer to a request in its format."""
    return json.dumps(answer_of(problem, plan)) + "\n"


WRITER = vw.Writer("vroom", (".vroom.json",), render, objections=objections)
