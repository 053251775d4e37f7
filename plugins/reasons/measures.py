"""A truck's limits beside the weight, all in one form."""

import numpy as np

import voltwing as vw


def resources_of(problem: vw.Problem, vehicle: vw.Vehicle) -> list[vw.Resource]:
    """The resources of a `vehicle`, and one for each measure that its `capacity` names.

    Those that are loads count the parcels of the `problem` as plain sums, which is right while all are aboard at once.
    """
    size = len(problem.nodes)

    def load(name: str, limit: float, amounts: object) -> vw.Resource:
        parcels = np.zeros(size)
        parcels[problem.customers] = np.asarray(amounts)[problem.customers]
        return vw.Resource(
            name=name,
            limit=limit,
            per_leg=np.broadcast_to(0.0, (size, size)),
            per_stop=parcels,
            per_sortie=parcels,
            resets=np.zeros(size, dtype=bool),
            is_load=True,
        )

    own = [load(each.name, each.limit, each.per_stop) if each.is_load else each for each in vehicle.rules.resources]
    named = vehicle.truck.capacity.items()
    return [*own, *(load(name, most, [node.load.get(name, 0.0) for node in problem.nodes]) for name, most in named)]
