"""Meeting a budget: one coarseness for all tiles and planes, found by trying real files.

With one coarseness everywhere, a byte buys about as much in one tile as in any other, so busy
tiles get more bytes than empty ones and quality is even across the picture.
"""

import math
import numbers
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from fractalbook._errors import FractalbookError
from fractalbook._progress import progress
from fractalbook._types import Pixels
from fractalbook.coders._base import Code, Search

_FINEST, _COARSEST = 1e-3, 1e9
_FIRST_GUESS = 200.0
_TYPICAL_SLOPE = -0.55  # of log(size) against log(coarseness)
_TRIALS = 24
_FULL_ENOUGH, _PATIENCE, _FULL_AT_LEAST = 0.997, 0.002, 0.98
_REFINEMENTS = 100


def budget_for(
    image: Pixels, ratio: float | None, bpp: float | None, max_bytes: int | None
) -> int | None:
    """The most bytes that the file may have, or None if no target is given."""
    targets = {"ratio": ratio, "bpp": bpp, "max_bytes": max_bytes}
    given = {name: value for name, value in targets.items() if value is not None}
    if not given:
        return None
    if len(given) > 1:
        raise FractalbookError(f"give only one target, not {' and '.join(given)}")
    [(name, value)] = given.items()
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not 0 < value < math.inf:
        raise FractalbookError(f"{name} must be a positive number, not {value!r}")
    exact = Fraction(str(value))  # 0.6 as it was written, not the float just below it
    pixels = image.shape[0] * image.shape[1]
    sizes = {"ratio": image.size / exact, "bpp": exact * pixels / 8, "max_bytes": exact}
    return min(int(sizes[name]), sys.maxsize)


def fit(
    searches: list[tuple[Search[Any], float]], budget: int, size: Callable[[list[Code]], int]
) -> list[Code]:
    """The best codes, one from each search, whose file has no more than `budget` bytes.

    Each search comes with the weight of an error in its plane.
    """

    def codes_at(coarseness: float) -> list[Code]:
        return [search.code(coarseness / weight) for search, weight in searches]

    best = codes_at(_COARSEST)
    if size(best) > budget:
        raise FractalbookError(
            f"the smallest file that this coder can make of this picture is {size(best)} bytes, "
            f"over the budget of {budget}"
        )
    fine, coarse, guess = _FINEST, _COARSEST, _FIRST_GUESS
    tried: list[tuple[float, int]] = []
    for count in progress(range(_TRIALS), "fitting the budget", "trial"):
        # A coder that iterates has a jittery size, so the aim is lowered as the trials mount up.
        wanted = max(_FULL_ENOUGH - _PATIENCE * max(0, count - 5), _FULL_AT_LEAST)
        if size(best) >= wanted * budget or coarse < 1.01 * _FINEST:
            break
        tried.append((guess, size(trial := codes_at(guess))))
        if tried[-1][1] > budget:
            fine = guess
        else:
            coarse = guess
            best = trial if size(trial) >= size(best) else best
        guess = _next_guess(tried, (1 + _FULL_ENOUGH) / 2 * budget, fine, coarse)
    return _top_up([search for search, _ in searches], best, budget, size)


def _next_guess(tried: list[tuple[float, int]], aim: float, fine: float, coarse: float) -> float:
    """Follow the line through the last two trials on logarithmic axes, or failing that bisect."""
    (x0, y0), (x1, y1) = ((math.log(c), math.log(n / aim)) for c, n in (tried * 2)[-2:])
    slope = (y1 - y0) / (x1 - x0) if x1 != x0 else _TYPICAL_SLOPE
    guess = x1 - y1 / min(slope, _TYPICAL_SLOPE / 10)
    if fine == _FINEST and guess <= math.log(fine):
        return _FINEST
    if math.log(fine) < guess < math.log(coarse) and (len(tried) < 6 or len(tried) % 2):
        return math.exp(guess)
    return math.sqrt(fine * coarse)


def _top_up(
    searches: list[Search[Any]], codes: list[Code], budget: int, size: Callable[[list[Code]], int]
) -> list[Code]:
    """Spend what the trials left over, when the size jumps past the budget in one large step.

    What is spare is offered to all the codes in equal shares, and at the end to each in turn.
    """
    for sharers in (len(codes), 1):
        for index, search in enumerate(searches):
            share = (budget - size(codes)) / max(1, sharers - index)
            allowed, hope = min(budget, size(codes) + share), 1.0
            for _ in range(_REFINEMENTS):
                if size(codes) >= _FULL_ENOUGH * budget:
                    return codes
                # The code's last byte is half empty on average, hence the four bits.
                better = search._refine(codes[index], hope * (8 * (allowed - size(codes)) + 4))
                if better is None:
                    break
                if size(trial := [*codes[:index], better, *codes[index + 1 :]]) <= allowed:
                    codes = trial
                else:
                    hope *= 0.8
    return codes
