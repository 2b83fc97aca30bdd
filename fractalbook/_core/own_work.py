"""Telling a student's own code from a call to someone else's.

Python reports each function that starts while theirs is running. So it makes no difference how the
other function was imported, or under what name. This stops a shortcut, and not a determined cheat.
"""

import gc
import sys
import threading
from collections.abc import Callable
from types import FrameType
from typing import Any, NamedTuple

# Numba reports to this module whenever it compiles, even a student's function.
_ALWAYS_ALLOWED = ("fractalbook._runtime._numba_internals",)


class Borrowed(AssertionError):
    """A student's function has called one that is not theirs to call."""


class Rules(NamedTuple):
    """Packages, modules and functions, by their full names. Each stands for all that is in it."""

    forbidden: tuple[str, ...]
    allowed: tuple[str, ...]
    """These are exceptions, and may themselves call what they like."""


def own_work(function: Callable[..., Any], name: str, rules: Rules) -> Callable[..., Any]:
    """The same function, except that it raises `Borrowed` if it breaks the rules."""

    def watched(*arguments: Any, **keywords: Any) -> Any:
        watch = _Watch(rules)
        tracers = sys.gettrace(), threading.gettrace()
        gc.callbacks.append(watch.note_collection)
        threading.settrace(watch)
        sys.settrace(watch)
        try:
            return function(*arguments, **keywords)
        finally:
            sys.settrace(tracers[0])
            threading.settrace(tracers[1])
            gc.callbacks.remove(watch.note_collection)
            if watch.borrowed:
                raise Borrowed(
                    f"{name} calls {watch.borrowed}, and this is for you to write yourself"
                ) from None

    return watched


class _Watch:
    """A tracer, as a debugger would set. It notes the first call that is forbidden."""

    def __init__(self, rules: Rules) -> None:
        self._forbidden = tuple(f"{name}." for name in rules.forbidden)
        self._allowed = tuple(f"{name}." for name in rules.allowed + _ALWAYS_ALLOWED)
        self._is_collecting = False
        self.borrowed = ""

    def note_collection(self, phase: str, _details: object) -> None:
        """The garbage collector may close anyone's generator, which is not the student's doing."""
        self._is_collecting = phase == "start"

    def __call__(self, frame: FrameType, _event: str, _detail: object) -> None:
        if self.borrowed or self._is_collecting or frame.f_globals is globals():
            return
        name = _name_of(frame)
        if name.startswith(self._forbidden) and not self._excused(frame):
            self.borrowed = name.removesuffix(".")

    def _excused(self, frame: FrameType | None) -> bool:
        """Whether the call is part of an import, or was made on behalf of something allowed."""
        while frame is not None and frame.f_globals is not globals():
            if _name_of(frame).startswith(self._allowed) or frame.f_code.co_name == "<module>":
                return True
            frame = frame.f_back
        return False


def _name_of(frame: FrameType) -> str:
    """A running function's full name. With a dot at its end, it starts with each that it is in."""
    return f"{frame.f_globals.get('__name__')}.{frame.f_code.co_name}."
