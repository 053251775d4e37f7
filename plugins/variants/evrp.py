import voltwing as vw

from .vehicles import FAST_CHARGER, FLEET_VAN

VARIANT = vw.Variant(
    "evrp",
    "A fleet of electric vans without drones; stations keep their chargers.",
    defaults={"truck": FLEET_VAN, "chargers": {"default": FAST_CHARGER}},
    has_drone=False,
)
