"""Acting a script out on days of chance. A day that has gone wrong is still played to its end."""

from math import inf

from voltwing import TOLERANCE
from voltwing.kernels import Floats, Ints, Struct

from ..rules.compiled import Record, compiled, inline
from ..rules.energy import charge_min, top_of
from ..rules.following import DRIVE, RELOAD, RETRIEVE, SEND, SERVE, Step, begin, share_within, tell
from ..rules.shift import break_window, owed_min
from .figures import CAUSES
from .script import AT_THE_START, NOT_TAKEN, Script

WINDOW, BATTERY, FLIGHT, DRONE_WAIT, SHIFT, BREAK, RULE = (1 << number for number in range(len(CAUSES)))
MINUTES, KWH, SERVICE = range(3)
"""The factors of a stop: on the leg there, and on its service. A sortie has the first and the last."""
ARRIVE, START, LEVEL = range(3)


class Days(Struct):
    """The luck of some days, and what came of it."""

    stop_luck: Floats
    sortie_luck: Floats
    """[day, stop or sortie, factor]."""
    stop_figures: Floats
    """[figure, stop, day]."""
    delivery_min: Floats
    """[sortie, day]."""
    end_min: Floats
    faults: Ints
    """By day; the faults have a bit for each cause."""
    late_stops: Ints
    late_flights: Ints
    empty_flights: Ints
    empty_stretches: Ints
    """On how many days each went wrong. A stretch is counted at the stop where it begins."""

    day: int
    clock: float
    level: float
    stretch: int
    has_run_out: bool
    """Where the present day has got to."""


@compiled
def play(script: Script, days: Days) -> None:
    acts = script.acts
    for day in range(len(days.faults)):
        _begin(script, days, day)
        for at in range(len(acts)):
            act = acts[at]
            if act.verb == DRIVE:
                _drive(script, days, at)
            elif act.verb == SERVE:
                _serve(script, days, act)
            elif act.verb == SEND:
                _launch(script, days, act)
            elif act.verb == RETRIEVE:
                _retrieve(script, days, at)
            else:
                _stay(script, days, at)
            if days.level < -TOLERANCE and not days.has_run_out:
                days.has_run_out = True
                days.empty_stretches[days.stretch] += 1
                days.faults[day] |= BATTERY
        _end(script, days)


@inline
def _begin(script: Script, days: Days, day: int) -> None:
    days.day = day
    days.level = script.start_kwh
    days.stretch = 0
    days.has_run_out = False
    days.clock = script.start_min
    _arrive(days, 0)
    days.clock = max(_rested(script, days, AT_THE_START), script.ready_min)
    if len(script.rules.entries):
        begin(script.rules, script.start_min)


@inline
def _end(script: Script, days: Days) -> None:
    days.end_min[days.day] = days.clock
    _blame(days, SHIFT, days.clock - script.end_min)
    for number in range(len(script.breaks)):
        if script.break_acts[number] == NOT_TAKEN:
            _blame(days, BREAK, owed_min(script.breaks[number], script.start_min, days.clock))


@inline
def _blame(days: Days, cause: int, excess: float) -> bool:
    if excess > TOLERANCE:
        days.faults[days.day] |= cause
    return excess > TOLERANCE


@inline
def _arrive(days: Days, stop: int) -> None:
    days.stop_figures[ARRIVE, stop, days.day] = days.stop_figures[START, stop, days.day] = days.clock
    days.stop_figures[LEVEL, stop, days.day] = days.level


@compiled
def _rest(script: Script, days: Days, number: int, clock: float) -> float:
    opens, closes = break_window(script.breaks[number], script.start_min)
    _blame(days, BREAK, clock - closes)
    return max(clock, opens) + script.breaks[number].duration_min


@inline
def _rested(script: Script, days: Days, at: int) -> float:
    """When the breaks of a stay are over."""
    clock = days.clock
    for number in range(len(script.breaks)):
        if script.break_acts[number] == at:
            clock = _rest(script, days, number, clock)
    return clock


@compiled
def _drive(script: Script, days: Days, at: int) -> None:
    act = script.acts[at]
    left = 1.0 if act.origin != act.node else 0.0
    for number in range(len(script.breaks)):
        if script.break_acts[number] == at:
            opens = break_window(script.breaks[number], script.start_min)[0]
            if left and opens > days.clock:
                left -= _drive_part(script, days, act, left, opens - days.clock)
            days.clock = _rest(script, days, number, days.clock)
    if left:
        _drive_part(script, days, act, left, inf)
    _arrive(days, act.stop)


@compiled
def _drive_part(script: Script, days: Days, act: Record, left: float, most_min: float) -> float:
    """Drive on for at most so many minutes, and return the share of the leg that this has covered."""
    minutes = act.minutes * days.stop_luck[days.day, act.stop, MINUTES]
    if len(script.rules.entries):
        step = Step(DRIVE, act.origin, act.node, days.clock, days.level, act.aboard_kg, minutes, act.kwh, act.km)
        share = left if most_min == inf else share_within(script.rules, step, left, most_min, 1)
        minutes, kwh, _, excess = tell(script.rules, step, share, share == left)
        _blame(days, RULE, excess)
    else:
        share = left if left * minutes <= most_min else most_min / minutes
        minutes *= share
        kwh = share * act.kwh
    days.clock += minutes
    days.level -= kwh * days.stop_luck[days.day, act.stop, KWH]
    return share


