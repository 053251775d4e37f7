import attrs

import voltwing as vw


@attrs.frozen
class DroneWait(vw.Constraint):
    """A drone is not left standing: it waits only so long, at its customer and for the truck together.

    Parameters
    ----------
    max_min
        The most minutes between a launch and its retrieve that are neither a leg nor the delivery.
    """

    name = "drone_wait"
    max_min: float = attrs.field(validator=vw.number())

    def shape(self, problem: vw.Problem, rules: vw.Rules) -> None:
        if problem.drone:
            rules.wait_min = min(rules.wait_min, self.max_min)
