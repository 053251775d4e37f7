"""Labels, and the frontiers of those that no other beats."""

from math import inf
from typing import Any

from voltwing.kernels import NONE, SLACK, Ints

from ....rules.compiled import compiled, inline
from .state import Decoder

Label = Any
TIE = 1e-9


@inline
def is_airborne(decoder: Decoder, row: int) -> bool:
    return row > decoder.count + 1


@compiled
def clone(decoder: Decoder, index: int) -> int:
    """A copy of a label. When memory is full the last place is reused, and `exhausted` voids the pass."""
    if decoder.used < len(decoder.labels) - 1:
        decoder.used += 1
    else:
        decoder.exhausted = True
    decoder.work += 1
    decoder.labels[decoder.used] = decoder.labels[index]
    return decoder.used


@compiled
def child(decoder: Decoder, parent: int) -> int:
    """A successor that has done nothing yet."""
    index = clone(decoder, parent)
    label = decoder.labels[index]
    label.parent = parent
    label.role = 0
    label.origin0 = 0.0
    label.origin1 = 1.0
    label.charge0 = 0.0
    label.charge1 = 0.0
    return index


@inline
def spend(label: Label, minutes: float, kwh: float) -> None:
    label.time0 += minutes
    label.time1 += minutes
    if label.undecided == NONE:
        label.level0 -= kwh
        label.level1 -= kwh
    else:
        label.since_kwh += kwh


@inline
def _ends(end0: float, end1: float, start: float, end: float) -> tuple[float, float]:
    return end0 + start * (end1 - end0), end0 + end * (end1 - end0)


@compiled
def narrow(label: Label, start: float, end: float) -> None:
    """Make the points `start` and `end` of a label its new ends."""
    label.time0, label.time1 = _ends(label.time0, label.time1, start, end)
    label.level0, label.level1 = _ends(label.level0, label.level1, start, end)
    label.left0, label.left1 = _ends(label.left0, label.left1, start, end)
    label.origin0, label.origin1 = _ends(label.origin0, label.origin1, start, end)
    label.charge0, label.charge1 = _ends(label.charge0, label.charge1, start, end)


@inline
def _within(start: float, end: float, value0: float, value1: float) -> tuple[float, float]:
    """The part of [start, end] where a linear function is not negative; start > end if there is none."""
    if value0 >= 0 and value1 >= 0:
        return start, end
    if value0 < 0 and value1 < 0:
        return 1.0, 0.0
    root = value0 / (value0 - value1)
    return (max(start, root), end) if value0 < 0 else (start, min(end, root))


@compiled
def clip(label: Label, value0: float, value1: float) -> bool:
    """Keep the part of a label where a linear function is not negative; False if none is left."""
    best = max(value0, value1)
    if best < -SLACK:
        return False
    if value0 < 0 or value1 < 0:
        lift = min(best, 0.0)
        start, end = _within(0.0, 1.0, value0 - lift, value1 - lift)
        narrow(label, start, end)
    return True


@compiled
def offer(decoder: Decoder, frontiers: Ints, row: int, slot: int, index: int) -> None:
    """Add to a frontier what of a label keeps the reserve, can still meet the cutoff, and is not beaten there."""
    label = decoder.labels[index]
    tables = decoder.tables
    airborne = is_airborne(decoder, row)
    if label.undecided == NONE and not clip(
        label, label.level0 - tables.reserve_kwh, label.level1 - tables.reserve_kwh
    ):
        return
    if decoder.exhausted or not _promising(decoder, label, row, slot):
        return
    if not airborne:
        _straighten(label)
    if label.undecided == NONE and not _compete(decoder, frontiers, row, slot, label, airborne):
        return
    label.next = frontiers[row, slot]
    label.fresh = True
    frontiers[row, slot] = index
    decoder.kept += not airborne


