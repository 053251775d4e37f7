"""The paths that release 0.1.0 had, kept for its programs, its installed command and its pickles."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

from .base.pickles import opens_old_pickles

_MOVED = {
    "voltwing.charging": ["voltwing.model.charging"],
    "voltwing.cli": ["voltwing.solving.cli"],
    "voltwing.errors": ["voltwing.base.errors"],
    "voltwing.hooks": ["voltwing.registry.hooks"],
    "voltwing.plan": ["voltwing.model.plan"],
    "voltwing.problem": ["voltwing.model.problem", "voltwing.model.nodes"],
    "voltwing.rules": ["voltwing.model.rules"],
    "voltwing.run": ["voltwing.search.run", "voltwing.search.records"],
    "voltwing.solver": ["voltwing.search.solver"],
    "voltwing.variant": ["voltwing.files.variant"],
    "voltwing.vehicles": ["voltwing.model.trucks"],
}
"""Each former module, and those that now hold its names."""


class _FormerPaths:
    """Finds and loads the former modules."""

    def find_spec(self, name: str, _path: Sequence[str] | None, _target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _MOVED else None  # type: ignore[arg-type]

    def create_module(self, _spec: ModuleSpec) -> None:
        return None

    def exec_module(self, former: ModuleType) -> None:
        for home in _MOVED[former.__name__]:
            names = {name: value for name, value in vars(import_module(home)).items() if not name.startswith("__")}
            vars(former).update(names)
            for value in names.values():
                if isinstance(value, type) and value.__module__ == home and "__setstate__" in vars(value):
                    opens_old_pickles(value)


def install() -> None:
    """Let the former paths be imported."""
    sys.meta_path.insert(0, _FormerPaths())
