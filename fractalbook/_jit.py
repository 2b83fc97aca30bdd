"""The one way in which loops are compiled."""

import inspect
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from numba import njit
from numba.core import event
from numba.extending import is_jitted

from fractalbook._progress import announce

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the result on disk.

    Kernels do not check bounds, so the function that calls one checks its arguments first.
    """
    return _compiled(function)


def inner(function: Function) -> Function:
    """A kernel for the innermost loops, which may neither make arrays nor return them.

    Numba then counts no references to arrays, which can cost more than the arithmetic.
    """
    return _compiled(function, _nrt=False, forceinline=True)


def summing(function: Function) -> Function:
    """An `inner` kernel whose floating-point sums may be regrouped, to be done many at a time."""
    return _compiled(function, _nrt=False, fastmath={"reassoc", "contract", "nsz"})


def _compiled(function: Function, **options: object) -> Function:
    dispatcher = njit(nogil=True, error_model="numpy", **options)(function)
    try:
        dispatcher.enable_caching()
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return dispatcher
    # Numba watches only a kernel's own file. Add those of the kernels that the file imports.
    source, index = inspect.getfile(function), dispatcher._cache._cache_file
    index._source_stamp = [index._source_stamp] + [
        other._cache._cache_file._source_stamp
        for other in function.__globals__.values()
        if is_jitted(other) and _is_kept(other) and inspect.getfile(other.py_func) != source
    ]
    return dispatcher


def _is_kept(dispatcher: Any) -> bool:
    return dispatcher.stats.cache_path is not None


class _Notice(event.Listener):  # type: ignore[misc]
    """Says, once, why the first use is slow. Loading a kernel from disk does not set it off."""

    _said = threading.Lock()

    def on_start(self, started: Any) -> None:
        dispatcher = started.data["dispatcher"]
        ours = str(dispatcher.py_func.__module__).startswith("fractalbook.")
        if ours and self._said.acquire(blocking=False):
            announce(
                "compiling for this machine, which is needed only once"
                if _is_kept(dispatcher)
                else "compiling; set NUMBA_CACHE_DIR to a writable folder to keep the result"
            )

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Notice())
