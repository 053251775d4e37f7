import voltwing as vw

from .vehicles import FLEET_SIZE

VARIANT = vw.Variant(
    "vrpd",
    "A fleet of trucks with a drone each, without a battery.",
    base="tspd",
    defaults={"truck": {"count": FLEET_SIZE}},
)
