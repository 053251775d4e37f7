"""The back end that `exact` takes for a problem beyond the papers' model."""

from collections.abc import Iterator

import attrs

import voltwing as vw

from .backend import Backend
from .label_backend import oversize

DAY_FEATURES = vw.BASIC_FEATURES | {
    *("windows", "shifts", "weighted_objective", "skip_costs", "allow_unserved", "mixed_fleet", "depots"),
    *("open_tours", "several_drones", "free_order", "drone_battery", "resources"),
    *("max_duration", "max_km", "several_windows", "setups", "drone_wait", "measures"),
}


@attrs.frozen(kw_only=True)
class DayProgram(Backend):
    """A search whose labels are regions of outcomes. An iteration extends a thousand labels."""

    name = "exact"
    supported_features = DAY_FEATURES

    def objections(self, problem: vw.Problem) -> Iterator[str]:
        return oversize(problem)

    def close_gap(self, run: vw.Run) -> str | None:
        with vw.off_the_clock():
            from .day.proof import Proof

        return Proof(run, self.memory_bytes).complete()
