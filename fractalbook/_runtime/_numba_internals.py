"""Everything that `fractalbook._runtime.jit` takes from numba's private names.

They make compiling quicker and keep its results safely, but numba may change them in any release.
If one is missing, importing this module raises ImportError or AttributeError.
"""

import contextlib
import os
from collections.abc import Callable
from operator import attrgetter
from typing import Any

from numba import njit, types
from numba.core import caching, event
from numba.core.registry import CPUDispatcher

from fractalbook._runtime.progress import announce

Function = Callable[..., Any]

_OPTIONS = ("_nrt", "no_cfunc_wrapper", "no_cpython_wrapper", "forceinline")
_CACHE_NAMES = ("load_overload", "save_overload", "_cache_file._index_path")
_STAMP = "_cache_file._source_stamp"


class _Inner(CPUDispatcher):  # type: ignore[misc]
    """Compiles quickly: with no way in from Python, and not afresh for each constant argument."""

    def __call__(self, *arguments: object) -> object:
        return self.py_func(*arguments)

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        return super().get_call_template(tuple(map(types.unliteral, arguments)), keywords)


def inner(function: Function, **options: object) -> Any:
    """A function that is compiled when a kernel calls it, and interpreted when Python does."""
    lean = {"_nrt": False, "no_cfunc_wrapper": True, "no_cpython_wrapper": True}
    dispatcher = njit(**lean, **options)(function)
    dispatcher.__class__ = _Inner
    return dispatcher


def kernel(function: Function, lean: bool, **options: object) -> Any:
    """A function that is always compiled. A lean one counts no references to arrays."""
    counting = {"_nrt": False} if lean else {}
    return njit(no_cfunc_wrapper=True, **counting, **options)(function)


class _OutsideThePackage(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """Numba's list of places, less the folder beside the source.

    Pip would not uninstall that folder's files, and what was left would import as an empty package.
    """

    _locator_classes = (caching.UserProvidedCacheLocator, caching.UserWideCacheLocator)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _OutsideThePackage


class _ForgivingCache:
    """Numba's cache for one kernel, except that its failures cost only the time to compile."""

    _warned = False

    def __init__(self, cache: Any) -> None:
        self._cache = cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def load_overload(self, *arguments: object) -> Any:
        try:
            return self._cache.load_overload(*arguments)
        except Exception:  # an emptied or garbled pickle can raise almost anything
            self._forget()
            return None

    def save_overload(self, *arguments: object) -> None:
        try:
            self._cache.save_overload(*arguments)
        except Exception as error:
            self._forget()  # or the new index might point at an older release's code
            if not _ForgivingCache._warned:
                _ForgivingCache._warned = True
                announce(f"the compiled loops could not be kept for next time: {error}")

    def _forget(self) -> None:
        with contextlib.suppress(OSError):
            os.remove(self._cache._cache_file._index_path)


def keep_on_disk(dispatcher: Any, stamp: int) -> bool:
    """Keep a kernel's compiled code for as long as `stamp` is the same, if there is a folder."""
    try:
        cache = _Cache(dispatcher.py_func)
    except RuntimeError:  # neither NUMBA_CACHE_DIR nor the user's cache can be written
        return False
    attrgetter(*_CACHE_NAMES, _STAMP)(cache)  # setting a lost name would not fail
    cache._cache_file._source_stamp = stamp
    dispatcher._cache = _ForgivingCache(cache)
    return True


def when_compiling(action: Callable[[Function], None]) -> None:
    """Call `action` with each function that numba compiles, but not one that it loads from disk."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            action(started.data["dispatcher"].py_func)

        def on_end(self, ended: Any) -> None:
            pass

    event.register("numba:compile", Listener())


def _look_for_every_name() -> None:
    """Fail now, and not in the middle of compiling."""
    attrgetter(*_OPTIONS)(CPUDispatcher.targetdescr.options)
    attrgetter("get_call_template")(CPUDispatcher)
    attrgetter("unliteral")(types)
    attrgetter("Listener", "register")(event)
    attrgetter("FunctionCache._impl_class._locator_classes")(caching)
    dispatcher = njit(_look_for_every_name)
    attrgetter("_cache")(dispatcher)
    keep_on_disk(dispatcher, stamp=0)


_look_for_every_name()
