"""Changing one tour on trial."""

from voltwing.compiling import copy_records
from voltwing.kernels.editing import give_kind, splice

from ...rules.compiled import compiled
from .state import SortiesState

OUTER, INNER = range(2)
"""The depths of trying: a station may be tried within the trial of a customer."""


@compiled
def save(state: SortiesState, tour: int, depth: int) -> None:
    """Note a tour's order and kind, to return to them."""
    backups = state.backups
    copy_records(state.slots[tour], 0, backups.slots[depth], 0, state.length[tour])
    backups.length[depth] = state.length[tour]
    backups.kind[depth] = state.fleet.kind[tour]


@compiled
def restore(state: SortiesState, tour: int, depth: int) -> None:
    """Return to what was saved."""
    backups = state.backups
    if state.fleet.kind[tour] != backups.kind[depth]:
        give_kind(state, tour, backups.kind[depth])
    copy_records(backups.slots[depth], 0, state.piece, 0, backups.length[depth])
    splice(state, tour, 0, state.length[tour], backups.length[depth])
