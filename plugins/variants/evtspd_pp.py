import math

import voltwing as vw

from .vehicles import FULL_CHARGE_MIN

_TAPER = 3.0


def state_of_charge(minutes: float) -> float:
    """The power falls by the same share each minute, to a twentieth of its first value when the battery is full."""
    return math.expm1(-_TAPER * minutes / FULL_CHARGE_MIN) / math.expm1(-_TAPER)


def charger(battery_kwh: float, segments: int) -> dict[str, object]:
    from ..charging.segments import segments_from_function

    return {"type": "piecewise", "curve": segments_from_function(state_of_charge, FULL_CHARGE_MIN, segments)}


VARIANT = vw.Variant(
    "evtspd-pp",
    "Partial charging along a concave curve, 90 minutes from empty to full.",
    base="evtspd-pl",
    charger=charger,
    charger_settings={"segments": 6},
)
