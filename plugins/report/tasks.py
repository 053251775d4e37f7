"""What a driver or a drone does at a stop, in words."""

import math
from collections.abc import Sequence

import voltwing as vw

from ..shared.text import counted, figure
from .loads import Exchange, amounts, has_load_terms, has_parcel, parcel
from .shift import TakenBreak, beyond_rounding, charging_min
from .wording import break_time, drone_name, lateness


def stop_tasks(
    problem: vw.Problem,
    tour: vw.Schedule,
    at: int,
    events: Sequence[vw.Event],
    taken: Sequence[TakenBreak],
    stop: Exchange,
) -> list[str]:
    """What the driver does at a stop, in words and in turn. A wait is told with the task that it comes before."""
    node = problem.nodes[problem.index[tour.visits[at].node]]
    untold = list(taken)
    tasks = ["start"] if at == 0 else []
    waiting = ""
    just_launched = None
    if node.kind == "depot" and has_load_terms(problem):
        events = _with_loading(events, at, node, stop)
    for event in events:
        while untold and untold[0].share is None and untold[0].end_min <= event.start_min + vw.TOLERANCE:
            tasks.append(_break(problem, tour, untold.pop(0)))
        minutes = event.end_min - event.start_min
        if event.kind in ("wait-for-drone", "wait-for-window", "delay"):
            waiting = _wait(minutes, is_for_window=event.kind == "wait-for-window")
            continue
        if event.kind == "retrieve" and event.sortie == just_launched:
            tasks[-1] += " and wait for it"
        elif event.kind == "loading":
            tasks += _at_the_depot(tour, at, stop)
        elif event.kind == "serve":
            tasks.append(waiting + _service(problem, tour, at, stop))
        elif words := _in_words(tour, event):
            tasks.append(waiting + words)
        waiting = ""
        just_launched = event.sortie if event.kind == "launch" else None
    tasks += [_break(problem, tour, each) for each in untold]
    return [*tasks, "finish"] if at == len(tour.visits) - 1 else tasks


def _with_loading(events: Sequence[vw.Event], at: int, depot: vw.Node, stop: Exchange) -> list[vw.Event]:
    """The events with one for the whole loading, of which the replay has only the part that outlasts a charge."""

    def follows(event: vw.Event) -> bool:
        if event.kind in ("delay", "launch"):
            return event.start_min >= stop.end_min - vw.TOLERANCE
        return event.kind in ("wait-for-drone", "retrieve") and event.end_min > stop.end_min + vw.TOLERANCE

    place = next((place for place, event in enumerate(events) if follows(event)), len(events))
    loading = vw.Event("loading", stop.start_min, stop.end_min, at, depot.id, math.nan, math.nan)
    return [*events[:place], loading, *events[place:]]


def _at_the_depot(tour: vw.Schedule, at: int, stop: Exchange) -> list[str]:
    tasks = [f"unload {amounts(stop.unloaded)}"] if stop.unloaded else []
    waiting = f"wait {figure(stop.wait_min)} min for parcels, " if stop.wait_min else ""
    parcels = counted(len(stop.loaded_for), "parcel") + (f" ({amounts(stop.loaded)})" if stop.loaded else "")
    if tour.visits[at].is_reload:
        minutes = stop.end_min - stop.start_min
        charging = charging_min(tour, stop.start_min, stop.end_min)
        task = f"reload {parcels} for trip {stop.trip}" if stop.loaded_for else f"turn round for trip {stop.trip}"
        task += f" in {figure(minutes)} min" if minutes else ""
        task += f"{', partly' * bool(beyond_rounding(minutes - charging))} while charging" if charging else ""
        tasks.append(waiting + task)
    elif stop.loaded_for or waiting:
        tasks.append(f"{waiting}load {parcels}")
    return tasks


def _service(problem: vw.Problem, tour: vw.Schedule, at: int, stop: Exchange) -> str:
    visit = tour.visits[at]
    customer = problem.nodes[problem.index[visit.node]]
    tasks = [_deliver(customer)] if has_parcel(problem, customer) else []
    if stop.picked_up:
        tasks.append(f"pick up {amounts(stop.picked_up)}")
    if stop.loaded_for or not tasks:
        owners = f" for {', '.join(stop.loaded_for)}" if stop.loaded_for else " nothing"
        tasks.append(f"collect {amounts(stop.loaded)}".rstrip() + owners)
    parking = f"park in {figure(visit.setup_min)} min, " if visit.setup_min else ""
    return parking + ", ".join(tasks) + lateness(visit.late_min)


def _break(problem: vw.Problem, tour: vw.Schedule, taken: TakenBreak) -> str:
    words = f"take a break {break_time(problem, taken)}"
    if taken.share is None:
        return words + " while charging" * bool(taken.charging_min)
    if not taken.share:
        return f"{words} before driving on"
    return f"{words} {'on the way to' if taken.share < 1 else 'on reaching'} {tour.visits[taken.stop + 1].node}"


def _wait(minutes: float, *, is_for_window: bool) -> str:
    return f"wait {figure(minutes)} min{' for the window' * is_for_window}, " if minutes > vw.TOLERANCE else ""


def _in_words(tour: vw.Schedule, event: vw.Event) -> str:
    """Nothing for the drive, for a break, or for a station that is only passed."""
    minutes = event.end_min - event.start_min
    if event.kind == "retrieve":
        return f"retrieve {drone_name(tour, event.drone)}"
    if event.kind == "launch" and event.sortie:
        return f"launch {drone_name(tour, event.drone)} to {event.sortie.customer}"
    if event.kind == "charge" and ((kwh := event.end_kwh - event.start_kwh) > vw.TOLERANCE or minutes):
        return f"charge {figure(kwh, 2)} kWh in {figure(minutes)} min"
    return ""


def flight_task(tour: vw.Schedule, flight: vw.Flight, customer: vw.Node) -> str:
    """What the drone does for the `customer` of a `flight` on this `tour`."""
    waiting = _wait(flight.start_min - flight.reach_min, is_for_window=True)
    delivery = f"{_deliver(customer)} by {drone_name(tour, flight.drone)}{lateness(flight.late_min)}"
    return f"{waiting}{delivery}; land at {tour.visits[flight.sortie.land].node}"


def _deliver(node: vw.Node) -> str:
    return f"deliver {amounts(parcel(node))}".rstrip() + (f" from {node.collect_at}" if node.collect_at else "")
