import voltwing as vw

from .vehicles import DRONE, SWAP, VAN

VARIANT = vw.Variant(
    "evtspd-ff",
    "One electric van and its drone; a station swaps the battery in 2 minutes.",
    defaults={"truck": VAN, "drone": DRONE},
    charger=SWAP,
)
