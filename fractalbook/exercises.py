"""Checking the answers to the book's exercises."""

from collections.abc import Iterator
from contextlib import contextmanager

__all__ = ["WrongAnswer", "checking"]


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
