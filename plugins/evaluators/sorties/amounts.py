"""How much a station charges where the amount is free.

At first each charges just enough to reach the next. Once the truck is at that next one, it is known how long it has
waited on the way, for windows or for drones. So long the earlier station can charge for nothing, and longer still if it
is quicker or cheaper than the later one.
"""

from voltwing import TOLERANCE
from voltwing.kernels import Records

from ...rules.compiled import Record, compiled, inline
from ...rules.energy import charge_min, curve_min_at, level_at, top_of
from ...rules.following import SEND
from ...rules.vehicle import VehicleTables
from .records import ALL_IT_CAN, WHAT_IS_FREE

LEAST_PER_MIN = 1e-6
"""Where time costs nothing, it still decides between equal prices, as it leaves room for windows."""


@inline
def least_target(vehicle: VehicleTables, task: Record) -> float:
    """The level that a station must charge to."""
    top = top_of(vehicle, task.node)
    return top if vehicle.fill[task.node] else min(top, vehicle.reserve_kwh + task.need)


@compiled
def free_target(vehicle: VehicleTables, tasks: Records, count: int, at: int, level: float, free_min: float) -> float:
    """The level that a station reaches while the driver rests or loads, as far as that is of use."""
    station = tasks[at].node
    for task in tasks[at + 1 : count]:
        if task.is_charge:
            if vehicle.kwh_price[task.stop] < vehicle.kwh_price[station] and not vehicle.per_delay_min:
                return level
            break
    until = curve_min_at(vehicle, station, level) + free_min - vehicle.setup_min[station] - vehicle.visit_min[station]
    target = min(level_at(vehicle, station, until), vehicle.reserve_kwh + _energy_to_end(tasks, count, at))
    return target if target - level >= vehicle.least_kwh[station] else level


@compiled
def better_target(vehicle: VehicleTables, tasks: Records, count: int, arrival: int) -> float:
    """The level that the station before should have charged to, now that the truck is about to charge at `arrival`."""
    before = tasks[arrival - 1]
    earlier = tasks[before.station]
    later = tasks[arrival]
    if vehicle.reserve_kwh + later.need > top_of(vehicle, later.node):  # so the rest must be brought along
        return min(top_of(vehicle, earlier.node), vehicle.reserve_kwh + later.need + earlier.need)
    room = _room(tasks, arrival)
    wait = before.done - before.unhindered
    are_alike = vehicle.charger[earlier.node] == vehicle.charger[later.node]
    if room <= TOLERANCE or (are_alike and wait <= TOLERANCE and later.handover != ALL_IT_CAN):
        return earlier.level
    replacing = least_target(vehicle, later) + earlier.need  # with more, the later station has nothing left to do
    useful = replacing
    if vehicle.kwh_price[earlier.node] <= vehicle.kwh_price[later.node]:
        useful = max(replacing, vehicle.reserve_kwh + _energy_to_end(tasks, count, before.station))
    for_free = min(useful, _level_after(vehicle, earlier, min(room, wait)))
    most = min(replacing, _level_after(vehicle, earlier, room))
    if later.handover == ALL_IT_CAN:
        return max(for_free, most)
    if are_alike or later.breaks or later.is_reload:
        return for_free
    best = for_free
    least = _cost(vehicle, earlier, later, wait, for_free)
    own = vehicle.curve_points[earlier.node]
    for point in range(-2, own + vehicle.curve_points[later.node]):  # the cost is linear between these levels
        if point < 0:
            level = earlier.level if point == -2 else most
        elif point < own:
            level = vehicle.curve_kwh[earlier.node, point]
        else:
            level = vehicle.curve_kwh[later.node, point - own] + earlier.need
        if (
            earlier.level
            <= level
            <= max(earlier.level, min(most, for_free) if later.handover == WHAT_IS_FREE else most)
        ):
            cost = _cost(vehicle, earlier, later, wait, level)
            if cost < least - 1e-11:
                best = level
                least = cost
    return best


@compiled
def _room(tasks: Records, arrival: int) -> float:
    """How much longer the station before may take. A drone that is still away must not come back later for it."""
    before = tasks[arrival - 1]
    room = before.room
    if before.aloft:
        for task in tasks[before.station + 1 : arrival]:
            if task.verb == SEND and task.partner > arrival:
                room = min(room, task.back - task.unhindered_back)
    return room


@compiled
def _energy_to_end(tasks: Records, count: int, start: int) -> float:
    kwh = 0.0
    for at in range(start + 1, count):
        kwh += tasks[at].kwh
    return kwh


@compiled
def _level_after(vehicle: VehicleTables, task: Record, more_min: float) -> float:
    """The level that a station would leave if it had so many minutes more."""
    station = task.node
    setup = vehicle.setup_min[station] if task.charge_kwh <= TOLERANCE else 0.0
    if more_min <= setup + TOLERANCE:
        return task.level
    until = curve_min_at(vehicle, station, task.level) + more_min - setup
    return max(task.level, level_at(vehicle, station, until))


@compiled
def _cost(vehicle: VehicleTables, earlier: Record, later: Record, wait: float, level: float) -> float:
    """What two stations cost if the earlier leaves this level, and the truck would wait so long between them."""
    arrived = earlier.level - earlier.charge_kwh
    longer = charge_min(vehicle, earlier.node, arrived, level) - charge_min(
        vehicle, earlier.node, arrived, earlier.level
    )
    reached = level - earlier.need
    target = max(reached, least_target(vehicle, later))
    minutes = max(0.0, longer - wait) + charge_min(vehicle, later.node, reached, target)
    money = vehicle.kwh_price[earlier.node] * level + vehicle.kwh_price[later.node] * (target - reached)
    return money + max(vehicle.per_delay_min, LEAST_PER_MIN) * minutes
