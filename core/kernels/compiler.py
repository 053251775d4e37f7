"""`kernel`: numba's njit with a disk cache that works from a read-only install and is never stale."""

import hashlib
import inspect
import logging
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, overload

import numba
import platformdirs
from numba.core import caching, event, registry, types
from numba.core.extending import _Intrinsic
from numba.core.runtime import rtsys
from numba.core.types.misc import unliteral

from ..clock import clock
from .linking import publish, with_callees

Function = TypeVar("Function", bound=Callable[..., Any])
_log = logging.getLogger("voltwing")
_OPTIONS = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """Compile a function on first use. Options, such as `forceinline=True`, go to numba.

    A kernel that creates no arrays or lists, like all of core's, may say `allocates=False`; it compiles twice as fast.
    """
    if function is None:
        return lambda function: kernel(function, **options)
    if numba.config.DISABLE_JIT:
        return function
    allocates = options.get("allocates", not function.__module__.startswith(__package__))
    for_numba = {name: value for name, value in options.items() if name != "allocates"}
    dispatcher = _Dispatcher(function, targetoptions=_OPTIONS | {"_nrt": allocates} | for_numba)
    if _cache_folder() and os.path.isfile(inspect.getfile(function)):
        dispatcher._cache = _Cache(function)
    return dispatcher


class _Dispatcher(registry.CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Otherwise numba compiles a kernel again for each constant, and each width of integer, passed to it.
        plain = [unliteral(arg) for arg in args]
        widened = [types.int64 if arg in types.signed_domain else arg for arg in plain]
        return super().get_call_template(widened, kws)

    def add_overload(self, compiled: Any) -> None:
        super().add_overload(compiled)
        if self.__module__.startswith(__package__) and not self.targetoptions.get("forceinline"):
            publish(self, compiled)

    def compile(self, signature: Any) -> Any:
        # Vectorised, a loop over records turns into gathers and scatters, which are slower and slow to compile.
        vectorises, numba.config.LOOP_VECTORIZE = numba.config.LOOP_VECTORIZE, 0
        try:
            return super().compile(signature)
        finally:
            numba.config.LOOP_VECTORIZE = vectorises
            if isinstance(self._cache, _Cache):
                self._cache.turn.close()

    def __reduce__(self) -> Any:
        if self.__module__ == "__main__":  # a worker cannot import a script or a notebook
            return _compile_uncached, (self.py_func, self.targetoptions)
        return str(self.__qualname__)  # by reference, so that another process finds the cache


def _compile_uncached(function: Callable[..., Any], options: dict[str, Any]) -> _Dispatcher:
    return _Dispatcher(function, targetoptions=options)


@cache
def _cache_folder() -> Path | None:
    chosen = os.environ.get("VOLTWING_CACHE_DIR")
    folder = Path(chosen) if chosen else platformdirs.user_cache_path("voltwing")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        _log.warning("Cannot write to %s, so every run compiles. Set VOLTWING_CACHE_DIR to a writable folder.", folder)
        return None
    return folder


def _sources(module: ModuleType, seen: set[str]) -> Iterator[bytes]:
    """All that a module's kernels can depend on: its text, its constants, and the same for kernels that it imports."""
    if module.__name__ in seen:
        return
    seen.add(module.__name__)
    yield _text(module)
    for name, value in list(vars(module).items()):
        if isinstance(value, int | float):
            yield f"{name}={value!r}".encode()
        elif isinstance(value, registry.CPUDispatcher | _Intrinsic) and value.__module__ in sys.modules:
            yield from _sources(sys.modules[value.__module__], seen)
        elif isinstance(value, ModuleType) and _leads_to_kernels(value):
            yield from _sources(value, seen)


def _leads_to_kernels(module: ModuleType) -> bool:
    return any(isinstance(value, registry.CPUDispatcher) for value in list(vars(module).values()))


@cache
def _text(module: ModuleType) -> bytes:
    path = getattr(module, "__file__", None)
    return Path(path).read_bytes() if path and os.path.isfile(path) else b""


@cache
def _fingerprint(module_name: str) -> str:
    module, seen = sys.modules[module_name], set[str]()
    machinery = (Path(__file__).with_name(name) for name in ("compiler.py", "linking.py", "struct.py"))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in machinery))
    for source in _sources(module, seen):
        digest.update(source)
    if not module_name.startswith(__package__):  # it may reach core's kernels as `vw.kernels.name`
        for path in sorted(Path(__file__).parent.rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:20]


class _Cache(caching.NullCache):
    """numba's cache in a folder named after the sources; numba's own check sees only the kernel's file."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self.turn = ExitStack()
        """Held while this process compiles the kernel, so that others wait and then load it."""

    def _open(self) -> Any:
        # Not at decoration: the module, whose imports and constants count, is still loading then.
        module = self._function.__module__
        folder = f"{_cache_folder()}/{module}-{_fingerprint(module)}"

        class Locator(caching.InTreeCacheLocator):
            def get_cache_path(self) -> str:
                return folder

            def get_source_stamp(self) -> str:
                return ""

        class Impl(caching.CompileResultCacheImpl):
            _locator_classes = (Locator,)

        class Cache(caching.FunctionCache):
            _impl_class = Impl

            def load_overload(self, signature: Any, context: Any) -> Any:
                # numba would first import all that it can compile, which doubles the start-up of a warm run.
                rtsys.initialize(context)
                with self._guard_against_spurious_io_errors():
                    return self._load_overload(signature, context)

        return Cache(self._function)

    def load_overload(self, signature: Any, context: Any) -> Any:
        store = self._open()
        if (loaded := store.load_overload(signature, context)) is not None:
            return loaded
        from filelock import FileLock

        _announce()
        with suppress(OSError, NotImplementedError):  # without locks, each process compiles for itself
            self.turn.enter_context(FileLock(Path(store.cache_path, f"{self._function.__name__}.lock")))
        return store.load_overload(signature, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            self._open().save_overload(signature, with_callees(compiled))
        except OSError as error:
            _log.debug("Could not cache %s: %s", self._function.__name__, error)


@cache
def _announce() -> None:
    _log.warning("Compiling the kernels. This happens once and takes up to a minute.")


class _PauseClock(event.Listener):
    def on_start(self, _event: Any) -> None:
        clock.pause()

    def on_end(self, _event: Any) -> None:
        clock.resume()


event.register("numba:compiler_lock", _PauseClock())
