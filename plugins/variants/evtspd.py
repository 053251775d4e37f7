import voltwing as vw

from .vehicles import VAN

_KWH_PER_MIN = 40 / 60 * 0.1  # the van's speed and consumption; a minute of flight costs the same

VARIANT = vw.Variant(
    "evtspd",
    "One electric van and its drone on a shared battery; a station fills it at once.",
    defaults={
        "truck": VAN | {"battery_kwh": 4000 / 60 * _KWH_PER_MIN},
        "drone": {"speed_kmh": 56, "metric": "euclidean", "endurance_min": 20, "consumption_kwh_per_min": _KWH_PER_MIN},
    },
    charger={"type": "full", "time_min": 0},
    constraints=["station_rendezvous"],
)
