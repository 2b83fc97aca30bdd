"""Meeting a budget: one coarseness for all tiles and planes, found by trying real files.

With one coarseness everywhere, a byte buys about as much in one tile as in any other, so busy
tiles get more bytes than empty ones and quality is even across the picture.
"""

import math
import numbers
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from fractalbook._errors import FractalbookError
from fractalbook._threads import spread
from fractalbook._types import Pixels
from fractalbook.coders._base import Code, Search

_FINEST, _COARSEST = 1e-3, 1e9
_ENERGIES = 2 ** (np.arange(128) / 4)
_COEFFICIENT_BITS, _ENERGY_PER_SLOPE = 6, 8  # as found on photographs
_TYPICAL_SLOPE = -0.65  # of log(size) against log(coarseness)
_JITTER = 0.04
_TRIALS, _ATTEMPTS = 24, 12
_FULL_ENOUGH, _PATIENCE, _FULL_AT_LEAST = 0.997, 0.004, 0.98
_REFINEMENTS = 100

Size = Callable[[list[Code]], int]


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


class Part(NamedTuple):
    """One tile of one plane."""

    pixels: Pixels
    weight: float
    """How much an error in its plane counts."""
    search: Search[Any]


def fit(parts: list[Part], budget: int, size: Size) -> list[Code]:
    """The best codes, one for each part, whose file has no more than `budget` bytes.

    The trials use drafts. Finishing those changes their size a little; if it leaves the file
    too long or too short, the drafts are fitted again, to a budget that allows for the change.
    """

    def finished(drafts: list[Code]) -> list[Code]:
        pairs = zip(parts, drafts, strict=True)
        return spread(lambda pair: pair[0].search._finish(pair[1]), pairs, "finishing")

    trials = _Trials(parts, size)
    best = finished(trials.smallest)
    if size(best) > budget:
        raise FractalbookError(
            f"the smallest file that this coder can make of this picture is {size(best)} bytes, "
            f"over the budget of {budget}"
        )
    aim = budget
    for attempt in range(1, _ATTEMPTS + 1):
        drafts = trials.fit(aim)
        codes = finished(drafts)
        if size(best) <= size(codes) <= budget:
            best = codes
        wanted = max(_FULL_ENOUGH - _PATIENCE * attempt, _FULL_AT_LEAST) * budget
        as_full_as_can_be = size(drafts) < _FULL_AT_LEAST * aim or size(drafts) == size(codes)
        if size(best) >= wanted or (as_full_as_can_be and size(codes) <= budget):
            break
        aim = round(size(drafts) * (1 - _PATIENCE * (attempt - 1) / 4) * budget / size(codes))
    return best


class _Trials:
    """Drafts at one coarseness after another, none of which is forgotten."""

    def __init__(self, parts: list[Part], size: Size) -> None:
        self._parts, self._size = parts, size
        self.smallest = self._drafts_at(_COARSEST)
        self._tried: list[tuple[float, int]] = []

    def _drafts_at(self, coarseness: float) -> list[Code]:
        def draft(part: Part) -> Code:
            code: Code = part.search._draft(coarseness / part.weight)
            code._bytes  # noqa: B018 (written here, on this thread)
            return code

        return spread(draft, self._parts, "fitting the budget")

    def fit(self, budget: int) -> list[Code]:
        """The longest drafts that come to no more than `budget` bytes, or else the smallest."""
        size, tried, best = self._size, self._tried, self.smallest
        fine, coarse, aim = _FINEST, _COARSEST, (1 + _FULL_ENOUGH) / 2 * budget
        for count in range(_TRIALS):
            # A coder that iterates has a jittery size, so the aim is lowered as trials mount up.
            wanted = max(_FULL_ENOUGH - _PATIENCE * max(0, count - 1), _FULL_AT_LEAST)
            if size(best) >= wanted * budget or coarse < 1.01 * _FINEST or coarse < 1.001 * fine:
                break
            if tried:
                guess = _next_guess(tried, aim, fine, coarse, bisect=count >= 6 and not count % 2)
            else:
                guess = _likely_slope(self._parts, budget) * self._parts[0].search._coarseness_per_slope
            tried.append((guess, size(trial := self._drafts_at(guess))))
            if tried[-1][1] > budget:
                fine = guess
            else:
                coarse = guess
                best = trial if size(trial) >= size(best) else best
        return _top_up([part.search for part in self._parts], best, budget, size)


def _likely_slope(parts: list[Part], budget: int) -> float:
    """A first guess at the squared error that one more bit would remove, at this budget.

    The bytes would pay for so many of the largest Haar coefficients; the last of them sets it.
    """
    counts = np.zeros(len(_ENERGIES) + 1)
    for part in parts:
        level = part.pixels.astype(np.float32)
        while min(level.shape) > 1:
            a, b, c, d = (
                level[y : len(level) // 2 * 2 : 2, x : level.shape[1] // 2 * 2 : 2] / 2
                for y, x in np.ndindex(2, 2)
            )
            level, details = a + b + c + d, np.array([a - b + c - d, a + b - c - d, a - b - c + d])
            places = 4 * np.log2(np.maximum(part.weight * details.ravel() ** 2, 1))
            counts += np.bincount(places.astype(np.int64), minlength=len(counts))[: len(counts)]
    affordable = np.cumsum(counts[::-1])[::-1][:-1] * _COEFFICIENT_BITS <= 8 * budget
    return float(_ENERGIES[affordable.argmax() if affordable.any() else -1]) / _ENERGY_PER_SLOPE


def _next_guess(tried: list[tuple[float, int]], aim: float, fine: float, coarse: float, bisect: bool) -> float:
    """Follow the line through the last two trials on logarithmic axes, or failing that bisect."""
    (x0, y0), (x1, y1) = ((math.log(c), math.log(n / aim)) for c, n in (tried * 2)[-2:])
    apart = abs(x1 - x0) > _JITTER  # the line through two close trials shows only their jitter
    slope = (y1 - y0) / (x1 - x0) if apart else _TYPICAL_SLOPE
    guess = x1 - y1 / min(slope, _TYPICAL_SLOPE / 10)
    if fine == _FINEST and guess <= math.log(fine):
        return _FINEST
    if math.log(fine) < guess < math.log(coarse) and not bisect:
        return math.exp(guess)
    return math.sqrt(fine * coarse)


def _top_up(
    searches: list[Search[Any]], codes: list[Code], budget: int, size: Size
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
