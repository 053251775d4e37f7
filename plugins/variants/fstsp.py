import voltwing as vw

VARIANT = vw.Variant(
    "fstsp",
    "The flying sidekick: no battery, a minute each to launch and retrieve, and a drone that hovers to wait.",
    base="tspd",
    constraints={"launch_retrieve": {"launch_min": 1, "retrieve_min": 1}, "hover": {}},
)
