import attrs

import voltwing as vw


@attrs.frozen
class StationRendezvous(vw.Constraint):
    """The drone may launch and land at stations."""

    name = "station_rendezvous"

    def shape(self, problem: vw.Problem, rules: vw.Rules) -> None:
        rules.rendezvous[problem.stations] = True
