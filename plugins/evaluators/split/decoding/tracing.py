"""Reading a tour off the labels that lead to its end."""

from voltwing.kernels import FLOWN, LAND, LAUNCH, LOOPED, NONE

from ....rules.compiled import compiled
from .state import OPENS, Decoder


@compiled
def trace(decoder: Decoder, index: int) -> int:
    """List the labels that lead to the early end of one in `chain`, last first, and return their number.

    Each label that opens a station gets the amount charged there as its `charge0`.
    """
    point = 0.0
    amount = 0.0
    length = 0
    while index != NONE and length < len(decoder.chain):
        label = decoder.labels[index]
        amount += label.charge0 + point * (label.charge1 - label.charge0)
        point = label.origin0 + point * (label.origin1 - label.origin0)
        if label.role & OPENS:
            label.charge0 = amount
            amount = 0.0
        decoder.chain[length] = index
        index = label.parent
        length += 1
    decoder.exhausted |= index != NONE
    return length


@compiled
def write_steps(decoder: Decoder, last: int) -> bool:
    tables = decoder.tables
    length = trace(decoder, last)
    decoder.step_count = gap = 0
    here = tables.start
    stop = _append(decoder, tables.start, 0)
    for link in range(length - 1, -1, -1):
        label = decoder.labels[decoder.chain[link]]
        for place in range(gap, label.gap):
            role = LOOPED if label.role & LOOPED else FLOWN if place == label.flown else 0
            step = _append(decoder, decoder.order[place], role)
            if not role:
                here = decoder.order[place]
                stop = step
        if link == 0 or (label.node != here and tables.is_station[label.node]):
            stop = _append(decoder, label.node, 0)
        gap = label.gap
        here = label.node
        decoder.steps[stop].role |= label.role & (LAUNCH | LAND)
        if label.role & OPENS:
            decoder.steps[stop].charge_kwh = label.charge0
    for place in range(gap, decoder.count):
        _append(decoder, decoder.order[place], LOOPED)
    return not decoder.exhausted


@compiled
def _append(decoder: Decoder, node: int, role: int) -> int:
    if decoder.step_count == len(decoder.steps):
        decoder.exhausted = True
        return 0
    step = decoder.steps[decoder.step_count]
    step.node = node
    step.role = role
    step.charge_kwh = 0.0
    step.charge_min = 0.0
    step.spare_kwh = 0.0
    decoder.step_count += 1
    return decoder.step_count - 1
