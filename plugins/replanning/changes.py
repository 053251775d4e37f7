"""Holds a new plan against the old one: keeps the vans' numbers, undoes needless changes, and tells the others."""

import re
from collections.abc import Iterator
from itertools import count

import attrs

import voltwing as vw

from .rest import RestOfDay


def _customers(problem: vw.Problem, tour: vw.Tour) -> list[str]:
    driven = [stop.node for stop in tour.stops if problem.nodes[problem.index[stop.node]].kind == "customer"]
    return [*driven, *(sortie.customer for sortie in tour.sorties)]


def numbered(rest: RestOfDay, plan: vw.Plan) -> vw.Plan:
    """The `plan` of the `rest` by its vans' numbers. A free van takes that of the old tour most like its own."""
    problem = rest.problem
    own = {kind.name: int(kind.name[5:]) for kind in problem.fleet if re.fullmatch(r"tour-[1-9]\d*", kind.name)}
    numbers = {place: own[tour.truck] for place, tour in enumerate(plan.tours) if tour.truck in own}
    likenesses = [
        (-len(set(_customers(problem, tour)).intersection(_customers(problem, old))), place, number)
        for place, tour in enumerate(plan.tours)
        for number, old in zip(rest.going_on.numbers, rest.going_on.tours, strict=True)
        if old.truck == tour.truck
    ]
    for _, place, number in sorted(likenesses):
        if place not in numbers and number not in numbers.values():
            numbers[place] = number
    unused = count(1 + max([0, *own.values(), *(van.number for van in rest.vans)]))
    tours = [attrs.evolve(tour, number=numbers.get(place) or next(unused)) for place, tour in enumerate(plan.tours)]
    return attrs.evolve(plan, tours=sorted(tours, key=lambda tour: tour.number or 0))


def least_changed(rest: RestOfDay, plan: vw.Plan) -> vw.Plan:
    """The numbered `plan` of the `rest`, with the old tours back wherever that is no worse."""
    problem = rest.problem
    old = dict(zip(rest.going_on.numbers, rest.going_on.tours, strict=True))
    for group in _trading(rest, plan):
        tours = [tour for tour in plan.tours if tour.number not in group] + [old[n] for n in group if n in old]
        if set(tours) == set(plan.tours):
            continue
        served = {customer for tour in tours for customer in _customers(problem, tour)}
        left = [problem.nodes[at].id for at in problem.customers if problem.nodes[at].id not in served]
        reasons = {entry.customer: entry for entry in plan.unserved}
        trial = vw.Plan(sorted(tours, key=lambda tour: tour.number or 0), unserved=[reasons.get(c, c) for c in left])
        replayed = vw.replay(problem, trial)
        is_no_worse = replayed.feasible and (replayed.objective or 0) <= (plan.objective or 0) + vw.TOLERANCE
        if is_no_worse and reasons.keys() >= set(left):
            plan = attrs.evolve(plan, tours=trial.tours, unserved=trial.unserved, objective=replayed.objective)
    return plan


def _trading(rest: RestOfDay, plan: vw.Plan) -> list[set[int]]:
    """All the vans, and then each group of them that has traded customers only within itself."""
    before = _vans_of(rest.problem, rest.going_on)
    everyone = {*plan.numbers, *rest.going_on.numbers}
    groups = [{number} for number in sorted(everyone)]
    for customer, number in _vans_of(rest.problem, plan).items():
        pair = {number, before.get(customer, number)}
        joined = set().union(*(group for group in groups if group & pair))
        groups = [*(group for group in groups if not group & pair), joined]
    return [everyone, *groups]


def _vans_of(problem: vw.Problem, plan: vw.Plan) -> dict[str, int]:
    tours = zip(plan.numbers, plan.tours, strict=True)
    return {customer: number for number, tour in tours for customer in _customers(problem, tour)}


def told(rest: RestOfDay, plan: vw.Plan) -> Iterator[str]:
    """What the numbered `plan` of the `rest` changes, van by van, and who is late or left out."""
    problem = rest.problem
    was = {customer: van.number for van in rest.vans for customer in van.leaving if customer in problem.index}
    now = _vans_of(problem, plan)
    old = dict(zip(rest.going_on.numbers, rest.going_on.tours, strict=True))
    new = dict(zip(plan.numbers, plan.tours, strict=True))
    vans = {van.number: van for van in rest.vans}
    schedules = {number: vw.schedule(problem, tour) for number, tour in new.items()}
    errands = {problem.nodes[at].id for at in problem.pure_suppliers} - was.keys()
    done = sum(len(van.done) for van in rest.vans)
    yield f"Planned again at {vw.clock_time(rest.now_min)}. Customers who are served or as good as served: {done}."
    for number in sorted(vans.keys() | new.keys()):
        van = vans.get(number)
        gained = [c for c in now if now[c] == number != was.get(c) and c not in errands]
        lost = [c for c in was if was[c] == number != now.get(c)]
        words = []
        if van and van.is_finished:
            words.append("has ended its tour")
        elif van and van.is_broken:
            words.append(f"is broken down at {van.route[van.cut.at if van.cut else 0].id}")
        elif number not in new:
            words.append("has nothing more to do")
        for giver in dict.fromkeys(map(was.get, gained)):
            taken = ", ".join(customer for customer in gained if was.get(customer) == giver)
            words.append(f"takes {taken}" + (f" from van {giver}" if giver else ""))
        if lost:
            words.append("gives up " + ", ".join(lost))
        if not words:
            words.append("goes on as planned" if new[number] == old.get(number) else "keeps its customers, replanned")
        if number in new:
            end = vw.clock_time(schedules[number].end_min)
            planned = vw.clock_time(van.schedule.end_min) if van else end
            words.append(f"ends at {end}" + f" instead of {planned}" * (end != planned))
        yield f"Van {number} {'; it '.join(words)}."
    late = {visit.node: visit.late_min for each in schedules.values() for visit in each.visits}
    late |= {flight.sortie.customer: flight.late_min for each in schedules.values() for flight in each.flights}
    if names := [f"{name} by {max(1, round(by))} min" for name, by in late.items() if by > vw.TOLERANCE]:
        yield f"Late: {', '.join(names)}."
    if names := [entry.customer for entry in plan.unserved if entry.customer not in errands]:
        yield f"Now left out: {', '.join(names)}."
    yield from rest.notes
