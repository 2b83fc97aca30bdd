"""The one way in which loops are compiled.

Python calls kernels, and kernels call inner functions. Neither checks bounds, so the function that
calls a kernel checks its arguments first.
"""

import threading
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from numba import njit, types
from numba.core import event
from numba.core.registry import CPUDispatcher

from fractalbook._progress import announce

Function = TypeVar("Function", bound=Callable[..., Any])

_ALWAYS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_homeless: list[object] = []  # the kernels that have no folder to be kept in


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the result on disk."""
    return _compiled(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that neither makes arrays nor returns them.

    Numba then counts no references to arrays, which can cost more than the arithmetic.
    """
    return _compiled(function, _nrt=False)


def inner(function: Function) -> Function:
    """A part of some kernels, lean as above. Python would run it uncompiled."""
    return _inner(function)


def inlined(function: Function) -> Function:
    """An inner function so short, and called so often, that the call would cost more than it."""
    return _inner(function, forceinline=True)


def summing(function: Function) -> Function:
    """An inner function whose sums are exact in any order, and so may be done many at a time."""
    return _inner(function, fastmath={"reassoc"})


class _Inner(CPUDispatcher):  # type: ignore[misc]
    """Compiles quickly: with no way in from Python, and not afresh for each constant argument."""

    def __call__(self, *arguments: object) -> object:
        return self.py_func(*arguments)

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        return super().get_call_template(tuple(map(types.unliteral, arguments)), keywords)


def _inner(function: Function, **options: object) -> Function:
    dispatcher = njit(**_ALWAYS, **options, _nrt=False, no_cpython_wrapper=True)(function)
    dispatcher.__class__ = _Inner
    return dispatcher


def _compiled(function: Function, **options: object) -> Function:
    dispatcher = njit(**_ALWAYS, **options)(function)
    try:
        dispatcher.enable_caching()
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        _homeless.append(function)
    else:  # numba watches only a kernel's own file, and would miss a change to an inner function
        dispatcher._cache._cache_file._source_stamp = _checksum_of_loops()
    return dispatcher


@cache
def _checksum_of_loops() -> int:
    sources = (path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    return zlib.crc32(b"".join(text for text in sources if b"fractalbook._jit" in text))


class _Notice(event.Listener):  # type: ignore[misc]
    """Says, once, why the first use is slow. Loading a kernel from disk does not set it off."""

    _said = threading.Lock()

    def on_start(self, started: Any) -> None:
        ours = str(started.data["dispatcher"].py_func.__module__).startswith("fractalbook.")
        if ours and self._said.acquire(blocking=False):
            announce(
                "compiling; set NUMBA_CACHE_DIR to a writable folder to keep the result"
                if _homeless
                else "compiling for this machine, which is needed only once"
            )

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Notice())
