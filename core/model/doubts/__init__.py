"""Warnings about values that are allowed but can hardly be meant: a wrong unit, or a setting without effect."""

import inspect
from collections.abc import Collection
from typing import TYPE_CHECKING

from ...base.errors import warn
from .clock import clock_doubts
from .day import day_doubts, shadowed
from .load import load_doubts
from .shift import shift_doubts
from .values import spare_fields, value_doubts
from .wording import Keys

if TYPE_CHECKING:
    import voltwing as vw


def warn_of_doubts(
    problem: "vw.Problem",
    assumed: Collection[Keys] = (),
    overridden: Collection[Keys] = (),
    removed: Collection[Keys] = (),
) -> None:
    """Warn of each doubt about a field that the user gave.

    Parameters
    ----------
    problem
        The problem.
    assumed
        The fields that the user did not give.
    overridden, removed
        The fields that overrides set, and take away. A merely spare field is named only if it is among them.
    """
    found = [*value_doubts(problem), *clock_doubts(problem), *day_doubts(problem), *shift_doubts(problem)]
    found += load_doubts(problem)
    doubts = [doubt for doubt in found if not _among(doubt[0], assumed) or _among(doubt[0], overridden)]
    doubts += [doubt for doubt in spare_fields(problem) if _among(doubt[0], overridden)]
    doubts += shadowed(problem, {*overridden, *removed})
    for message in dict.fromkeys(message for _, message in doubts):
        warn(message)


def warn_if_built_by_hand(problem: "vw.Problem") -> None:
    """The same for a problem that a user's program is constructing; not for the copies that Voltwing makes."""
    frame = inspect.currentframe()
    while frame and frame.f_code.co_name in ("warn_if_built_by_hand", "__attrs_post_init__", "__init__", "evolve"):
        frame = frame.f_back
    if frame and not frame.f_globals.get("__name__", "").startswith(__name__.partition(".")[0]):
        warn_of_doubts(problem)


def _among(keys: Keys, fields: Collection[Keys]) -> bool:
    return any(field[: len(keys)] == keys for field in fields)
