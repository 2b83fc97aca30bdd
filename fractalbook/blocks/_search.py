"""Exhaustive search for each range's best domain, with least-squares luminance maps.

All the inner products come from one matrix product. Its factors are small whole numbers, so
the floating-point sums are exact and the result cannot depend on how threads share the work.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fractalbook._errors import FractalbookError, unknown
from fractalbook._images import as_grey
from fractalbook._jit import kernel
from fractalbook._types import Array, Floats, Ints
from fractalbook.blocks._isometries import (
    INVERSE,
    THEN,
    canonical_isometry,
    orient,
    orient_each,
    source_of,
)
from fractalbook.blocks._pools import DomainPool
from fractalbook.quantisers import LuminanceQuantiser

ISOMETRY_MODES = ("none", "all", "canonical")
_FISHER = LuminanceQuantiser()
_EXACT_IN_FLOAT32 = 256  # pixels: 256 × 128 × 512 = 2 ** 24
_CHUNK = 1 << 20  # elements of a codebook or a product that are held at once
_GROUP = 64  # candidates that are tested together for being hopeless


@dataclass(frozen=True, eq=False)
class Matches:
    """What a search found: one entry of each array for each range."""

    domain: Ints
    """The domain's number in the pool."""
    isometry: Ints
    """The isometry that turns the domain to face the range."""
    scale_index: Ints
    """The quantised scale. Where no domain beats a flat block, it is the index of zero."""
    offset_index: Ints
    """The quantised offset."""
    error: Floats
    """The sum of squared differences between the range and its collage."""


def flat_matches(ranges: Array, quantiser: LuminanceQuantiser) -> Matches:
    """Each range as one grey level."""
    offset_index = quantiser.offset_index(ranges.mean(axis=(1, 2)), 0)
    error = np.sum((ranges - quantiser.offset(offset_index, 0)[:, None, None]) ** 2, axis=(1, 2))
    zeros = np.zeros(len(ranges), np.int64)
    return Matches(zeros, zeros.copy(), zeros + quantiser.zero, offset_index, error)


