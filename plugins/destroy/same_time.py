from math import inf

from voltwing.kernels import NONE, DraftState, draw_spot, operator, remove_customer, uniform

from .seeds import is_served, nth_nearest


@operator
def same_time(state: DraftState, count: int) -> None:
    """Remove customers who are near one spot in both place and window, and so could change places.

    After Shaw, "Using Constraint Programming and Local Search Methods to Solve Vehicle Routing Problems".
    """
    tables = state.tables
    spot = draw_spot(state)
    for _ in range(count):
        chosen = NONE
        least = inf
        for rank in range(state.nearest.shape[1] + 1):
            node = nth_nearest(state, spot, rank)
            if is_served(state, node):
                apart = max(tables.earliest_min[node] - tables.latest_min[spot], 0.0)
                apart = max(tables.earliest_min[spot] - tables.latest_min[node], apart)
                distance = (apart + state.road_min[spot, node] * (node != spot)) * (0.5 + uniform(state.dice))
                if distance < least:
                    chosen = node
                    least = distance
        remove_customer(state, chosen)


same_time.suits = lambda problem: "windows" in problem.features
