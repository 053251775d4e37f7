from collections.abc import Sequence

import attrs

import voltwing as vw

from ..search.lookup import listed

_score = vw.number(above=True)


@attrs.frozen(kw_only=True)
class AlnsPaper(vw.Solver):
    """The adaptive large neighbourhood search of Zhu, Boyles and Unnikrishnan.

    Section 4 of "Electric Vehicle Traveling Salesman Problem with Drone with Partial recharge Policy". It starts from
    `run.start` or the savings route. An iteration removes 1 to (stops - 1 - sorties) / 2 customers, with those flown
    from or to them, repairs the plan, and restores its battery with the nearest station on one of the last `arcs_back`
    arcs. An operator's weight becomes `memory` * weight + (1 - `memory`) * score, where the score is one of the three
    below, divided by `slow_divisor` if the iteration was slow. After `stall` iterations without a new best it returns
    to the best.

    The paper gives none of these numbers. Also chosen here: a cluster is the customers nearest to its first one;
    stations that are no longer needed are dropped; slow means `slow_seconds` rather than a second, as the operators are
    compiled; and in a run that must repeat, one with an iteration limit or without a time limit, it means that CP-SAT
    ran.
    """

    name = "alns-paper"
    cooperates = True

    destroy: Sequence["str | vw.Destroy"] = attrs.field(default=("random", "cluster"), converter=listed)
    repair: Sequence["str | vw.Repair"] = attrs.field(default=("greedy", "nearby", "cp"), converter=listed)
    acceptance: "str | vw.Acceptance" = "linear-cooling"
    arcs_back: int = attrs.field(default=10, validator=vw.number(1, whole=True))
    stall: int = attrs.field(default=50, validator=vw.number(whole=True))
    memory: float = attrs.field(default=0.9, validator=vw.number(0, 1))
    best_score: float = attrs.field(default=30.0, validator=_score)
    feasible_score: float = attrs.field(default=5.0, validator=_score)
    failure_score: float = attrs.field(default=1.0, validator=_score)
    slow_seconds: float = attrs.field(default=0.002, validator=vw.number())
    slow_divisor: float = attrs.field(default=20.0, validator=vw.number(1))

    def solve(self, run: vw.Run) -> None:
        with vw.off_the_clock():
            from .parts.adaptive import AdaptiveSearch

        AdaptiveSearch(run, self).search()
