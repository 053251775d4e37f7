"""The kinds of truck for the rest of the day, and what is left of each van's tour."""

import math
from collections.abc import Mapping
from typing import Any

import attrs

import voltwing as vw

from .progress import Cut, Van

FREE_KIND = "van"
"""What the trucks are called that have not started, if the problem has no fleet."""


def spelled_out(problem: vw.Problem, vehicle: vw.Vehicle) -> dict[str, Any]:
    """The fields of a `vehicle`'s kind, naming its depots, as the defaults would point to others in a new `problem`."""
    kind = next((kind for kind in problem.fleet if kind.name == vehicle.name), vw.TruckKind(FREE_KIND))
    fields = {"name": kind.name, "drone": kind.drone, **kind.truck, "start": problem.nodes[vehicle.start].id}
    fields["end"] = None if vehicle.end is None else problem.nodes[vehicle.end].id
    fields["reload"] = None
    if vehicle.truck.reload and vehicle.reloads:
        fields["reload"] = attrs.evolve(vehicle.truck.reload, at=[problem.nodes[at].id for at in vehicle.reloads])
    return fields


def free_kind(problem: vw.Problem, vehicle: vw.Vehicle, count: int, now_min: float) -> dict[str, Any] | None:
    """The kind of `count` trucks like `vehicle` that start from `now_min` on; None if no shift is left for them."""
    start_min = max(now_min, vehicle.truck.start_min)
    try:
        attrs.evolve(vehicle.truck, count=count, start_min=start_min)
    except vw.InputError:
        return None
    return spelled_out(problem, vehicle) | {"count": count, "start_min": start_min}


def own_kind(problem: vw.Problem, van: Van, cut: Cut, depot: str) -> dict[str, Any]:
    """The kind of a `van` of the `problem` that goes on from its `cut`, where the new `depot` stands."""
    vehicle = van.schedule.vehicle
    truck = vehicle.truck
    fields = spelled_out(problem, vehicle)
    spent_min = max(0.0, cut.time_min - van.schedule.start_min)
    depots = [at for at, node in enumerate(van.route[: cut.at + 1]) if at and node.kind == "depot"]
    if fields["reload"] and fields["reload"].most is not None:
        used = sum(at < len(van.route) - 1 for at in depots)
        fields["reload"] = attrs.evolve(fields["reload"], most=fields["reload"].most - used)
    pickups = [node for node in van.route[max(depots, default=0) + 1 : cut.at + 1] if node.kind == "customer"]
    aboard = {} if depots else dict(truck.aboard)
    for name, amount in (item for node in pickups for item in node.pickup.items()):
        aboard[name] = aboard.get(name, 0.0) + amount
    breaks = list(_breaks_left(van, cut).values())
    end_min, longest_min = _limits(problem, van, cut, breaks)
    return fields | {
        "name": van.kind,
        "count": 1,
        "required": truck.returns,
        "fixed_cost": 0.0,
        "start": depot,
        "start_min": cut.time_min,
        "latest_start_min": None,
        "initial_kwh": _finite(max(0.0, cut.level_kwh)),
        "reserve_kwh": min(truck.reserve_kwh, max(0.0, cut.level_kwh)),
        "end_min": _finite(end_min),
        "max_duration_min": _finite(longest_min),
        "max_km": _finite(max(0.0, truck.max_km - van.driven_km(problem, cut.at))),
        "overtime_after_min": _finite(max(0.0, truck.overtime_after_min - spent_min)),
        "breaks": breaks,
        "aboard_kg": truck.aboard_kg * (not depots) + sum(node.pickup_kg for node in pickups),
        "aboard": aboard,
    }


def _finite(limit: float) -> float | None:
    return limit if limit < math.inf else None


def _limits(problem: vw.Problem, van: Van, cut: Cut, breaks: list[vw.Break]) -> tuple[float, float]:
    """When the tour must end, and how long it may last. A van that is late may always drive home."""
    vehicle = van.schedule.vehicle
    end_min = max(vehicle.truck.end_min, cut.time_min + vw.TOLERANCE)
    longest_min = max(0.0, vehicle.truck.max_duration_min - max(0.0, cut.time_min - van.schedule.start_min))
    if van.is_reported and vehicle.end is not None:
        home_min = cut.time_min + float(vehicle.legs.truck_min[problem.index[van.route[cut.at].id], vehicle.end])
        for rest in breaks:
            if rest.always or rest.latest_min < home_min:
                home_min = max(home_min, rest.earliest_min) + rest.duration_min
        if home_min < math.inf:
            end_min = max(end_min, home_min)
            longest_min = max(longest_min, home_min - cut.time_min)
    for rest in breaks:  # one for which the shift has no room left must not fall due
        if not rest.always and max(rest.earliest_min, cut.time_min) + rest.duration_min > end_min:
            end_min = min(end_min, max(rest.latest_min, cut.time_min + vw.TOLERANCE))
    return end_min, longest_min


def _breaks_left(van: Van, cut: Cut) -> dict[int, vw.Break]:
    """The breaks that are still to come, by their places among the truck's, with windows by the clock."""
    left = {}
    for place, rest in enumerate(van.schedule.vehicle.truck.breaks):
        entry = van.tour.breaks[place] if van.tour.breaks else None
        opens, closes = rest.window(van.schedule.start_min)
        if entry and entry.stop + (entry.after is not None) <= cut.at:
            continue
        if closes > cut.time_min + vw.TOLERANCE:
            left[place] = vw.Break(rest.duration_min, opens, closes, always=rest.always)
        elif entry:  # it is overdue, and so is taken at once
            begins = cut.time_min + sum(each.duration_min for each in left.values())
            left[place] = vw.Break(rest.duration_min, min(opens, begins), begins, always=True)
    return left


def tour_left(van: Van, cut: Cut, depot: str) -> vw.Tour | None:
    """What a `van` would do after its `cut`, from the new `depot`; None if its tour ends there at a customer."""
    tour = van.tour
    stops = list(tour.stops[cut.at + 1 :])
    if not stops:
        if not van.schedule.vehicle.truck.returns:
            return None
        stops = [vw.Stop(tour.stops[-1].node)]
    sorties = [
        attrs.evolve(sortie, launch=sortie.launch - cut.at, land=sortie.land - cut.at)
        for sortie in tour.sorties
        if sortie.customer not in cut.launched
    ]
    order = tour.stops[cut.at].order or ()
    tasks = [task for task in order if task != "serve" and task.partition(":")[2] not in cut.launched]
    entries = [tour.breaks[place] if tour.breaks else None for place in _breaks_left(van, cut)]
    breaks = [entry and vw.Rest(**_earlier(attrs.asdict(entry), cut.at)) for entry in entries]
    return vw.Tour([vw.Stop(depot, order=tasks or None), *stops], sorties, truck=van.kind, breaks=breaks)


def _earlier(entry: Mapping[str, int | None], stops: int) -> dict[str, int]:
    return {how: at - stops for how, at in entry.items() if at is not None}
