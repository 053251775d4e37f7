"""What a plugin remembers between calls, so that a rule can take it back to before it saw any problem."""

import inspect
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from types import CellType, CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any
from weakref import WeakKeyDictionary, WeakSet, WeakValueDictionary

import numpy as np

_ABSENT = object()
_first_seen: dict[int, "Memory"] = {}


class Memory:
    """The present content of all that a plugin's own code can reach: globals, closures, defaults and attributes.

    The insides of other libraries' objects are left alone.
    """

    def __init__(self, plugin: Any) -> None:
        self._plugin = plugin
        self._package = _package_of(plugin.func if isinstance(plugin, partial) else plugin)
        self._undo: list[Callable[[], object]] = []
        seen: dict[int, Any] = {}
        waiting = [plugin]
        while waiting:
            if id(thing := waiting.pop()) not in seen:
                seen[id(thing)] = thing
                waiting.extend(self._note(thing))

    def restore(self) -> None:
        """Put everything back in place. Caches of functools cannot be read, so they are emptied."""
        for undo in self._undo:
            undo()

    def _note(self, thing: Any) -> Iterator[Any]:
        """Note what one object holds, and yield that."""
        if isinstance(thing, dict | WeakKeyDictionary | WeakValueDictionary):
            self._undo.append(partial(_refill_mapping, thing, items := list(thing.items())))
            yield from (value for _, value in items)
        elif isinstance(thing, list | deque | set | WeakSet):
            self._undo.append(partial(_refill, thing, list(thing)))
            yield from thing
        elif isinstance(thing, tuple):
            yield from thing
        elif isinstance(thing, np.ndarray) and thing.flags.writeable:
            self._undo.append(partial(np.copyto, thing, thing.copy()))
        elif isinstance(thing, partial):
            yield from (thing.func, thing.args, thing.keywords)
        elif isinstance(thing, MethodType):
            yield from (thing.__func__, thing.__self__)
        elif isinstance(thing, staticmethod | classmethod):
            yield thing.__func__
        elif isinstance(thing, property):
            yield thing.fget
        elif isinstance(thing, CellType):
            yield from self._note_attributes(thing, ["cell_contents"])
        if isinstance(thing, SimpleNamespace):
            yield vars(thing)
        elif self._is_own(thing):
            yield from self._note_own(thing)

    def _note_own(self, thing: Any) -> Iterator[Any]:
        if isinstance(thing, type):
            self._undo.append(partial(_refill_class, thing, dict(vars(thing))))
            yield from (*thing.__bases__, *(v for k, v in vars(thing).items() if k == "__call__" or k[:2] != "__"))
            return
        if isinstance(thing, FunctionType):
            yield from (thing.__defaults__, thing.__kwdefaults__, thing.__closure__)
            yield from self._note_globals(thing.__globals__, set(_names(thing.__code__)), set())
        elif hasattr(type(thing), "cache_clear") and hasattr(thing, "__wrapped__"):
            self._undo.append(thing.cache_clear)
        elif not self._is_own(type(thing)):  # such as a kernel, which bears its function's module
            return
        yield from (type(thing), getattr(thing, "__dict__", None))
        slots = inspect.getmembers(type(thing), inspect.ismemberdescriptor)
        yield from self._note_attributes(thing, [name for name, _ in slots if not name.startswith("__")])

    def _note_globals(self, namespace: dict[str, Any], names: set[str], seen: set[int]) -> Iterator[Any]:
        for name in names:
            value = namespace.get(name, _ABSENT)
            if not isinstance(value, ModuleType):
                self._undo.append(partial(_rebind, namespace, name, value))
                yield value
            elif id(value) not in seen and self._is_own_package(value.__name__.partition(".")[0]):
                seen.add(id(value))
                yield from self._note_globals(vars(value), names, seen)

    def _note_attributes(self, owner: Any, names: Iterable[str]) -> Iterator[Any]:
        for name in names:
            with suppress(AttributeError, ValueError):  # an empty slot or cell
                value = getattr(owner, name)
                self._undo.append(partial(object.__setattr__, owner, name, value))
                yield value

    def _is_own(self, thing: Any) -> bool:
        return self._is_own_package(_package_of(thing))

    def _is_own_package(self, package: str) -> bool:
        if package in sys.stdlib_module_names or package == "voltwing":
            return False
        path = getattr(sys.modules.get(package), "__file__", None) or ""
        return package == self._package or not ("site-packages" in path or "dist-packages" in path)


def meet(plugin: Any) -> Memory:
    """A plugin's memory as it was when the checks first met it."""
    if id(plugin) not in _first_seen:
        _first_seen[id(plugin)] = Memory(plugin)
    return _first_seen[id(plugin)]


@contextmanager
def as_first_met(plugin: Any) -> Iterator[None]:
    """Within this, a plugin has forgotten all earlier cases; afterwards it remembers them again."""
    now = Memory(plugin)
    meet(plugin).restore()
    try:
        yield
    finally:
        now.restore()


def _package_of(thing: Any) -> str:
    owner = thing if isinstance(thing, type) or inspect.isroutine(thing) else type(thing)
    return str(getattr(owner, "__module__", None) or "builtins").partition(".")[0]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _are_same(first: Iterable[Any], second: Iterable[Any]) -> bool:
    return list(map(id, first)) == list(map(id, second))


def _refill_mapping(mapping: Any, items: list[tuple[Any, Any]]) -> None:
    if not (_are_same(mapping, (key for key, _ in items)) and _are_same(mapping.values(), (v for _, v in items))):
        mapping.clear()
        for key, value in items:
            mapping[key] = value


def _refill(container: Any, items: list[Any]) -> None:
    if not _are_same(container, items):
        container.clear()
        (container.extend if isinstance(container, list | deque) else container.update)(items)


def _refill_class(owner: type, members: dict[str, Any]) -> None:
    for name in vars(owner).keys() - members.keys():
        delattr(owner, name)
    for name, value in members.items():
        if vars(owner).get(name, _ABSENT) is not value:
            setattr(owner, name, value)


def _rebind(namespace: dict[str, Any], name: str, value: Any) -> None:
    if value is _ABSENT:
        namespace.pop(name, None)
    else:
        namespace[name] = value
