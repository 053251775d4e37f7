"""Public names of `voltwing` whose code is a plugin's.

The entry points of the group `voltwing.names` say where each is, so that core imports no plugin. `forwarded.pyi` gives
their types.
"""

from collections.abc import Callable
from functools import cache
from importlib.metadata import EntryPoints, distribution
from typing import Any


@cache
def _points() -> EntryPoints:
    return distribution("voltwing").entry_points.select(group="voltwing.names")


def finder(module: str, namespace: dict[str, Any]) -> Callable[[str], Any]:
    """A `__getattr__` for a module, which loads a forwarded name into its namespace on first use."""

    def find(name: str) -> Any:
        if name.startswith("__") or name not in _points().names:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        namespace[name] = _points()[name].load()
        return namespace[name]

    return find


__getattr__ = finder(__name__, globals())
