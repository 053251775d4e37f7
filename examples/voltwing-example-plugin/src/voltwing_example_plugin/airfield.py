import voltwing as vw

AIRFIELD = vw.Variant(
    "airfield",
    "Tapering 22 kW chargers, and an airfield north-east of the depot that the drone must not cross.",
    base="evtspd-pl",
    charger={"type": "tapered", "power_kw": 22},
    constraints={"no_fly_zone": {"x": 5, "y": 5, "radius_km": 3}},
    destroy=["string", "ring"],
    repair=["cheapest", "farthest-first"],
)
