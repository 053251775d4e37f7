"""Lets the split feel the battery, by pricing energy at what it takes to charge."""

from voltwing.kernels import BY_DRONE

from ...rules.flights import flight_kwh
from .split import resplit
from .state import SplitState


def price_energy(state: SplitState) -> None:
    """Set the split's weights from the charging of the current draft, which must be judged afresh afterwards.

    If a minute of driving costs k minutes of charging and one of flight m, a sortie costs
    (1 + k) * truck + wait + m * flight; the split works with that divided by 1 + k.
    """
    tables = state.tables
    charged_kwh = 0.0
    charged_min = 0.0
    driven_kwh = 0.0
    driven_min = 0.0
    for steps, count in zip(state.kept_steps, state.kept_timings["steps"], strict=True):
        if count <= 2:  # idle
            continue
        stops = steps[:count][steps["role"][:count] & BY_DRONE == 0]
        roads = stops["node"][:-1], stops["node"][1:]
        charged_kwh += stops["charge_kwh"].sum()
        charged_min += stops["charge_min"].sum()
        driven_kwh += tables.truck_kwh[roads].sum()
        driven_min += state.road_min[roads].sum()
    if (longest := state.kept_timings["duration"].max()) > 0:
        state.unit = 1 / longest
    if charged_kwh <= 0 or driven_min <= 0:
        return
    price = charged_min / charged_kwh
    state.scale = 1 + price * driven_kwh / driven_min
    state.wait_weight = 1 / state.scale
    state.flight_weight = price * flight_kwh(tables, 1.0) / state.scale
    for tour, length in enumerate(state.length):
        resplit(state, tour, 0, length - 1)
