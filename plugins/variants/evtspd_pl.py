import voltwing as vw

from .vehicles import FULL_CHARGE_MIN


def charger(battery_kwh: float) -> dict[str, object]:
    return {"type": "linear", "power_kw": 60 * battery_kwh / FULL_CHARGE_MIN}


VARIANT = vw.Variant(
    "evtspd-pl",
    "Partial charging at a constant power, 90 minutes from empty to full.",
    base="evtspd-ff",
    charger=charger,
    constraints=["station_rendezvous"],
)