def best_matches(
    ranges: ArrayLike,
    picture: ArrayLike,
    pool: DomainPool,
    quantiser: LuminanceQuantiser = _FISHER,
    isometries: str = "all",
) -> Matches:
    """For each range, the domain and quantised luminance map that leave the least error.

    Parameters
    ----------
    ranges : (n, height, width) uint8
        Blocks of the pool's size. Smaller ones, as at a picture's border, are matched against
        the top left part of each turned domain.
    picture : (H, W) uint8
        Where the domains come from.
    pool, quantiser
        The domains and the luminance maps to choose among.
    isometries : {"all", "none", "canonical"}
        With "canonical", a pair is tried in just two orientations: the one that lines up their
        brightest quadrants, and the one that would for a negative scale (Jacquin, §VI-B).
    """
    blocks = np.asarray(ranges)
    if isometries not in ISOMETRY_MODES:
        raise unknown("choice of isometries", isometries, ISOMETRY_MODES)
    if blocks.dtype != np.uint8 or blocks.ndim != 3 or max(blocks.shape[1:]) > pool.size:
        raise FractalbookError(f"ranges must be a row of uint8 blocks of side up to {pool.size}")
    best = flat_matches(blocks, quantiser)
    windows = pool.blocks(as_grey(picture))
    whole = blocks.shape[1:] == (pool.size, pool.size)
    compare = _Comparison(blocks, quantiser, best)
    at_once = int(np.clip(_CHUNK // pool.size**2, 1, 2048))
    for first in range(0, len(pool), at_once):
        numbers = np.arange(first, min(first + at_once, len(pool)))
        domains = windows[np.divmod(numbers, pool.grid[1])]
        if isometries == "canonical" and whole and pool.size % 2 == 0:
            compare.canonical(domains, numbers)
        else:
            compare.turned(domains, numbers, 1 if isometries == "none" else 8)
    return best


class _Codebook:
    """Shrunken domains as rows of whole numbers: four times the grey level, less 512."""

    def __init__(self, domains: Floats, numbers: Ints, turns: Ints) -> None:
        vectors = domains.reshape(len(domains), -1)
        pixels = vectors.shape[1]
        precision = np.float32 if pixels <= _EXACT_IN_FLOAT32 else np.float64
        self.vectors = (4 * vectors - 512).astype(precision, copy=False)
        self.means = vectors.mean(axis=1)
        self.energies = np.einsum("ij,ij->i", vectors, vectors) - pixels * self.means**2
        self.numbers, self.turns = numbers, turns


class _Comparison:
    """Improves the best matches of some ranges, one batch of domains after another."""

    def __init__(self, ranges: Array, quantiser: LuminanceQuantiser, best: Matches) -> None:
        self.quantiser, self.best = quantiser, best
        self.means = ranges.mean(axis=(1, 2))
        self.energies = np.sum((ranges - self.means[:, None, None]) ** 2, axis=(1, 2))
        self.centred = (ranges - np.rint(self.means)[:, None, None]).astype(np.float32)
        self.remainders = self.centred.sum(axis=(1, 2), dtype=float)

    def turned(self, domains: Floats, numbers: Ints, isometries: int) -> None:
        """Try the first so many isometries. Turning the ranges back spares turning the domains."""
        visible = np.array([0, 0, *self.centred.shape[1:]])
        codebooks: dict[tuple[int, ...], _Codebook] = {}
        for isometry in range(isometries):
            part = top, left, height, width = tuple(source_of(visible, domains.shape[1], isometry))
            if part not in codebooks:
                cropped = domains[:, top : top + height, left : left + width]
                codebooks[part] = _Codebook(cropped, numbers, np.zeros_like(numbers))
            turns = np.full(len(self.means), INVERSE[isometry])
            self._scan(orient(self.centred, INVERSE[isometry]), turns, codebooks[part])

    def canonical(self, domains: Floats, numbers: Ints) -> None:
        """Try each domain, and its negative, in the orientation that agrees with the range's."""
        range_turns = canonical_isometry(self.centred)
        ranges = orient_each(self.centred, range_turns)
        for sign in (1, -1):
            turns = canonical_isometry(sign * domains)
            self._scan(ranges, range_turns, _Codebook(orient_each(domains, turns), numbers, turns))

    def _scan(self, ranges: Array, range_turns: Ints, codebook: _Codebook) -> None:
        best, quantiser = self.best, self.quantiser
        vectors = ranges.reshape(len(ranges), -1).astype(codebook.vectors.dtype, copy=False)
        winners = np.full(len(ranges), -1)
        at_once = max(1, _CHUNK // len(codebook.vectors))
        for first in range(0, len(ranges), at_once):
            rows = slice(first, first + at_once)
            _improve(
                vectors[rows] @ codebook.vectors.T,
                vectors.shape[1],
                (self.means[rows], self.energies[rows], self.remainders[rows]),
                (codebook.means, codebook.energies),
                (quantiser.scale_step, quantiser.zero, 2**quantiser.offset_bits - 1),
                (winners[rows], best.scale_index[rows], best.offset_index[rows], best.error[rows]),
            )
        won = winners >= 0
        best.domain[won] = codebook.numbers[winners[won]]
        best.isometry[won] = THEN[codebook.turns[winners[won]], INVERSE[range_turns[won]]]


@kernel
def _improve(
    products: Array,
    pixels: int,
    ranges: tuple[Floats, Floats, Floats],
    domains: tuple[Floats, Floats],
    quantiser: tuple[float, int, int],
    best: tuple[Ints, Ints, Ints, Floats],
) -> None:
    range_means, range_energies, remainders = ranges
    means, energies = domains
    scale_step, zero, last_offset = quantiser
    winners, scale_indices, offset_indices, errors = best
    for row in range(len(products)):
        energy, remainder = range_energies[row], remainders[row]
        for first in range(0, len(means), _GROUP):
            group = slice(first, first + _GROUP)
            dots, group_means, group_energies = products[row, group], means[group], energies[group]
            # Even unquantised, a domain removes only covariance² / its energy from the error.
            needed, hopeful = max(energy - errors[row], 0.0), 0
            for k in range(len(dots)):
                covariance = dots[k] / 4 - remainder * (group_means[k] - 128)
                hopeful += covariance * covariance > needed * group_energies[k]
            if not hopeful:
                continue
            for k in range(len(dots)):
                covariance = dots[k] / 4 - remainder * (group_means[k] - 128)
                spread = group_energies[k]
                if spread < 1e-3 or covariance * covariance <= needed * spread:
                    continue
                steps = min(max(np.rint(covariance / spread / scale_step), 1 - zero), zero - 1)
                scale = steps * scale_step
                offset = range_means[row] - scale * group_means[k] + 255 * max(scale, 0.0)
                offset_step = 255 * (1 + abs(scale)) / last_offset
                index = min(max(np.rint(offset / offset_step), 0), last_offset)
                error = energy - scale * (2 * covariance - scale * spread)
                error += pixels * (offset - index * offset_step) ** 2
                if steps != 0 and error < errors[row]:
                    winners[row], errors[row] = first + k, max(error, 0.0)
                    scale_indices[row], offset_indices[row] = int(steps) + zero, int(index)
