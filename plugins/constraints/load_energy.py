from collections.abc import Mapping
from typing import Any

import attrs

import voltwing as vw


@attrs.frozen
class LoadEnergy(vw.Rule):
    """A heavier truck takes more energy.

    Parameters
    ----------
    kwh_per_km_per_kg
        What each kilogram aboard adds to each kilometre.
    """

    name = "load_energy"
    only_adds = True
    kwh_per_km_per_kg: float = attrs.field(validator=vw.number())

    def data(self, problem: vw.Problem) -> Mapping[str, Any]:
        if problem.vehicles[0].legs.truck_km is None:
            raise vw.InputError(
                "constraints.load_energy needs distances; give the nodes coordinates, or truck.distance_km"
            )
        return {}

    def forward(self, state: Any, task: vw.Task) -> None:
        task.kwh += self.kwh_per_km_per_kg * task.km * task.aboard_kg
