import voltwing as vw

from .vehicles import DRONE, VAN

VARIANT = vw.Variant(
    "tspd",
    "One truck and its drone, without a battery.",
    defaults={"truck": {"speed_kmh": VAN["speed_kmh"]}, "drone": {"speed_kmh": DRONE["speed_kmh"]}},
    has_battery=False,
)