@inline
def _spend(script: Script, days: Days, act: Record, node: int, start_min: float, end_min: float, kwh: float) -> None:
    """Do a task at a stop, which takes so much from the battery, and tell the rules of it."""
    if len(script.rules.entries):
        step = Step(act.verb, act.origin, node, start_min, days.level, act.aboard_kg, end_min - start_min, 0.0, 0.0)
        _blame(days, RULE, tell(script.rules, step, 1.0, True).excess)
    days.clock = end_min
    days.level -= kwh


@inline
def _start_at(script: Script, days: Days, customer: int, ready_min: float) -> tuple[float, bool]:
    """When service starts, and whether that is too late."""
    number = 0
    while number + 1 < script.windows.shape[1] and ready_min > script.windows[customer, number, 1] + TOLERANCE:
        number += 1
    is_late = _blame(days, WINDOW, ready_min - script.windows[customer, number, 1])
    return max(ready_min, script.windows[customer, number, 0]), is_late


@compiled
def _serve(script: Script, days: Days, act: Record) -> None:
    start_min, is_late = _start_at(script, days, act.node, days.clock)
    days.late_stops[act.stop] += is_late
    days.stop_figures[START, act.stop, days.day] = start_min
    end_min = start_min + act.minutes * days.stop_luck[days.day, act.stop, SERVICE]
    _spend(script, days, act, act.node, start_min, end_min, 0.0)


@compiled
def _stay(script: Script, days: Days, at: int) -> None:
    """At a station or a reload. A van that has run out on the way is taken to arrive empty."""
    act = script.acts[at]
    days.stop_figures[START, act.stop, days.day] = days.clock
    end_min = _rested(script, days, at)
    if act.verb == RELOAD:
        end_min = max(end_min, act.ready_min) + act.minutes
    added_kwh = 0.0
    if script.curve_points[act.node] and (script.fill[act.node] or act.kwh):
        days.level = max(0.0, days.level)
        days.stretch = act.stop
        days.has_run_out = False
        added_kwh = max(0.0, (top_of(script, act.node) if script.fill[act.node] else act.kwh) - days.level)
    if script.curve_points[act.node]:
        end_min = max(end_min, days.clock + charge_min(script, act.node, days.level, days.level + added_kwh))
    _spend(script, days, act, act.node, days.clock, end_min, -added_kwh)


@inline
def _flight(script: Script, days: Days, number: int) -> tuple[float, float, float, float]:
    """A sortie's minutes out, at its customer and back, and its kWh."""
    sortie = script.sorties[number]
    wind = days.sortie_luck[days.day, number, MINUTES]
    service = days.sortie_luck[days.day, number, SERVICE]
    kwh = sortie.legs_kwh * wind + sortie.service_kwh * service
    return sortie.outbound_min * wind, sortie.service_min * service, sortie.inbound_min * wind, kwh


@compiled
def _launch(script: Script, days: Days, act: Record) -> None:
    sortie = script.sorties[act.sortie]
    outbound, service, inbound, kwh = _flight(script, days, act.sortie)
    begins_min = days.clock + sortie.delay_min
    _spend(script, days, act, sortie.customer, begins_min, begins_min + act.minutes, kwh * (not script.draws_late))
    start_min, is_late = _start_at(script, days, sortie.customer, days.clock + outbound)
    days.late_flights[act.sortie] += is_late
    days.delivery_min[act.sortie, days.day] = start_min
    sortie.left_min = days.clock
    sortie.back_min = start_min + service + inbound


@compiled
def _retrieve(script: Script, days: Days, at: int) -> None:
    act = script.acts[at]
    for rival in script.acts[at + 1 : at + act.rivals]:
        if (script.sorties[rival.sortie].back_min, rival.sortie) < (script.sorties[act.sortie].back_min, act.sortie):
            act.sortie, rival.sortie = rival.sortie, act.sortie
    sortie = script.sorties[act.sortie]
    outbound, service, inbound, kwh = _flight(script, days, act.sortie)
    begins_min = max(days.clock, sortie.back_min)
    waited_min = begins_min - sortie.left_min - outbound - service - inbound
    _blame(days, DRONE_WAIT, waited_min - script.wait_min)
    _spend(script, days, act, sortie.customer, begins_min, begins_min + act.minutes, kwh * script.draws_late)
    beyond_range = (outbound + service) * sortie.outbound_load + inbound * sortie.inbound_load - script.range_min
    lacking_kwh = kwh + waited_min * script.hover_kw / 60 - script.drone_battery_kwh
    hovering_min = days.clock - sortie.left_min - script.airborne_min
    days.empty_flights[act.sortie] += _blame(days, FLIGHT, max(beyond_range, lacking_kwh, hovering_min))
