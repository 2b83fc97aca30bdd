"""Checking the answers to the book's exercises."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr
from traceback import extract_tb
from typing import Any

import numpy as np

from fractalbook._core.own_work import Rules, own_work

__all__ = ["WrongAnswer", "check_step", "checking"]

_ONLY_THE_ARITHMETIC_CODER = Rules(forbidden=("fractalbook",), allowed=("fractalbook.entropy",))


class WrongAnswer(AssertionError):
    """An answer is missing or wrong. The message says how."""

    def _render_traceback_(self) -> list[str]:
        """What a notebook shows, in place of the checker's own stack."""
        return [f"Not yet: {self}"]


def _is_blank(answer: object) -> bool:
    if isinstance(answer, dict):
        return any(map(_is_blank, answer.values()))
    return answer is ... or (isinstance(answer, list | tuple) and any(map(_is_blank, answer)))


@contextmanager
def checking(**answers: object) -> Iterator[None]:
    """Run a block of `assert` statements, each with a message, on some named answers.

    An answer is unfinished while it is or holds `...`, or raises `NotImplementedError`.

    >>> area = 12
    >>> with checking(area=area):
    ...     assert area != 14, "that is the perimeter"
    ...     assert area == 3 * 4, "multiply the two sides"
    Correct.

    Raises
    ------
    WrongAnswer
        With the message of the first assertion that fails, or the error that an answer causes.
    """
    if blank := [name for name, answer in answers.items() if _is_blank(answer)]:
        raise WrongAnswer(f"there is no answer yet: replace the ... in {', '.join(blank)}")
    names = ", ".join(answers)
    try:
        yield
    except NotImplementedError:
        raise WrongAnswer(f"there is no answer yet: write the body of {names}") from None
    except AssertionError as failure:
        raise WrongAnswer(str(failure) or f"{names} is not right") from None
    except Exception as error:
        raise WrongAnswer(
            f"checking {names} gave {type(error).__name__}: {error}. Is it of the kind asked for?"
        ) from error
    print("Correct.")


def check_step(check: Callable[..., object], /, *, seed: int = 0, **answers: object) -> None:
    """Try one step of a student's own coder, on cases that are drawn at random.

    `check` is called with a NumPy generator, and with the answers by name. It holds `assert`
    statements, as for `checking`. An answer that is a function must be the student's own work: it
    is wrong if it calls anything in this package, but for `fractalbook.entropy`.

    >>> def check(rng, mean):
    ...     level = rng.uniform(0, 255)
    ...     assert np.isclose(mean(np.full((4, 4), level)), level), "a flat block is its own mean"
    >>> check_step(check, mean=np.mean)
    Correct.

    Raises
    ------
    WrongAnswer
        As `checking` does. If the student's function fails, the message gives its line.
    """
    watched = {
        name: _as_own_work(answer, name) if callable(answer) else answer
        for name, answer in answers.items()
    }
    # Nbgrader gives no marks to a cell that writes to standard error, even a mere warning.
    with redirect_stderr(sys.stdout), checking(**answers):
        check(np.random.default_rng(seed), **watched)


def _as_own_work(function: Callable[..., Any], name: str) -> Callable[..., Any]:
    """The student's function, whose failures say where they are."""
    watched = own_work(function, name, _ONLY_THE_ARITHMETIC_CODER)

    def explained(*arguments: Any, **keywords: Any) -> Any:
        try:
            return watched(*arguments, **keywords)
        except (AssertionError, NotImplementedError):
            raise
        except Exception as error:
            place = _their_last_line(error, function)
            raise WrongAnswer(f"{name} raised {type(error).__name__}: {error}{place}") from error

    return explained


def _their_last_line(error: Exception, function: Callable[..., Any]) -> str:
    """The line of the function's own cell that was running, if that is known."""
    cell = getattr(getattr(function, "__code__", None), "co_filename", None)
    lines = [x.line for x in extract_tb(error.__traceback__) if x.filename == cell and x.line]
    return f", at the line `{lines[-1]}`" if lines else ""
