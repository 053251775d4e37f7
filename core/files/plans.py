"""The plan file, to and from a `Plan`."""

import math
from collections.abc import Mapping
from contextlib import suppress
from types import SimpleNamespace
from typing import Any

from ..base.errors import InputError
from ..base.fields import minutes_of_day
from ..checking.checker import replay
from ..checking.schedules import Schedule
from ..model.breaks import Rest
from ..model.plan import Plan, Sortie, Stop, Tour, Unserved
from ..model.problem import Problem
from .assumptions import WARNING
from .documents import Document, check_format
from .structuring import plain, rows, structure, table, typed, unstructure

FORMAT = "voltwing-plan/1"
_CLAIMS = {"objective": float, "status": str, "bound": float, "notes": tuple[str, ...], "made_by": dict[str, Any]}


def plan_from_dict(document: Mapping[str, Any]) -> Plan:
    """Make a plan from the fields of a plan file.

    Parameters
    ----------
    document
        The fields. Times, levels and fields that other tools add are passed over.

    Returns
    -------
    Plan
        The plan as written; `replay` judges it.
    """
    check_format(table(document, "the plan"), FORMAT)
    if document.get("tours") is None:
        raise InputError("tours is missing, so this is not a plan")
    tours = [_tour(tour, f"tours[{place}]") for place, tour in enumerate(rows(document["tours"], "tours"))]
    _refuse_shared_numbers(tours)
    claims = {}
    for key, kind in _CLAIMS.items():
        with suppress(KeyError, InputError):  # none is trusted, so none can make the plan unreadable
            claims[key] = typed(document[key], kind, key)
    unserved = _each(Unserved, document.get("unserved") or [], "unserved", ("customer", "reason"))
    return Plan(tours, unserved=unserved, **claims)


def _refuse_shared_numbers(tours: list[Tour]) -> None:
    places: dict[int, int] = {}
    for place, tour in enumerate(tours):
        if tour.number is not None and (first := places.setdefault(tour.number, place)) != place:
            raise InputError(
                f"tours[{place}].number is {tour.number}, as is that of tours[{first}]; give each van its own number"
            )


def _tour(given: Any, where: str) -> Tour:
    if table(given, where).get("stops") is None:
        raise InputError(f"{where}.stops is missing")
    return Tour(
        _each(Stop, given["stops"], f"{where}.stops", ("node", "charge_kwh", "order")),
        _each(
            Sortie,
            [] if (sorties := given.get("sorties")) is None or not (hasattr(sorties, "shape") or sorties) else sorties,
            f"{where}.sorties",
            ("launch", "customer", "land", "delay_min"),
        ),
        truck=typed(given.get("truck"), str | None, f"{where}.truck"),
        start_min=_start(given.get("start_min"), f"{where}.start_min"),
        breaks=[
            _rest(entry, f"{where}.breaks[{place}]")
            for place, entry in enumerate(rows(given.get("breaks") or [], f"{where}.breaks"))
        ],
        number=_number(given.get("number"), f"{where}.number"),
    )


def _number(given: Any, where: str) -> int | None:
    number: int | None = typed(given, int | None, where)
    if number is not None and number < 1:
        raise InputError(f"{where} must be at least 1, not {number}")
    return number


def _start(given: Any, where: str) -> float | None:
    minutes = typed(minutes_of_day(given, SimpleNamespace(name=where)), float | None, where)
    if minutes is not None and not math.isfinite(minutes):
        raise InputError(f"{where} must be finite")
    return minutes


def _rest(given: Any, where: str) -> Rest | None:
    if given is None:
        return None
    return structure(Rest, {key: table(given, where).get(key) for key in ("after", "during")}, where)


def _each(cls: type, given: Any, where: str, keys: tuple[str, ...]) -> list[Any]:
    places = {f"{where}[{place}]": item for place, item in enumerate(rows(given, where))}
    return [structure(cls, {key: table(item, at).get(key) for key in keys}, at) for at, item in places.items()]


def plan_to_dict(problem: Problem, plan: Plan) -> Document:
    """Turn a plan into the fields of a plan file.

    Parameters
    ----------
    problem, plan
        The plan, and the problem to replay it on.

    Returns
    -------
    dict
        The plan with the times and levels of the replay. Claims that the replay does not bear out are dropped.
    """
    replayed = replay(problem, plan)
    upheld = replayed.feasible and math.isclose(plan.objective or 0.0, replayed.objective, abs_tol=1e-9)
    schedules = replayed.schedules or [None] * len(plan.tours)
    document = {
        "format": FORMAT,
        "problem": problem.name,
        "status": plan.status if upheld else "feasible" if replayed.feasible else "invalid",
        "objective": plain(replayed.objective),
        "bound": plain(plan.bound) if upheld else None,
        "notes": list(dict.fromkeys([*plan.notes, *(note for note in problem.notes if note.startswith(WARNING))])),
        "made_by": plain(plan.made_by),
        "tours": [
            {"number": int(number)} | _tour_to_dict(problem, tour, timed)
            for number, tour, timed in zip(plan.numbers, plan.tours, schedules, strict=True)
        ],
        "unserved": plain(plan.unserved),
    }
    return document if replayed.feasible else document | {"violations": list(map(str, replayed.violations))}


def _tour_to_dict(problem: Problem, tour: Tour, timed: Schedule | None) -> Document:
    stops = [unstructure(stop) for stop in tour.stops]
    sorties = [unstructure(sortie, defaults=False) for sortie in tour.sorties]
    rests = [None if rest is None else unstructure(rest) for rest in tour.breaks]
    choices = {"truck": tour.truck, "start_min": plain(tour.start_min), "breaks": rests or None}
    head = {key: value for key, value in choices.items() if value is not None}
    if timed is None:
        return head | {"stops": stops, "sorties": sorties}
    for stop, visit in zip(stops, timed.visits, strict=True):
        if problem.index[visit.node] in (timed.vehicle.reload_curves if visit.is_reload else timed.vehicle.curves):
            stop["charge_kwh"] = float(visit.charge_kwh)
        stop |= _figures(visit, "arrive_min", "leave_min", "arrive_kwh", "leave_kwh")
        if problem.nodes[problem.index[visit.node]].kind == "customer":
            stop["deliver_min"] = _rounded(visit.start_min)
        stop |= _figures(visit, "late_min") if visit.late_min else {}
    for sortie, flight in zip(sorties, timed.flights, strict=True):
        sortie |= _figures(flight, "leave_min", "reach_min", "return_min")
        sortie["deliver_min"] = _rounded(flight.start_min)
        sortie |= _figures(flight, "late_min") if flight.late_min else {}
    for rest, pause in zip(rests, timed.pauses, strict=False):
        if rest:
            rest |= _figures(pause, "start_min", "end_min")
    head["duration_min"] = float(timed.duration_min)
    served = {*(stop.node for stop in tour.stops), *(sortie.customer for sortie in tour.sorties)}
    head["load_kg"] = _rounded(math.fsum(problem.weights[problem.index[name]] for name in served))
    head |= {name: round(amount, 6) for name in ("overtime_min", "rule_cost") if (amount := timed.quantities[name])}
    return head | {"stops": stops, "sorties": sorties}


def _figures(event: object, *names: str) -> Document:
    return {name: _rounded(value) for name in names if math.isfinite(value := getattr(event, name))}


def _rounded(figure: float) -> float:
    """Figures are only for the eye; adding zero turns -0.0 into 0.0."""
    return round(float(figure), 6) + 0.0
