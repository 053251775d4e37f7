"""The vehicles that several variants share."""

VAN = {"speed_kmh": 40, "metric": "manhattan", "battery_kwh": 10, "consumption_kwh_per_km": 0.1}
DRONE = {"speed_kmh": 60, "metric": "euclidean", "endurance_min": 20, "payload_kg": 6, "consumption_kwh_per_min": 0.04}
SWAP = {"type": "full", "time_min": 2}
FULL_CHARGE_MIN = 90

FLEET_SIZE = 3
FLEET_VAN = {
    "count": FLEET_SIZE,
    "speed_kmh": 56.32704,  # 35 mph
    "metric": "manhattan",
    "capacity_kg": 650,
    "battery_kwh": 33,
    "consumption_kwh_per_km": 0.159,
}
FAST_CHARGER = {"type": "linear", "power_kw": 300, "fill": True}
