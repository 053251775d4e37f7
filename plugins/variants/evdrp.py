import voltwing as vw

from .vehicles import FAST_CHARGER, FLEET_VAN

VARIANT = vw.Variant(
    "evdrp",
    "A fleet of electric vans with a drone each; a station fills the battery at a constant power.",
    defaults={
        "truck": FLEET_VAN,
        "drone": {
            "speed_kmh": 80.4672,  # 50 mph
            "metric": "euclidean",
            "endurance_min": 55,
            "payload_kg": 2.7,
            "consumption_kwh_per_min": 0.01,
            "energy_drawn": "recovery",
        },
    },
    charger=FAST_CHARGER,
    constraints={
        "station_rendezvous": {},
        "launch_retrieve": {"launch_min": 1, "retrieve_min": 1, "launch_at_depot": True},
    },
)
