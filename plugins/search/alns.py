from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import attrs

import voltwing as vw

from .stages import run_stages


def _listed(given: Any) -> tuple[Any, ...]:
    return tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)


@attrs.frozen(kw_only=True)
class Alns(vw.Solver):
    """The default: adaptive ruin and recreate over orders, with sorties and stations chosen by compiled kernels."""

    name = "alns"
    is_default = True
    cooperates = True

    destroy: Sequence["str | vw.Destroy"] = attrs.field(default=("string",), converter=_listed)
    repair: Sequence["str | vw.Repair"] = attrs.field(default=("cheapest",), converter=_listed)
    moves: Sequence["str | vw.Move"] = attrs.field(default=("reversal", "tail-swap", "drop-station"), converter=_listed)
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
            destroy=_operators("destroy", self.destroy, run.problem),
            repair=_operators("repair", self.repair, run.problem),
            moves=_operators("move", self.moves, run.problem),
            selection=_rule("selection", self.selection),
            removals=self.removals,
            move_rate=self.move_rate,
        )
        construct = partial(_find("construction", self.construction), draft, run.rng)
        if run.start:
            run.offer(run.start)
            draft.adopt(run.start)
        else:
            construct()
        run_stages(run, draft, search, _rule("acceptance", self.acceptance), construct)
        if run.plan:
            _polish(run, run.plan)


def _polish(run: vw.Run, plan: vw.Plan) -> None:
    """The search only estimates free amounts; the plan that it returns has the best ones for its stops."""
    if not all(curve.fill for curve in run.problem.curves.values()):
        run.offer(vw.Plan(vw.best_charges(run.problem, tour) or tour for tour in plan.tours))


def _find(kind: str, given: Any) -> Any:
    return vw.plugins().get(kind, given) if isinstance(given, str) else given


def _rule(kind: str, given: Any) -> Any:
    found = _find(kind, given)
    return found() if isinstance(found, type) else found


def _operators(kind: str, given: Sequence[Any], problem: vw.Problem) -> list[Any]:
    found = [_find(kind, one) for one in given]
    return [operator for operator in found if not hasattr(operator, "suits") or operator.suits(problem)]
