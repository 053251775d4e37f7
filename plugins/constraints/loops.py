import attrs

import voltwing as vw


@attrs.frozen
class Loops(vw.Constraint):
    """The drone may return to the stop that it left, while the truck waits."""

    name = "loops"

    def shape(self, problem: vw.Problem, rules: vw.Rules) -> None:
        rules.loops = True
