from collections.abc import Iterator, Sequence
from itertools import zip_longest
from numbers import Real

import attrs

import voltwing as vw

from ..shared.lookup import find, find_operators, find_rule, listed
from ..shared.proofs import rules_out
from .districts.scope import fits_whole, obstacles_to_cutting, suits_districts

DESTROY = "string", "string-and-sortie", "whole-tour"
REPAIR = "cheapest", "hardest-first"
MOVES = (
    *("reversal", "tail-swap", "timely-swap", "stretch-swap", "turn-round", "scramble"),
    *("drop-station", "add-station", "change-truck", "open-tour"),
    *("make-room", "serve-group", "drop-group"),
)
CONSTRUCTIONS = "nearest-neighbour", "insertion"
"""By default, the first of these that suits the problem."""


def _a_share(_: object, field: "attrs.Attribute[float | None]", value: float | None) -> None:
    if value is not None and not (isinstance(value, Real) and 0 < value < 1):
        raise vw.InputError(f"{field.name} must be a share above 0 and below 1, such as 0.95, not {value!r}")


@attrs.frozen(kw_only=True)
class Alns(vw.Solver):
    """The default: adaptive ruin and recreate over orders, which an evaluator turns into tours."""

    name = "alns"
    is_default = True
    cooperates = True
    keeps_trucks = True
    most_nodes = vw.MAX_NODES
    supported_features = frozenset(vw.FEATURES)
    """It refuses whatever no evaluator honours."""

    destroy: Sequence["str | vw.Destroy"] = attrs.field(default=DESTROY, converter=listed)
    repair: Sequence["str | vw.Repair"] = attrs.field(default=REPAIR, converter=listed)
    moves: Sequence["str | vw.Move"] = attrs.field(default=MOVES, converter=listed)
    construction: "str | vw.Construction | None" = None
    selection: "str | vw.Selection" = "roulette"
    acceptance: "str | vw.Acceptance" = "annealing"
    removals: int | None = attrs.field(default=None, validator=vw.number(1, whole=True))
    move_rate: float = attrs.field(default=0.3, validator=vw.number(0, 1))
    evaluator: "str | type[vw.Evaluator] | None" = None
    confidence: float | None = attrs.field(default=None, validator=_a_share)

    def objections(self, problem: vw.Problem) -> Iterator[str]:
        for obstacle in () if fits_whole(problem) else obstacles_to_cutting(problem):
            yield f"{obstacle} beyond the limit of {vw.MAX_MATRIX_NODES:,} nodes for that"

    def solve(self, run: vw.Run) -> None:
        if self.confidence is not None:
            self._seek(run, self.confidence)
            return
        if rules_out(run) or self._solves_in_districts(run):
            return
        with vw.off_the_clock():  # these import numba
            from .schedule import Schedule
            from .tidy import share_to_keep, tidy

            vw.plugins().entries("evaluator")
            construction = self._construction_for(run.problem)
            acceptance = find_rule("acceptance", self.acceptance)

        evaluators = vw.evaluators_for(run.problem, self.evaluator)
        for evaluator, successor in zip_longest(evaluators, evaluators[1:]):
            draft = vw.Draft(run.problem, run.rng, run=run, evaluator=evaluator)
            search = self._search_on(run, draft)
            end = 1 - share_to_keep(run)
            if Schedule(run, draft, search, acceptance, construction, end=end, may_give_up=bool(successor)).work():
                break
            run.notes.append(f"The evaluator {evaluator.name} found no plan, so {successor.name} took over.")
        tidy(run, Alns())

    def _seek(self, run: vw.Run, confidence: float) -> None:
        with vw.off_the_clock():
            from ..risk.seeking import seek
            from ..risk.simulation import uncertainty_of

        uncertainty_of(run.problem)
        if not rules_out(run):
            seek(run, attrs.evolve(self, confidence=None), confidence)

    def _construction_for(self, problem: vw.Problem) -> "vw.Construction":
        if self.construction is None:
            return find_operators("construction", CONSTRUCTIONS, problem)[0]
        return find("construction", self.construction)

    def _search_on(self, run: vw.Run, draft: "vw.Draft") -> "vw.Search":
        with vw.off_the_clock():  # operators import numba
            destroy = find_operators("destroy", self.destroy, run.problem)
            repair = find_operators("repair", self.repair, run.problem)
            moves = find_operators("move", self.moves, run.problem)
            selection = find_rule("selection", self.selection)
        if not destroy:
            raise vw.InputError("destroy names no operator that suits this problem; add one, such as string")
        return vw.Search(
            run,
            draft,
            destroy=destroy,
            repair=repair,
            moves=moves,
            selection=selection,
            removals=self.removals,
            move_rate=self.move_rate,
        )

    def _solves_in_districts(self, run: vw.Run) -> bool:
        if fits_whole(run.problem):
            if not suits_districts(run):
                return False
            given = *self.destroy, *self.repair, *self.moves, self.construction
            if not all(isinstance(operator, str | None) for operator in given):
                run.notes.append(
                    "The problem was searched whole, as an operator that is given as a function may hold indices of "
                    "its nodes. Give every operator by name to search in districts."
                )
                return False
        with vw.off_the_clock():
            from .districts.teamwork import Method, search_districts

            acceptance = find_rule("acceptance", self.acceptance)
        return search_districts(run, Method(self.evaluator, self._construction_for, self._search_on, acceptance))
