"""Changing one tour on trial."""

from voltwing.compiling import copy_records
from voltwing.kernels.editing import give_kind, splice

from ...rules.compiled import compiled
from .state import SortiesState

OUTER, INNER = range(2)
"""The depths of trying: a station may be tried within the trial of a customer."""


@compiled
def save(state: SortiesState, tour: int, depth: int) -> None:
    """Note a fresh tour, to return to it. Copying its tasks takes a tenth of the time of timing them again."""
    backups = state.backups
    copy_records(state.slots[tour], 0, backups.slots[depth], 0, state.length[tour])
    backups.length[depth] = state.length[tour]
    backups.summaries[depth] = state.summaries[tour]
    copy_records(state.tasks[tour], 0, backups.tasks[depth], 0, state.summaries[tour].count)
    copy_records(state.amounts[tour], 0, backups.amounts[depth], 0, state.amounts.shape[1])


@compiled
def restore(state: SortiesState, tour: int, depth: int) -> None:
    """Return to what was saved."""
    backups = state.backups
    summary = backups.summaries[depth]
    if state.fleet.kind[tour] != summary.kind:
        give_kind(state, tour, summary.kind)
    copy_records(backups.slots[depth], 0, state.piece, 0, backups.length[depth])
    splice(state, tour, 0, state.length[tour], backups.length[depth])
    state.summaries[tour] = summary
    copy_records(backups.tasks[depth], 0, state.tasks[tour], 0, summary.count)
    copy_records(backups.amounts[depth], 0, state.amounts[tour], 0, state.amounts.shape[1])
