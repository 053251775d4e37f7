"""`kernel`: numba's njit with a disk cache that works from a read-only install and is never stale."""

import hashlib
import inspect
import os
import pickle
import re
import sys
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, overload

from ..base.clock import clock, off_the_clock
from ..base.errors import PluginError
from . import internals, store
from .cancelling import cancel_if_asked, cancellable
from .compatibility import is_tested, needing_numba
from .fingerprints import fingerprint
from .linking import loaders, publish

Function = TypeVar("Function", bound=Callable[..., Any])
_CORE = __name__.partition(".")[0] + "."
_KEY_DIGITS = 20


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """A decorator that compiles a function on first use, outside the time limit, and caches it on disk.

    Parameters
    ----------
    function
        What numba can compile without Python objects.
    **options
        Go to numba, such as `forceinline=True`. A kernel that creates no arrays or lists, like all of core's, may say
        `allocates=False`, and then compiles twice as fast.

    Returns
    -------
    Callable
        The kernel, to be called from Python or from other kernels; given only options, a decorator.
    """
    if function is None:
        return lambda function: kernel(function, **options)
    if internals.is_disabled():
        return function
    return _Dispatcher(function, {"allocates": not function.__module__.startswith(_CORE)} | options)


class _Dispatcher(internals.Dispatcher):
    def __init__(self, function: Callable[..., Any], options: dict[str, Any], *, is_cached: bool = True) -> None:
        self._store = _Cache(function, options) if is_cached and os.path.isfile(inspect.getfile(function)) else None
        super().__init__(function, options, self._store)

    def add_overload(self, compiled: Any) -> None:
        super().add_overload(compiled)
        if self._may_be_called_by_address:
            publish(self, compiled)

    @property
    def _may_be_called_by_address(self) -> bool:
        """A cached caller has to find the kernel again by its name, and no array may pass out of it."""
        options = self.targetoptions
        is_named = self.__module__ != "__main__" and self.py_func.__globals__.get(self.__qualname__) is self
        return is_named and not options.get("forceinline") and not options.get("_nrt", True)

    def compile(self, signature: Any) -> Any:
        with cancellable(internals.MAY_RAISE):
            _vouch_for_numba()
            try:
                return super().compile(signature)
            finally:
                if self._store:
                    self._store.turn.close()

    def entrance_to(self, compiled: Any) -> Any:
        if self._store is None:
            return super().entrance_to(compiled)
        return self._store.entrance_to(compiled, super().entrance_to)

    def __reduce__(self) -> Any:
        if self.__module__ == "__main__":  # a worker cannot import a script or a notebook
            return _compile_uncached, (self.py_func, self.targetoptions)
        return str(self.__qualname__)  # by reference, so that another process finds the cache


def generic(function: Function) -> Function:
    """Declare a kernel whose code depends on the class of its first argument, a Struct; `implements` supplies it.

    The choice is made when a caller is compiled, so it costs nothing, and only the chosen code is compiled. A class
    without code of its own gets that of its base.
    """
    return _Generic(function)


def implements(declared: Callable[..., Any], owner: type) -> Callable[[Function], Function]:
    """Make a kernel the code of a generic one, such as `insertion_cost`, for one class of state.

    Parameters
    ----------
    declared
        The generic kernel.
    owner
        A subclass of `Struct`. The code serves its own subclasses too.

    Returns
    -------
    Callable
        A decorator, to be put above `kernel`.
    """

    def register(implementation: Function) -> Function:
        declared.implementations[internals.full_name(owner)] = implementation  # type: ignore[attr-defined]
        return implementation

    return register


class _Generic(_Dispatcher):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, {}, is_cached=False)
        self.implementations: dict[str, Any] = {}

    def _implementation(self, state: Any) -> Any:
        for owner in state.lineage:
            if owner in self.implementations:
                return self.implementations[owner]
        raise PluginError(f"nothing implements {self.__name__} for {state.lineage[0]}; use kernels.implements")

    def compile(self, signature: Any) -> Any:
        return self.borrow(self._implementation(signature[0]), signature)

    def entrance_to(self, compiled: Any) -> Any:
        return self._implementation(compiled.signature.args[0]).entrance_to(compiled)


def _compile_uncached(function: Callable[..., Any], options: dict[str, Any]) -> _Dispatcher:
    return _Dispatcher(function, options, is_cached=False)


@cache
def _vouch_for_numba() -> None:
    """Probe a release that the tests have not seen; the cache remembers that it passed."""
    if is_tested(internals.VERSIONS):
        return
    name = f"probes/{'-'.join(internals.VERSIONS)}-{_machinery()}"
    if store.read(name) is None:
        from . import probe

        with off_the_clock(), needing_numba((Exception,)):
            probe.check()
        store.write(name, b"")


@cache
def _machinery() -> str:
    """A hash of this package, which shapes the code of every kernel."""
    files = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:_KEY_DIGITS]


class _Cache(internals.NoCache):
    """A file for each set of types, named after all that went into it; numba's cache sees only the kernel's file."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self._function = function
        self._options = options
        self._names: dict[Any, str] = {}
        self.turn = ExitStack()
        """Held while this process compiles the kernel, so that others wait and then load it."""

    def _name(self, signature: Any, context: Any) -> str:
        # Not at decoration: the module, whose imports and constants count, is still loading then.
        function = self._function
        types = re.sub(r" at 0x\w+", "", repr(signature))  # an address differs from run to run
        code = fingerprint([function, *internals.kernels_among(signature)], internals.structs_among(signature))
        about = code, types, self._options, internals.target_of(context), sys.implementation.cache_tag
        key = hashlib.sha256(repr(about).encode()).hexdigest()[:_KEY_DIGITS]
        return f"{function.__module__}-{_machinery()}/{function.__name__.strip('<>')}-{key}.nbc"

    def load_overload(self, signature: Any, context: Any) -> Any:
        name = self._names[signature] = self._name(signature, context)
        if (saved := _recall(name, signature)) is None:
            cancel_if_asked()
            store.await_turn(name, self.turn)
            saved = _recall(name, signature)
        return None if saved is None else internals.from_saved(saved, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if (saved := internals.to_saved(compiled, loaders(compiled))) is not None:
            store.write(self._names[signature], internals.dumps((signature, saved)))

    def entrance_to(self, compiled: Any, make: Callable[[Any], Any]) -> Any:
        signature = compiled.signature.args
        called = internals.symbol_of(compiled), signature
        name = self._names[signature].replace(".nbc", ".entrance")
        if (saved := _recall(name, called)) is not None:
            return internals.from_saved(saved, compiled.target_context)
        entrance = make(compiled)
        if (saved := internals.to_saved(entrance, [])) is not None:
            store.write(name, internals.dumps((called, saved)))
        return entrance


def _recall(name: str, signature: Any) -> Any:
    if (data := store.read(name)) is None:
        return None
    try:
        saved_for, saved = pickle.loads(data)
    except Exception:  # it names something that has since moved
        return None
    return saved if saved_for == signature else None  # two types can have one name


internals.while_compiling(clock.pause, clock.resume)
