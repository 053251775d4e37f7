import numpy as np

import voltwing as vw


def ring(draft: vw.Draft, count: int, rng: np.random.Generator) -> None:
    """Remove customers about as far from the depot as a random one, so that they can change sides of the tour."""
    served = draft.served
    if len(served) == 0:
        return
    minutes = draft.problem.truck_min[draft.problem.depot, served].clip(max=1e9)  # infinite without a road
    gaps = abs(minutes - minutes[rng.integers(len(served))])
    draft.remove(served[gaps.argsort(kind="stable")[:count]])
