import voltwing as vw

from .vehicles import SWAP, VAN

VARIANT = vw.Variant(
    "evtsp",
    "One electric van without a drone; stations keep their chargers.",
    defaults={"truck": VAN, "chargers": {"default": SWAP}},
    has_drone=False,
)
