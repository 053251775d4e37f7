"""What each side constraint costs or saves."""

from study import compare, generated, parse_options

SETTINGS = {
    "none": {},
    "launch 100 s, retrieve 20 s": {"constraints.launch_retrieve": {"launch_min": 100 / 60, "retrieve_min": 20 / 60}},
    "max_leg of 1 customer": {"constraints.max_leg.customers": 1},
    **{name: {"constraints": {name: {}}} for name in ("hover", "weight_range", "loops", "station_rendezvous")},
}

if __name__ == "__main__":
    compare(parse_options(__doc__), "Side constraints", generated(10, 12), SETTINGS)
