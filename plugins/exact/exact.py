from collections.abc import Iterator

import attrs

import voltwing as vw

from .backend import Backend
from .branch_and_price import BranchAndPrice
from .dp import DynamicProgram
from .milp.solvers import MilpArc, MilpThreeIndex


@attrs.frozen(kw_only=True)
class Exact(Backend):
    """The best exact back end for the problem: `dp`, and if that gives up with time to spare, one that can go on."""

    name = "exact"

    def objections(self, problem: vw.Problem) -> Iterator[str]:
        return DynamicProgram(memory_mb=self.memory_mb).objections(problem)

    def solve(self, run: vw.Run) -> None:
        notes = len(run.notes)
        DynamicProgram(warm_start=self.warm_start, memory_mb=self.memory_mb).solve(run)
        if len(run.notes) == notes:  # it has finished, or the run has
            return
        # Pricing needs less memory than the search over sets; a MILP can take rows for a constraint's check.
        has_checks = any(each.checks_plans and each.name != "precedence" for each in run.problem.constraints)
        for kind in (MilpArc, MilpThreeIndex) if has_checks else (BranchAndPrice,):
            successor = kind(warm_start=False, memory_mb=self.memory_mb)
            if not list(successor.objections(run.problem)):
                del run.notes[notes:]
                successor.solve(run)
                return
