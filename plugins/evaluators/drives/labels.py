"""The ways to get to a stop of a route, and which of them are worth keeping."""

from typing import NamedTuple

from voltwing.kernels import Records

from ...rules.compiled import Record, inline

TIE = 1e-9


class Label(NamedTuple):
    """A way to get somewhere, whose detours and charges have cost this `money` beside their time.

    The truck can leave at `time` with the level `low`. Each kWh more, up to `high`, takes `slope` minutes and costs
    `price`, as its last `visit` to a station then charges longer. Since that visit it has `drained` so many kWh.
    """

    money: float
    time: float
    low: float
    high: float
    slope: float
    price: float
    drained: float
    visit: int


@inline
def driven(label: Label, reserve_kwh: float, money: float, minutes: float, kwh: float) -> Label:
    """The label after a leg. If the battery cannot last, its `low` is above its `high`."""
    lack = max(0.0, reserve_kwh - label.low + kwh)
    return Label(
        label.money + money + label.price * lack,
        label.time + minutes + label.slope * lack,
        label.low - kwh + lack,
        label.high - kwh,
        label.slope,
        label.price,
        label.drained + kwh,
        label.visit,
    )


@inline
def time_with(label: Label, level: float) -> float:
    return label.time + label.slope * max(0.0, level - label.low)


@inline
def money_with(label: Label, level: float) -> float:
    return label.money + label.price * max(0.0, level - label.low)


@inline
def enlist(labels: Records, count: int, label: Label) -> int:
    """Add a label to so many unless one of them beats it, and drop those that it beats. Return their new number."""
    at = 0
    while at < count:
        other = read_label(labels[at])
        if _beats(other, label):
            return count
        if _beats(label, other):
            count -= 1
            labels[at] = labels[count]
        else:
            at += 1
    if count == len(labels):
        return count
    write_label(labels[count], label)
    return count + 1


@inline
def _beats(label: Label, other: Label) -> bool:
    return (
        label.high >= other.high - TIE
        and money_with(label, other.low) <= other.money + TIE
        and time_with(label, other.low) <= other.time + TIE
        and time_with(label, other.high) <= time_with(other, other.high) + TIE
        and money_with(label, other.high) <= money_with(other, other.high) + TIE
    )


@inline
def read_label(record: Record) -> Label:
    return Label(
        record.money, record.time, record.low, record.high, record.slope, record.price, record.drained, record.visit
    )


@inline
def write_label(record: Record, label: Label) -> None:
    record.money = label.money
    record.time = label.time
    record.low = label.low
    record.high = label.high
    record.slope = label.slope
    record.price = label.price
    record.drained = label.drained
    record.visit = label.visit
