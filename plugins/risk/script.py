"""A planned tour as a list of acts, with all that a day of chance needs to play it."""

from collections.abc import Iterator
from itertools import pairwise
from math import inf
from typing import Any

import numpy as np

import voltwing as vw
from voltwing.base.lazy import fetched
from voltwing.checking.stowage import Stowage
from voltwing.kernels import Bools, Floats, Ints, Records, Struct
from voltwing.model.tables import charger_arrays

from ..rules.following import DRIVE, RELOAD, RETRIEVE, SEND, SERVE, STAY
from ..rules.rulebook import RuleBook
from ..rules.shift import breaks_of

ACT = np.dtype(
    [
        ("verb", np.int64),
        ("stop", np.int64),
        ("origin", np.int64),
        ("node", np.int64),
        ("sortie", np.int64),
        ("rivals", np.int64),  # of a retrieve: so many from this one on are taken in the order of arrival
        ("minutes", np.float64),
        ("kwh", np.float64),  # of a drive; at a charger, the level to reach, or 0 if the plan charges nothing
        ("km", np.float64),
        ("aboard_kg", np.float64),
        ("ready_min", np.float64),  # of a depot's parcels
    ]
)
SORTIE = np.dtype(
    [
        ("customer", np.int64),
        *((name, np.float64) for name in ("delay_min", "outbound_min", "service_min", "inbound_min")),
        *((name, np.float64) for name in ("outbound_load", "inbound_load")),
        ("legs_kwh", np.float64),
        ("service_kwh", np.float64),
        ("left_min", np.float64),  # these two are those of the day that is being played
        ("back_min", np.float64),
    ],
    align=True,
)


class Script(Struct):
    """One tour. Its chargers and windows are by node."""

    acts: Records
    sorties: Records
    breaks: Records
    break_acts: Ints
    """For each break, the act in which it is taken, or `AT_THE_START` or `NOT_TAKEN`."""
    windows: Floats
    rules: RuleBook
    start_min: float
    ready_min: float
    end_min: float
    start_kwh: float
    range_min: float
    airborne_min: float
    wait_min: float
    drone_battery_kwh: float
    hover_kw: float
    draws_late: bool

    curve_points: Ints
    curve_min: Floats
    curve_kwh: Floats
    setup_min: Floats
    visit_min: Floats
    fill: Bools


AT_THE_START = -1
NOT_TAKEN = -2


def windows_of(problem: vw.Problem) -> Floats:
    """[node, number]: when each window opens and closes. A node with fewer than others repeats its last."""
    windows = [node.all_windows if node.kind == "customer" else ((-inf, inf),) for node in problem.nodes]
    most = max(map(len, windows))
    return np.array([[*own, *[own[-1]] * (most - len(own))] for own in windows], float)


def vehicle_fields(problem: vw.Problem, vehicle: vw.Vehicle) -> dict[str, Any]:
    """The fields of a script that all tours of a kind of truck share."""
    rules = vehicle.rules
    battery = rules.drone_battery
    return {
        "breaks": breaks_of(vehicle.truck),
        "windows": windows_of(problem),
        "rules": RuleBook(rules.along, len(problem.nodes), 2, knows_km=vehicle.legs.truck_km is not None),
        "start_kwh": vehicle.truck.start_kwh,
        "range_min": rules.range_min,
        "airborne_min": rules.airborne_min,
        "wait_min": rules.wait_min,
        "drone_battery_kwh": battery.capacity_kwh if battery else inf,
        "hover_kw": battery.hover_kw if battery else 0.0,
        "draws_late": vehicle.drone is not None and vehicle.drone.energy_drawn == "recovery",
        **charger_arrays(problem, {**vehicle.curves, **vehicle.reload_curves}),
    }


def script_of(problem: vw.Problem, tour: vw.Tour, planned: vw.Schedule, shared: dict[str, Any]) -> Script:
    """The script of a tour that is `planned` so, with the `shared` fields of its kind of truck."""
    truck = planned.vehicle.truck
    route = [problem.index[stop.node] for stop in tour.stops]
    stowage = Stowage(problem, planned.vehicle, tour, route)
    described = list(_acts(problem, tour, planned, route, stowage))
    acts = np.array([tuple(act.get(name, 0) for name in ACT.names or ()) for act in described], ACT)
    return Script(
        acts=acts,
        sorties=np.array([_sortie(problem, planned.vehicle, flight) for flight in planned.flights], SORTIE),
        break_acts=np.array([_act_of(rest, acts) for rest in tour.breaks or [None] * len(truck.breaks)], np.int64),
        start_min=planned.start_min,
        ready_min=stowage.ready_min()[0],
        end_min=min(truck.end_min, planned.start_min + truck.max_duration_min),
        **shared,
    )


