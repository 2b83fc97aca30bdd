"""The one way in which loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use and keep the result on disk.

    Kernels do not check bounds, so the function that calls one checks its arguments first.
    Kernels that call each other share a file: the cache misses changes across files.
    """
    return njit(cache=True, nogil=True)(function)