@inline
def _promising(decoder: Decoder, label: Label, row: int, slot: int) -> bool:
    room = decoder.cutoff - decoder.plain_to_go[row, slot]
    if not clip(label, room - label.time0, room - label.time1):
        return False
    price = decoder.price
    room = decoder.cutoff - decoder.priced_to_go[row, slot] - price * (label.since_kwh + decoder.tables.reserve_kwh)
    return clip(label, room - label.time0 + price * label.level0, room - label.time1 + price * label.level1)


@compiled
def _straighten(label: Label) -> None:
    """With the drone aboard, let end 0 be the earlier and end 1 the fuller; an end that is both is all that counts."""
    label.left0 = label.left1 = 0.0
    if label.level0 > label.level1:
        narrow(label, 1.0, 0.0)
    if label.time1 <= label.time0:
        if label.level0 < label.level1 or label.time1 < label.time0:
            narrow(label, 1.0, 1.0)
    elif label.level1 <= label.level0 + TIE:
        narrow(label, 0.0, 0.0)


@compiled
def _compete(decoder: Decoder, frontiers: Ints, row: int, slot: int, label: Label, airborne: bool) -> bool:
    """Trim a new label by its rivals and, if it survives, them by it."""
    index = frontiers[row, slot]
    while index != NONE:
        rival = decoder.labels[index]
        decoder.work += 1
        if rival.undecided == NONE and _beats(decoder, rival, label, airborne, True):
            return False
        index = rival.next
    index = frontiers[row, slot]
    previous = NONE
    while index != NONE:
        rival = decoder.labels[index]
        # Successors refer to a label's points, so only one that has none yet may be trimmed.
        if rival.undecided != NONE or not _beats(decoder, label, rival, airborne, rival.fresh != 0):
            previous = index
        elif previous == NONE:
            frontiers[row, slot] = rival.next
        else:
            decoder.labels[previous].next = rival.next
        index = rival.next
    return True


@compiled
def _beats(decoder: Decoder, winner: Label, loser: Label, airborne: bool, trim: bool) -> bool:
    """Whether each point of `loser` is no earlier and no fuller than some point of `winner`; else trim a beaten end."""
    level0 = loser.level0 - decoder.grain_kwh
    level1 = loser.level1 - decoder.grain_kwh
    if airborne:
        hovers = decoder.tables.airborne_min < inf
        covers_end0 = _covers(winner, loser.time0, level0, loser.left0, hovers)
        return covers_end0 and _covers(winner, loser.time1, level1, loser.left1, hovers)
    late0 = loser.time0 - winner.time0 + TIE
    late1 = loser.time1 - winner.time0 + TIE
    if late1 < 0 or level0 > winner.level1 + TIE:
        return False
    start, end = _within(0.0, 1.0, late0, late1)
    start, end = _within(start, end, winner.level1 + TIE - level0, winner.level1 + TIE - level1)
    if winner.level1 > winner.level0:
        slope = (winner.time1 - winner.time0) / (winner.level1 - winner.level0)
        extra0 = slope * (level0 - winner.level0)
        extra1 = slope * (level1 - winner.level0)
        start, end = _within(start, end, late0 - extra0, late1 - extra1)
    if start == 0 and end == 1:
        return True
    if trim and start < end and (start == 0 or end == 1):
        narrow(loser, end if start == 0 else 0.0, 1.0 if start == 0 else start)
    return False


@compiled
def _covers(label: Label, time: float, level: float, left: float, hovers: bool) -> bool:
    """Whether a point of a label in flight is as early and as full, with a drone as early (and as short aloft)."""
    start, end = _within(0.0, 1.0, time + TIE - label.time0, time + TIE - label.time1)
    start, end = _within(start, end, label.level0 + TIE - level, label.level1 + TIE - level)
    start, end = _within(start, end, left + TIE - label.left0, left + TIE - label.left1)
    if hovers:
        aloft = time - left + TIE
        start, end = _within(start, end, aloft - label.time0 + label.left0, aloft - label.time1 + label.left1)
    return start <= end
