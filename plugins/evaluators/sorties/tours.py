"""Between a `Tour` and the records that stand for it."""

from collections.abc import Iterator

import voltwing as vw
from voltwing.kernels import NONE, Records

from ...rules.following import DRIVE, SEND, SERVE
from .records import AT_END, AT_START

_READ = ["verb", "node", "stop", "done", "charge_kwh", "not_before", "breaks", "is_charge"]


def tour_of_tasks(problem: vw.Problem, vehicle: vw.Vehicle, tasks: Records, start_min: float) -> vw.Tour:
    """The tour that starts at a time, and that these timed tasks, and nothing after them, describe."""
    nodes = [vehicle.start]
    charges: list[float | None] = [None]
    orders: list[list[str]] = [[]]
    launches: dict[int, tuple[int, float]] = {}
    landings: dict[int, int] = {}
    rests: list[vw.Rest | None] = [None] * len(vehicle.truck.breaks)
    clock = start_min
    for verb, node, stop, done, charge_kwh, not_before, breaks, is_charge in tasks[_READ].tolist():
        if stop == NONE:
            break
        for number in range(breaks.bit_length()):
            if breaks >> number & 1:
                rests[number] = vw.Rest(after=len(nodes) - 1) if verb == DRIVE else vw.Rest(during=len(nodes) - 1)
        if verb == DRIVE:
            nodes.append(stop)
            charges.append(None)
            orders.append([])
        elif verb == SERVE:
            charges[-1] = charge_kwh if is_charge else None
            orders[-1].append("serve")
        elif verb == SEND:
            launches[node] = len(nodes) - 1, max(0.0, not_before - clock)
            orders[-1].append(f"launch:{problem.nodes[node].id}")
        else:
            landings[node] = len(nodes) - 1
            orders[-1].append(f"retrieve:{problem.nodes[node].id}")
        clock = done
    stops = [
        vw.Stop(problem.nodes[node].id, charge, order=order if vehicle.rules.free_order and len(order) > 1 else None)
        for node, charge, order in zip(nodes, charges, orders, strict=True)
    ]
    sorties = [
        vw.Sortie(at, problem.nodes[node].id, landings[node], delay_min=delay) for node, (at, delay) in launches.items()
    ]
    chosen_min = start_min if vehicle.truck.chooses_start else None
    return vw.Tour(stops, sorties, truck=vehicle.name, start_min=chosen_min, breaks=rests)


def to_slots(problem: vw.Problem, tour: vw.Tour) -> Iterator[dict[str, float]]:
    """The fields of the slots between a tour's ends. Stops that the problem lacks are passed over."""
    known = [problem.index.get(stop.node) for stop in tour.stops]
    depots = set(problem.depots.tolist())
    ends = {at: end for at, end in ((len(known) - 1, AT_END), (0, AT_START)) if known and known[at] in depots}
    anchors = [ends.get(at, node) for at, node in enumerate(known)]
    flown: dict[int, list[dict[str, float]]] = {}
    for number, sortie in enumerate(tour.sorties):
        customer = problem.index.get(sortie.customer)
        if customer is None or problem.nodes[customer].kind != "customer":
            continue
        fields: dict[str, float] = {"node": customer}
        launch = sortie.launch
        if 0 <= launch <= sortie.land < len(known):
            origin = anchors[launch]
            target = anchors[sortie.land]
            if origin is not None and target is not None:
                fields |= {"is_flown": True, "is_loop": launch == sortie.land, "launch": origin, "land": target}
                fields["rank"] = _rank(tour.stops[launch], f"launch:{sortie.customer}", 2 * number + 1)
                usual = 2 * number + 2 if launch == sortie.land else number - len(tour.sorties)
                fields["land_rank"] = _rank(tour.stops[sortie.land], f"retrieve:{sortie.customer}", usual)
        flown.setdefault(min(max(launch, 0), len(known) - 1), []).append(fields)
    for at, node in enumerate(known):
        if node is not None and at not in ends:
            yield {"node": node, "rank": _rank(tour.stops[at], "serve", 0)}
        yield from flown.get(at, ())


def _rank(stop: vw.Stop, task: str, usual: float) -> float:
    return stop.order.index(task) if stop.order and task in stop.order else usual