def _act_of(rest: vw.Rest | None, acts: Records) -> int:
    if rest is None:
        return NOT_TAKEN
    if rest.during == 0:
        return AT_THE_START
    if rest.after is None:
        return int(np.argmax((acts["stop"] == rest.during) & np.isin(acts["verb"], (STAY, RELOAD))))
    return int(np.argmax(acts["stop"] == rest.after + 1))


def _acts(
    problem: vw.Problem, tour: vw.Tour, planned: vw.Schedule, route: list[int], stowage: Stowage
) -> Iterator[dict[str, float]]:
    vehicle = planned.vehicle
    legs = [(route[0], route[0]), *pairwise(route)]
    units, kwh_per_unit = vehicle.legs.energy
    minutes, energy, km = (fetched(each, legs) for each in (vehicle.legs.truck_min, units, vehicle.legs.truck_km))
    served_kg = stowage.weights_kg(after_launches=False)
    ready_min = stowage.ready_min()
    aboard_kg = served_kg[0]
    for at, (leg, visit) in enumerate(zip(legs, planned.visits, strict=True)):
        here = {"stop": at, "origin": leg[1], "node": leg[1]}
        if at:
            aboard_kg = planned.visits[at - 1].leave_kg
            drive = {
                "minutes": minutes.item(leg),
                "kwh": energy.item(leg) * kwh_per_unit,
                "km": 0.0 if km is None else km.item(leg),
            }
            yield here | {"verb": DRIVE, "origin": leg[0], "aboard_kg": aboard_kg} | (drive if leg[0] != leg[1] else {})
        for verb, number, rivals in _tasks_at(tour, at):
            act = here | {"verb": verb, "sortie": number, "rivals": rivals, "aboard_kg": aboard_kg}
            if verb == SEND:
                yield act | {"minutes": vehicle.rules.launch_min[leg[1]]}
            elif verb == RETRIEVE:
                yield act | {"minutes": vehicle.rules.retrieve_min}
            else:
                kind = problem.nodes[leg[1]].kind
                aboard_kg = served_kg[at]
                if kind != "depot" or visit.is_reload:
                    verb = {"customer": SERVE, "station": STAY, "depot": RELOAD}[kind]
                    figures = {
                        "minutes": visit.service_min,
                        "kwh": _target(tour, planned, at),
                        "ready_min": ready_min.get(at, 0.0),
                    }
                    yield act | {"verb": verb} | figures


def _target(tour: vw.Tour, planned: vw.Schedule, at: int) -> float:
    if not tour.stops[at].charge_kwh:
        return 0.0
    return next((event.end_kwh for event in planned.events if event.kind == "charge" and event.stop == at), 0.0)


def _tasks_at(tour: vw.Tour, at: int) -> Iterator[tuple[int, int, int]]:
    """The verb, the sortie and the rivals of each task at a stop."""
    if (order := tour.stops[at].order) is not None:
        numbers = {sortie.customer: number for number, sortie in enumerate(tour.sorties)}
        for task in order if "serve" in order else ("serve", *order):
            verb, _, customer = task.partition(":")
            yield {"serve": SERVE, "launch": SEND, "retrieve": RETRIEVE}[verb], numbers.get(customer, 0), 1
        return
    landing = [number for number, sortie in enumerate(tour.sorties) if sortie.launch < sortie.land == at]
    yield from ((RETRIEVE, number, len(landing) - turn) for turn, number in enumerate(landing))
    yield SERVE, 0, 0
    for number, sortie in enumerate(tour.sorties):
        if sortie.launch == at:
            yield SEND, number, 0
            if sortie.land == at:
                yield RETRIEVE, number, 1


def _sortie(problem: vw.Problem, vehicle: vw.Vehicle, flight: vw.Flight) -> tuple[Any, ...]:
    customer = problem.index[flight.sortie.customer]
    service_min = problem.nodes[customer].drone_service_min
    rules = vehicle.rules
    per_min = vehicle.drone.consumption_kwh_per_min if vehicle.drone and not rules.drone_battery else 0.0
    legs_min = flight.reach_min - flight.leave_min, service_min, flight.return_min - flight.start_min - service_min
    loads = rules.outbound_load[customer], rules.inbound_load[customer]
    energy = flight.kwh - service_min * per_min, service_min * per_min
    return customer, flight.sortie.delay_min, *legs_min, *loads, *energy, 0.0, 0.0
