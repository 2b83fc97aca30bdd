"""The search that every coder without offsets shares: the best multiple of one codeword.

A single-precision matrix product only screens the candidates. Those that it cannot rule out are
measured again in double precision, in a fixed order, so its rounding never changes the result.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fractalbook._jit import kernel
from fractalbook._types import Array, Floats, Ints

_CHUNK = 1 << 20  # elements of the product that are held at once
_GROUP = 64  # candidates that are screened together
_SILENT = 1e-6  # a codeword with less energy than this is rounding noise
_TIE = 1 + 1e-9  # a later codeword must win by more than rounding could explain


@dataclass(frozen=True)
class GainGrid:
    """The gains that a search may choose: `step` times a whole number up to `most` in size."""

    step: float
    most: int

    @classmethod
    def of(cls, bits: int, bound: float) -> "GainGrid":
        """The finest grid, with zero in it, that stays inside `bound` and fits in `bits`."""
        return cls(bound / 2 ** (bits - 1), 2 ** (bits - 1) - 1)

    def round(self, gains: Floats) -> Ints:
        """The nearest gains, in steps."""
        return np.clip(np.rint(gains / self.step), -self.most, self.most).astype(np.int64)


def unquantised(bound: float) -> GainGrid:
    """A grid so fine that it rounds no more than floating point does."""
    return GainGrid.of(48, bound)


class Fits(NamedTuple):
    """For each vector: its codeword, its gain in steps (0 if none helps), and the error left."""

    words: Ints
    steps: Ints
    errors: Floats


def best_gains(vectors: Array, codebook: Array, grid: GainGrid) -> Fits:
    """For each row of `vectors`, the row of `codebook` and the gain that leave the least error."""
    vectors, codebook = (np.ascontiguousarray(rows, float) for rows in (vectors, codebook))
    energies = np.einsum("ij,ij->i", vectors, vectors)
    words, steps = np.zeros((2, len(vectors)), np.int64)
    removed = np.zeros(len(vectors))
    lengths = np.sqrt(np.einsum("ij,ij->i", codebook, codebook))
    usable = np.flatnonzero(lengths**2 > _SILENT)
    if len(usable):
        codebook, lengths = codebook[usable], lengths[usable]
        units = (codebook / lengths[:, None]).astype(np.float32)
        reaches = (grid.step * grid.most * lengths).astype(np.float32)
        slack = (vectors.shape[1] + 16) * 2.0**-23 * np.sqrt(energies)
        at_once = max(1, _CHUNK // len(codebook))
        for first in range(0, len(vectors), at_once):
            rows = slice(first, first + at_once)
            _improve(
                vectors[rows].astype(np.float32) @ units.T,
                (vectors[rows], slack[rows]),
                (codebook, lengths, reaches),
                (grid.step, grid.most),
                (words[rows], steps[rows], removed[rows]),
            )
        words = usable[words] * (steps != 0)
    return Fits(words, steps, np.maximum(energies - removed, 0))


@kernel
def _at_most(product: Any, slack: Any, reach: Any) -> Any:
    """The most energy that a codeword could remove, given how far its largest gain reaches."""
    along = abs(product) + slack
    taken = min(along, reach)
    return taken * (along + along - taken)


@kernel
def _improve(
    products: Array,
    ranges: tuple[Floats, Floats],
    domains: tuple[Floats, Floats, Array],
    grid: tuple[float, int],
    best: tuple[Ints, Ints, Floats],
) -> None:
    vectors, slacks = ranges
    codebook, lengths, reaches = domains
    step, most = grid
    words, steps, removed = best
    for row in range(len(products)):
        slack = np.float32(slacks[row])
        for first in range(0, len(lengths), _GROUP):
            dots, reach = products[row, first : first + _GROUP], reaches[first : first + _GROUP]
            needed, hopeful = np.float32(removed[row] * (1 - 1e-6)), 0
            for k in range(len(dots)):
                hopeful += _at_most(dots[k], slack, reach[k]) > needed
            for k in range(len(dots) if hopeful else 0):
                if _at_most(dots[k], slack, reach[k]) <= needed:
                    continue
                word, product = first + k, 0.0
                for index in range(vectors.shape[1]):
                    product += vectors[row, index] * codebook[word, index]
                energy = lengths[word] ** 2
                count = min(max(np.rint(product / energy / step), -most), most)
                gained = count * step * (2 * product - count * step * energy)
                if gained > removed[row] * _TIE + _SILENT:
                    words[row], steps[row], removed[row] = word, int(count), gained
                    needed = np.float32(gained * (1 - 1e-6))
