"""Keeps a request to registered names, so that it can name no file, address or module on the server."""

import inspect
from collections.abc import Mapping
from typing import Any

import voltwing as vw

from ..shared.lookup import listed

_KINDS = {kind: kind for kind in ("destroy", "repair", "construction", "selection", "acceptance", "evaluator")}
_KINDS["moves"] = "move"
"""The settings that name plugins, and of which kind."""
_CHOICES = {"engine": ("highs", "cbc", "glpk")}
"""Any other engine would be looked for among the server's programs."""
_WORDS = ("formulation",)
"""The solvers compare these with lists of their own."""


def problem_of(document: Mapping[str, Any], variant: str | None = None) -> vw.Problem:
    """The problem of a `document` from a request, recast as any `variant`."""
    for name in variant, document.get("variant"):
        if name is not None:
            vw.plugins().get("variant", name)
    if isinstance(settings := document.get("solver_settings"), Mapping):
        check_settings(settings, "solver_settings")
    return vw.problem_from_dict(document, variant)


def check_settings(settings: Mapping[str, Any], where: str) -> None:
    """Refuse `settings` other than numbers, switches and registered names; errors call their table `where`."""
    for key, value in settings.items():
        with vw.blaming(f"{where}.{key}"):
            if key in inspect.signature(vw.solve).parameters:
                raise vw.InputError("this is not a solver's own setting; leave it out here")
            if value is not None:
                _check_setting(key, value)


def _check_setting(key: str, value: Any) -> None:
    if key in _KINDS:
        for name in listed(value):
            vw.plugins().get(_KINDS[key], name)
    elif key in _CHOICES:
        if value not in _CHOICES[key]:
            raise vw.InputError(f"choose from {', '.join(_CHOICES[key])}")
    elif key not in _WORDS and not isinstance(value, int | float):
        raise vw.InputError("the service takes only numbers, true, false and the names of plugins; leave it out")
