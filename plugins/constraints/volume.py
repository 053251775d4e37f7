import attrs
import numpy as np

import voltwing as vw

VOLUME = vw.NodeField("volume_m3", "The room that a customer's parcel takes.")


@attrs.frozen
class Volume(vw.Constraint):
    """The parcels aboard, the drone's too, must fit the truck by their `volume_m3`.

    Parameters
    ----------
    capacity_m3
        The room in each truck.
    """

    name = "volume"
    node_fields = (VOLUME,)
    capacity_m3: float = attrs.field(validator=vw.number())

    def shape(self, problem: vw.Problem, rules: vw.Rules) -> None:
        parcels = np.zeros(len(problem.nodes))
        parcels[problem.customers] = problem.node_values[VOLUME.name][problem.customers]
        rules.resources.append(
            vw.Resource(name=VOLUME.name, limit=self.capacity_m3, per_stop=parcels, per_sortie=parcels, is_load=True)
        )
