from collections.abc import Sequence

import attrs

import voltwing as vw

from .lookup import find, find_operators, find_rule, listed
from .stages import Stages


@attrs.frozen(kw_only=True)
class Alns(vw.Solver):
    """The default: adaptive ruin and recreate over orders, with sorties and stations chosen by compiled kernels."""

    name = "alns"
    is_default = True
    cooperates = True

    destroy: Sequence["str | vw.Destroy"] = attrs.field(default=("string",), converter=listed)
    repair: Sequence["str | vw.Repair"] = attrs.field(default=("cheapest",), converter=listed)
    moves: Sequence["str | vw.Move"] = attrs.field(default=("reversal", "tail-swap", "drop-station"), converter=listed)
    construction: "str | vw.Construction" = "insertion"
    selection: "str | vw.Selection" = "roulette"
    acceptance: "str | vw.Acceptance" = "annealing"
    removals: int = attrs.field(default=20, validator=vw.number(1, whole=True))
    move_rate: float = attrs.field(default=0.3, validator=vw.number(0, 1))

    def solve(self, run: vw.Run) -> None:
        draft = vw.Draft(run.problem, run.rng, run)
        search = vw.Search(
            run,
            draft,
            destroy=find_operators("destroy", self.destroy, run.problem),
            repair=find_operators("repair", self.repair, run.problem),
            moves=find_operators("move", self.moves, run.problem),
            selection=find_rule("selection", self.selection),
            removals=self.removals,
            move_rate=self.move_rate,
        )
        Stages(run, draft, search, find_rule("acceptance", self.acceptance), find("construction", self.construction)).work()
        if run.plan:
            _polish(run, run.plan)


def _polish(run: vw.Run, plan: vw.Plan) -> None:
    """The search only estimates free amounts; the plan that it returns has the best ones for its stops."""
    if not all(curve.fill for curve in run.problem.curves.values()):
        run.offer(vw.Plan(vw.best_charges(run.problem, tour) or tour for tour in plan.tours))
