import math

import attrs
import numpy as np

import voltwing as vw


@attrs.frozen(kw_only=True)
class NoFlyZone(vw.Constraint):
    """No leg of a flight passes through a circle, given in the nodes' x and y."""

    name = "no_fly_zone"
    x: float = attrs.field(validator=vw.number(-math.inf))
    y: float = attrs.field(validator=vw.number(-math.inf))
    radius_km: float = attrs.field(validator=vw.number(above=True))

    def shape(self, problem: vw.Problem, rules: vw.Rules) -> None:
        points = []
        for node in problem.nodes:
            if node.x is None or node.y is None:
                raise vw.InputError(f"constraints.no_fly_zone needs x and y, which the node {node.id!r} lacks")
            points.append((node.x - self.x, node.y - self.y))
        starts = np.array(points, dtype=float)[:, None]
        legs = starts.swapaxes(0, 1) - starts
        # How far along each leg its closest point to the centre lies, from 0 to 1.
        along = (-(starts * legs).sum(-1) / (legs**2).sum(-1).clip(min=1e-12)).clip(0, 1)
        closest_km = np.linalg.norm(starts + along[..., None] * legs, axis=-1)
        rules.airway &= closest_km >= self.radius_km - vw.TOLERANCE
