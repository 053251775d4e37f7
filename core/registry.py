"""Finds plugins through the entry-point group `voltwing`, one kind at a time, so that start-up stays quick."""

from functools import cache, partial
from importlib.metadata import entry_points
from typing import Any

import attrs
import pluggy

from . import hooks
from .errors import InputError


def name_of(thing: Any) -> str:
    """The name by which a plugin is listed and selected."""
    if isinstance(name := getattr(thing, "name", None), str):
        return name
    if isinstance(thing, partial):
        return name_of(thing.func)
    return str(getattr(thing, "__name__", type(thing).__name__)).replace("_", "-")


@attrs.frozen
class Entry:
    """A registered thing, and the package that it came from."""

    kind: str
    name: str
    value: Any
    package: str

    @property
    def built_in(self) -> bool:
        return self.package == hooks.PROJECT


class Registry:
    """The installed plugins, by kind and name."""

    def __init__(self) -> None:
        self._manager = pluggy.PluginManager(hooks.PROJECT)
        self._manager.add_hookspecs(hooks)
        self._packages: dict[str, str] = {}
        self._entries: dict[str, dict[str, Entry]] = {}
        for point in entry_points(group=hooks.PROJECT):
            self._manager.register(point.load(), point.value)
            self._packages[point.value] = point.dist.name if point.dist else point.value

    def entries(self, kind: str) -> list[Entry]:
        """Everything of one kind, by name."""
        if kind not in self._entries:
            found = {}
            for hook in getattr(self._manager.hook, hooks.HOOK_OF_KIND[kind]).get_hookimpls():
                for thing in hook.function():
                    found[name_of(thing)] = Entry(kind, name_of(thing), thing, self._packages[hook.plugin_name])
            self._entries[kind] = dict(sorted(found.items()))
        return list(self._entries[kind].values())

    def get(self, kind: str, name: str) -> Any:
        """The thing of this kind and name."""
        known = [entry.name for entry in self.entries(kind)]
        if name not in known:
            raise InputError(f"there is no {kind} named {name!r}; choose from {', '.join(known)}")
        return self._entries[kind][name].value


@cache
def plugins() -> Registry:
    """The registry of this process."""
    return Registry()
